"""Plans with their verdicts. Each is replayed when it is first asked for, and only once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from twin.basics.errors import InputError
from twin.checks.plan_rules import judge_plan, unrunnable_parts
from twin.checks.verdict import Verdict, Violation
from twin.plans.choice import chosen_numbers
from twin.plans.figures import Figures
from twin.plans.front import Point, nearest_to_ideal
from twin.plans.plan import Plan
from twin.plans.recommendation import recommend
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
    stated_reason: str = ""
    known_figures: Mapping[int, Figures] = field(default_factory=dict)
    """Of valid plans that have been replayed before, by number."""
    _verdicts: dict[int, Verdict] = field(default_factory=dict, init=False, repr=False)

    def verdict(self, number: int) -> Verdict:
        if number not in self._verdicts:
            self._verdicts[number] = judge_plan(self.hall, self.plans[number - 1])
        return self._verdicts[number]

    def runnable(self, numbers: Sequence[int]) -> list[Plan]:
        """The plans with these numbers. One that leaves out or repeats a sublot cannot be replayed."""
        for number in numbers:
            for violation in unrunnable_parts(self.hall, self.plans[number - 1]):
                raise InputError(
                    f"{self.label}, plan {number}: {violation.message} Or plan the shop afresh with solve."
                )
        return [self.plans[number - 1] for number in numbers]

    def outcome(self, number: int) -> tuple[Figures, Sequence[Violation]]:
        """Of a plan that can be run, for those who do not need its activities."""
        if number in self.known_figures:
            return self.known_figures[number], ()
        verdict = self.verdict(number)
        assert verdict.figures
        return verdict.figures, verdict.violations

    def numbers(self, choice: int | str, allow_all: bool = False) -> list[int]:
        named = {"recommended": lambda: self.recommended, "cheapest": lambda: self.cheapest, "balanced": self._balanced}
        return chosen_numbers(choice, self.label, len(self.plans), named, allow_all)

    @property
    def cheapest(self) -> int:
        return 1 if self.is_ranked else min(self._figures, key=self._price, default=1)

    @property
    def recommended(self) -> int:
        return self.stated_recommendation or (1 if len(self.plans) == 1 else self._by_the_rule[0])

    @property
    def reason(self) -> str:
        """Why the recommended plan is, as the end of a sentence."""
        if self.stated_reason:
            return self.stated_reason
        number, reason = self._by_the_rule
        return reason if number == self.recommended and not self.is_ranked else "the plans were stored with that choice"

    @property
    def points(self) -> dict[int, Point]:
        return {number: (each.penalty, each.utilisation) for number, each in self._figures.items()}

    def _price(self, number: int) -> tuple[float, float]:
        return self._figures[number].penalty, -self._figures[number].utilisation

    def _balanced(self) -> int:
        points = self.points
        return list(points)[nearest_to_ideal(list(points.values()))] if points else 1

    @cached_property
    def _by_the_rule(self) -> tuple[int, str]:
        numbers = [number for number in self._figures if self.verdict(number).valid] or list(self._figures)
        if not numbers:
            return 1, "it comes first"
        figures = [self._figures[number] for number in numbers]
        index, reason = recommend(self.hall.shop, figures, self.hall.state.has_ended_late)
        return numbers[index], reason

    @cached_property
    def _figures(self) -> dict[int, Figures]:
        """Of the plans that can be replayed."""
        numbers = range(1, len(self.plans) + 1)
        return {number: figures for number in numbers if (figures := self.verdict(number).figures)}
