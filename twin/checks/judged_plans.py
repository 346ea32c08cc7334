"""Plans with their verdicts. Each is replayed when it is first asked for, and only once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from twin.checks.plan_rules import judge_plan
from twin.checks.verdict import Verdict
from twin.plans.choice import chosen_numbers
from twin.plans.front import Point, nearest_to_ideal
from twin.plans.plan import Plan
from twin.plant.hall import Hall


@dataclass(frozen=True)
class JudgedPlans:
    """Checked plans to choose from, numbered from 1."""

    hall: Hall
    label: str
    plans: Sequence[Plan]
    stated_recommendation: int | None = None
    is_ranked: bool = False
    """Whether to take the first plan for the cheapest, as for plans that were ranked under a scenario."""
    _verdicts: dict[int, Verdict] = field(default_factory=dict, init=False, repr=False)

    def verdict(self, number: int) -> Verdict:
        if number not in self._verdicts:
            self._verdicts[number] = judge_plan(self.hall, self.plans[number - 1])
        return self._verdicts[number]

    def numbers(self, choice: int | str, allow_all: bool = False) -> list[int]:
        named = {"recommended": lambda: self.recommended, "cheapest": lambda: self.cheapest}
        return chosen_numbers(choice, self.label, len(self.plans), named, allow_all)

    @property
    def cheapest(self) -> int:
        return 1 if self.is_ranked else min(self.points, key=self.points.__getitem__, default=1)

    @cached_property
    def recommended(self) -> int:
        if self.stated_recommendation or len(self.plans) == 1 or not self.points:
            return self.stated_recommendation or 1
        return list(self.points)[nearest_to_ideal(list(self.points.values()))]

    @cached_property
    def points(self) -> dict[int, Point]:
        """Of the plans that can be replayed."""
        verdicts = {number: self.verdict(number) for number in range(1, len(self.plans) + 1)}
        return {
            number: (each.penalty, each.utilisation)
            for number, each in verdicts.items()
            if each.penalty is not None and each.utilisation is not None
        }
