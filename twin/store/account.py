"""What `update` and `status` return."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from twin.basics.words import counted, listed


@dataclass(frozen=True)
class Update:
    """What an update changed. `at` is the working time at which the plant now stands, and `date` the same as a date."""

    at: float
    date: datetime
    pieces: int = 0
    """The good pieces that were booked, at any stage, less those that were taken back."""
    rows_new: int = 0
    rows_corrected: int = 0
    rows_removed: int = 0
    rows_known: int = 0
    rows_set_aside: int = 0
    orders_new: tuple[str, ...] = ()
    orders_changed: tuple[str, ...] = ()
    orders_closed: tuple[str, ...] = ()
    orders_reopened: tuple[str, ...] = ()
    open_quantities: int = 0
    readings: int = 0
    master_data: str | None = None
    """A sentence, if they changed."""
    doubts: tuple[str, ...] = ()
    undone: str | None = None

    def lines(self) -> list[str]:
        """The same in a few sentences."""
        if self.undone:
            return [f"Took back {self.undone}"]
        found = [self.master_data] if self.master_data else []
        rows = {"new": self.rows_new, "corrected": self.rows_corrected, "removed": self.rows_removed}
        rows |= {"set aside": self.rows_set_aside, "booked already": self.rows_known}
        if any(rows.values()):
            verb = "Booked" if self.pieces >= 0 else "Took back"
            counts = listed([f"{count:,} {word}" for word, count in rows.items() if count])
            found.append(f"{verb} {counted(abs(self.pieces), 'good piece')}. Rows: {counts}.")
        orders = {"New": self.orders_new, "Changed": self.orders_changed, "Closed": self.orders_closed}
        for word, names in (orders | {"Open again": self.orders_reopened}).items():
            found += [f"{word}: {counted(len(names), 'order')} ({listed(names)})."] * bool(names)
        found += [f"Read what is still open of {counted(self.open_quantities, 'order')}."] * bool(self.open_quantities)
        found += [f"Took {counted(self.readings, 'reading')}."] * bool(self.readings)
        return found or ["Nothing has changed."]


class OrderStatus(NamedTuple):
    left: int
    """The good pieces that are still to start."""
    closed: bool
    """True also once it is done."""


class MouldStatus(NamedTuple):
    age: float
    machine: str | None


class MachineStatus(NamedTuple):
    age: float
    mould: str | None


@dataclass(frozen=True)
class Status:
    """Where a plant stands."""

    at: float
    date: datetime
    orders: dict[str, OrderStatus] = field(repr=False)
    moulds: dict[str, MouldStatus] = field(repr=False)
    machines: dict[str, MachineStatus] = field(repr=False)
    stock: dict[str, int] = field(repr=False)
    doubts: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `status --json` prints."""
        tables: dict[str, dict[str, Any]] = {"orders": self.orders, "moulds": self.moulds, "machines": self.machines}
        rows = {key: {name: each._asdict() for name, each in table.items()} for key, table in tables.items()}
        return {"at": self.at, "date": self.date.isoformat(), **rows, "stock": self.stock, "doubts": list(self.doubts)}
