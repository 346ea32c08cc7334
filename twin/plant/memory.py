"""What a shop that `replan` left remembers of the floor's record."""

from functools import cached_property
from typing import Literal

from twin.basics.checked import Record
from twin.basics.fields import Amount, Count, Name, Number, Whole
from twin.plant.equipment import Downtime
from twin.plant.orders import Order, Pin

Cell = bool | int | float | str


class Work(Record):
    """An activity that had not ended. Its sublot has the number that it has in the whole order."""

    kind: Literal["setup", "run", "service", "machine_service", "breakdown", "repair", "outage"]
    order: Name | None = None
    sublot: Whole | None = None
    machine: Name | None = None
    mould: Name | None = None
    start: Number
    end: Number
    size: Whole | None = None


class Begun(Record):
    """An order as it was before any of its pieces were taken off."""

    order: Order
    pieces: Whole
    sublots: tuple[Count, ...] = ()
    completion: Number | None = None
    """Given once it has nothing left to plan."""

    @property
    def late_by(self) -> float:
        is_late = self.completion is not None and self.completion > self.order.latest_on_time
        return (self.completion or 0.0) - self.order.due if is_late else 0.0


class Origin(Record):
    """A machine or a mould as it stood when the record began, and as the record left it."""

    name: Name
    age: Amount = 0.0
    available: Number = 0.0
    mounted: Name | None = None
    mounted_mould: Name | None = None
    age_left: Amount = 0.0
    available_left: Number = 0.0


class Memory(Record):
    """Enough to go back to the start of the record, and so to count each row once however often it is given."""

    at: Number
    orders: tuple[Begun, ...] = ()
    under_way: tuple[Work, ...] = ()
    machines: tuple[Origin, ...] = ()
    moulds: tuple[Origin, ...] = ()
    pins: tuple[Pin, ...] = ()
    """Those of the orders that have dropped out."""
    busy_setters: tuple[Downtime, ...] = ()
    """The rows of the shop's downtime that stand for setups under way."""
    entries: tuple[dict[str, Cell], ...] = ()
    counts: tuple[dict[str, Cell], ...] = ()

    @cached_property
    def products(self) -> dict[str | None, str]:
        return {each.order.name: each.order.product for each in self.orders}

    def state_of(self, order: Begun) -> str:
        return "under way" if order.completion is None or order.completion > self.at else "done"
