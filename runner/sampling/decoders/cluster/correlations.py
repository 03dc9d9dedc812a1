"""Correlations between the sectors, used as in correlated matching (arXiv:1310.0863).

A Y error is about as likely as an X error. So a component is much lighter if the other sector's
answer holds a partner of it. Each component of that answer can be the partner of only one.
"""

from typing import Any

import numpy as np

from codes.kernels import i64, part_of_caller, subroutine
from codes.structs import struct

from .best_first import Tree, rescore
from .containers import I32, NONE, IntList, append, new_list
from .index import FaultIndex, Partners
from .table import Table


@struct
class Pairing:
    """Which components of an answer pair up with those of the other sector's."""

    weights: I32  # per component, given its best partner
    partners: I32  # per component, that partner's place in the other answer, or NONE
    claims: IntList  # per place in the other answer, the place here that pairs with it, or NONE
    paid: I32  # per place in this answer, its weight under this pairing
    # Whether two components have wanted one partner, or several have had another explanation.
    ambiguous: bool = False


def new_pairing(table: Table, capacity: int) -> Pairing:
    weights, paid = table.weights.copy(), np.empty(capacity, np.int32)
    return Pairing(weights, np.full_like(weights, NONE), new_list(capacity), paid)


@subroutine
def reweight(index: FaultIndex, pairing: Pairing, tree: Tree, given: IntList, undo: bool) -> None:
    """Lighten the partners of the other sector's answer, or give them their own weights again."""
    partners, weights, pairing.claims.size = index.partners, pairing.weights, given.size
    for place in range(given.size):
        component = given.items[place]
        for entry in range(partners.starts[component], partners.starts[component + 1]):
            partner = partners.components[entry]
            weight = index.components.weights[partner] if undo else partners.weights[entry]
            if undo or weight < weights[partner]:
                rescore(tree, partner, weights[partner], weight)
                weights[partner], pairing.partners[partner] = weight, NONE if undo else place


@subroutine
def pair_up(table: Table, pairing: Pairing, answer: IntList) -> int:
    """Give each partner to the component that it lightens most. Returns the answer's weight."""
    claims, paid, total = pairing.claims.items, pairing.paid, i64(0)
    for partner in range(pairing.claims.size):
        claims[partner] = NONE
    for place in range(answer.size):
        component = answer.items[place]
        paid[place], partner = table.weights[component], pairing.partners[component]
        total += paid[place]
        if partner != NONE:
            earlier, saving = claims[partner], paid[place] - pairing.weights[component]
            lost = 0 if earlier == NONE else table.weights[answer.items[earlier]] - paid[earlier]
            pairing.ambiguous |= earlier != NONE
            if saving > lost:
                if earlier != NONE:
                    paid[earlier] += lost
                claims[partner], paid[place] = place, pairing.weights[component]
                total -= saving - lost
    return total


@part_of_caller
def merge(partners: Partners, pairing: Pairing, answers: tuple[Any, Any], faults: IntList) -> None:
    """List both sectors' answers as faults. The first answer is the one that was paired up."""
    (answer, given), claims = answers, pairing.claims.items
    for place in range(answer.size):
        partner = pairing.partners[answer.items[place]]
        if partner == NONE or claims[partner] != place:
            append(faults, i64(partners.alone[answer.items[place]]))
    for place in range(given.size):
        component = given.items[place]
        fault, entry = partners.alone[component], i64(partners.starts[component])
        if claims[place] != NONE:
            while partners.components[entry] != answer.items[claims[place]]:
                entry += 1
            fault = partners.faults[entry]
        append(faults, i64(fault))
