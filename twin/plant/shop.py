"""The shop as data."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, Literal

from pydantic import Field, model_validator

from twin.basics.checked import Fields, Record
from twin.basics.errors import Problem
from twin.basics.fields import FORMAT, Amount, Count, Flag, Format, Name, Positive
from twin.plant.shop_checks import shop_conflicts
from twin.time.calendar import Calendar
from twin.time.clock import Clock, clock_of
from twin.time.moments import DueMoment, Moment
from twin.time.working_time import WorkingTime, with_working_times

TIME_TOLERANCE = 1e-9
TimeUnit = Literal["s", "min", "h"]
DATED_KEYS = {"machines": ("available",), "moulds": ("available",), "orders": ("due", "release")}


class Machine(Record):
    """A stage of the line."""

    name: Name
    mounted: Name | None = None
    available: Moment = 0.0


class Mould(Record):
    """A tool that ages as it runs, and must be serviced before its age passes `limit`."""

    name: Name
    limit: Positive
    age: Amount = 0.0
    age_in: Literal["time", "shots"] = "time"
    cavities: Count = 1
    service_base: Amount = 0.0
    service_per_age: Amount = 0.0
    service_place: Literal["machine", "toolroom"] = "machine"
    available: Moment = 0.0
    service_cost: Amount = 0.0

    def service_time(self, age: float) -> float:
        return self.service_base + self.service_per_age * age


class Step(Record):
    """What one product needs of one machine."""

    product: Name
    machine: Name
    unit_time: Amount
    setup: Amount = 0.0
    mould: Name | None = None


class Changeover(Record):
    """The setup time between two given products. In Python, `from` is spelt `from_`."""

    machine: Name
    from_: Name = Field(validation_alias="from", serialization_alias="from")
    to: Name
    time: Amount


class Order(Record):
    """A quantity of one product, made in sublots of `lot_size` (by default, in one)."""

    name: Name
    product: Name
    quantity: Count
    due: DueMoment
    lot_size: Count = 1
    release: Moment = 0.0
    early_cost: Amount = 0.0
    late_cost: Amount = 1.0

    @model_validator(mode="after")
    def _default_to_one_sublot(self) -> "Order":
        if "lot_size" not in self.model_fields_set:
            vars(self)["lot_size"] = self.quantity
        return self

    @model_validator(mode="before")
    @classmethod
    def _drop_null_lot_size(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("lot_size", 1) is None:
            return {key: value for key, value in data.items() if key != "lot_size"}
        return data

    @property
    def sublot_count(self) -> int:
        return -(-self.quantity // self.lot_size)

    def size_of(self, sublot: int) -> int:
        """The pieces in a sublot, numbered from 1. The last holds the remainder."""
        return min(self.lot_size, self.quantity - (sublot - 1) * self.lot_size)

    @property
    def latest_on_time(self) -> float:
        """The due date, with room for rounding: a run held to end exactly on it is not late."""
        return self.due + TIME_TOLERANCE * max(1.0, abs(self.due))

    def cost(self, completion: float) -> float:
        return self.early_cost * max(0.0, self.due - completion) + self.late_cost * max(0.0, completion - self.due)


class Shop(Record):
    """A line of machines with its moulds, routes and order book."""

    format: Format = FORMAT
    name: Name = "shop"
    time_unit: TimeUnit = "min"
    waiting: Flag = True
    calendar: Calendar | None = None
    machines: tuple[Machine, ...]
    moulds: tuple[Mould, ...] = ()
    steps: tuple[Step, ...]
    changeovers: tuple[Changeover, ...] = ()
    orders: tuple[Order, ...]

    @model_validator(mode="before")
    @classmethod
    def _dates_to_working_time(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or data.get("calendar") is None:
            return with_working_times(data, DATED_KEYS, None)
        try:
            working_time = WorkingTime(Calendar.model_validate(data["calendar"]), data.get("time_unit", "min"))
        except (ValueError, KeyError, TypeError):  # that mistake is reported on its own, and need not spread
            working_time = WorkingTime(Calendar(start=datetime(2030, 1, 1)), "min")
        return with_working_times(data, DATED_KEYS, working_time)

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        return shop_conflicts(fields)

    @property
    def prices_life(self) -> bool:
        return any(mould.service_cost for mould in self.moulds)

    @property
    def clock(self) -> Clock:
        return clock_of(self.calendar, self.time_unit, self.name)

    def to_dict(self) -> dict[str, Any]:
        """The shop in the JSON format, with its defaults filled in."""
        return self.model_dump(mode="json", by_alias=True)
