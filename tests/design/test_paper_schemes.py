import itertools
from collections import Counter
from typing import ClassVar

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from workbench import errors_of, experiment, preset, search

from codes import InputError, gf2
from runner.design.objectives import BasisProblem, FixedCount, Protection
from runner.design.search.injectable import Supports, maximal_sets
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.noise_aware import NoiseAware
from runner.noise import Asymmetric, Uniform

# The paper's tables, rounded up.
PAPER = {
    Uniform(): (1.41, 2.88, 4.61, 6.28, 30.21, 82.54),
    Asymmetric(): (0.51, 1.08, 1.91, 2.68, 12.78, 33.64),
}
FEASIBLE = (20, 127, 322, 299, 84, 9)


class Remembered(Protection):
    """The MILPs do not depend on the noise, so each is solved once for both tables."""

    answers: ClassVar = {}

    def choose(self, problem):
        key = tuple((array.shape, array.tobytes()) for array in vars(problem).values())
        if key not in self.answers:
            self.answers[key] = super().choose(problem)
        return self.answers[key]


@pytest.mark.parametrize("noise", PAPER, ids=lambda noise: type(noise).__name__)
@pytest.mark.parametrize("states", range(1, 7))
def test_the_search_meets_the_papers_tables(states, noise):
    found = search(NoiseAware(), preset("bb144"), states, noise, Remembered())
    total = errors_of(experiment(found.design, noise)).total
    assert total / 1e-3 <= PAPER[noise][states - 1]
    assert found.exhaustive
    assert len(found.candidates) == FEASIBLE[states - 1]
    assert min(c.first_order_total for c in found.candidates) == pytest.approx(total, rel=2e-4)


def test_feasible_configurations_and_maximal_sets():
    supports = Supports(preset("bb144"))
    sets = supports.enumerate_sets(12, 10_000)
    sizes = Counter(len(c.logicals) for logicals in sets for c in supports.configurations(logicals))
    assert sizes == dict(enumerate(FEASIBLE, start=1))
    assert maximal_sets(sets) == [s for s in sets if not any(set(s) < set(t) for t in sets)]


def test_the_pairing_that_the_papers_theorem_wrongly_allows_is_refused():
    with pytest.raises(InputError, match=r"no compatible pairing.*\[0, 4, 5, 6, 10, 11\]"):
        search(NoiseAware([1, 7], [112, 45]), preset("bb144"))


def test_given_logicals_and_sites_are_kept_in_their_order():
    design = search(NoiseAware([10, 4, 7, 5], [93, 64, 38, 122]), preset("bb144")).design
    assert (design.logicals, design.sites) == ((10, 4, 7, 5), (93, 64, 38, 122))
    assert errors_of(experiment(design)).total / 1e-3 == pytest.approx(6.262, abs=1e-3)


def test_a_budget_gives_a_seeded_search_that_says_it_is_partial():
    code = preset("bicycle", l=6, m=6, a="1+y^2+y^4", b="1+x^2+x^4")
    first, again = (search(NoiseAware(budget=5), code, "max", workers=w) for w in (1, 2))
    assert code.k > 20
    assert (first.exhaustive, len(first.candidates) <= 5) == (False, True)
    assert first.design.bases == again.design.bases


@pytest.mark.parametrize("seed", range(15))
def test_both_objectives_are_optimal_by_brute_force(seed):
    rng = np.random.default_rng(seed)
    is_x = rng.random(12) < 0.5
    free, protects = (rng.random((2, 12, 8)) < 0.22).astype(np.uint8)

    def fixed(plus):
        return ~(free & np.where(is_x[:, None], ~plus, plus)).any(axis=1)

    options = [fixed(np.array(plus)) for plus in itertools.product([False, True], repeat=8)]
    values = {Protection(): lambda f: protects[f].any(axis=0).sum(), FixedCount(): np.sum}
    for objective, value in values.items():
        chosen = objective.choose(BasisProblem(is_x, free, protects))
        assert any((option >= chosen).all() for option in options)
        assert value(chosen) == max(map(value, options))


def test_protection_beats_counting_fixed_stabilizers():
    strategy, code = NoiseAware([4, 5, 7, 10]), preset("bb144")
    protected, counted = (
        search(strategy, code, objective=o).design for o in (Protection(), FixedCount())
    )
    assert len(counted.fixed_stabilizers) > len(protected.fixed_stabilizers)
    assert errors_of(experiment(counted)).total > errors_of(experiment(protected)).total


@pytest.mark.parametrize("states", [1, pytest.param(6, marks=pytest.mark.slow)])
def test_the_hypergraph_product_needs_no_bell_pairs(states):
    design = search(NoiseAware(), preset("hgp225"), states).design
    assert (design.states, design.bell_pairs) == (states, ())


def test_general_k_fills_the_gross_code_without_fixed_stabilizers():
    design = search(GeneralK(), preset("bb144")).design
    assert (design.states, len(design.fixed_stabilizers)) == (12, 0)
    assert 0.01 < errors_of(experiment(design)).total / 12 < 0.05


@pytest.mark.parametrize("seed", range(10))
def test_the_clifford_takes_the_carriers_to_the_reference_logicals(seed):
    code = random_css_code(np.random.default_rng(seed), 16) if seed else preset("bb144")
    design = search(GeneralK(), code, seed=seed).design
    clifford = stim.Circuit(f"{design.clifford}\nI {code.n - 1}").to_tableau()
    sides = ((clifford.x_output, code.lx, code.hx, "Z"), (clifford.z_output, code.lz, code.hz, "X"))
    for side, (output, logicals, checks, opposite) in enumerate(sides):
        # Up to stabilizers and peeled qubits of its own basis, each logical is C's image.
        kept = np.isin(list(design.bases), ["Y", opposite])
        images = np.array([output(site).to_numpy()[side] for site in design.sites], np.uint8)
        assert gf2.solve(checks[:, kept].T, (logicals ^ images)[:, kept]) is not None
