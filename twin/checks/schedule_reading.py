"""A schedule with its ties in one order, ready for the rules to look at."""

from dataclasses import replace

from twin.basics.words import quoted
from twin.checks.schedule import NOT_LOGGED, Entry, Schedule, Stops, passage_of, tolerance
from twin.checks.schedule_history import ScheduleHistory
from twin.checks.verdict import Rule, Violation
from twin.plans.activity import Activity
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall, Passage


class Reading:
    def __init__(self, hall: Hall, schedule: Schedule, stops: Stops, in_order: list[Entry]) -> None:
        self.hall, self.schedule, self.stops = hall, schedule, stops
        self.span, self.when = hall.shop.clock.span, hall.shop.clock.moment
        self.entries = ScheduleHistory(hall, in_order, stops).entries
        self.runs: dict[Passage, Entry] = {}
        """The first row of each run on a product's route."""
        for entry in sorted(self.entries, key=lambda entry: entry.row):
            each = entry.activity
            if each.kind == "run" and hall.visit_of(*each.run_key[::2]) is not None:
                self.runs.setdefault(passage_of(hall, each), entry)

    def exceeds(self, amount: float, size: float, at: float = 0.0) -> bool:
        """Whether an amount is more than rounding, in something of that size at that time."""
        return amount > 0 and amount > tolerance(self.hall, self.schedule, size) + 1e-12 * abs(at)

    def violation(self, rule: Rule, entry: Entry, amount: float | None, text: str) -> Violation:
        each = entry.activity
        names = each.order, each.sublot, each.machine, each.mould
        return at_row(Violation(rule, f"{_describe(each)} {text}.", *names, amount), entry.row)


def at_row(violation: Violation, row: int) -> Violation:
    if row == NOT_LOGGED:
        return replace(violation, message=f"work under way: {violation.message}")
    return replace(violation, message=f"row {row}: {violation.message}", row=row)


def _describe(activity: Activity) -> str:
    if activity.kind == "run":
        return describe_run(*activity.run_key)
    subject = activity.mould if activity.kind in ("service", "overhaul", "repair") else activity.machine
    return f"the {activity.kind.removeprefix('machine_')} of {quoted(subject)}"
