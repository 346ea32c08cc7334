"""A row of a record that counts pieces."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.checks.schedule import SERVICES, Entry, Tally
from twin.plans.activity import Activity, Kind
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.orders import Order
from twin.progress.finishing import open_options
from twin.record.unlogged import NOT_LOGGED

_AHEAD = 1e9
"""A lead that no timed row has. Less its place in the list, it keeps untimed rows in their order."""


class Count(NamedTuple):
    """With no order, or with nothing made, it is time in which the machine stood."""

    row: int
    order: str | None
    machine: str | None
    """None for pieces that are finished."""
    mould: str | None
    good: int
    scrap: int
    shots: float | None
    cavities: int | None
    """Those that were open."""
    start: float | None
    end: float | None
    unit_time: float | None
    """The nominal time for a piece on the option used, or else on the likest one."""
    sublot: int | None = None
    shift_start: float | None = None
    """Of a row that is booked to a shift or a day. Its `start` and `end` are then its share of that."""
    is_overtime: bool = False
    """If so, its working time leaves out a part of it."""
    line: str | None = None
    """What it is known by, if it is a line of a dispatch sheet."""
    issued_after: float | None = None
    """How far the shop had counted when that sheet was issued."""
    done_by: float | None = None
    """For a row with no times, a time by which it is known to have been done."""
    activity: Kind = "run"
    """A row may also note a service, and such a line a setup."""

    @property
    def pieces(self) -> int:
        return self.good + self.scrap

    @property
    def planned_time(self) -> float:
        return self.pieces * (self.unit_time or 0.0)


def entries_by(hall: Hall, counts: Iterable[Count], at: float) -> list[Entry]:
    """The counts up to a time, as runs. What has no time, or is booked to the shift that is going on, is made by then.

    A row that made nothing for an order still shows what is mounted, so it stands as a setup of no length.
    """
    entries = []
    for index, each in enumerate(counts):
        lead = _AHEAD - index if each.start is None and (each.line or each.end is None) else 0.0
        if each.start is None and each.end is None:
            each = each._replace(end=at if each.done_by is None else min(at, each.done_by))
        start, end = next(time for time in (each.start, each.end, at) if time is not None), each.end
        if (start if each.shift_start is None else each.shift_start) >= at and (start if end is None else end) > at:
            continue
        if each.start is None or each.shift_start is not None:
            start, end = min(start, at), at if end is None else min(end, at)
        order, machine, mould = hall.orders.get(each.order or ""), each.machine, each.mould
        tally = Tally(each.good, each.shots, each.cavities, is_placed=machine is not None)
        if order and machine is None:  # finished pieces
            option = _likeliest(hall, order, -1, mould)
            machine, mould = option.machine, option.mould
            if each.scrap and len(hall.routes[order.product]) > 1:  # where it arose is unknown, so it is made again
                first = _likeliest(hall, order, 0, each.mould)
                lost = Activity("run", order.name, None, first.machine, first.mould, start, start, size=each.scrap)
                entries.append(Entry(lost, NOT_LOGGED, tally=Tally(0, is_placed=False), lead=lead))
                each = each._replace(scrap=0)
        sublot = each.sublot if order and (each.sublot or 0) <= order.sublot_count else None
        if each.activity in SERVICES:
            entries.append(
                Entry(Activity(each.activity, None, None, machine, mould, start, start), each.row, lead=lead)
            )
        elif order and each.pieces:
            run = Activity("run", order.name, sublot, machine, mould, start, start if end is None else end)
            row = NOT_LOGGED if each.machine is None else each.row
            entries.append(Entry(run._replace(size=each.pieces), row, end is None, each.is_overtime, tally, lead=lead))
        elif each.machine and (order or mould):
            setup = Activity("setup", each.order, sublot, machine, mould, start, start, size=each.pieces)
            entries.append(Entry(setup, each.row, tally=tally, lead=lead))
    return entries


def _likeliest(hall: Hall, order: Order, visit: int, mould: str | None) -> Option:
    options = open_options(hall, order, hall.routes[order.product][visit], 0)
    return max(options, key=lambda way: (way.mould == mould, way.mould == hall.mounted_moulds[way.machine]))
