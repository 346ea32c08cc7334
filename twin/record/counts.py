"""Rows that count pieces, as entries in time."""

from collections.abc import Iterable

from twin.checks.schedule import NOT_LOGGED, Entry, Tally
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.orders import Order
from twin.plant.state import SERVICES
from twin.record.row import RecordRow
from twin.record.unlogged import open_options

_AHEAD = 1e9
"""A lead that no timed row has. Less its place in the list, it keeps untimed rows in their order."""


def count_entries(hall: Hall, counts: Iterable[RecordRow], at: float) -> list[Entry]:
    """The counts up to a time, as runs. What has no time, or is booked to the shift that is going on, is made by then.

    A row that made nothing for an order still shows what is mounted, so it stands as a setup of no length.
    """
    entries = []
    for index, each in enumerate(counts):
        lead = _AHEAD - index if each.start is None and (each.line or each.end is None) else each.lead
        if each.start is None and each.end is None:
            each = each._replace(end=at if each.done_by is None else min(at, each.done_by))
        start, end = next(time for time in (each.start, each.end, at) if time is not None), each.end
        if (start if each.shift_start is None else each.shift_start) >= at and (start if end is None else end) > at:
            continue
        if each.start is None or each.shift_start is not None:
            start, end = min(start, at), at if end is None else min(end, at)
        order, machine, mould = hall.orders.get(each.order or ""), each.machine, each.mould
        tally = Tally(
            each.good or 0,
            each.shots,
            each.cavities,
            machine is not None and not each.rides,
            product=each.product,
            rides=each.rides,
        )
        if order and machine is None:  # finished pieces
            option = _likeliest(hall, order, -1, mould)
            machine, mould = option.machine, option.mould
            if each.scrap and len(hall.routes[order.product]) > 1:  # where it arose is unknown, so it is made again
                first = _likeliest(hall, order, 0, each.mould)
                lost = Activity("run", order.name, None, first.machine, first.mould, start, start, size=each.scrap)
                entries.append(Entry(lost, NOT_LOGGED, tally=Tally(0, is_placed=False), lead=lead))
                each = each._replace(scrap=0)
        sublot = each.sublot if order and (each.sublot or 0) <= order.sublot_count else None
        has_run = each.pieces > 0 and each.unit_time is not None
        if each.kind in SERVICES:
            entries.append(Entry(Activity(each.kind, None, None, machine, mould, start, start), each.number, lead=lead))
        elif order and each.pieces:
            run = Activity("run", order.name, sublot, machine, mould, start, start if end is None else end)
            row = NOT_LOGGED if each.machine is None else each.number
            entries.append(Entry(run._replace(size=each.pieces), row, end is None, each.is_overtime, tally, lead=lead))
        elif (each.machine and (order or mould)) or has_run:
            if has_run or each.shots:  # it wears as it ends, so that a reading before then does not include it
                tally, start = tally._replace(ran=(start, each.planned_time)), start if end is None else end
            setup = Activity("setup", each.order, sublot, machine, mould, start, start, size=each.pieces)
            entries.append(Entry(setup, each.number, tally=tally, lead=lead))
    return entries


def _likeliest(hall: Hall, order: Order, visit: int, mould: str | None) -> Option:
    options = open_options(hall, order, hall.routes[order.product][visit], 0)
    return max(options, key=lambda way: (way.mould == mould, way.mould == hall.mounted_moulds[way.machine]))
