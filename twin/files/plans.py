"""Read and write plans files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from twin.basics.checked import Record, document_locator
from twin.basics.errors import InputError, Locator, Problem, raise_problems
from twin.basics.fields import FORMAT, Count, Format, Name, Number, finite, iso_date
from twin.checks.judged_plans import JudgedPlans
from twin.files.documents import read_document
from twin.files.export.plans import imported_plan
from twin.files.output import json_text, write_text
from twin.files.shop.loaded import LoadedShop
from twin.plans.figures import Starts
from twin.plans.front import Front, Stamp
from twin.plans.plan import Plan
from twin.plans.plan_checks import plan_problems
from twin.plans.runs import hall_for
from twin.plant.hall import Hall

StatedFigures = tuple[float, float]
"""The penalty and the makespan that a plan came with. They only tell whether its shop has changed since."""


class _StoredPlan(Plan):
    """Stored figures are never trusted, so they may hold anything."""

    format: Format = FORMAT
    penalty: Any = None
    utilisation: Any = None
    service_count: Any = None
    makespan: Any = None
    late_orders: Any = None
    setup_time: Any = None
    life_cost: Any = None
    expected: Any = None
    starts: Any = None


class _PlansFile(Record):
    format: Format = FORMAT
    shop: Any = None
    at: Number = 0.0
    at_date: Name | None = None
    revision: Name | None = None
    recommended: Count | None = None
    plans: tuple[_StoredPlan, ...]


@dataclass(frozen=True)
class StoredPlans:
    """Plans as they were given, before any shop is looked at."""

    plans: Sequence[Plan]
    locate: Locator
    bare: bool = False
    recommended: int | None = None
    is_ranked: bool = False
    stated: Sequence[StatedFigures | None] = ()
    starts: Sequence[Starts] = ()
    stamp: Stamp | None = None
    added: Sequence[str] = ()
    dropped: Sequence[str] = ()
    """The orders that came and went, if the plans have been carried on from an earlier moment."""

    def imported(self, shop: LoadedShop) -> "StoredPlans":
        """As plans for all of the shop's open work, without their figures."""
        stated, starts = [_stated(plan) for plan in self.plans], [_starts(plan) for plan in self.plans]
        plans = [imported_plan(shop, _decisions(plan)) for plan in self.plans]
        return replace(self, plans=plans, stated=stated, starts=starts)

    def checked(self, hall: Hall) -> JudgedPlans:
        halls = [hall_for(hall, plan) for plan in self.plans]
        raise_problems(
            (
                problem if self.bare else problem._replace(path=("plans", index, *problem.path))
                for index, plan in enumerate(self.plans)
                for problem in plan_problems(halls[index], plan)
            ),
            self.locate,
        )
        if any(each.sublots != halls[0].sublots for each in halls[1:]):
            raise InputError(
                f"{self.locate(())}: its plans have different lots for products in stock. Give each a file"
            )
        return JudgedPlans(halls[0], self.locate(()), self.plans, self.recommended, self.is_ranked)


def read_plans(path: Path) -> StoredPlans:
    """A plans file, or a bare plan."""
    return plans_in(read_document(path), str(path))


def plans_in(document: object, path: str) -> StoredPlans:
    locate = document_locator(path, document)
    if isinstance(document, dict) and "machines" in document:
        raise InputError(f"{path}: this is a shop, and plans were expected. Name the shop first, then the plans")
    if not isinstance(document, dict) or "plans" not in document:
        return StoredPlans([_StoredPlan.parse(document, locate)], locate, bare=True)
    file = _PlansFile.parse(document, locate)
    if not file.plans:
        raise_problems([Problem(("plans",), "the list is empty. Add a plan, or run solve")], locate)
    if file.recommended and file.recommended > len(file.plans):
        message = f"no plan {file.recommended}. Give a number from 1 to {len(file.plans)}"
        raise_problems([Problem(("recommended",), message)], locate)
    by_scenario = all(plan.expected for plan in file.plans)
    if file.at_date and not iso_date(file.at_date):
        raise_problems(
            [Problem(("at_date",), "this is not a date and time. Write it like 2027-03-01T06:00:00")], locate
        )
    stamp = Stamp(file.at, file.at_date, file.revision or "") if file.at_date else None
    return StoredPlans(file.plans, locate, False, file.recommended, by_scenario, stamp=stamp)


def write_plans(path: Path, front: Front) -> None:
    write_text(path, json_text(front.to_dict(), depth=3) + "\n")


def _stated(plan: Plan) -> StatedFigures | None:
    penalty, makespan = getattr(plan, "penalty", None), getattr(plan, "makespan", None)
    return (penalty, makespan) if isinstance(penalty, int | float) and isinstance(makespan, int | float) else None


def _starts(plan: Plan) -> Starts:
    try:
        return tuple(
            (str(order), str(machine), tuple(map(finite, own))) for order, machine, own in getattr(plan, "starts", ())
        )
    except (TypeError, ValueError):
        return ()


def _decisions(plan: Plan) -> Plan:
    return Plan.model_construct(**{name: getattr(plan, name) for name in Plan.model_fields})
