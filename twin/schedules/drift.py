"""What happened, against what was planned."""

from dataclasses import dataclass
from typing import NamedTuple

from twin.activity import Activity
from twin.floor.model import replay
from twin.line import Line
from twin.plan import Plan
from twin.schedules.progress import NOT_LOGGED, Progress
from twin.schedules.remainder import remainder
from twin.schedules.schedule import Stops


class Drift(NamedTuple):
    """Of the finished runs of a machine or an order."""

    runs: int
    behind: float
    """How much later than planned the latest of them ended."""
    pace: float | None
    """Their run time, without stops, as a multiple of the planned one."""


@dataclass(frozen=True)
class Actuals:
    progress: Progress
    machines: dict[str, Drift]
    orders: dict[str, Drift]
    skipped: list[Activity]
    """Planned services that did not happen before their mould ran again."""
    added: list[Activity]
    ages: dict[str, tuple[float, float]]
    """For each mould that has been used or serviced: its planned age at this point of its work, and its true one."""
    expected: dict[str, float]
    """Each order's completion if the plan is kept."""


def compare_with_plan(line: Line, plan: Plan, progress: Progress) -> Actuals:
    planned, past = replay(line, plan), [entry.activity for entry in progress.past]
    planned_runs = {each.run_key: each for each in planned if each.kind == "run"}
    finished = [
        each.activity
        for each in progress.past
        if each.activity.kind == "run" and not each.is_open and each.row != NOT_LOGGED
    ]
    stops = Stops(past)

    def drifts(key: str) -> dict[str, Drift]:
        groups: dict[str, list[Activity]] = {}
        for run in finished:
            groups.setdefault(getattr(run, key), []).append(run)
        found = {}
        for name, runs in groups.items():
            last, allowed = max(runs, key=lambda run: run.end), sum(planned_runs[run.run_key].duration for run in runs)
            took = sum(stops.working(run.machine, run.start, run.end) for run in runs)
            found[name] = Drift(
                len(runs), last.end - planned_runs[last.run_key].end, took / allowed if allowed else None
            )
        return found

    due = {_after(each): each for each in planned if each.kind == "service"}
    skipped, added, ages = [], [], {}
    owed = {each.mould: each for each in due.values() if each.is_start_service}
    for each in past:
        if each.mould and each.kind == "run":
            skipped += [owed[each.mould]] if each.mould in owed else []
            owed.pop(each.mould, None)
            owed |= {each.mould: due[_after(each)]} if _after(each) in due else {}
            ages[each.mould] = planned_runs[each.run_key].age or 0.0, each.age or 0.0
        elif each.mould and each.kind == "service":
            was_planned = owed.pop(each.mould, None) is not None
            added += [] if was_planned else [each]
            ages[each.mould] = 0.0 if was_planned else ages.get(each.mould, (each.age or 0.0,))[0], 0.0
    return Actuals(
        progress, drifts("machine"), drifts("order"), skipped, added, ages, expected_completions(line, plan, progress)
    )


def expected_completions(line: Line, plan: Plan | None, progress: Progress) -> dict[str, float]:
    """With no plan, only of the orders that have nothing left to plan."""
    activities = [*(entry.activity for entry in progress.past), *progress.finishing]
    if progress.left and plan:
        left = Line(progress.left)
        activities += replay(left, remainder(line, left, plan, progress))
    unplanned = {order.name for order in progress.left.orders} if progress.left and not plan else set()
    completion = {name: 0.0 for name in line.orders if name not in unplanned}
    for run in activities:
        if run.kind == "run" and run.order in completion:
            completion[run.order] = max(completion[run.order], run.end)
    return completion


def _after(activity: Activity) -> tuple[str | None, str | None, int | None]:
    return activity.mould, activity.order, activity.sublot
