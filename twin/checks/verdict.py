"""The answer to "can this be run, and what does it cost?"."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from twin.plans.activity import Activity
from twin.plans.figures import Figures
from twin.plans.rows import TidyRow, orders_by_name, with_own_columns
from twin.plant.shop import Shop

Rule = Literal[
    "age",
    "overlap",
    "precedence",
    "duration",
    "setup",
    "service",
    "release",
    "hold",
    "missing",
    "duplicate",
    "option",
    "setters",
    "pin",
    "lots",
    "min_run",
    "benches",
]


@dataclass(frozen=True)
class Violation:
    """A broken rule. `message` says where, by how much, and how to mend it."""

    rule: Rule
    message: str
    order: str | None = None
    sublot: int | None = None
    machine: str | None = None
    mould: str | None = None
    amount: float | None = None
    row: int | None = None


@dataclass(frozen=True)
class Verdict:
    """A plan or schedule, checked and priced. A figure that cannot be computed is None."""

    penalty: float | None
    utilisation: float | None
    service_count: int | None
    makespan: float | None
    completion: dict[str, float | None]
    violations: tuple[Violation, ...]
    activities: Sequence[Activity] = field(default=(), repr=False)
    late_orders: int | None = None
    setup_time: float | None = None
    figures: Figures | None = field(default=None, repr=False, compare=False)
    """Internal: all that was measured, if every run is there."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """What `validate --json` prints."""
        violations = [
            {key: value for key, value in asdict(row).items() if value is not None} for row in self.violations
        ]
        figures = {
            name: getattr(self, name)
            for name in (
                "penalty",
                "utilisation",
                "service_count",
                "makespan",
                "setup_time",
                "late_orders",
                "completion",
            )
        }
        return {"valid": self.valid, **figures, "violations": violations}

    def to_rows(self, shop: Shop) -> list[TidyRow]:
        """A row for each activity. `shop` supplies the products, the orders' own columns and any dates."""
        orders, rows = orders_by_name(shop, self.completion), []
        for each in self.activities:
            row: TidyRow = {
                "kind": each.kind,
                "order": each.order,
                "sublot": each.sublot,
                "product": orders[each.order].product if each.order in orders else None,
                "quantity": each.size,
                "machine": each.machine,
                "mould": each.mould,
                "age": each.machine_age if each.kind == "machine_service" else each.age,
                "start": each.start,
                "end": each.end,
            }
            if shop.calendar:
                row["start_date"], row["end_date"] = shop.clock.dates(each.start, each.end)
            rows.append(row)
        return with_own_columns(shop, rows)
