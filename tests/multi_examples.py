"""Designs with several rotations to a state, drawn at random without the product's search."""

import itertools

import numpy as np
from random_codes import random_css_code
from workbench import preset

from codes import InputError, Round, gf2
from codes.schedules.coloring import coloring_round
from runner.circuit.program import build_program
from runner.circuit.verify import verify
from runner.design.model import Design, Hook, WideHook, spell_bases


def steane_sites():
    """Every qubit in |+⟩, and the three qubits of a Z̄ rotated in place."""
    code = preset("steane")
    sites = tuple(np.flatnonzero(code.lz[0]).tolist())
    bases = spell_bases(np.ones(7, bool), sites)
    return Design(
        code, coloring_round(code), bases, code.lx, code.lz, sites, rotated_states=(0,) * 3
    )


def random_design(rng, rotation="z", parts=3, states=1, n=8):
    """With at least one hook. All Z checks go before the X checks in round 1."""
    while True:
        code = random_css_code(rng, n)
        for _ in range(200 * (code.k >= states and len(code.checks) < 8)):
            try:
                design = _drawn(rng, code, rotation, parts, states)
                verify(build_program(design, 2))
            except InputError:
                continue
            if design.hooks:
                return design


def _drawn(rng, code, rotation, parts, states):
    zero = rng.random(code.n) < 0.15
    checks, hooks, sites, lz = list(rng.permutation(len(code.hz))), [], [], []
    for state in range(states):
        row = code.lz[state] ^ gf2.overlaps(rng.integers(0, 2, (1, len(code.hz))), code.hz.T)[0]
        left = rng.permutation(np.flatnonzero(row & ~zero))
        if len(left) < parts:
            raise InputError("too light")
        lz.append(row)
        for part in np.split(left, np.sort(rng.permutation(len(left) - 1)[: parts - 1]) + 1):
            holding = [check for check in checks if code.hz[check, part].all()]
            if len(part) == 1:
                sites.append((int(part[0]), state))
            elif not holding:
                raise InputError("in no check")
            else:
                checks.remove(holding[0])
                hooks.append((part.tolist(), len(code.hx) + int(holding[0]), state))
    rules = np.vstack([code.hz, lz])[:, ~zero]
    duals = gf2.solve(rules, np.eye(len(rules), dtype=np.uint8)[-states:])
    if duals is None or len({site for site, _ in sites}) < len(sites):
        raise InputError("no X̄")
    lx = np.zeros((states, code.n), np.uint8)
    lx[:, ~zero] = duals

    clock, gates, placed, own = itertools.count(1), [], [], {c: part for part, c, _ in hooks}
    for check in reversed(range(len(code.checks))):
        part = own.get(check, [])
        early = part[:-1] if rotation == "zz" else part
        gates += [(next(clock), check, qubit) for qubit in early]
        if part:
            hook = (*part[-2:], check, next(clock))
            placed.append(WideHook(*hook, tuple(part[:-2])) if len(part) > 2 else Hook(*hook))
        rest = [q for q in np.flatnonzero(code.checks[check]).tolist() if q not in early]
        gates += [(next(clock), check, qubit) for qubit in rest]
    state_of = {check: state for _, check, state in hooks}
    on_sites = tuple(site for site, _ in sites)
    return Design(
        code,
        coloring_round(code),
        spell_bases(~zero, on_sites),
        lx,
        np.array(lz, np.uint8),
        on_sites,
        hooks=tuple(placed),
        opening=(Round(np.array(gates), next(clock) + 2),),
        rotation=rotation,
        rotated_states=(*(state_of[hook.check] for hook in placed), *(s for _, s in sites)),
    )
