"""The floor's record, made usable. It may break rules and be incomplete, but no row is dropped in silence."""

from typing import NamedTuple

from twin.basics.words import counted
from twin.checks.plan_rules import no_such_option
from twin.checks.schedule import Entry, Schedule, is_an_option, operation_of, passage_of
from twin.plans.activity import Activity
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall


class Remark(NamedTuple):
    """About one row: a few words that it shares with others of its kind, and then the place and the detail."""

    reason: str
    detail: str


def tidied(hall: Hall, schedule: Schedule) -> tuple[list[Entry], list[Remark]]:
    """Each activity once. A row that ends before it starts is kept as one with no end.

    A run that is no option of the shop was made all the same, and is kept if its stage is on the route.
    """
    kept: dict[object, Entry] = {}
    remarks = []
    for entry in sorted(schedule.entries, key=lambda entry: entry.is_open or entry.activity.duration < 0):
        activity, place = entry.activity, f"{schedule.label}, row {entry.row}"
        if activity.kind == "setup" and _is_foreign(hall, activity):
            activity = activity._replace(mould=None)
        if activity.kind == "run" and not is_an_option(hall, activity):
            if activity.mould or not hall.options_on(hall.orders[activity.order or ""].product, activity.machine or ""):
                why = no_such_option(hall, activity.run_key, activity.mould)
                remarks.append(Remark("no such option", f"{place}: {describe_run(*activity.run_key)} {why}"))
            if operation_of(hall, activity) is None:
                continue
            activity = activity._replace(mould=None if _is_foreign(hall, activity) else activity.mould)
        identity = passage_of(hall, activity) if activity.kind == "run" else activity[:6]
        if identity in kept:
            remarks.append(Remark("duplicate", f"{place}: row {kept[identity].row} has the same {activity.kind}"))
        elif activity.duration < 0:
            remarks.append(Remark("end before start", f"{place}: the {activity.kind} ends before it starts"))
            kept[identity] = Entry(activity._replace(end=activity.start), entry.row, is_open=True)
        else:
            kept[identity] = Entry(activity, *entry[1:])
    return list(kept.values()), remarks


def _is_foreign(hall: Hall, each: Activity) -> bool:
    """Whether its mould belongs to another stage."""
    machines = hall.machines_of_mould.get(each.mould or "")
    return bool(machines and hall.stage_of[machines[0]] != hall.stage_of[each.machine or ""])


def summarised(remarks: list[Remark], most_named: int = 3) -> list[str]:
    """A count for each reason, and its first few rows."""
    lines = []
    for reason in dict.fromkeys(remark.reason for remark in remarks):
        details = [remark.detail for remark in remarks if remark.reason == reason]
        lines.append(f"{reason}: {counted(len(details), 'row')}")
        lines += [f"  {detail}" for detail in details[:most_named]]
        lines += [f"  ... and {len(details) - most_named:,} more"] * (len(details) > most_named)
    return lines
