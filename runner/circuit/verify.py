"""Proof, on the noiseless circuit, that a design prepares what it claims."""

import numpy as np
import stim

from codes import InputError, gf2
from runner.circuit.moments import MEASUREMENTS, RESETS, Moment, noiseless_moments
from runner.circuit.program import Program, build_program
from runner.circuit.text import PauliFrame, YStates, circuit_text


def verify(program: Program) -> None:
    """Raise unless the circuit is physical and leaves |θ̄_i⟩ on each state, for every θ.

    With X̄ fixed when the rotations are left out, and each rotated Z acting as Z̄, a physical
    rotation is the logical one up to its sense. Ȳ = +1 at θ = π/2 then settles the sense.
    """
    design, code = program.design, program.design.code
    if (
        gf2.overlaps(design.lx, code.hz).any()
        or gf2.overlaps(design.lz, code.hx).any()
        or not np.array_equal(gf2.overlaps(design.lx, design.lz), np.eye(design.states))
    ):
        raise _invalid("its operators are not pairs of logical operators of its code")
    if program.readout != "ideal":
        program = build_program(design, program.rounds, program.gates)
    moments = noiseless_moments(program)
    _check_timing(moments)
    y_states = stim.Circuit(circuit_text(program, moments, YStates()))
    frame = stim.Circuit(circuit_text(program, moments, PauliFrame(design.states)))
    try:
        y_states.detector_error_model()
        frame.detector_error_model()
    except ValueError as error:
        raise _invalid("a detector or a logical state is random without any noise") from error
    # Raw outcomes: a sampler of flips would hide a wrong sign.
    detectors, observables = y_states.reference_detector_and_observable_signs()
    if detectors.any() or observables.any():
        raise _invalid("a detector or a logical state has the wrong sign")


def _check_timing(moments: list[Moment]) -> None:
    live: set[int] = set()
    for moment in moments:
        qubits = [qubit for op in moment for qubit in op.qubits]
        if len(set(qubits)) < len(qubits):
            raise _invalid("it uses a qubit twice in one moment")
        for op in moment:
            resets = op.name in RESETS
            if not (live.isdisjoint(op.qubits) if resets else live.issuperset(op.qubits)):
                raise _invalid(
                    "it acts on a qubit outside the time from its reset to its measurement"
                )
            if resets or op.name in MEASUREMENTS:
                live.symmetric_difference_update(op.qubits)


def _invalid(reason: str) -> InputError:
    return InputError(f"The design is not valid: {reason}.")
