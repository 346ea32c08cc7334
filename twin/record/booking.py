"""Take a file's rows into the record, and derive the state from all of it."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import quoted
from twin.checks.schedule import Entry, operation_of
from twin.checks.schedule_history import logged_sizes
from twin.plant.hall import Hall, SublotKey
from twin.plant.state import MOULD_SERVICES
from twin.record.counts import count_entries
from twin.record.doubts import blocked_cavities, doubts_about
from twin.record.joining import joined, without_rows_before_the_shop
from twin.record.keeping import AS_IN_A_SHOP, OrderKeeping
from twin.record.remarks import Remark, warn_of
from twin.record.reused_numbers import tell_sublots_apart
from twin.record.reversals import netted
from twin.record.row import Cut, EarlierRow, FloorRecord, RecordRow
from twin.record.state_at import FloorAt, margin, state_at
from twin.record.stock import as_family_runs
from twin.record.tidying import tidied, with_sizes


@dataclass(frozen=True)
class Booking:
    record: FloorRecord
    floor: FloorAt
    hall: Hall
    """The shop in the new state."""
    since: list[Entry]
    """What was not over when the shop was last replanned."""


def book(
    issued: Hall,
    first: Hall,
    record: FloorRecord,
    rows: Sequence[RecordRow],
    label: str,
    cut: Cut | None,
    keeping: OrderKeeping = AS_IN_A_SHOP,
    net: Mapping[str, int] | None = None,
) -> Booking:
    """`issued` is the shop as the floor last knew it, and `first` is the record's own.

    By default, the record counts up to its latest time. `net` has the pieces that orders still lack by then.
    """
    since = record.cut.time if record.cut else None
    cut = cut or Cut(max([since or 0.0, *_times(rows)]))
    _check_dispatch_sheets(rows, since, cut.time)
    whole, remarks = with_counted_rows(first, record, rows, label, cut.time)
    entries, sizes, doubtful, unusable = entries_of(issued, first, replace(record, rows=whole), label, cut)
    warn_of(f"{label}: some rows may have been counted before.", remarks + _about_new_rows(doubtful, label))
    warn_of(f"{label}: some rows could not be used as they stand.", _about_new_rows(unusable, label))
    if net is not None:
        first = _with_totals(first, net, entries, cut.time)
        record = replace(record, first=first.shop)
    floor = state_at(first, entries, cut.time, record.readings, list(_start_services(issued)) if since else (), keeping)
    for doubt in chain(doubts_about(first, floor, whole, since or 0.0), blocked_cavities(first, floor.state, rows)):
        warnings.warn(f"{label}: {doubt}", InputWarning, stacklevel=2)
    kept = tuple(
        each._replace(done_by=min(cut.time, cut.time if each.done_by is None else each.done_by))
        if each.is_count and each.end is None
        else each
        for each in whole
        if (each.shift_start or each.start or 0.0) <= max(cut.time, since or 0.0)
    )
    recent = [entry for entry in floor.past if since is None or not was_over(issued, entry)]
    return Booking(replace(record, rows=kept, sizes=sizes, cut=cut), floor, Hall(first.shop, floor.state), recent)


def _with_totals(first: Hall, net: Mapping[str, int], entries: Sequence[Entry], at: float) -> Hall:
    finished = Counter[str | None]()
    for entry in entries:
        run, name = entry.activity, entry.activity.order or ""
        is_last = (
            run.kind == "run"
            and first.visit_of(name, run.machine or "") == len(first.routes[first.orders[name].product]) - 1
        )
        if is_last and not entry.is_open and run.end <= at:
            finished[name] += entry.tally.good if entry.tally else run.size or 0
    orders = tuple(
        each.model_copy(update={"quantity": net[each.name] + finished[each.name]})
        if each.name in net and each.name not in first.netting.sublots
        else each
        for each in first.shop.orders
    )
    return first.with_shop(orders=orders)


def was_over(issued: Hall, entry: Entry) -> bool:
    """A row that comes late is of that time too, unless it is about a run that the shop still had open."""
    each, then = entry.activity, issued.now + margin(issued, issued.now)
    if each.kind == "run" and entry.tally is None:
        return not issued.is_open(*each.run_key) and each.end <= then
    return each.end <= then and (each.start < issued.now or entry.row < 0 or entry.lead > 0)


def with_counted_rows(
    first: Hall, record: FloorRecord, rows: Sequence[RecordRow], label: str, at: float
) -> tuple[tuple[RecordRow, ...], list[Remark]]:
    if record.cut is None:
        whole, remarks = without_rows_before_the_shop(first, rows, label)
    else:
        counted = [each._replace(number=EarlierRow(k)) for k, each in enumerate(record.rows, -len(record.rows))]
        whole, remarks = joined(counted, rows, label, record.cut.time, at)
    return tuple(each for each in whole if not each.is_cancelled), remarks


def _times(rows: Sequence[RecordRow]) -> Iterator[float]:
    return (time for each in rows if each.kind != "outage" for time in (each.start, each.end) if time is not None)


def entries_of(
    issued: Hall, first: Hall, record: FloorRecord, label: str, cut: Cut
) -> tuple[list[Entry], dict[SublotKey, int], list[Remark], list[Remark]]:
    """Up to the cut and with their sizes, the sizes that had to be taken from the shop, and two lists of remarks."""
    record = replace(record, rows=tuple(as_family_runs(first, record.rows, cut.time)))
    timed = [each.as_entry() for each in record.rows if not each.is_count]
    doubtful = list(tell_sublots_apart(first, label, timed))
    timed = [
        entry
        for entry in timed
        if entry.activity.start < cut.time
        or (entry.activity.start == cut.time and (entry.lead > 0 or not cut.is_in_a_break))
    ]
    counted, unmatched = netted([each for each in record.rows if each.is_count])
    for each in unmatched:
        detail = f"{label}, row {each.number}: it takes back more than was counted for {quoted(each.order)} there"
        doubtful.append(Remark("nothing to take back", detail))
    counts = count_entries(first, counted, cut.time)
    given, sizes = logged_sizes([*timed, *counts]), dict[SublotKey, int]()
    for entry in timed:
        if entry.activity.kind == "run" and (key := entry.activity.run_key[:2]) not in given and key not in sizes:
            sizes[key] = record.sizes.get(key) or _handed_out_size(issued, first, entry, label, doubtful)
    entries, unusable = tidied(first, label, timed, sizes)
    return with_sizes(entries + counts, given | sizes), sizes, doubtful, unusable


def _handed_out_size(issued: Hall, first: Hall, entry: Entry, label: str, remarks: list[Remark]) -> int:
    """The plans file counts what is left of an order from 1, so a number may mean another sublot, of another size."""
    run = entry.activity
    name, number, _ = run.run_key
    if (sublot := issued.sublot(name, number)) is None:
        return first.orders[name].size_of(min(number, first.orders[name].sublot_count))
    left, operation = issued.sublots_to_begin(name), operation_of(first, run)
    if sublot.has_begun or number > len(left) or left[number - 1].size == sublot.size or operation is None:
        return sublot.size
    sizes, took = (sublot.size, left[number - 1].size), run.timetable(first).working(run.start, run.end)
    size = min(sizes, key=lambda each: abs(each * operation.option.unit_time - took)) if took > 0 else sublot.size
    if size != sublot.size or took <= 0:
        detail = (
            f"sublot {number} of {quoted(name)} has {sizes[0]:,} pieces, and number {number} of those that were left "
            f"has {sizes[1]:,}. It is taken to have {size:,}. If that is wrong, give the row a quantity"
        )
        remarks.append(Remark("a number with two meanings", f"{label}, row {entry.row}: {detail}"))
    return size


def _about_new_rows(remarks: list[Remark], label: str) -> list[Remark]:
    """The others were made when their rows were counted."""
    return [each for each in remarks if not each.detail.startswith(f"{label}, row {EarlierRow(-1)}:")]


def _start_services(issued: Hall) -> Iterator[tuple[str | None, float]]:
    """Those that were going on at the last replan, and those that its plans can have had."""
    yield from (
        (each.mould, each.start) for each in issued.state.work if each.kind in MOULD_SERVICES and not each.order
    )
    yield from ((name, issued.timetables.toolroom.start_at(each.available)) for name, each in issued.moulds.items())


def _check_dispatch_sheets(rows: Sequence[RecordRow], since: float | None, at: float) -> None:
    latest = max((each.issued_after for each in rows if each.issued_after is not None), default=None)
    if latest is not None and (since is None or latest > since):
        raise InputError(
            "the dispatch sheets were issued from a later shop than this one, which lacks the work counted in between. "
            "Give the shop.json that they were issued from"
        )
    if at <= (since or 0.0) and any(each.line and each.good and each.end is each.done_by is None for each in rows):
        message = (
            "the dispatch sheets give no time, so their pieces seem to be made at the plan's start. Fill in "
            '"Actual end" for the latest run, or give replan a later --at'
        )
        warnings.warn(message, InputWarning, stacklevel=2)
