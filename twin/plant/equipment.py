"""Machines, their stages, moulds, and their known downtime, as data."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, time
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from twin.basics.checked import Fields, Record
from twin.basics.coercion import Takes, default
from twin.basics.errors import Problem
from twin.basics.fields import Amount, Count, Name, Positive, Unreadable, iso_date, plain_spaces
from twin.basics.own_columns import NO_EXTRA, Extra, RecordWithExtra
from twin.basics.words import listed, number, quoted
from twin.plant.wear import service_time
from twin.time.calendar import ClockTime, Days
from twin.time.moments import DatedTime, Moment, OptionalMoment

NO_MOULD = "none"
SETTERS, TOOLROOM = "setters", "toolroom"
_LISTED_NAME = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[,;\n]|$)|([^,;\n]+)')


def split_names(value: object) -> object:
    """A cell lists names between commas, semicolons or line breaks. A name that holds one stands in quotation marks."""
    if isinstance(value, str):
        names = (bare or within.replace('""', '"') for within, bare in _LISTED_NAME.findall(value))
        return [plain_spaces(name) for name in names if name.strip()]
    return value


def joined_names(names: Iterable[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' if re.search('[,;"\n]', name) else name for name in names)


class Machine(RecordWithExtra):
    """It wears, in run time, only if it has a `limit`. Without a `stage`, it is a stage of its own."""

    name: Name
    stage: Name | None = None
    mounted: Name | None = None
    mounted_mould: Name | None = None
    available: Moment = default(0.0)
    setup_cost: Amount = 0.0
    limit: Positive | None = None
    age: Amount = 0.0
    service_base: Amount = 0.0
    service_per_age: Amount = 0.0
    service_cost: Amount = 0.0
    extra: Extra = NO_EXTRA

    def service_time(self, age: float) -> float:
        return service_time(self, age)


class Stage(Record):
    """`setters` is how many setups can go on at once in the stage."""

    name: Name
    setters: Count | None = None


class Mould(RecordWithExtra):
    """A tool that ages as it runs, and must be serviced before its age passes `limit`."""

    name: Name
    limit: Positive
    age: Amount = 0.0
    age_in: Literal["time", "shots"] = "time"
    cavities: Count = 1
    service_base: Amount = 0.0
    service_per_age: Amount = 0.0
    service_place: Literal["machine", "toolroom"] = "machine"
    available: Moment = default(0.0)
    service_cost: Amount = 0.0
    fits: Takes[Sequence[str] | None, Annotated[tuple[Name, ...], BeforeValidator(split_names)] | None] = default(None)
    mounting: Amount = 0.0
    overhaul_limit: Positive | None = None
    """Of a second counter, which only an overhaul resets."""
    overhaul_age: Amount = 0.0
    overhaul_time: Amount = 0.0
    overhaul_cost: Amount = 0.0
    extra: Extra = NO_EXTRA

    def place_of(self, kind: str | None) -> str:
        """Where a service or an overhaul takes place."""
        return "toolroom" if kind == "overhaul" else self.service_place

    def service_time(self, age: float) -> float:
        return service_time(self, age)

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if fields.get("fits") == []:
            yield Problem(("fits",), "the list is empty. Name the machines, or leave it out if the mould fits all")
        stated = [key for key in ("overhaul_age", "overhaul_time", "overhaul_cost") if fields.get(key)]
        if stated and fields.get("overhaul_limit", 1) is None:
            yield Problem((stated[0],), f"{number(fields[stated[0]])} has no effect. Give an overhaul_limit too")


class Downtime(Record):
    """`of` a machine, a stage, a mould, "setters" or "toolroom": from `start` to `end`, or each week on `days`."""

    of: Name
    start: OptionalMoment = default(None)
    end: OptionalMoment = default(None)
    days: Days | None = None
    from_: ClockTime | None = Field(default=None, validation_alias="from", serialization_alias="from")
    to: ClockTime | None = None

    @model_validator(mode="before")
    @classmethod
    def _tell_the_two_forms_apart(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        wrong = {
            key: Unreadable(f"{quoted(data[key])} is a date. Give a single stop under start and end")
            for key in ("from", "to")
            if iso_date(data.get(key))
        }
        for key in ("start", "end") if data.get("days") else ():
            if isinstance(data.get(key), Unreadable | str | time):
                wrong[key] = Unreadable(
                    f"the stop is weekly, on {quoted(data['days'])}. Give its times under from and to"
                )
        return {**data, **wrong}

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if not set(cls.model_fields) <= set(fields):  # a wrong value has been taken out, and is reported on its own
            return
        given = [key.rstrip("_") for key in cls.model_fields if key != "of" and fields[key] is not None]
        if given not in (["start", "end"], ["days", "from", "to"]):
            has = f"the stop of {quoted(fields['of'])} has {listed(given) or 'no times'}"
            form = ("start", "end") if {"start", "end"} & set(given) or not given else ("days", "from", "to")
            key = next((key for key in form if key not in given), None) or given[-1]
            yield Problem((key,), f"{has}. Give either start and end, or days, from and to")
        elif any(isinstance(fields[key], date) for key in ("start", "end")):
            return  # the shop compares them, in working time
        elif given[0] == "start" and fields["end"] < fields["start"]:
            start, end = (_as_typed(fields[key]) for key in ("start", "end"))
            yield Problem(("end",), f"{end} comes before the start, {start}. Swap them")


def _as_typed(moment: float) -> str:
    return str(moment.typed) if isinstance(moment, DatedTime) else number(moment)
