"""The search's old names, called as the earlier releases' own tests called them."""

import importlib

import numpy as np
import pytest
from workbench import errors_of, experiment, preset, worked_example

from codes.bits import random_hashes
from runner.noise import Uniform

GONE = "census compiled entries events filling frame ledger packing polishing spans toggling"


@pytest.mark.parametrize("name", GONE.split())
def test_a_module_that_is_gone_still_imports(name):
    assert any(
        key[0] != "_" for key in vars(importlib.import_module(f"runner.design.search.{name}"))
    )


@pytest.mark.parametrize("package", ["runner.design", "runner.design.search"])
def test_regions_give_designs_that_can_be_retimed(package):
    operators, regions, retiming = (
        importlib.import_module(f"{package}.{name}")
        for name in ("operators", "regions", "retiming")
    )
    code, rng = preset("bb72"), np.random.default_rng(0)
    plus, zero, sites = next(regions.Regions(code).anneal(3, 3000, 1, rng))
    design = operators.site_design(code, code.native_round, plus, zero, sites)
    assert design.kinds == ("site",) * len(sites) and len(sites) >= 3

    table = operators.possible_hooks(code)
    find = next(regions.Regions(code, table).anneal(3, 3000, 1, rng))
    design = operators.hook_design(code, code.native_round, *find[:2], table[find.entries])
    plain, retimed = (
        retiming.plain_opening(design),
        retiming.retime(design, Uniform().rates, 3000, rng),
    )
    assert errors_of(experiment(retimed)).total / 3 > 7e-3 / 15 * 0.99
    assert errors_of(experiment(retimed)).total <= errors_of(experiment(plain)).total
    found = retiming.optimise(design, Uniform().device(code), 100, rng, slack=1)
    assert found.exposure > 0 and found.design.kinds == ("hook",) * 3


def test_final_flips_and_the_weighing_of_faults():
    from runner.design.propagation import final_flips, state_signatures, weigh_faults

    design = worked_example()
    code, readout = design.code, random_hashes(288, stream=0).reshape(-1, 2)
    x, z = final_flips(design, readout)
    assert x.shape == z.shape == (288, 3) and not x[code.n :].any()
    assert np.array_equal(z[0, :2], np.bitwise_xor.reduce(readout[:72][code.hx[:, 0] == 1]))
    assert x[: code.n, 2].tolist() == (2 ** np.arange(4) @ design.lz).tolist()

    # A silent fault on two states, and an ambiguous pair that post-selection discards.
    found = np.array([[0, 0, 3], [9, 0, 0], [9, 0, 1]], np.uint64)
    totals = weigh_faults(
        found=found, weight=np.array([1e-6, 0.1, 0.2]), singles=state_signatures(2)
    )
    assert totals == pytest.approx((1e-6, 1e-6, 0.02, 0.3), rel=1e-5)
