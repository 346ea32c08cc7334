"""The result of a search: plans that trade penalty against utilisation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import Field

from twin.basics.checked import Record
from twin.basics.fields import FORMAT
from twin.plans.figures import Figures, Starts
from twin.plans.plan import Plan
from twin.plans.recommendation import recommend
from twin.plans.rows import TidyRow
from twin.plant.hall import Hall
from twin.plant.shop import Shop

Point = tuple[float, float]
"""A penalty and a utilisation."""


class Expected(Record):
    """A plan's mean figures under a scenario."""

    penalty: float
    utilisation: float
    late_orders: float = 0.0
    life_cost: float = 0.0


class PricedPlan(Plan):
    """A plan with the figures of its replay."""

    penalty: float
    utilisation: float
    service_count: int
    makespan: float
    late_orders: int = 0
    setup_time: float = 0.0
    life_cost: float = 0.0
    """The life that its services throw away, at each `service_cost`."""
    expected: Expected | None = None
    starts: Starts = Field(default=(), repr=False)
    """Internal: when its runs start."""

    @classmethod
    def of(cls, plan: Plan, figures: Figures, expected: Expected | None = None) -> "PricedPlan":
        return cls.model_construct(
            **{name: getattr(plan, name) for name in Plan.model_fields},
            penalty=figures.penalty,
            utilisation=figures.utilisation,
            service_count=figures.service_count,
            makespan=figures.makespan,
            late_orders=figures.late_orders,
            setup_time=figures.setup_time,
            life_cost=figures.life_cost,
            expected=expected,
            starts=figures.starts,
        )

    @property
    def point(self) -> Point:
        """What the plan is ranked by."""
        source = self.expected or self
        return source.penalty, source.utilisation


class Stamp(NamedTuple):
    """The moment of a plant that plans are for."""

    at: float
    at_date: str
    revision: str
    """The plant's latest update when they were made."""


@dataclass(frozen=True)
class Front:
    """Plans, cheapest first. They are numbered from 1, and `recommended` is such a number."""

    shop: str
    plans: tuple[PricedPlan, ...]
    recommended: int
    reason: str = ""
    """Why that plan is recommended, as the end of a sentence."""
    stamp: Stamp | None = None
    """Internal: for a plant, the moment that the plans are for."""

    @classmethod
    def of(cls, shop: Shop | Hall | str, plans: Sequence[PricedPlan]) -> "Front":
        """Given only the shop's name, it cannot know the costs, and recommends the balanced plan."""
        ordered = tuple(sorted(plans, key=lambda plan: plan.point))
        if isinstance(shop, str):
            return cls(shop, ordered, nearest_to_ideal([plan.point for plan in ordered]) + 1)
        shop, has_ended_late = (shop.shop, shop.state.has_ended_late) if isinstance(shop, Hall) else (shop, False)
        index, reason = recommend(shop, [plan.expected or plan for plan in ordered], has_ended_late)
        return cls(shop.name, ordered, index + 1, "on average, " * bool(ordered[0].expected) + reason)

    @property
    def recommended_plan(self) -> PricedPlan:
        return self.plans[self.recommended - 1]

    def rival_of(self, old: PricedPlan) -> int:
        """The plan to set against an old one: of those that are no dearer, the nearest to the recommended one."""
        no_dearer = [number for number, plan in enumerate(self.plans, 1) if plan.penalty <= old.penalty * (1 + 1e-9)]
        return min(no_dearer or [self.recommended], key=lambda number: abs(number - self.recommended))

    def to_dict(self) -> dict[str, Any]:
        """The plans file."""
        plans = [plan.to_dict() for plan in self.plans]
        stamp = self.stamp._asdict() if self.stamp else {}
        return {"format": FORMAT, "shop": self.shop, **stamp, "recommended": self.recommended, "plans": plans}

    def to_rows(self) -> list[TidyRow]:
        """A row of figures for each plan. Under a scenario, their means are in columns such as `expected_penalty`."""
        figures = [name for name in PricedPlan.model_fields if name not in (*Plan.model_fields, "expected", "starts")]
        return [
            {"plan": number, "recommended": number == self.recommended}
            | {name: getattr(plan, name) for name in figures}
            | {f"expected_{name}": mean for name, mean in plan.expected or ()}
            for number, plan in enumerate(self.plans, 1)
        ]


def _scaled(points: Sequence[Point]) -> list[Point]:
    """Each objective from 0, the best on the front, to 1, the worst. A flat one is 0 throughout."""
    penalties, utilisations = zip(*points, strict=True)
    cheapest, fullest = min(penalties), max(utilisations)
    width, height = max(penalties) - cheapest or 1.0, fullest - min(utilisations) or 1.0
    return [((penalty - cheapest) / width, (fullest - utilisation) / height) for penalty, utilisation in points]


def nearest_to_ideal(points: Sequence[Point]) -> int:
    """The index of the balanced point. A tie goes to the cheaper."""
    scaled = _scaled(points)
    return min(range(len(points)), key=lambda index: (round(math.hypot(*scaled[index]), 12), points[index][0]))


def spread(points: Sequence[Point], most: int, keep: Sequence[int]) -> list[int]:
    """The indices of at most so many points that cover the front evenly: its two ends, `keep`, then the widest gaps."""
    scaled = _scaled(points)
    chosen = list(dict.fromkeys([*keep, 0, len(points) - 1]))[:most]
    while len(chosen) < min(most, len(points)):
        others = (index for index in range(len(points)) if index not in chosen)
        chosen.append(max(others, key=lambda index: min(math.dist(scaled[index], scaled[other]) for other in chosen)))
    return sorted(chosen)
