"""The search for rounds, under the names that 0.2.0 gave its parts and their arguments."""

from typing import Any

from codes.schedules.annealing import anneal_order
from codes.schedules.hook_errors import HookErrorEstimate
from codes.schedules.local_search import LocalSearch


class Hazards(HookErrorEstimate):
    def error(self, round_: Any, hooks: float) -> float:
        return super().error(round_, hooks)


class Walk(LocalSearch):
    def __init__(self, single: Any, hazards: Any, rng: Any, left: int) -> None:
        super().__init__(single, hazards, rng, left)


def polish(draft: Any, hazards: Any, work: int, rng: Any) -> Any:
    return anneal_order(draft, hazards, work, rng)
