"""Proof, on the noiseless circuit, that a design prepares what it claims."""

import numpy as np
import stim

from codes import InputError, gf2
from runner.circuit.moments import MEASUREMENTS, RESETS, Moment, noiseless_moments
from runner.circuit.program import Program, Role, build_program
from runner.circuit.text import PauliFrame, PlusStates, RotationsAsErrors, YStates, circuit_text
from runner.design.model import Design


def verify(program: Program) -> None:
    """Raise unless the circuit is physical and leaves |θ̄_i⟩ on each state, for every θ.

    With X̄ fixed when the rotations are left out, and each rotated Z acting as Z̄, a physical
    rotation is the logical one up to its sense. Ȳ = +1 at θ = π/2 then settles the sense. Where
    a state has several rotations, it is the product of their Z's that acts as Z̄.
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
    clifford = PlusStates() if design.multi_rotation else YStates()
    ideal = stim.Circuit(circuit_text(program, moments, clifford))
    frame = stim.Circuit(circuit_text(program, moments, PauliFrame(design.states)))
    try:
        ideal.detector_error_model()
        frame.detector_error_model()
    except ValueError as error:
        raise _invalid("a detector or a logical state is random without any noise") from error
    # Raw outcomes: a sampler of flips would hide a wrong sign.
    detectors, observables = ideal.reference_detector_and_observable_signs()
    if detectors.any() or observables.any():
        raise _invalid("a detector or a logical state has the wrong sign")
    if design.multi_rotation:
        _check_branches(program, moments)


def verify_basis(design: Design, logicals: object = None) -> None:
    """Raise unless each state is on one of the code's logical qubits: those listed, if any are.

    `verify` shows that the design's operators are logical, so their products with the code's own
    tell which they are, up to checks. It also shows that each state is pure, and that every check
    keeps its first outcome, which is what the frame records.
    """
    if design.basis_changed:
        raise InputError(
            "basis=code does not hold for this design, whose states are on products of the code's "
            "logical operators. Use basis=free, or a strategy that keeps the basis."
        )
    if isinstance(logicals, list | tuple) and tuple(logicals) != design.logicals:
        raise _invalid(f"its states are on the logical qubits {list(design.logicals)}")


def _check_branches(program: Program, moments: list[Moment]) -> None:
    """The X checks must see every set of rotations that fires, but for whole states'."""
    design, rotations = program.design, program.design.rotations
    if any(round(1 / rotation.share) % 2 == 0 for rotation in rotations):
        raise _invalid("a state has an even number of rotations, which turn it about Ȳ")
    if design.data_gates or len({rotation.share for rotation in rotations}) > 1:
        raise _invalid("its states differ in their number of rotations, or it joins data qubits")
    spare = design.code.n + len(design.code.checks)
    errors = RotationsAsErrors(PlusStates(), rotations, [1.0] * design.states, design.states, spare)
    dem = stim.Circuit(circuit_text(program, moments, errors)).detector_error_model()
    fired = [
        [target.val for target in error.targets_copy() if target.is_relative_detector_id()]
        for error in dem.flattened()
        if error.type == "error"
    ]
    syndromes = gf2.from_supports(fired, len(program.roles))[:, program.roles == Role.FIXED]
    if gf2.rank(syndromes) != len(rotations) - design.states:
        raise _invalid("some of its rotations can fire together, unseen by the fixed stabilizers")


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
