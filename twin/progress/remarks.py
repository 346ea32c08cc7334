"""The floor's record, made usable. It may break rules and be incomplete, but no row is dropped in silence."""

from typing import NamedTuple

from twin.basics.words import counted
from twin.checks.schedule import Entry, Schedule


class Remark(NamedTuple):
    """About one row: a few words that it shares with others of its kind, and then the place and the detail."""

    reason: str
    detail: str


def tidied(schedule: Schedule) -> tuple[list[Entry], list[Remark]]:
    """Each activity once. A row that ends before it starts is kept as one with no end."""
    kept: dict[object, Entry] = {}
    remarks = []
    for entry in sorted(schedule.entries, key=lambda entry: entry.is_open or entry.activity.duration < 0):
        activity, place = entry.activity, f"{schedule.label}, row {entry.row}"
        identity = activity.run_key if activity.kind == "run" else activity[:6]
        if identity in kept:
            remarks.append(Remark("duplicate", f"{place}: row {kept[identity].row} has the same {activity.kind}"))
        elif activity.duration < 0:
            remarks.append(Remark("end before start", f"{place}: the {activity.kind} ends before it starts"))
            kept[identity] = Entry(activity._replace(end=activity.start), entry.row, is_open=True)
        else:
            kept[identity] = entry
    return list(kept.values()), remarks


def summarised(remarks: list[Remark], most_named: int = 3) -> list[str]:
    """A count for each reason, and its first few rows."""
    lines = []
    for reason in dict.fromkeys(remark.reason for remark in remarks):
        details = [remark.detail for remark in remarks if remark.reason == reason]
        lines.append(f"{reason}: {counted(len(details), 'row')}")
        lines += [f"  {detail}" for detail in details[:most_named]]
        lines += [f"  ... and {len(details) - most_named:,} more"] * (len(details) > most_named)
    return lines
