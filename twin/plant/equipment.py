"""Machines, their stages, moulds, and their known downtime, as data."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from twin.basics.checked import Fields, Record
from twin.basics.errors import Problem
from twin.basics.fields import Amount, Count, Name, Positive, plain_spaces
from twin.basics.words import listed, number
from twin.time.calendar import ClockTime, Days
from twin.time.moments import DatedTime, Moment

NO_MOULD = "none"
SETTERS, TOOLROOM = "setters", "toolroom"


def split_names(value: object) -> object:
    """A cell lists names between commas or semicolons."""
    if isinstance(value, str):
        return [plain_spaces(name) for name in re.split("[,;]", value) if name.strip()]
    return value


class Machine(Record):
    """It wears, in run time, only if it has a `limit`. Without a `stage`, it is a stage of its own."""

    name: Name
    stage: Name | None = None
    mounted: Name | None = None
    mounted_mould: Name | None = None
    available: Moment = 0.0
    setup_cost: Amount = 0.0
    limit: Positive | None = None
    age: Amount = 0.0
    service_base: Amount = 0.0
    service_per_age: Amount = 0.0
    service_cost: Amount = 0.0

    def service_time(self, age: float) -> float:
        return self.service_base + self.service_per_age * age


class Stage(Record):
    """`setters` is how many setups can go on at once in the stage."""

    name: Name
    setters: Count | None = None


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
    fits: Annotated[tuple[Name, ...], BeforeValidator(split_names)] | None = None
    mounting: Amount = 0.0

    def service_time(self, age: float) -> float:
        return self.service_base + self.service_per_age * age

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if fields.get("fits") == []:
            yield Problem(("fits",), "the list is empty. Name the machines, or leave it out if the mould fits all")


class Downtime(Record):
    """`of` a machine, a stage, "setters" or "toolroom": from `start` to `end`, or each week on `days`."""

    of: Name
    start: Moment | None = None
    end: Moment | None = None
    days: Days | None = None
    from_: ClockTime | None = Field(None, validation_alias="from", serialization_alias="from")
    to: ClockTime | None = None

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if not set(cls.model_fields) <= set(fields):  # a wrong value has been taken out, and is reported on its own
            return
        given = [key.rstrip("_") for key in cls.model_fields if key != "of" and fields[key] is not None]
        if given not in (["start", "end"], ["days", "from", "to"]):
            has = f"it has {listed(given)}" if given else "it has no times"
            yield Problem(("of",), f"{has}. Give either start and end, or days, from and to")
        elif given[0] == "start" and fields["end"] < fields["start"]:
            start, end = (_as_typed(fields[key]) for key in ("start", "end"))
            yield Problem(("end",), f"{end} comes before the start, {start}. Swap them")


def _as_typed(time: float) -> str:
    return str(time.typed) if isinstance(time, DatedTime) else number(time)
