"""Choose among plans, as --plan does."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from twin.errors import InputError, hint
from twin.figures import measure
from twin.floor.model import replay
from twin.front import Point, nearest_to_ideal
from twin.line import Line
from twin.plan import Plan
from twin.validation import miscounted_orders
from twin.words import counted, quoted


@dataclass(frozen=True)
class PlanChoice:
    """Checked plans to choose from, numbered from 1."""

    line: Line
    label: str
    plans: Sequence[Plan]
    stated_recommendation: int | None = None
    is_ranked: bool = False
    """Whether to take the first plan for the cheapest, as for plans that were ranked under a scenario."""

    def numbers(self, choice: int | str, allow_all: bool = False) -> list[int]:
        """The plans that `--plan` names."""
        word, count = str(choice).strip().lower(), len(self.plans)
        if wants_all(choice) and allow_all:
            return list(range(1, count + 1))
        if word == "recommended":
            return [self.recommended]
        if word == "cheapest":
            return [1 if self.is_ranked else min(self.points, key=self.points.__getitem__, default=1)]
        if word.isdecimal() and 1 <= int(word) <= count:
            return [int(word)]
        words = ["recommended", "cheapest", *["all"] * allow_all]
        raise InputError(
            f"{self.label}, --plan: no plan {quoted(choice)} among its {counted(count, 'plan')}. "
            f"Give a number from 1 to {count}, or a word{hint(word, words)}"
        )

    @cached_property
    def recommended(self) -> int:
        if self.stated_recommendation or len(self.plans) == 1 or not self.points:
            return self.stated_recommendation or 1
        return list(self.points)[nearest_to_ideal(list(self.points.values()))]

    @cached_property
    def points(self) -> dict[int, Point]:
        points = {}
        for number, plan in enumerate(self.plans, 1):
            if not any(miscounted_orders(self.line, plan)):
                figures = measure(self.line, replay(self.line, plan))
                points[number] = figures.penalty, figures.utilisation
        return points


def wants_all(choice: int | str) -> bool:
    return str(choice).strip().lower() == "all"
