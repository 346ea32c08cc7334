"""The shop's calendar as data."""

import re
import zoneinfo
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from twin.basics.checked import Fields, Record
from twin.basics.coercion import Column, Frame, GivenRows, Takes, default
from twin.basics.errors import Problem, hint
from twin.basics.fields import Name, Unreadable, iso_date
from twin.basics.words import quoted

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {
    "daily": "mon-sun",
    "all": "mon-sun",
    "every day": "mon-sun",
    "weekdays": "mon-fri",
    "weekends": "sat-sun",
}
YEARS = range(1900, 2200)


def weekdays(days: str) -> set[int]:
    """Monday is 0. A range may run over the weekend, as in sat-mon."""
    text, found = days.strip().lower(), set()
    text = re.sub(r"\s*(?:[-\u2013]|\bto\b)\s*", "-", _DAY_GROUPS.get(text, text))
    for part in re.split(r"[,;/\s]+", text):
        ends = [
            [number for number, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word)]
            for word in part.split("-")
        ]
        if not all(ends) or len(ends) > 2:
            raise ValueError(f'{quoted(days)} cannot be read as days. Write them like "mon-fri" or "mon, wed, sat"')
        found |= {(ends[0][0] + step) % 7 for step in range((ends[-1][0] - ends[0][0]) % 7 + 1)}
    return found


def since_midnight(clock_time: str) -> timedelta:
    hours, minutes, seconds = [*map(int, clock_time.split(":")), 0][:3]
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _days(value: object) -> str:
    Unreadable.refuse(value)
    text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    weekdays(text)
    return text.strip()


def _clock_time(value: object) -> str:
    Unreadable.refuse(value)
    text = value.isoformat("seconds") if isinstance(value, time) else str(value).strip().lower()
    if match := re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?|(?=\s*[ap]m))\s*([ap]m)?", text, re.ASCII):
        hours = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
        text = f"{hours:02}:{match[2] or '00'}" + (f":{match[3]}" if match[3] not in (None, "00") else "")
        if since_midnight(text) <= timedelta(days=1) and not (match[4] and int(match[1]) > 12):
            return text
    raise ValueError(f'{quoted(value)} is not a time of day. Write it like "06:00"')


def _any_date(value: object) -> date:
    Unreadable.refuse(value)
    if (found := iso_date(value)) is None or found.year not in YEARS:
        raise ValueError(f"{quoted(value)} is not a date from {YEARS[0]} to {YEARS[-1]}. Write it like 2027-03-01")
    return found


def _local_start(value: object) -> datetime:
    found = _any_date(value)
    if isinstance(found, datetime) and found.tzinfo:
        raise ValueError(f"{quoted(value)} has a zone. Give the local time alone, and name the zone in timezone")
    return found if isinstance(found, datetime) else datetime.combine(found, time())


def _whole_day(value: object) -> date:
    found = _any_date(value)
    if isinstance(found, datetime) and found.time() != time():
        raise ValueError(f"{quoted(value)} has a time of day. Give the date alone")
    return found.date() if isinstance(found, datetime) else found


def _timezone(value: object) -> str:
    Unreadable.refuse(value)
    try:
        return zoneinfo.ZoneInfo(str(value).strip()).key
    except (KeyError, ValueError, OSError):
        suggestion = hint(str(value), sorted(zoneinfo.available_timezones()))
        raise ValueError(
            f'no time zone {quoted(value)}{suggestion}. Give an IANA name, such as "Europe/London"'
        ) from None


Days = Annotated[str, BeforeValidator(_days)]
ClockTime = Annotated[str, BeforeValidator(_clock_time)]
Day = Annotated[date, BeforeValidator(_whole_day)]


class Shift(Record):
    """Each week on `days`, or once on a `date`, even a holiday. If `to` is not after `from`, it ends the next day."""

    days: Days | None = None
    from_: ClockTime = Field(validation_alias="from", serialization_alias="from")
    to: ClockTime
    date: Day | None = None
    name: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _days_or_a_date(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and (data.get("days") is None) == (data.get("date") is None):
            return {**data, "days": Unreadable('a shift needs either days, such as "mon-fri", or a date. Give one')}
        return data

    def on(self, day: "Day") -> tuple[datetime, datetime]:
        """Its start and end on the wall clock, if it starts on that day."""
        midnight, begin, end = datetime.combine(day, time()), since_midnight(self.from_), since_midnight(self.to)
        return midnight + begin, midnight + end + timedelta(days=end <= begin)


class Calendar(Record):
    """When the shop works. Without `shifts`, that is around the clock."""

    start: Takes[date | str, Annotated[datetime, BeforeValidator(_local_start)]]
    timezone: Annotated[str, BeforeValidator(_timezone)] = "UTC"
    shifts: Takes[GivenRows[Shift] | None, tuple[Shift, ...] | None] = default(None)
    holidays: Takes[Sequence[date | str] | Column | Frame, tuple[Day, ...]] = default(())

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if fields.get("shifts") == []:
            yield Problem(
                ("shifts",),
                "the list is empty, so there is no working time. Add a shift, or leave shifts out to work "
                "around the clock",
            )
        elif fields.get("shifts") and all(isinstance(row, Mapping) and row.get("date") for row in fields["shifts"]):
            yield Problem(("shifts",), "every shift is for one date. Add the usual ones too, with their days")
