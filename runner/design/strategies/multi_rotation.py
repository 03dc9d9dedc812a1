"""Small angles by several rotations whose product is a state's Z̄ (arXiv:2408.14848)."""

from dataclasses import dataclass

from codes import InputError
from runner.design.search.parts.drafts import multi_rotation_drafts
from runner.design.search.selection import select_design
from runner.design.strategies.hook import WithHooks
from runner.design.task import DesignTask, Search
from runner.registry import register

_MOST_PARTS = 15  # the searches give a state 16 bits at most


@register("strategy", "multi_rotation")
@dataclass(frozen=True)
class MultiRotation(WithHooks):
    parts: int = 3
    logicals: list[int] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.parts == 1:
            raise InputError("strategy.parts=1 is one rotation to a state: use strategy=mixed.")
        if self.parts % 2 == 0 or not 1 < self.parts <= _MOST_PARTS:
            raise InputError(
                f"strategy.parts={self.parts} must be odd, and from 3 to {_MOST_PARTS}. An even "
                "number of Z rotations would turn the state about Ȳ, and not about Z̄."
            )

    @property
    def multi_rotation(self) -> bool:
        """So that a post-selection rule that is not sound here is refused before the search."""
        return True

    def search(self, task: DesignTask) -> Search:
        logicals = task.wanted_logicals(self.logicals)
        drafts = multi_rotation_drafts(task, self.parts, self.rotation, logicals, self.effort)
        return select_design(task, drafts, self)
