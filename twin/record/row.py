"""The one kind of row in the floor's record, whether it has a sublot's clock times or counts pieces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from twin.checks.schedule import Entry
from twin.checks.schedule_history import Reading
from twin.plans.activity import Activity
from twin.plant.hall import SublotKey
from twin.plant.shop import Shop
from twin.plant.state import Kind
from twin.time.moments import DatedTime

Counters = tuple[int | None, int | None, int | None]
"""Good pieces, scrap and shots."""


class RecordRow(NamedTuple):
    """A row as it was logged. A count with no order, or with nothing made, is time in which the machine stood."""

    number: int
    """Where it stands in its file."""
    kind: Kind
    order: str | None
    sublot: int | None
    machine: str | None
    """None for pieces that are finished."""
    mould: str | None
    start: float | None
    end: float | None
    quantity: int | None = None
    """The size of a sublot, in a row that does not count."""
    good: int | None = None
    """None unless the row stands among counts. It may then have no times, even if it is a service or a setup."""
    scrap: int = 0
    shots: float | None = None
    cavities: int | None = None
    """Those that were open."""
    unit_time: float | None = None
    """The nominal time for a piece on the option used, or else on the likest one."""
    shift_start: float | None = None
    """Of a row that is booked to a shift or a day. Its `start` and `end` are then its share of that."""
    is_overtime: bool = False
    """If so, its working time leaves out a part of it."""
    overtime: float = 0.0
    lead: float = 0.0
    """How long before the next shift it starts."""
    line: str | None = None
    """What it is known by, if it is a line of a dispatch sheet."""
    issued_after: float | None = None
    """How far the shop had counted when that sheet was issued."""
    done_by: float | None = None
    """For a row with no times, a time by which it is known to have been done."""
    counters: Counters | None = None
    """The running totals from which its counts were worked out."""
    is_cancelled: bool = False
    """It counts nothing, and is kept only until it has replaced a counted row."""
    product: str | None = None
    """A product in stock, if the row's order does not tell which."""
    rides: bool = False
    """Whether its pieces came with another product's shots. It is worked out from the rows beside it."""

    @property
    def is_count(self) -> bool:
        return self.good is not None

    @property
    def pieces(self) -> int:
        return (self.good or 0) + self.scrap

    @property
    def time(self) -> float:
        """By which rows are put in order. One with no time at all is the latest."""
        return next((time for time in (self.shift_start, self.start, self.end, self.done_by) if time is not None), 1e18)

    @property
    def takes_back(self) -> bool:
        return min(self.good or 0, self.scrap, self.shots or 0) < 0

    @property
    def planned_time(self) -> float:
        return self.pieces * (self.unit_time or 0.0)

    def as_entry(self) -> Entry:
        """Of a row that is no count, and so has a start."""
        number, kind, order, sublot, machine, mould, start, end, size = self[:9]
        assert start is not None
        activity = Activity(kind, order, sublot, machine, mould, start, start if end is None else end, size=size)
        return Entry(activity, number, end is None, self.is_overtime, None, self.overtime, self.lead, self.cavities)


class EarlierRow(int):
    """The number of a row that an earlier replan has counted. It is negative, and so sorts before today's rows."""

    def __str__(self) -> str:
        return "counted earlier"


class Cut(NamedTuple):
    """The moment up to which the record counts."""

    time: float
    typed: date | None = None
    is_in_a_break: bool = False
    """If so, what starts with the next shift has the same working time, and yet is later."""

    @property
    def dated(self) -> float:
        """A time that remembers the moment it was typed as."""
        return DatedTime.of(self.time, self.typed) if isinstance(self.typed, datetime) else self.time


@dataclass(frozen=True)
class FloorRecord:
    """All that a state is derived from. It is kept, so that a later correction can count in place of an old row."""

    first: Shop
    """The master data, as at the start of the record, with the orders that are done since."""
    rows: tuple[RecordRow, ...] = ()
    sizes: Mapping[SublotKey, int] = field(default_factory=dict)
    """Of the sublots whose rows give none, as they were handed out. A later `lot_size` must not rewrite them."""
    readings: tuple[Reading, ...] = ()
    cut: Cut | None = None
    """How far it has been counted."""
