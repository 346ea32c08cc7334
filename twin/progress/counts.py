"""A row of a record that counts pieces."""

from typing import NamedTuple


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

    @property
    def pieces(self) -> int:
        return self.good + self.scrap

    @property
    def planned_time(self) -> float:
        return self.pieces * (self.unit_time or 0.0)
