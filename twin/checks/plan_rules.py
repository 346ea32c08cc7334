"""Replay a plan and say which rules it breaks."""

from collections import Counter
from collections.abc import Iterable, Iterator

from twin.basics.words import counted, number, quoted
from twin.checks.verdict import Verdict, Violation
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.figures import measure
from twin.plans.front import PricedPlan
from twin.plans.plan import Plan
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall
from twin.plant.wear import highest_age


def judge_plan(hall: Hall, plan: Plan) -> Verdict:
    if miscounted := tuple(miscounted_orders(hall, plan)):
        return Verdict(None, None, None, None, dict.fromkeys(hall.orders), miscounted)
    activities = replay(hall, plan)
    figures = measure(hall, activities)
    violations = (*(violation for _, violation in age_violations(hall, activities)), *_forbidden_holds(hall, plan))
    return Verdict(
        figures.penalty,
        figures.utilisation,
        figures.service_count,
        figures.makespan,
        {**figures.completion},
        violations,
        activities,
        figures.late_orders,
        figures,
    )


def priced_if_valid(hall: Hall, plan: Plan) -> PricedPlan | None:
    verdict = judge_plan(hall, plan)
    return PricedPlan.of(plan, verdict.figures) if verdict.figures and verdict.valid else None


def miscounted_orders(hall: Hall, plan: Plan) -> Iterator[Violation]:
    mentions = Counter(plan.sequence)
    for name, order in hall.orders.items():
        if surplus := mentions[name] - order.sublot_count:
            yield Violation(
                "duplicate" if surplus > 0 else "missing",
                f"order {quoted(name)} has {counted(order.sublot_count, 'sublot')}, but the sequence names it "
                f"{counted(mentions[name], 'time')}. {'Remove' if surplus > 0 else 'Add'} "
                f"{counted(abs(surplus), 'mention')}.",
                order=name,
                amount=abs(surplus),
            )


def age_violations(hall: Hall, activities: Iterable[Activity]) -> Iterator[tuple[Activity, Violation]]:
    """The runs that pass a limit. Each cure counts on those before it, so that together they mend the plan."""
    last_run: dict[str, Activity] = {}
    mended_by: dict[str, float] = {}
    for run in activities:
        if run.mould is None or run.age is None:
            continue
        if run.kind in ("service", "repair"):
            mended_by.pop(run.mould, None)
        if run.kind != "run":
            continue
        mould, before = hall.moulds[run.mould], last_run.get(run.mould)
        last_run[run.mould] = run
        if run.age - mended_by.get(run.mould, 0.0) <= highest_age(mould.limit):
            continue
        mended_by[run.mould] = run.age - run.wear
        unit = "shots" if mould.age_in == "shots" else hall.shop.time_unit
        cure = (
            f"Service it after {describe_run(before.order, before.sublot, before.machine)}"
            if before
            else "Give it a start service"
        )
        message = (
            f"mould {quoted(mould.name)} reaches age {number(run.age, 6)} with "
            f"{describe_run(run.order, run.sublot, run.machine)}: "
            f"{number(run.age - mould.limit)} {unit} past its limit of {number(mould.limit, 6)}. {cure}."
        )
        yield run, Violation("age", message, run.order, run.sublot, run.machine, run.mould, run.age - mould.limit)


def _forbidden_holds(hall: Hall, plan: Plan) -> Iterator[Violation]:
    for hold in () if hall.shop.waiting else plan.holds:
        message = (
            f"{describe_run(hold.order, hold.sublot, hold.machine)} is held until {number(hold.until, 6)}, "
            "but the shop "
            "allows no waiting. Remove the hold, or set waiting = true."
        )
        yield Violation("hold", message, hold.order, hold.sublot, hold.machine)
