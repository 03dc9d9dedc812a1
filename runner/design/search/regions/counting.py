"""Count the hooks and sites that the regions admit, looking only at the qubits that changed.

In the terms of row_reduction.py, a site is a free qubit whose hash is zero for both regions. A hook
is a pair in S_X whose hashes for S_Z are equal, and whose classes differ. A qubit of a region that
has a class is no pivot, and lies on a logical operator that is wholly inside the region.
"""

from typing import NamedTuple

import numpy as np

from codes import CssCode, gf2
from codes.bits import count_bits, lowest_bit
from codes.kernels import Floats, Ints, i64, inlined, subroutine
from runner.design.search.kernel_data import Lists, Record, Records
from runner.design.search.regions.row_reduction import S_X, S_Z, Reduction, is_inside

# The work of these, where that of adding one word of a row to another is 1.
_QUBIT_WORK, _HOOK_WORK = 4, 6


class _Hook(Record):
    a: int
    b: int
    check: int
    value: float


class _Partner(Record):
    """A hook, as seen from one of its qubits."""

    qubit: int
    hook: int


class Counts(Record):
    hooks: int
    sites: int  # as many as the hooks leave room for
    x_logicals: int  # independent X̄ inside S_X
    z_logicals: int
    smaller_region: int  # its qubits
    near_sites: int  # free qubits in the span of one region, for the region that has fewer
    calls: int  # of `count_points`


class Counter(NamedTuple):
    hooks: Records  # of _Hook, in the order in which to take them
    partners: Lists  # of _Partner, per qubit
    site_values: Floats
    candidates: Ints  # a bit per hook. Every admitted hook has it; others lose it when looked at.
    in_span: Ints  # [region, word]: the qubits whose hash is zero
    has_class: Ints  # [region, word]
    logicals: Ints  # [index, word]: independent classes, of operators inside one region
    pairings: Ints  # [index, word]: per hook taken, which X̄ of `logicals` its Z̄ anticommutes with
    check_taken: Ints  # per Z check: the last call in which a hook took it
    taken: Ints  # the hooks that were counted
    counts: Counts

    @classmethod
    def of(cls, code: CssCode, hooks: Ints, hook_values: Floats, site_values: Floats) -> "Counter":
        a, b, check = hooks.T
        partners = _Partner.array(
            2 * len(hooks), qubit=hooks[:, 1::-1].ravel(), hook=np.arange(len(hooks)).repeat(2)
        )
        in_span, has_class = np.zeros((2, 2, gf2.word_count(code.n)), np.int64)
        logicals, pairings = np.zeros((2, code.k + 1, gf2.word_count(code.k)), np.int64)
        return cls(
            hooks=_Hook.array(len(hooks), a=a, b=b, check=check, value=hook_values),
            partners=Lists.by_key(hooks[:, :2].ravel(), partners, code.n),
            site_values=site_values,
            candidates=np.zeros(gf2.word_count(len(hooks)), np.int64),
            in_span=in_span,
            has_class=has_class,
            logicals=logicals,
            pairings=pairings,
            check_taken=np.zeros(len(code.hz), np.int64),
            taken=np.zeros(code.k, np.int64),
            counts=Counts.new(),
        )


@subroutine
def count_points(reduction: Reduction, counter: Counter, goal: int) -> float:
    """Fill in the counts, and return the value of up to `goal` injection points, hooks first."""
    inside, in_span, counts = reduction.inside, counter.in_span, counter.counts
    counts.calls += 1
    if len(counter.hooks):
        _mark_candidates(reduction, counter)
    _read_changed_qubits(reduction, counter)
    counts.z_logicals = _logicals_inside(reduction, counter, i64(S_Z))
    counts.x_logicals = _logicals_inside(reduction, counter, i64(S_X))  # last: hooks need them
    hook_value = _take_hooks(reduction, counter, min(goal, counts.x_logicals))
    plus = zero = x_near = z_near = sites = 0
    site_value = 0.0
    for word in range(inside.shape[1]):
        free = ~(inside[S_X, word] | inside[S_Z, word])
        plus += count_bits(inside[S_X, word])
        zero += count_bits(inside[S_Z, word])
        x_near += count_bits(free & in_span[S_X, word])
        z_near += count_bits(free & in_span[S_Z, word])
        bits = admitted_sites(inside, in_span, word)
        while bits:
            sites += 1
            site_value += counter.site_values[64 * word + lowest_bit(bits)]
            bits &= bits - 1
    counts.smaller_region, counts.near_sites = min(plus, zero), min(x_near, z_near)
    counts.sites = min(sites, goal - counts.hooks)
    return hook_value + site_value * counts.sites / max(sites, 1)


@inlined
def admitted_sites(inside: Ints, in_span: Ints, word: int) -> int:
    return ~(inside[S_X, word] | inside[S_Z, word]) & in_span[S_X, word] & in_span[S_Z, word]


@subroutine
def _mark_candidates(reduction: Reduction, counter: Counter) -> None:
    hashes, classes, partners = reduction.hashes, reduction.classes, counter.partners
    for word in range(reduction.inside.shape[1]):
        bits = reduction.changed[S_X, word] | reduction.changed[S_Z, word]
        bits &= reduction.inside[S_X, word]
        reduction.tally.work += _QUBIT_WORK * count_bits(bits)
        while bits:
            a = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            for index in range(partners.starts[a], partners.starts[a + 1]):
                partner = partners.items[index]
                b = np.uint64(partner.qubit)
                if hashes[S_Z, a] == hashes[S_Z, b]:
                    differ = 0
                    for part in range(classes.shape[2]):
                        differ |= classes[S_Z, a, part] ^ classes[S_Z, b, part]
                    counter.candidates[partner.hook >> 6] |= (differ != 0) << (partner.hook & 63)


@subroutine
def _read_changed_qubits(reduction: Reduction, counter: Counter) -> None:
    """Bring `in_span` and `has_class` up to date."""
    classes, changed = reduction.classes, reduction.changed
    for region in range(2):
        for word in range(changed.shape[1]):
            bits = changed[region, word]
            in_span = counter.in_span[region, word] & ~bits
            has_class = counter.has_class[region, word] & ~bits
            reduction.tally.work += count_bits(bits)
            while bits:
                place = lowest_bit(bits)
                bits &= bits - 1
                qubit = np.uint64(64 * word + place)
                any_class = classes[region, qubit, 0]
                for further in range(1, classes.shape[2]):
                    any_class |= classes[region, qubit, further]
                in_span |= (reduction.hashes[region, qubit] == 0) << place
                has_class |= (any_class != 0) << place
            counter.in_span[region, word], counter.has_class[region, word] = in_span, has_class
            changed[region, word] = 0


@subroutine
def _logicals_inside(reduction: Reduction, counter: Counter, region: int) -> int:
    """How many independent logical operators lie inside a region. They are left in `logicals`."""
    logicals, rank = counter.logicals, i64(0)
    for word in range(reduction.inside.shape[1]):
        bits = counter.has_class[region, word] & reduction.inside[region, word]
        while bits:
            for part in range(logicals.shape[1]):
                logicals[rank, part] = reduction.classes[region, 64 * word + lowest_bit(bits), part]
            bits &= bits - 1
            reduction.tally.work += _QUBIT_WORK + rank * logicals.shape[1]
            rank += _is_independent(logicals, rank)
    return rank


@subroutine
def _take_hooks(reduction: Reduction, counter: Counter, most: int) -> float:
    """Greedily, on distinct checks, and each with an X̄ of its own in S_X. Returns their value."""
    inside, hashes, classes = reduction.inside, reduction.hashes, reduction.classes
    pairings, counts, count, value = counter.pairings, counter.counts, i64(0), 0.0
    for word in range(len(counter.candidates)):
        bits = counter.candidates[word]
        while bits and count < most:
            number = 64 * word + lowest_bit(bits)
            bit, bits = bits & -bits, bits & (bits - 1)
            hook = counter.hooks[number]
            a, b = hook.a, hook.b
            reduction.tally.work += _HOOK_WORK
            in_plus = is_inside(inside, i64(S_X), a) & is_inside(inside, i64(S_X), b)
            if not in_plus or hashes[S_Z, a] != hashes[S_Z, b]:
                counter.candidates[word] ^= bit
                continue
            if counter.check_taken[hook.check] == counts.calls:
                continue
            for part in range(pairings.shape[1]):
                pairings[count, part] = 0
            for x in range(counts.x_logicals):
                shared = 0
                for part in range(pairings.shape[1]):
                    z_class = classes[S_Z, a, part] ^ classes[S_Z, b, part]
                    shared ^= z_class & counter.logicals[x, part]
                pairings[count, x >> 6] |= (count_bits(shared) & 1) << (x & 63)
            reduction.tally.work += (counts.x_logicals + count) * pairings.shape[1]
            if _is_independent(pairings, count):
                counter.check_taken[hook.check], counter.taken[count] = counts.calls, number
                count, value = count + 1, value + hook.value
    counts.hooks = count
    return value


@inlined
def _is_independent(vectors: Ints, index: int) -> bool:
    """Reduce a vector by those before it, each of which clears its own lowest bit."""
    for earlier in range(index):
        start = 0
        while not vectors[earlier, start]:
            start += 1
        lead = vectors[earlier, start] & -vectors[earlier, start]
        mask = -np.int64(vectors[index, start] & lead != 0)
        for word in range(start, vectors.shape[1]):
            vectors[index, word] ^= vectors[earlier, word] & mask
    left = 0
    for word in range(vectors.shape[1]):
        left |= vectors[index, word]
    return left != 0
