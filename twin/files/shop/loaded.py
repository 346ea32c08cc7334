"""A shop as a command works with it."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import cached_property

from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.files.tables.habits import Habits
from twin.plans.activity import Activity
from twin.plans.front import Stamp
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.shop import Shop
from twin.record.booking import Booking
from twin.record.row import FloorRecord

CURE = "Put that back as it was, or replan from the first shop with the whole record"


@dataclass(frozen=True, eq=False)
class LoadedShop:
    hall: Hall
    habits: Habits = field(default_factory=Habits)
    """By which its other files are read."""
    counted: FloorRecord | None = None
    """Of a shop that has been replanned."""
    source: Shop | None = None
    """The export that it was read from, until it is changed."""
    finishing: tuple[Activity, ...] = ()
    """The times that this export has stored for the waiting pieces."""
    closed: tuple[Order, ...] = ()
    """The orders that are not planned, by their status."""
    stamp: Stamp | None = None
    """Of a plant."""

    @property
    def record(self) -> FloorRecord:
        return self.counted or FloorRecord(self.hall.shop)

    @cached_property
    def first(self) -> Hall:
        """The shop at the start of its record, with every order since."""
        if self.counted is None:
            return self.hall
        shop, hall = self.counted.first, self.hall
        named: list[tuple[str, str | None, Container[str]]] = [
            *(("steps for", order.product, hall.routes) for order in shop.orders),
            *(("machine", row.machine, hall.machines) for row in self.counted.rows),
            *(("mould", row.mould, hall.moulds) for row in self.counted.rows),
        ]
        for kind, name, known in named:
            if name is not None and name not in known:
                raise InputError(f'{shop.name}: its "progress" has rows that need the {kind} {quoted(name)}. {CURE}')
        return Hall(shop)

    def after(self, booking: Booking) -> "LoadedShop":
        return LoadedShop(
            booking.hall, self.habits.model_copy(update={"quantities": None}), booking.record, closed=self.closed
        )

    def with_hall(self, hall: Hall) -> "LoadedShop":
        return replace(self, hall=hall, source=None, finishing=())

    def edited(self, label: str, **tables: object) -> "LoadedShop":
        """With these tables replaced, in the same state. `label` names it in any message."""
        return self.with_hall(Hall(self.hall.shop.edited(label, **tables), self.hall.state))
