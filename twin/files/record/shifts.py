"""When the rows of a record happened, if they give a date and a shift."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta

from twin.basics.words import listed, quoted
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES
from twin.record.row import RecordRow
from twin.time.calendar import Shift, weekdays
from twin.time.timetable import Span
from twin.time.working_time import time_of_date


class ShiftTimes:
    def __init__(self, hall: Hall) -> None:
        self._hours, calendar = hall.shop.clock.working_time, hall.shop.calendar
        shifts = (calendar and calendar.shifts) or (Shift(days="daily", from_="00:00", to="24:00"),)
        self._shifts = [(each.name or str(number), each) for number, each in enumerate(shifts, 1)]
        self.names = [name for name, _ in self._shifts]
        self._known: dict[tuple[object, str | None], Span] = {}

    def span(self, day: object, name: str | None) -> Span:
        """A shift belongs to the day on which it starts. No name means all of that day's. Raises ValueError."""
        if (day, name) not in self._known:
            self._known[day, name] = self._span(day, name)
        return self._known[day, name]

    def _span(self, day: object, name: str | None) -> Span:
        start, end = self.period(day, name)
        return time_of_date(start, self._hours), time_of_date(end, self._hours)

    def period(self, day: object, name: str | None) -> tuple[datetime, datetime]:
        """The same on the wall clock."""
        if not isinstance(day, date):
            raise ValueError(f"{quoted(day)} is not a date. Write it like 2027-03-01")
        time_of_date(day, self._hours)
        day = day.date() if isinstance(day, datetime) else day
        named = self._named(name)
        if not named:
            names = listed([quoted(known) for known in dict(self._shifts)])
            raise ValueError(f"the calendar has no shift {quoted(name)}, only {names}. Give a shift that name")
        worked = [each for each in named if each.date == day or (each.days and day.weekday() in weekdays(each.days))]
        midnight = datetime.combine(day, time())
        periods = [each.on(day) for each in worked or named] or [(midnight, midnight + timedelta(days=1))]
        return min(start for start, _ in periods), max(end for _, end in periods)

    def around(self, moment: datetime, is_an_end: bool = False) -> tuple[datetime, datetime]:
        """The shift that a moment of the wall clock lies in, worked or not. Between shifts, the rest of its day."""
        moment -= timedelta(microseconds=is_an_end)
        periods = [each.on(moment.date() - timedelta(days=back)) for back in (0, 1) for _, each in self._shifts]
        if within := [(start, end) for start, end in periods if start <= moment < end]:
            return max(within)
        midnight = datetime.combine(moment.date(), time())
        start = max([midnight, *(end for _, end in periods if end <= moment)])
        return start, min([midnight + timedelta(days=1), *(start for start, _ in periods if start > moment)])

    def day_of(self, stamp: datetime, name: str) -> date | None:
        """The day of the latest such shift that had started when a row was booked."""
        stamp, named = stamp.replace(tzinfo=None), self._named(name)
        has_started = any(each.on(stamp.date())[0] <= stamp for each in named)
        return stamp.date() - timedelta(days=not has_started) if named else None

    def is_after_midnight(self, clock: timedelta, name: str) -> bool:
        """Whether a clock time in this shift lies on the day after its start."""
        periods = (each.on(date.min) for each in self._named(name))
        return any(
            start > (moment := datetime.min + clock) and moment + timedelta(days=1) <= end for start, end in periods
        )

    def _named(self, name: str | None) -> list[Shift]:
        named = [each for known, each in self._shifts if name is None or known.casefold() == name.casefold()]
        return named or [
            each for number, (_, each) in enumerate(self._shifts, 1) if str(number) == (name or "").lstrip("0")
        ]


def divide_shifts(counts: list[RecordRow]) -> None:
    """In place. Rows that share a machine's shift follow each other, for times in proportion to their planned ones."""
    sharing: dict[tuple[str, float, float], list[int]] = defaultdict(list)
    for index, each in enumerate(counts):
        if each.machine and each.shift_start is not None and each.end is not None:
            sharing[each.machine, each.shift_start, each.end].append(index)
    for (_, start, end), indices in sharing.items():
        if len(indices) == 1:
            continue
        weights = [max(0.0, counts[index].planned_time) for index in indices]
        weights = weights if any(weights) else [1.0] * len(indices)
        total, done, begin = sum(weights), 0.0, start
        for index, weight in zip(indices, weights, strict=True):
            done += weight
            finish = end if done >= total * (1 - 1e-12) else start + (end - start) * done / total
            counts[index], begin = counts[index]._replace(start=begin, end=finish), finish


def place_undated_services(rows: list[RecordRow]) -> None:
    """In place. Among rows that have times, a service that has none lies between its mould's rows on either side."""
    waiting: dict[str | None, list[int]] = defaultdict(list)
    last_start: dict[str | None, float] = {}
    for index, each in enumerate(rows):
        if each.kind in MOULD_SERVICES and each.start is each.end is None:
            waiting[each.mould].append(index)
        elif each.kind == "run" and each.mould and each.start is not None:
            for service in waiting.pop(each.mould, ()):  # the latest row may stand on top
                rows[service] = rows[service]._replace(done_by=max(each.start, last_start.get(each.mould, 0.0)))
            last_start[each.mould] = each.start
