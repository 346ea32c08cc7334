"""Convert between dates and working time, which is the only time that the model knows."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate
from typing import Any, cast
from zoneinfo import ZoneInfo

from twin.basics.checked import Record
from twin.basics.fields import SECONDS_IN, Unreadable, iso_date
from twin.basics.words import quoted
from twin.time.calendar import Calendar, Shift, weekdays
from twin.time.moments import DatedTime

MOST_YEARS = 100
_DAY = 86_400
_ALL_DAY = (Shift(days="daily", from_="00:00", to="24:00"),)
_EDGE = 1e-4
"""In seconds. A time this near a shift's edge is on it, whatever rounding did to it."""


class TooFar(ValueError):
    def __init__(self) -> None:
        super().__init__(f"it is over {MOST_YEARS} years from the calendar's start. Check it, and the shifts")


class WorkingTime:
    """Inside, everything is in elapsed seconds from the start, so a clock change lengthens or shortens a shift."""

    def __init__(self, calendar: Calendar, unit: str) -> None:
        self.zone, self._unit = ZoneInfo(calendar.timezone), SECONDS_IN[unit]
        self._origin, self._first_day = calendar.start.replace(tzinfo=self.zone).astimezone(UTC), calendar.start.date()
        self._shifts = [each for each in calendar.shifts or _ALL_DAY if each.days]
        self._one_off_shifts = [(each, each.date) for each in calendar.shifts or () if each.date]
        self._periods: dict[tuple[Shift, int], list[tuple[float, float]]] = {}
        self._holidays = set(calendar.holidays)
        self._lay_out(-10, 60)

    def time_of(self, moment: date, day_end: bool = False) -> float:
        """A bare date is that day's start, or its end. A moment outside the shifts counts as their nearest edge."""
        if abs(moment.year - self._first_day.year) >= MOST_YEARS:
            raise TooFar
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment + timedelta(days=day_end), time())
        elapsed = self._elapsed(moment)
        while not self._days[0] + 3 < elapsed / _DAY < self._days[1] - 3:
            self._widen(forwards=elapsed > 0)
        return self._worked_by(elapsed) / self._unit

    def date_of(self, working_time: float, ending: bool = False) -> datetime:
        """On the edge between two shifts, something ends in the first and starts in the second."""
        worked = working_time * self._unit
        while len(self._worked) < 2 or not self._worked[0] + _EDGE < worked < self._worked[-1] - _EDGE:
            self._widen(forwards=len(self._worked) < 2 or worked >= self._worked[-1] - _EDGE)
        ending = ending and abs(worked) > _EDGE
        index = (
            bisect_left(self._worked, worked - _EDGE) - 1 if ending else bisect_right(self._worked, worked + _EDGE) - 1
        )
        elapsed = min(self._starts[index] + max(0.0, worked - self._worked[index]), self._ends[index])
        return (self._origin + timedelta(seconds=elapsed)).astimezone(self.zone)

    def repeated(self, shifts: Sequence[Shift], days: int) -> list[tuple[float, float]]:
        """The working time at which these weekly periods start and end, over so many days, holidays included."""
        return [span for shift in dict.fromkeys(shifts) for span in self._repeated(shift, days)]

    def _repeated(self, shift: Shift, days: int) -> list[tuple[float, float]]:
        """Kept, because every machine of a stage asks for the same."""
        if (shift, days) not in self._periods:
            dates = [self._first_day + timedelta(days=count) for count in range(-1, days + 1)]
            periods = (shift.on(day) for _, day in weekly([shift], dates))
            self._periods[shift, days] = [(self.time_of(start), self.time_of(end)) for start, end in periods]
        return self._periods[shift, days]

    def after_days(self, days: int) -> float:
        return self.time_of(self._first_day + timedelta(days=days))

    def off_shift(self, moment: datetime) -> float:
        """The seconds between a moment that `time_of` has seen and the nearest shift."""
        elapsed = self._elapsed(moment)
        index = bisect_right(self._starts, elapsed)
        edges = [elapsed - end for end in self._ends[max(0, index - 1) : index]] + [
            start - elapsed for start in self._starts[index : index + 1]
        ]
        return max(0.0, min(edges, default=0.0))

    def stretches(self, until: float) -> Iterator[tuple[float, datetime]]:
        """The working time and the date at which each unbroken run of the wall clock begins."""
        self.date_of(until)
        for start, end, worked in zip(self._starts, self._ends, self._worked, strict=False):
            offset = None
            for elapsed in range(max(0, int(start)), int(min(end, start + until * self._unit - worked + 1)), 1800):
                moment = (self._origin + timedelta(seconds=elapsed)).astimezone(self.zone)
                if offset != (offset := moment.utcoffset()):
                    yield (worked + elapsed - start) / self._unit, moment

    def unbroken(self, until: float) -> list[tuple[float, float]]:
        """For each unbroken stretch of shifts: the working time and the elapsed time at which it begins."""
        self.date_of(until)
        pairs = zip(self._worked, self._starts, strict=False)
        return [(worked / self._unit, start / self._unit) for worked, start in pairs]

    def _elapsed(self, moment: datetime) -> float:
        return (
            (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC) - self._origin
        ).total_seconds()

    def _worked_by(self, elapsed: float) -> float:
        index = bisect_right(self._starts, elapsed) - 1
        return self._worked[max(0, index)] + (
            min(elapsed, self._ends[index]) - self._starts[index] if index >= 0 else 0.0
        )

    def _widen(self, forwards: bool) -> None:
        (first, stop), most = self._days, 366 * MOST_YEARS
        if (stop if forwards else -first) >= most:
            raise TooFar
        self._lay_out(*((first, min(most, 4 * stop)) if forwards else (max(-most, 4 * first), stop)))

    def _lay_out(self, first: int, stop: int) -> None:
        """List the working intervals of some days around the start. Overlapping shifts merge."""
        days = [self._first_day + timedelta(days=count) for count in range(first, stop)]
        worked = [(each, day) for each, day in self._one_off_shifts if days[0] <= day <= days[-1]]
        worked += weekly(self._shifts, [day for day in days if day not in self._holidays])
        spans = [tuple(map(self._elapsed, each.on(day))) for each, day in worked]
        self._days = first, stop
        self._starts: list[float] = []
        self._ends: list[float] = []
        for start, finish in sorted(spans):
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], finish)
            elif start < finish:
                self._starts.append(start)
                self._ends.append(finish)
        self._worked = list(
            accumulate((end - start for start, end in zip(self._starts, self._ends, strict=True)), initial=0.0)
        )
        before_start = self._worked_by(0.0)
        self._worked = [worked - before_start for worked in self._worked]


def weekly(shifts: Sequence[Shift], days: Sequence[date]) -> list[tuple[Shift, date]]:
    on_days = [(each, weekdays(each.days or "")) for each in shifts]
    return [(each, day) for each, numbers in on_days for day in days if day.weekday() in numbers]


def with_working_times(document: Any, keys: Mapping[str, tuple[str, ...]], working_time: WorkingTime | None) -> Any:
    """A copy of a document in which the dates under these keys of these tables have become numbers."""
    if not isinstance(document, Mapping):
        return document

    def converted(row: Any, table: str) -> Any:
        if isinstance(row, Record):
            return _record_in_working_time(row, table, keys[table], working_time)
        if not isinstance(row, Mapping):
            return row
        return {
            **row,
            **{
                key: as_working_time(row[key], working_time, key == "due", is_a_day_end(table, key))
                for key in keys[table]
                if key in row
            },
        }

    tables = [table for table in keys if isinstance(document.get(table), list | tuple)]
    return {**document, **{table: [converted(row, table) for row in document[table]] for table in tables}}


def _record_in_working_time(row: Record, table: str, keys: Sequence[str], working_time: WorkingTime | None) -> object:
    """A row that comes from a shop with another calendar keeps its dates, and not their working times."""
    changes = {}
    for key in keys:
        value = getattr(row, key, None)
        typed = value.typed if working_time and isinstance(value, DatedTime) else value
        if isinstance(typed, date):
            changes[key] = as_working_time(typed, working_time, key == "due", is_a_day_end(table, key))
    return row if all(value == getattr(row, key) for key, value in changes.items()) else vars(row) | changes


def is_a_day_end(table: str, key: str) -> bool:
    """Whether a bare date under this key means that day's end."""
    return key == "due" or (table, key) == ("downtime", "end")


def as_working_time(
    value: object, working_time: WorkingTime | None, is_due: bool = False, day_end: bool = False
) -> object:
    """Only a due date can lie before the start. What is not a date is left for the field's own check."""
    if iso_date(value) is None and not (working_time and isinstance(value, str)):
        return value
    try:
        found = time_of_date(value, working_time, day_end=is_due or day_end)
    except ValueError as error:
        return Unreadable(str(error))
    return DatedTime.of(found if is_due else max(0.0, found), cast(date, iso_date(value)))


def time_of_date(value: object, working_time: WorkingTime | None, day_end: bool = False) -> float:
    """Negative before the start. A ValueError says what is wrong in a planner's words."""
    if (moment := iso_date(value)) is None:
        raise ValueError(f"{quoted(value)} is neither a number nor a date. Write it like 480 or 2027-03-01 14:00")
    if working_time is None:
        raise ValueError(
            f"{quoted(value)} is a date, but the shop has no calendar. Give the calendar's start, or a number"
        )
    try:
        return working_time.time_of(moment, day_end)
    except TooFar as error:
        raise ValueError(f"{quoted(value)} cannot be used: {error}") from None
