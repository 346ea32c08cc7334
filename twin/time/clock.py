"""The model's times as people read them: dates where the shop has a calendar, and numbers otherwise."""

from datetime import UTC, datetime, timedelta
from datetime import date as Day
from functools import lru_cache

from twin.basics.errors import InputError
from twin.basics.fields import SECONDS_IN
from twin.basics.words import number
from twin.time.calendar import Calendar
from twin.time.moments import DatedTime
from twin.time.working_time import TooFar, WorkingTime

ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)
"""Where timestamps count from in a shop without a calendar."""


class Clock:
    """Throughout, `ending` says that something ends at the time given, which matters on the edge of a shift."""

    def __init__(self, calendar: Calendar | None, unit: str, label: str) -> None:
        self.unit, self._label = unit, label
        self._shop_year = calendar.start.year if calendar else None
        self.working_time = WorkingTime(calendar, unit) if calendar else None

    def moment(self, time: float, ending: bool = False) -> str:
        if isinstance(time, DatedTime):
            typed = self._typed(time)
            return self._worded(typed, ending) if isinstance(typed, datetime) else self._day(typed)
        try:
            if self.working_time:
                return self._worded(self.working_time.date_of(time, ending), ending)
        except TooFar:
            pass
        return f"{number(time)} {self.unit}"

    def span(self, duration: float) -> str:
        return f"{number(duration, 3)} {self.unit}"

    def lateness(self, due: float, completion: float, word: str = "") -> str:
        """How far apart the two are, without a sign: "2 d 20 h (227 min of working time)".

        A `word` such as "late" goes before the bracket.
        """
        waited, worked = self.lateness_parts(due, completion)
        return f"{waited} {word}".rstrip() + f" ({worked} of working time)" * bool(worked)

    def lateness_parts(self, due: float, completion: float) -> tuple[str, str]:
        """The time on the calendar, and the working time, which is empty if it would say the same."""
        worked = abs(completion - due)
        if (waited := self.calendar_lateness(due, completion)) is None:
            return self.span(worked), ""
        seconds = abs(waited.total_seconds())
        return days_and_hours(seconds), self.span(worked) * (abs(seconds - worked * SECONDS_IN[self.unit]) >= 1)

    def calendar_lateness(self, due: float, completion: float) -> timedelta | None:
        """How long the customer waits, nights and weekends included. Negative if early, and None without dates."""
        if not self.working_time:
            return None
        try:
            promised = self._typed(due) if isinstance(due, DatedTime) else self.working_time.date_of(due, True)
            if not isinstance(promised, datetime):
                promised = datetime.combine(promised + timedelta(days=1), datetime.min.time(), self.working_time.zone)
            # Within one zone, Python subtracts the wall clocks, and would miss a clock change.
            return self.working_time.date_of(completion, True).astimezone(UTC) - promised.astimezone(UTC)
        except (TooFar, OverflowError):
            return None

    def date(self, time: float, ending: bool = False) -> datetime:
        try:
            if self.working_time:
                return self.working_time.date_of(time, ending)
            return ORIGIN + timedelta(seconds=time * SECONDS_IN[self.unit])
        except (TooFar, OverflowError):
            raise InputError(
                f"{self._label}: the time {self.span(time)} is too far off to have a date. Check time_unit "
                "and the shifts"
            ) from None

    def value(self, time: float, ending: bool = False) -> float | Day:
        """For a cell of a table."""
        if isinstance(time, DatedTime):
            return self._typed(time)
        return self.date(time, ending) if self.working_time else time

    def dates(self, start: float, end: float) -> tuple[datetime, datetime]:
        """Something of no length on the edge of a shift happens as the shift ends, with the run before it."""
        return self.date(start, ending=end <= start), self.date(end, ending=True)

    def period(self, start: float, end: float) -> tuple[float, float] | tuple[datetime, datetime]:
        return self.dates(start, end) if self.working_time else (start, end)

    def _worded(self, moment: datetime, ending: bool) -> str:
        in_seconds = self.unit == "s"
        moment += timedelta(seconds=0.5 if in_seconds else 30)
        clock = f"{moment:%H:%M:%S}" if in_seconds else f"{moment:%H:%M}"
        if ending and not clock.strip("0:"):
            moment, clock = moment - timedelta(days=1), "24:00"
        return f"{self._day(moment)} {clock}"

    def _day(self, day: Day) -> str:
        return f"{day:%a} {day.day} {day:%b}" + f" {day.year}" * (self._shop_year != day.year)

    def _typed(self, time: DatedTime) -> Day:
        typed, zone = time.typed, self.working_time.zone if self.working_time else UTC
        if not isinstance(typed, datetime):
            return typed
        return typed.astimezone(zone) if typed.tzinfo else typed.replace(tzinfo=zone)


def days_and_hours(seconds: float) -> str:
    """In two neighbouring units at most, as in "2 d 20 h" or "3 h 47 min"."""
    if seconds < 59.5:
        return f"{number(seconds, 3) if seconds < 1 else round(seconds)} s"
    if (minutes := round(seconds / 60)) < 24 * 60:
        parts = zip(divmod(minutes, 60), ("h", "min"), strict=True)
    else:
        parts = zip(divmod(round(seconds / 3600), 24), ("d", "h"), strict=True)
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count)


clock_of = lru_cache(16)(Clock)
"""Laying out a calendar takes a while, so shops with the same one share a clock."""
