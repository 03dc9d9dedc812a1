"""What the search's modules offered in 0.1.0 and 0.2.0, in terms of today's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round
from codes.kernels import Floats, Ints
from runner.design.model import Design
from runner.design.search.injection_points import NO_HOOKS
from runner.design.search.operators import draft_design
from runner.design.search.regions.restarts import RegionSearch
from runner.design.search.retiming import plain_round_one, retime_round_one
from runner.noise import Device, Rates


def site_design(
    code: CssCode, schedule: Round, plus: NDArray, zero: NDArray, sites: NDArray
) -> Design:
    return draft_design(code, schedule, plus, zero, NO_HOOKS, sites)


def hook_design(
    code: CssCode, schedule: Round, plus: NDArray, zero: NDArray, hooks: NDArray
) -> Design:
    return draft_design(code, schedule, plus, zero, hooks, np.zeros(0, np.int64))


class Find(NamedTuple):
    plus: NDArray[np.bool_]
    zero: NDArray[np.bool_]
    entries: Ints  # rows of the table of hooks; without one, sites


@dataclass(frozen=True, eq=False)
class Regions:
    code: CssCode
    hooks: Ints | None = None
    loose: bool = False
    hook_worth: Floats | float = 1.0
    site_worth: Floats | float = 1.0

    def anneal(self, goal: int, steps: int, keep: int, rng: np.random.Generator) -> Iterator[Find]:
        hooks = NO_HOOKS if self.hooks is None else self.hooks
        values = self.hook_worth, self.site_worth
        search = RegionSearch(self.code, goal, hooks, *values, self.loose, keep)
        for pair in search.restart(0, steps, rng).found:
            entries = pair.sites if self.hooks is None else pair.hooks
            if len(entries) or self.loose:
                yield Find(pair.plus, pair.zero, entries)


class Retimed(NamedTuple):
    design: Design
    depth: int
    error: float
    exposure: float


def plain_opening(design: Design) -> Design:
    return plain_round_one(design)


def optimise(
    design: Design, device: Device, steps: int, rng: np.random.Generator, slack: int = 0
) -> Retimed:
    return Retimed(*retime_round_one(design, device, steps, rng, slack))


def retime(design: Design, rates: Device | Rates, steps: int, rng: np.random.Generator) -> Design:
    return optimise(design, Device.of(rates), steps, rng).design
