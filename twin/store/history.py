"""Derive where a plant stands at some time, from its latest checkpoint and what has been booked since.

The rows that are read are those since the checkpoint, and all rows of the orders that are open or that those rows name.
The older ones only count pieces, because the checkpoint's readings come after them.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

from twin.checks.schedule import Entry, Stops
from twin.checks.schedule_history import AgeReading, Reading, ScheduleHistory, with_readings
from twin.files.record.reading import Log
from twin.plant.equipment import NO_MOULD
from twin.plant.hall import Hall
from twin.record.booking import entries_of
from twin.record.keeping import OrderKeeping
from twin.record.row import Cut, FloorRecord, RecordRow
from twin.record.state_at import FloorAt, logged_tooling, state_at
from twin.store import checkpoints, orders, record
from twin.store.cavities import OpenCavities, follow_cavities, steps_with
from twin.store.checkpoints import LONG_AGO, WEEK, Checkpoint
from twin.store.ledger import Ledger
from twin.store.master import JUST_AFTER, Master
from twin.store.releases import planned_ends
from twin.store.rows import BookedOrder, Posting, StatedValue

LONGEST_STRIDE = 4 * WEEK
"""Between two checkpoints, when years are booked at once."""


@dataclass(frozen=True)
class Derived:
    at: float
    master: Master
    first: Hall
    """With all that the rows name, at nominal times."""
    book: orders.Book
    closed: frozenset[str]
    log: Log
    record: FloorRecord
    floor: FloorAt
    cavities: OpenCavities
    values: list[StatedValue]
    """The readings since the checkpoint."""
    checkpoint: Checkpoint


def derived(ledger: Ledger, at: float, since: float | None = None, master: Master | None = None) -> Derived:
    """Its past reaches back to `since` at least. A `master` stands in for that of the time."""
    checkpoint = caught_up(ledger, min(at, at if since is None else since + WEEK))
    return _derived(
        ledger, master or ledger.master(ledger.in_force(at)), checkpoint, at, orders.open_orders(ledger, at)
    )


def caught_up(ledger: Ledger, at: float, keeps: bool = False) -> Checkpoint:
    """The latest checkpoint for a time. Any that are missing are derived, and stored if it `keeps` them."""
    checkpoint, start = checkpoints.latest_checkpoint(ledger, at), ledger.master().start
    while (event := ledger.first_event_after(checkpoint.at)) is not None:
        moment = start + WEEK * (max(0, math.floor((max(event, checkpoint.at + 1) - start) / WEEK)) + 1)
        if moment + WEEK > at:
            break
        master, further = _master_for(ledger, moment), moment + LONGEST_STRIDE - WEEK
        if further + 4 * WEEK <= at and _master_for(ledger, further) is master:
            moment = further
        checkpoint = _checkpoint_at(_derived(ledger, master, checkpoint, moment + WEEK, (), at), moment)
        if keeps:
            checkpoints.keep(ledger, checkpoint)
    return checkpoint


def _master_for(ledger: Ledger, moment: float) -> Master:
    return ledger.master(ledger.in_force(moment + WEEK - 1))


def _derived(
    ledger: Ledger,
    master: Master,
    checkpoint: Checkpoint,
    at: float,
    open_orders: Sequence[BookedOrder],
    reversed_by: float | None = None,
) -> Derived:
    """Rows up to `reversed_by` count too, if they take pieces back."""
    book, postings = _book_and_rows(ledger, master, checkpoint, at, open_orders)
    latest = reversed_by or at
    postings = [each for each in postings if _has_begun(each, latest if each.takes_back else at)]
    closed = frozenset(book.totals.keys() - {each.name for each in open_orders})
    nominal, label, now = orders.orders_of(master, book), str(ledger.path), master.working_time(at)
    first = Hall(master.whole.model_copy(update={"orders": tuple(nominal)}))
    log = record.log_from(master, first, _as_they_were_made(ledger, master, book, postings), book.booked, label)
    values = ledger.rows(StatedValue, "at > ? AND at <= ?", checkpoint.at, at)
    rows = record.rows_from(master, log, postings, now)
    rows, cavities = _with_cavities(master, first, checkpoint, rows, values)
    if open_orders:
        slowed = Hall(master.whole.model_copy(update={"steps": steps_with(first, cavities)}))
        pins = orders.usable_pins(slowed, master.shop.pins, first.orders)
        first = first.with_shop(orders=tuple(orders.with_lots_that_fit(slowed, nominal, pins)))
    readings = (*checkpoint.readings(master), *readings_of(master, values))
    cut = Cut(now, master.moment(at), master.lead(at) > 0)
    whole = FloorRecord(first.shop, tuple(rows), record.handed_out_sizes(postings), readings, cut)
    entries, sizes, _, _ = entries_of(first, first, whole, label, cut)
    written_off = {name: total.written_off for name, total in book.totals.items() if total.written_off}
    ends = planned_ends(ledger, master, at) if open_orders else {}
    floor = state_at(first, entries, now, readings, (), OrderKeeping(ends, True, written_off, closed, True))
    return Derived(
        at, master, first, book, closed, log, replace(whole, sizes=sizes), floor, cavities, values, checkpoint
    )


def whole_record(ledger: Ledger, at: float) -> tuple[Hall, FloorRecord, Log]:
    """Every row up to a time, against the master data of that time. The record has only the sizes and readings."""
    master = ledger.master(ledger.in_force(at))
    book, postings = _book_and_rows(ledger, master, Checkpoint(), at, ())
    postings = [each for each in postings if _has_begun(each, at)]
    first = Hall(master.whole.model_copy(update={"orders": tuple(orders.orders_of(master, book))}))
    readings = tuple(readings_of(master, ledger.rows(StatedValue, "at <= ?", at)))
    log = record.log_from(master, first, postings, book.booked, str(ledger.path))
    return first, FloorRecord(first.shop, (), record.handed_out_sizes(postings), readings), log


def _book_and_rows(
    ledger: Ledger, master: Master, checkpoint: Checkpoint, at: float, open_orders: Sequence[BookedOrder]
) -> tuple[orders.Book, list[Posting]]:
    recent = ledger.rows(Posting, "ends >= ? AND +begins <= ?", checkpoint.at, at)
    known = {each.name for each in open_orders}
    named = {each.order_name for each in recent if each.order_name and each.order_name not in known}
    booked = [*open_orders, *orders.named_orders(ledger, named, at)]
    by_id = {each.id: each for each in (*recent, *ledger.postings_of(each.name for each in booked))}
    postings = record.in_turn(each for each in by_id.values() if each.aside is None)
    return orders.book_of(ledger, master, booked, postings, at), postings


def _as_they_were_made(ledger: Ledger, master: Master, book: orders.Book, postings: list[Posting]) -> list[Posting]:
    """A row wore the mould that its steps had at its time, by the cavities of then, whatever they have become."""
    master_at = cache(ledger.master)
    found = []
    for each in postings:
        then, order = master_at(ledger.in_force(each.ends - 1)), book.booked.get(each.order_name or "")
        if then is not master and order and each.machine in then.hall.machines and each.machine in master.hall.machines:
            product = order.was_for if each.ends <= (order.since or 0.0) else order.product
            old, new = (some.hall.option(product or "", each.machine or "", each.mould) for some in (then, master))
            old = old if old and old.mould in master.hall.moulds else None
            if old and each.activity == "run" and (not new or old.mould != new.mould):
                each = each._replace(mould=old.mould)
            if old and each.pieces > 0 and not each.cavities and (not new or old.cavities != new.cavities):
                each = each._replace(shots=each.shots or math.ceil(each.pieces / old.cavities))
        found.append(each)
    return found


def _has_begun(each: Posting, at: float) -> bool:
    return each.begins < at or (each.begins == at and (each.timing == "clock" or each.ends == at))


def _with_cavities(
    master: Master,
    first: Hall,
    checkpoint: Checkpoint,
    rows: Sequence[RecordRow],
    values: Iterable[StatedValue],
    until: float = math.inf,
) -> tuple[list[RecordRow], OpenCavities]:
    since = -math.inf if checkpoint.at == LONG_AGO else master.working_time(checkpoint.at)
    timed = [(master.working_time(each.at), each) for each in values if each.key == "cavities"]
    return follow_cavities(first, checkpoint.cavities, rows, timed, since, until)


def readings_of(master: Master, values: Sequence[StatedValue]) -> Iterator[Reading]:
    products = {(each.at, each.name): each.value for each in values if each.key == "mounted"}
    for each in values:
        at = master.working_time(each.at)
        lead = math.inf if each.at < master.start + JUST_AFTER / 2 else master.lead(each.at)
        machine, mould = (None, each.name) if each.kind == "mould" else (each.name, None)
        if each.key == "age":
            yield AgeReading(at, machine, mould, float(each.value or 0.0), lead, "with ended rows")
        elif each.key == "overhaul_age":
            yield AgeReading(at, machine, mould, float(each.value or 0.0), lead, "with ended rows", True)
        elif each.key == "age_change":
            yield AgeReading(at, machine, mould, float(each.value or 0.0), lead, "change")
        elif each.key == "mounted_mould":
            seen, product = None if each.value == NO_MOULD else str(each.value), products.get((each.at, each.name))
            yield from checkpoints.mounting(master, at, lead, each.name, seen, (product and str(product)) or None)


def stated_ages(found: Derived, until: float = math.inf) -> dict[tuple[str, str], float]:
    """The last that was said of each, which is all that is known of a machine that does not wear."""
    ages = {("machine", name): age for name, age in found.checkpoint.machine_ages.items()}
    ages |= {("mould", name): age for name, age in found.checkpoint.mould_ages.items()}
    read = (each for each in sorted(found.values, key=lambda each: each.at) if each.key == "age" and each.at <= until)
    return ages | {(each.kind, each.name): float(each.value or 0.0) for each in read}


def _checkpoint_at(found: Derived, moment: float) -> Checkpoint:
    master, first, old = found.master, found.first, found.checkpoint
    mark = AgeReading(master.working_time(moment), None, None, 0.0, master.lead(moment))
    events = takewhile(lambda each: each is not mark, with_readings(found.floor.past, [mark]))
    before = [each for each in events if isinstance(each, Entry)]
    values = [each for each in found.values if each.at <= moment]
    readings = [*old.readings(master), *readings_of(master, values)]
    history = ScheduleHistory(first, before, Stops(first, (each.activity for each in found.floor.past)), True, readings)
    tooling, stated = logged_tooling(first, before, readings), stated_ages(found, moment)
    return Checkpoint(
        moment,
        {name: age for (kind, name), age in stated.items() if kind == "mould"} | history.mould_ages,
        {name: age for (kind, name), age in stated.items() if kind == "machine"} | history.machine_ages,
        {name: (tooling.moulds[name], tooling.products[name] or None) for name in first.machines},
        _with_cavities(master, first, old, found.record.rows, values, mark.at)[1],
        history.overhaul_ages,
    )
