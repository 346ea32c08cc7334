"""The floor's record, made usable. It may break rules and be incomplete, but no row is dropped in silence."""

from collections.abc import Iterable, Mapping

from twin.checks.plan_rules import no_such_option
from twin.checks.schedule import Entry, is_an_option, operation_of, passage_of
from twin.checks.schedule_history import logged_sizes
from twin.plans.activity import Activity
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall, SublotKey
from twin.record.parts import as_parts
from twin.record.remarks import Remark


def tidied(
    hall: Hall, label: str, logged: Iterable[Entry], known_sizes: Mapping[SublotKey, int]
) -> tuple[list[Entry], list[Remark]]:
    """Each activity once, though a run may be in parts. A row that ends before it starts is kept as having no end.

    A run that is no option of the shop was made all the same, and is kept if its stage is on the route.
    """
    kept: dict[object, Entry] = {}
    parts: dict[object, list[Entry]] = {}
    remarks = []
    for entry in sorted(logged, key=lambda entry: entry.is_open or entry.activity.duration < 0):
        activity, place = entry.activity, f"{label}, row {entry.row}"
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
        if identity in kept and _is_another_part(entry, parts.get(identity, [kept[identity]])):
            parts.setdefault(identity, [kept[identity]]).append(Entry(activity, *entry[1:]))
        elif identity in kept:
            remarks.append(Remark("duplicate", f"{place}: row {kept[identity].row} has the same {activity.kind}"))
        elif activity.duration < 0:
            remarks.append(Remark("end before start", f"{place}: the {activity.kind} ends before it starts"))
            kept[identity] = Entry(activity._replace(end=activity.start), entry.row, is_open=True)
        else:
            kept[identity] = Entry(activity, *entry[1:])
    entries = [entry for identity, entry in kept.items() if identity not in parts]
    sizes = {**known_sizes, **logged_sizes(entries)} if parts else {}
    for rows in parts.values():
        rows.sort(key=lambda entry: (entry.activity.start, -entry.lead))
        first = rows[0].activity
        entries += as_parts(hall, rows, sizes.get(first.run_key[:2]))
        planned = operation.run_time if (operation := operation_of(hall, first._replace(size=None))) else 0.0
        if sum(each.activity.duration >= 0.9 * planned for each in rows) > 1:
            detail = f"row {rows[0].row} has the same run. Its pieces count once, and the time of both as wear"
            remarks.append(Remark("duplicate", f"{label}, row {rows[1].row}: {detail}"))
    return entries, remarks


def with_sizes(entries: list[Entry], known: Mapping[SublotKey, int]) -> list[Entry]:
    """A run with no quantity gets that of its sublot's other rows, or else the `known` one."""
    sizes = {**known, **logged_sizes(entries)}
    return [
        entry._replace(activity=run._replace(size=size))
        if (run := entry.activity).size is None and run.kind == "run" and (size := sizes.get(run.run_key[:2]))
        else entry
        for entry in entries
    ]


def _is_another_part(entry: Entry, others: list[Entry]) -> bool:
    """Whether a run goes on at another time than its other rows. Only the last can be without an end."""
    run = entry.activity
    if run.kind != "run" or not (entry.is_open or run.duration > 0 or entry.overtime):
        return False
    return all(
        not other.is_open
        and (run.start, entry.lead) != (other.activity.start, other.lead)
        and (run.start >= other.activity.end or (run.end <= other.activity.start and not entry.is_open))
        for other in others
    )


def _is_foreign(hall: Hall, each: Activity) -> bool:
    """Whether its mould belongs to another stage."""
    machines = hall.machines_of_mould.get(each.mould or "")
    return bool(machines and hall.stage_of[machines[0]] != hall.stage_of[each.machine or ""])
