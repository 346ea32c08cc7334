"""The shop as data."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any, Literal, Self

from pydantic import model_validator

from twin.basics.checked import Conflicts, Fields, Record, document_locator
from twin.basics.coercion import Rows, Takes, default
from twin.basics.errors import InputError, Problem
from twin.basics.fields import (
    FORMAT,
    SECONDS_IN,
    SHOP_FORMAT,
    Amount,
    Count,
    Flag,
    Name,
    Share,
    ShopFormat,
    finite,
    iso_date,
)
from twin.basics.own_columns import headers_in
from twin.basics.words import quoted
from twin.plant.cycles import with_unit_times
from twin.plant.downtime import Timetables
from twin.plant.equipment import Downtime, Machine, Mould, Stage
from twin.plant.orders import Changeover, Order, Pin, Product, Step
from twin.plant.progress import AnyProgress, Progress
from twin.plant.shop_checks import shop_conflicts
from twin.time.calendar import Calendar
from twin.time.clock import Clock, clock_of
from twin.time.working_time import WorkingTime, time_of_date, with_working_times

TimeUnit = Literal["s", "min", "h"]
DATED_KEYS = {
    "machines": ("available",),
    "moulds": ("available",),
    "orders": ("due", "release"),
    "downtime": ("start", "end"),
}
FORMAT_2_KEYS: dict[str, dict[str, object]] = {
    "moulds": {"overhaul_limit": None, "overhaul_age": 0, "overhaul_time": 0, "overhaul_cost": 0},
    "steps": {"cavities": None, "scrap": 0, "startup_scrap": 0, "family": None},
    "changeovers": {"cost": 0, "setter": True},
    "orders": {"late_fee": 0},
}
"""With their defaults. In the tables of an older format, such columns are the user's own."""
_LATER_SETTINGS: dict[str, object] = {"close_within": 0, "change_cost": 0, "benches": None, "lateness": "working"}
_ONLY_IF_GIVEN = {
    "orders": ("min_lot", "max_lot", "lot_step", "close_within", "status"),
    "steps": ("cycle_time",),
    "downtime": ("start", "end", "days", "from", "to"),
    "shifts": ("days", "date", "name"),
}


class Shop(Record):
    """A hall of machines in stages, with its moulds, routes and order book."""

    format: ShopFormat = FORMAT
    name: Name = "shop"
    time_unit: TimeUnit = "min"
    waiting: Flag = True
    calendar: Takes[Calendar | Mapping[str, Any] | None, Calendar | None] = default(None)
    machines: Rows[Machine]
    moulds: Rows[Mould] = default(())
    steps: Rows[Step]
    changeovers: Rows[Changeover] = default(())
    orders: Rows[Order]
    stages: Rows[Stage] = default(())
    downtime: Rows[Downtime] = default(())
    pins: Rows[Pin] = default(())
    safety: Amount = 0.0
    close_within: Takes[float | str, Share] = default(0.0)
    change_cost: Amount = 0.0
    products: Rows[Product] = default(())
    benches: Count | None = None
    """How many moulds the toolroom can work on at once."""
    lateness: Literal["working", "calendar"] = "working"
    """The time in which earliness and lateness are priced."""
    progress: AnyProgress | None = None
    """Written by `replan`."""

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

    @model_validator(mode="before")
    @classmethod
    def _cycles_to_unit_times(cls, data: Any) -> Any:
        return with_unit_times(data)

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        return shop_conflicts(fields)

    @model_validator(mode="after")
    def _refuse_endless_downtime(self) -> Self:
        if any(row.days for row in self.downtime) and (problems := list(self.timetables().endless())):
            raise Conflicts(problems)
        return self

    def timetables(self) -> Timetables:
        stage_of = {machine.name: machine.stage or machine.name for machine in self.machines}
        with_setters = {stage.name for stage in self.stages if stage.setters}
        return Timetables(
            self.downtime, stage_of, with_setters, [each.name for each in self.moulds], self.clock.working_time
        )

    @property
    def prices_life(self) -> bool:
        costs = (each.service_cost + each.overhaul_cost for each in self.moulds)
        return any(costs) or any(each.service_cost for each in self.machines)

    def close_within_of(self, order: Order) -> float:
        return self.close_within if order.close_within is None else order.close_within

    @property
    def table_format(self) -> int:
        """The format in which tables can hold it."""
        rows = ((row, keys) for table, keys in FORMAT_2_KEYS.items() for row in getattr(self, table))
        is_later = self.products or any(getattr(row, key) != usual for row, keys in rows for key, usual in keys.items())
        return SHOP_FORMAT if is_later else self.format

    @property
    def shift_length(self) -> float:
        """Of the shortest weekly shift, or else eight hours."""
        weekly = [each.on(date(2000, 1, 1)) for each in (self.calendar and self.calendar.shifts) or () if each.days]
        seconds = min(((end - start).total_seconds() for start, end in weekly), default=8 * 3600.0)
        return seconds / SECONDS_IN[self.time_unit]

    @property
    def extra_columns(self) -> tuple[str, ...]:
        """The headers of the orders' own columns."""
        return headers_in(order.extra for order in self.orders)

    @property
    def clock(self) -> Clock:
        return clock_of(self.calendar, self.time_unit, self.name)

    def date_of(self, time: float, *, ending: bool = False) -> datetime:
        """The date at a working time, in the calendar's zone.

        A shift's end and the next one's start are one working time. `ending` picks the first, as a completion needs.
        """
        if self.calendar is None:
            raise InputError(f"{self.name}: the shop has no calendar, so its times have no dates. Give it a calendar")
        try:
            time = finite(time)
        except ValueError as error:
            raise InputError(f"{self.name}, date_of: {error}") from None
        return self.clock.date(time, ending)

    def time_of(self, moment: date | str, *, ending: bool = False) -> float:
        """The working time at a date. A bare date is that day's start, or with `ending` its end, as for `due`."""
        try:
            if iso_date(moment) is None:
                raise ValueError(f"{quoted(moment)} is not a date. Give one, or text such as 2027-03-01 14:00")
            return time_of_date(moment, self.clock.working_time, ending)
        except ValueError as error:
            raise InputError(f"{self.name}, time_of: {error}") from None

    def edited(self, label: str, **tables: object) -> "Shop":
        """With these tables replaced, and checked as a whole. `label` names it in any message."""
        document = dict(self) | tables
        return Shop.parse(document, document_locator(label, document))

    def to_dict(self) -> dict[str, Any]:
        """The shop in the JSON format, with its defaults filled in."""
        document = self.model_dump(mode="json", by_alias=True, exclude={"progress"})
        if self.progress:
            is_brief = isinstance(self.progress, Progress)
            document["progress"] = self.progress.model_dump(
                mode="json", by_alias=True, exclude_none=True, exclude_defaults=is_brief
            )
        drop_unused_keys(document)
        for machine in document["machines"]:
            machine["stage"] = machine["stage"] or machine["name"]
        for table, keys in _ONLY_IF_GIVEN.items():
            for row in ((document["calendar"] or {}) if table == "shifts" else document).get(table) or ():
                for key in keys:
                    if row[key] is None:
                        del row[key]
        return document


def drop_unused_keys(document: dict[str, Any]) -> None:
    """In place, so that a shop which uses no later key is written as it always was."""
    later: list[tuple[dict[str, Any], Mapping[str, object]]] = [
        (row, keys) for table, keys in FORMAT_2_KEYS.items() for row in document[table]
    ]
    for row, keys in (*later, (document, _LATER_SETTINGS)):
        for key in [key for key, usual in keys.items() if key in row and row[key] == usual]:
            del row[key]
    if not document["products"]:
        del document["products"]
