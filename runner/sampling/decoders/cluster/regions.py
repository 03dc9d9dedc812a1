"""Clear a sector's residual, by solving afresh the regions around it.

A region's components are taken out of the answer, and their syndrome is searched together with the
residual there. There are two kinds of region:

- A *window* is a range of detectors. They are numbered in the order of time, so it is a few rounds.
  No search is larger than a window, and a long circuit costs in proportion to its rounds.
- A *cluster* is all that lies within one or two components of some detectors of the residual. On a
  large code even a window holds many unrelated faults, so clusters are tried first. That is
  not so if the code is an expander, where a cluster is most of a window.
"""

import numpy as np

from codes.bits import has_bit, next_bit
from codes.gf2 import Words
from codes.kernels import i64, part_of_caller, subroutine
from codes.structs import struct

from .best_first import Problem, Tree, best_first, new_tree
from .bp_osd import Fallback, bp_osd, new_fallback
from .containers import I32, NONE, IntList, append, clear, listed, new_list, new_set, toggle
from .correlations import Pairing, new_pairing, pair_up
from .exchange import exchange
from .index import FaultIndex
from .predecoder import Run, Sector, flip_residual, read_run, take
from .table import Table, edges_of, ends, entries_of

# Tuned on simulated shots.
_MOST_COMPONENTS = 16  # that one search handles well
_MOST_FIRED = 24  # detectors of the residual in one cluster
_MOST_RADIUS = 2
_MOST_DETECTORS = 500  # around one, for clusters to pay, unless that is under a quarter of all
_GAP = 4  # spans between detectors of the residual that are taken to be unrelated
_STEPS_PER_DETECTOR = 4


@struct
class Search:
    """The working memory for one region at a time."""

    pairing: Pairing
    problem: Problem  # its weights are the pairing's
    tree: Tree
    fallback: Fallback
    removed: IntList  # the components that were taken out of the answer
    cluster: IntList  # its detectors, in the order of growth; empty if the region is a window
    radii: I32  # per detector, 1 more than how far the cluster extends beyond it; 0 outside
    run: Run
    budget: int  # the steps that a window gets, beyond those per detector
    local: bool  # whether clusters are tried


def new_search(index: FaultIndex, capacity: int, budget: int, iterations: int) -> Search:
    components = index.components
    detectors, pairing = len(components.detector_hashes), new_pairing(components, capacity)
    return Search(
        pairing=pairing,
        problem=Problem(new_set(detectors), pairing.weights, new_list(capacity)),
        tree=new_tree(components),
        fallback=new_fallback(components, iterations),
        removed=new_list(capacity),
        cluster=new_list((_MOST_RADIUS + 1) * detectors),  # each may enter once per radius
        radii=np.zeros(detectors, np.int32),
        run=Run(),
        budget=budget,
        local=index.reach <= max(_MOST_DETECTORS, detectors // 4),
    )


@part_of_caller
def search_regions(table: Table, search: Search, sector: Sector) -> bool:
    """Clear the residual, then try earlier windows at the present weights. Did anything change?"""
    changed, windows, earlier = False, sector.windows, sector.windows.size
    if search.local and sector.answer.size > _MOST_COMPONENTS:
        changed = _search_clusters(table, search, sector)
    run, every = search.run, len(table.detector_hashes)
    run.following = next_bit(sector.residual, i64(0))
    while run.following != NONE or earlier:
        fresh = run.following != NONE
        if fresh:
            read_run(table, sector.residual, run, _GAP * table.span)
            # A lone detector is the end of a chain, whose other end may be further off.
            margin = table.span if run.count > 2 else 2 * table.span
            low, high = run.first - margin, run.last + margin
            append(windows, low)
            append(windows, high)
            following = every if run.following == NONE else run.following
            search.problem.limit = min(run.last + _GAP * table.span + 1, following)
        else:
            earlier -= 2
            low, high = windows.items[earlier], windows.items[earlier + 1]
            search.problem.limit = every
        solved = _solve_window(table, search, sector, low, high)
        changed |= solved
        if fresh:
            if not solved:
                break  # the shot stays unexplained
            run.following = next_bit(sector.residual, run.first + 1)
    return changed


@part_of_caller
def _solve_window(table: Table, search: Search, sector: Sector, low: int, high: int) -> bool:
    problem, pairing = search.problem, search.pairing
    fired = _take_out(table, search, sector, low, high)
    steps = _STEPS_PER_DETECTOR * problem.syndrome.members.size + search.budget
    solved = best_first(table, search.tree, problem, steps)
    solved = solved or bp_osd(table, search.fallback, problem)
    if solved and not fired:  # the old components explained it too, so the lighter set wins
        exchange(table, pairing, problem.answer, i64(0))
        solved = pair_up(table, pairing, problem.answer) < pair_up(table, pairing, search.removed)
    return _put_back(table, search, sector, solved)


@part_of_caller
def _search_clusters(table: Table, search: Search, sector: Sector) -> bool:
    """Returns whether any was solved. Where there is doubt, all is left for a window."""
    problem, changed = search.problem, False
    problem.limit = len(table.detector_hashes)
    for radius in range(1, _MOST_RADIUS + 1):
        seed = next_bit(sector.residual, i64(0))
        while seed != NONE:
            small = _grow_cluster(table, search, sector.residual, seed, radius)
            if small:
                fired = _take_out(table, search, sector, i64(0), problem.limit)
                steps, removed = _STEPS_PER_DETECTOR * problem.syndrome.members.size, search.removed
                solved = removed.size <= _MOST_COMPONENTS
                solved = solved and best_first(table, search.tree, problem, steps)
                plausible = problem.answer.size <= removed.size + fired // 2 + 1
                changed |= _put_back(table, search, sector, solved and plausible)
            for detector in listed(search.cluster):
                search.radii[detector] = 0
            search.cluster.size = 0
            seed = next_bit(sector.residual, seed + 1) if small else NONE
    return changed


@subroutine
def _grow_cluster(table: Table, search: Search, residual: Words, seed: int, radius: int) -> bool:
    """Take in all within `radius` components of the seed, and of any fired detector that is met.

    Returns False if those were too many to go on.
    """
    cluster, radii, grown, fired = search.cluster, search.radii, 0, 1
    components, detectors = table.edge_faults, table.detectors
    append(cluster, seed)
    radii[seed] = radius + 1
    while grown < cluster.size and fired <= _MOST_FIRED:
        here, grown = cluster.items[grown], grown + 1
        further = radii[here] - 1
        if further:
            for edge in edges_of(table, here):
                for entry in entries_of(table, i64(components[edge])):
                    there = detectors[entry]
                    if radii[there] < further:
                        fired += has_bit(residual, there)
                        radii[there] = radius + 1 if has_bit(residual, there) else further
                        append(cluster, i64(there))
    return fired <= _MOST_FIRED


@subroutine
def _take_out(table: Table, search: Search, sector: Sector, low: int, high: int) -> int:
    """Pose the problem of the cluster, or else of the window. Returns its residual's size."""
    syndrome, answer, radii = search.problem.syndrome, sector.answer, search.radii
    clear(syndrome)
    detector, is_window = next_bit(sector.residual, low), search.cluster.size == 0
    while 0 <= detector <= high:
        if is_window or radii[detector]:
            toggle(syndrome, detector)
        detector = next_bit(sector.residual, detector + 1)
    fired, components = syndrome.members.size, listed(answer)
    answer.size = search.removed.size = 0
    for component in components:
        first, last = ends(table, component)
        reached = is_window and last >= low and first <= high
        for entry in entries_of(table, component):
            reached |= radii[table.detectors[entry]] > 0
        append(search.removed if reached else answer, component)
        if reached:
            for entry in entries_of(table, component):
                toggle(syndrome, i64(table.detectors[entry]))
    return fired


@subroutine
def _put_back(table: Table, search: Search, sector: Sector, solved: bool) -> bool:
    """Put in the problem's answer if it is solved and fits, and else what was taken out."""
    found = search.problem.answer
    solved &= sector.answer.size + found.size <= len(sector.answer.items)
    for component in listed(search.removed):
        flip_residual(table, sector, component)
    for component in listed(found if solved else search.removed):
        take(table, sector, component)
    return solved
