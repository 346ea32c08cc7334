"""What a what-if study finds."""

from dataclasses import asdict, dataclass, field, fields
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.statistics import Interval, Summary, mean_of
from twin.plans.rows import TidyRow, orders_by_name, with_own_columns
from twin.plant.shop import Shop


@dataclass(frozen=True)
class OrderOutlook:
    """An order's chance of being on time. `completion.p90` is the date that can be promised at 90%."""

    on_time: float
    on_time_ci: Interval
    completion: Summary


@dataclass(frozen=True)
class Outcome:
    """One plan under one scenario."""

    plan: int
    scenario: str
    planned_penalty: float
    penalty: Summary
    utilisation: Summary
    makespan: Summary
    unplanned_services: Summary
    overruns: Summary
    orders: dict[str, OrderOutlook]
    runs: NDArray[np.float64] = field(repr=False, compare=False)
    """A row for each run, with the five figures above, and then the overflows."""
    overflows: Summary = field(default=Summary(0.0, (0.0, 0.0), 0.0, 0.0, 0.0, 0.0, 0.0))
    """Sublots that were set down beside the line, because full buffers left nothing able to move."""
    allows_for: str = ""
    """A sentence on what the promised dates allow for, and what they do not."""

    def to_dict(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "runs"}
        summaries = {name: asdict(value) for name, value in values.items() if isinstance(value, Summary)}
        return {**values, **summaries, "orders": {name: asdict(outlook) for name, outlook in self.orders.items()}}


@dataclass(frozen=True)
class Difference:
    """How much higher one mean penalty is than another, run against run on the same luck."""

    mean: float
    ci: Interval

    @classmethod
    def between(cls, higher: NDArray[np.float64], lower: NDArray[np.float64]) -> "Difference":
        return cls(*mean_of(higher - lower)[:2])

    @property
    def is_clear(self) -> bool:
        return self.ci[0] > 0 or self.ci[1] < 0


@dataclass(frozen=True)
class Pairing:
    """Two outcomes that share a plan or a scenario. Each is named by its plan and scenario."""

    better: tuple[int, str]
    worse: tuple[int, str]
    difference: Difference


@dataclass(frozen=True)
class Driver:
    """What the mean penalty would fall by without one kind of disturbance, or with one machine undisturbed."""

    plan: int
    scenario: str
    cause: str
    saving: Difference


@dataclass(frozen=True)
class WhatIf:
    """The result of `whatif`."""

    runs: int
    seed: int
    results: tuple[Outcome, ...]
    comparisons: tuple[Pairing, ...]
    drivers: tuple[Driver, ...]
    recommended: int
    most_robust: int
    """Of the plans studied, the one with the lowest mean penalty over the scenarios."""

    @property
    def precision(self) -> float:
        """The widest interval of a mean penalty, as a share of that mean."""
        return max(
            (each.penalty.ci[1] / each.penalty.mean - 1 for each in self.results if each.penalty.mean), default=0.0
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "seed": self.seed,
            "results": [outcome.to_dict() for outcome in self.results],
            "comparisons": [asdict(pairing) for pairing in self.comparisons],
            "drivers": [asdict(driver) for driver in self.drivers],
            "recommended": self.recommended,
            "most_robust": self.most_robust,
        }

    def to_rows(self) -> list[TidyRow]:
        """A row for each plan, scenario and figure. `low` and `high` bound the mean's 95% interval."""
        return [
            {"plan": each.plan, "scenario": each.scenario, "figure": name}
            | {"mean": summary.mean, "low": summary.ci[0], "high": summary.ci[1]}
            | {key: getattr(summary, key) for key in ("std", "p50", "p90", "p95", "cvar95")}
            for each in self.results
            for name, summary in vars(each).items()
            if isinstance(summary, Summary)
        ]

    def to_order_rows(self, shop: Shop) -> list[TidyRow]:
        """A row for each plan, scenario and order: its chance of being on time, and quantiles of its completion."""
        orders, rows = orders_by_name(shop, self.results[0].orders), []
        for each in self.results:
            for name, outlook in each.orders.items():
                order, (low, high) = orders[name], outlook.on_time_ci
                times = {key: getattr(outlook.completion, key) for key in ("p50", "p90", "p95")}
                row: TidyRow = {"plan": each.plan, "scenario": each.scenario, "order": name, "product": order.product}
                row |= {"on_time": outlook.on_time, "on_time_low": low, "on_time_high": high}
                row |= {"due": float(order.due), **times}
                if shop.calendar:
                    row["due_date"] = _due_date(shop, order.due)
                    row |= {f"{key}_date": shop.date_of(time, ending=True) for key, time in times.items()}
                rows.append(row)
        return with_own_columns(shop, rows)


def _due_date(shop: Shop, due: float) -> datetime:
    """As it was typed, even outside the shifts. A bare date ends at the next midnight."""
    typed = shop.clock.value(due, ending=True)
    if isinstance(typed, datetime):
        return typed
    assert isinstance(typed, date)
    return datetime.combine(typed + timedelta(days=1), datetime.min.time(), shop.date_of(0).tzinfo)
