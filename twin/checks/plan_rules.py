"""Replay a plan and say which rules it breaks."""

from collections import Counter
from collections.abc import Iterator

from twin.basics.words import counted, listed, number, quoted
from twin.checks.age_rules import age_violations
from twin.checks.decision_rules import lot_violations, min_run_violations, pin_violations, shortage_violations
from twin.checks.verdict import Verdict, Violation
from twin.floor.model import replay
from twin.plans.figures import measure, with_starts
from twin.plans.front import PricedPlan
from twin.plans.plan import OwnLots, Plan
from twin.plans.plan_checks import describe_run, machines_for
from twin.plans.runs import hall_for
from twin.plant.hall import Hall, RunKey


def judge_plan(hall: Hall, plan: Plan) -> Verdict:
    hall = hall_for(hall, plan)
    if unrunnable := tuple(unrunnable_parts(hall, plan)):
        return Verdict(None, None, None, None, dict.fromkeys(hall.orders), unrunnable)
    activities = replay(hall, plan)
    figures = measure(hall, activities)
    violations = (
        *(violation for _, violation in age_violations(hall, activities)),
        *_forbidden_holds(hall, plan),
        *pin_violations(hall, activities),
        *min_run_violations(hall, activities),
        *(
            each
            for row in plan.lots
            if not isinstance(row, OwnLots)
            for each in lot_violations(hall, row.order, row.sizes)
        ),
    )
    return Verdict(
        figures.penalty,
        figures.utilisation,
        figures.service_count,
        figures.makespan,
        {**figures.completion},
        violations,
        activities,
        figures.late_orders,
        figures.setup_time,
        figures,
    )


def priced_if_valid(hall: Hall, plan: Plan) -> PricedPlan | None:
    verdict = judge_plan(hall, plan)
    if not (verdict.figures and verdict.valid):
        return None
    return PricedPlan.of(plan, with_starts(hall, verdict.figures, verdict.activities))


def unrunnable_parts(hall: Hall, plan: Plan) -> Iterator[Violation]:
    """What keeps a plan from being replayed at all."""
    yield from _miscounted_runs(hall, plan) if plan.runs else _miscounted_orders(hall, plan)
    yield from shortage_violations(hall)
    for row in (row for row in plan.lots if not isinstance(row, OwnLots)):
        if len(row.sizes) != len(hall.sublots_to_begin(row.order)) or not all(row.sizes):
            yield from lot_violations(hall, row.order, row.sizes)


def _miscounted_orders(hall: Hall, plan: Plan) -> Iterator[Violation]:
    mentions = Counter(plan.sequence)
    for name, sublots in hall.sublots.items():
        if surplus := mentions[name] - len(sublots):
            yield Violation(
                "duplicate" if surplus > 0 else "missing",
                f"order {quoted(name)} has {counted(len(sublots), 'sublot')}, but the sequence names it "
                f"{counted(mentions[name], 'time')}. {'Remove' if surplus > 0 else 'Add'} "
                f"{counted(abs(surplus), 'mention')}.",
                order=name,
                amount=abs(surplus),
            )


def _miscounted_runs(hall: Hall, plan: Plan) -> Iterator[Violation]:
    seen, running = set(), {each.key for each in hall.runs_in_progress}
    for run in plan.runs:
        key = run.order, run.sublot, run.machine
        if hall.option(hall.orders[run.order].product, run.machine, run.mould) is None and key not in running:
            yield Violation("option", f"{describe_run(*key)} {no_such_option(hall, key, run.mould)}.", *key, run.mould)
        if hall.visit_of(run.order, run.machine) is not None:
            if (operation := hall.number_of(*key)) in seen:
                message = f"{describe_run(*key)} is the sublot's second run at that stage. Remove one of the two."
                yield Violation("duplicate", message, *key, amount=1)
            seen.add(operation)
    for each in hall.operations() if len(seen) < hall.operation_count else ():
        if each.number not in seen:
            message = f"order {quoted(each.order.name)} sublot {each.sublot} has no run at {quoted(each.option.stage)}"
            yield Violation("missing", f"{message}. Add one.", each.order.name, each.sublot, amount=1)


def no_such_option(hall: Hall, run: RunKey, mould: str | None) -> str:
    """The end of a sentence about a run."""
    order, _, machine = run
    if options := hall.options_on(hall.orders[order].product, machine):
        moulds = listed([quoted(each.mould) if each.mould else "no mould" for each in options], "or")
        return f"cannot use mould {quoted(mould)}. Use {moulds}"
    return f"is no way to make {quoted(hall.orders[order].product)}. Use {machines_for(hall, order, machine)}"


def _forbidden_holds(hall: Hall, plan: Plan) -> Iterator[Violation]:
    for hold in () if hall.shop.waiting else plan.holds:
        message = (
            f"{describe_run(hold.order, hold.sublot, hold.machine)} is held until {number(hold.until, 6)}, "
            "but the shop "
            "allows no waiting. Remove the hold, or set waiting = true."
        )
        yield Violation("hold", message, hold.order, hold.sublot, hold.machine)
