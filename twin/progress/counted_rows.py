"""Join the rows that a shop has counted to those of a record, so that each counts once."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import quoted
from twin.checks.schedule import Entry, Schedule
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.memory import Cell
from twin.progress.counts import Count
from twin.record.remarks import Remark

Row = TypeVar("Row")
CURE = "Put that back as it was, or replan from the first shop with the whole record"


def stored(row: Any) -> dict[str, Cell]:
    """The fields of a named tuple, and of those inside it, that are not at their defaults."""
    cells: dict[str, Cell] = {}
    for key, value in row._asdict().items():
        if isinstance(value, Activity):
            cells |= stored(value)
        elif value is not None and value != row._field_defaults.get(key):
            cells[key] = int(value) if key == "row" else value
    return cells


def restored(kind: type[Row], hall: Hall, rows: Sequence[Mapping[str, Cell]]) -> list[Row]:
    def fields(of: Any, row: Mapping[str, Cell]) -> list[object]:
        return [
            fields(Activity, row) if of.__annotations__[key] is Activity else row.get(key, of._field_defaults.get(key))
            for key in of._fields
        ]

    for row in rows:
        for key, known in (("order", hall.orders), ("machine", hall.machines), ("mould", hall.moulds)):
            if key in row and row[key] not in known:
                raise InputError(f'the shop\'s "progress" has rows for {key} {quoted(row[key])}, which is gone. {CURE}')
    try:
        return list(map(TypeAdapter(kind).validate_python, (fields(kind, row) for row in rows)))
    except ValidationError as error:
        value = quoted(error.errors()[0]["input"])
        raise InputError(f'the shop\'s "progress" holds {value}, which replan did not write. {CURE}') from None


def joined_entries(counted: Sequence[Entry], given: Sequence[Entry]) -> list[Entry]:
    """A row that is given again takes the place of the counted one: it may have ended since, or been corrected."""
    again: dict[tuple[object, ...], list[Activity]] = defaultdict(list)
    for each in (entry.activity for entry in given):
        again[_subject(each)].append(each)

    def is_given_again(old: Activity) -> bool:
        return any(
            new.start == old.start or (new.start < old.end and old.start < new.end) for new in again[_subject(old)]
        )

    return [*(entry for entry in counted if not is_given_again(entry.activity)), *given]


def _subject(each: Activity) -> tuple[object, ...]:
    return (each.kind, each.mould) if each.kind == "service" else each[:4]


def drop_rows_before_the_shop(hall: Hall, schedule: Schedule, counts: list[Count]) -> list[Remark]:
    """In place. A shop with no memory in which no machine is free before some time stands as it was at that time."""
    opening, remarks = min(machine.available for machine in hall.machines.values()), []

    def is_new(row: int, each: Activity | Count) -> bool:
        if opening <= 0 or each.machine is None or each.start is None or each.start >= opening:
            return True
        is_off = isinstance(each, Activity) and each.is_off_the_machine(hall)
        place = hall.moulds[each.mould or ""] if is_off else hall.machines[each.machine]
        if place.available <= 0 or (each.end or each.start) > place.available:
            return True
        detail = f"it lies before {quoted(place.name)} is available, so the shop is taken to allow for it"
        remarks.append(Remark("already counted", f"{schedule.label}, row {row}: {detail}"))
        return False

    schedule.entries[:] = [entry for entry in schedule.entries if is_new(entry.row, entry.activity)]
    counts[:] = [each for each in counts if is_new(each.row, each)]
    return remarks


def joined_counts(counted: Sequence[Count], given: Sequence[Count], label: str) -> tuple[list[Count], list[Remark]]:
    """A line of a dispatch sheet is known as that. Any other row is known by its time, or else only by its figures."""
    lines = _joined_lines([each for each in counted if each.line], [each for each in given if each.line])
    counted, given = ([each for each in rows if not each.line] for rows in (counted, given))
    slots, remarks = _replaced_slots(counted, given, label)
    untimed: dict[object, list[Count]] = defaultdict(list)
    for each in (each for each in counted if each.start is None):
        untimed[_figures(each)].append(each)
    joined, new = [], []
    for each in given:
        if each.start is None and (same := untimed[_figures(each)]):
            each = each._replace(done_by=same.pop(0).done_by)
        elif each.start is None:
            new.append(each)
        joined.append(each)
    left_out = {id(each) for same in untimed.values() for each in same}
    kept = [each for each in counted if id(each) in left_out or (each.start is not None and _slot(each) not in slots)]
    earlier: Counter[tuple[str | None, str | None]] = Counter()
    for each in (each for each in kept if each.start is None):
        earlier[each.order, each.machine] += each.good
    remarks += [
        Remark(
            "no time to tell it by",
            f"{label}, row {each.row}: its {each.good:,} pieces are added to the {before:,} that were "
            f"counted for {quoted(each.order)}. If it is a running total, replan from the first shop",
        )
        for each in new
        if (before := earlier[each.order, each.machine])
    ]
    return [*kept, *joined, *lines], remarks


def _replaced_slots(counted: Sequence[Count], given: Sequence[Count], label: str) -> tuple[set[object], list[Remark]]:
    """Other figures for a shift that has been counted correct it. But in a file of new rows, fewer pieces are more."""
    old, new = (_pieces_by_slot(rows) for rows in (counted, given))
    is_whole = any(old.get(slot) == pieces for slot, pieces in new.items())
    slots, remarks = set(new), []
    for slot, each in {_slot(each): each for each in given if each.shift_start is not None}.items():
        if not old[slot] or new[slot] == old[slot] or (is_whole and new[slot] > old[slot]):
            continue
        if is_added := not is_whole and new[slot] < old[slot]:
            slots.discard(slot)
        detail = (
            f"its {new[slot]:,} pieces {'are added to' if is_added else 'replace'} the {old[slot]:,} that were "
            "counted for that shift. If that is wrong, replan from the first shop with the whole record"
        )
        remarks.append(Remark("the same shift again", f"{label}, row {each.row}: {detail}"))
    return slots, remarks


def _pieces_by_slot(counts: Sequence[Count]) -> Counter[object]:
    found = Counter[object]()
    for each in (each for each in counts if each.start is not None):
        found[_slot(each)] += each.pieces
    return found


def _joined_lines(counted: Sequence[Count], given: Sequence[Count]) -> list[Count]:
    """A line that is given again keeps its time, unless it was its machine's last run and has made more since."""
    last = {each.machine: each for each in counted if each.pieces}
    before: dict[object, list[Count]] = defaultdict(list)
    for each in counted:
        before[each.issued_after, each.line].append(each)
    again = {(each.issued_after, each.line) for each in given}
    joined = [each for each in counted if (each.issued_after, each.line) not in again]
    for each in given:
        old = olds.pop(0) if (olds := before[each.issued_after, each.line]) else None
        if old and old.done_by is not None and each.end is None:
            went_on = each.pieces > old.pieces and (not old.pieces or last[old.machine] is old)
            if not went_on and (each.done_by is None or old.done_by < each.done_by):
                each = each._replace(done_by=old.done_by)
        joined.append(each)
    return joined


def stamped(counts: Sequence[dict[str, Cell]], since: float | None, at: float) -> list[dict[str, Cell]]:
    """Stored counts. A row with no time was done by `at`, and tomorrow it must not seem to have been done later.

    `since` is how far the shop had counted before.
    """
    if any(float(row["issued_after"]) > (-1 if since is None else since) for row in counts if "issued_after" in row):
        raise InputError(
            "the dispatch sheets were issued from a later shop than this one, which lacks the work counted in between. "
            "Give the shop.json that they were issued from"
        )
    untimed = [row for row in counts if "line" in row and "end" not in row]
    if at <= (since or 0.0) and any(row["good"] and "done_by" not in row for row in untimed):
        message = (
            "the dispatch sheets give no time, so their pieces seem to be made at the plan's start. Fill in "
            '"Actual end" for the latest run, or give replan a later --at'
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return [row if "end" in row else row | {"done_by": min(at, float(row.get("done_by", at)))} for row in counts]


def _slot(each: Count) -> tuple[object, ...]:
    return each.order, each.machine, each.start if each.shift_start is None else each.shift_start


def _figures(each: Count) -> tuple[object, ...]:
    serviced = each.activity != "run" and (each.activity, each.mould)
    return each.order, each.machine, each.good, each.scrap, each.shots, serviced
