"""When one kind of work cannot go on, and what that does to its start and end."""

import math
import threading
from bisect import bisect_right
from collections.abc import Iterable, Sequence

from twin.basics.errors import InputError
from twin.time.calendar import Shift
from twin.time.working_time import MOST_YEARS, WorkingTime

TOLERANCE = 1e-9
JUST_AFTER, JUST_BEFORE = 1 + TOLERANCE, 1 - TOLERANCE
FIRST_DAYS = 70
Span = tuple[float, float]
_LAYING_OUT = threading.RLock()


class Timetable:
    """Pauses that overlap count once. Weekly ones go on for ever, so they are laid out as far as they are asked for."""

    def __init__(
        self, pauses: Iterable[Span] = (), weekly: Sequence[Shift] = (), working_time: WorkingTime | None = None
    ) -> None:
        self._given = [(float(start), float(end)) for start, end in pauses if start < end]
        self._weekly, self._working_time = weekly, working_time
        self._lay_out(FIRST_DAYS)

    def __bool__(self) -> bool:
        """Whether there is any pause."""
        return bool(self._given or self._weekly)

    def plus(self, pauses: Sequence[Span]) -> "Timetable":
        return Timetable([*self._given, *pauses], self._weekly, self._working_time) if pauses else self

    def start_at(self, time: float) -> float:
        """Work that would start in a pause starts at its end."""
        while True:
            starts, ends, horizon = self._laid_out
            index = bisect_right(ends, time)
            found = ends[index] if time >= starts[index] * JUST_BEFORE else time
            if found * JUST_AFTER < horizon:
                return found
            self._widen()

    def end_of(self, start: float, work: float) -> float:
        """Work that ends just as a pause begins is not paused."""
        while work > 0:
            starts, ends, horizon = self._laid_out
            index, time, left = bisect_right(ends, start), start, work
            while time + left > starts[index] * JUST_AFTER:
                left -= max(0.0, starts[index] - time)
                time, index = ends[index], index + 1
            if time + left < horizon:
                return time + left
            self._widen()
        return start

    def pauses(self, start: float, end: float) -> list[Span]:
        """Those that lie between two times, at least in part. They are not cut to fit."""
        while self._laid_out[2] <= end:
            self._widen()
        starts, ends, _ = self._laid_out
        first, stop = bisect_right(ends, start), bisect_right(starts, end)
        return [
            (begin, finish) for begin, finish in zip(starts[first:stop], ends[first:stop], strict=True) if begin < end
        ]

    def working(self, start: float, end: float) -> float:
        """The time from start to end, without the pauses. Negative if they are the wrong way round."""
        if end < start:
            return -self.working(end, start)
        return end - start - sum(min(end, finish) - max(start, begin) for begin, finish in self.pauses(start, end))

    @property
    def repeats(self) -> bool:
        return bool(self._weekly)

    def _widen(self) -> None:
        with _LAYING_OUT:
            if self._days >= 180 * MOST_YEARS:
                raise InputError(
                    f"downtime: the work would not end within {self._days // 365} years. Check time_unit, and that "
                    "the weekly downtime leaves time to work"
                )
            self._lay_out(min(4 * self._days, 180 * MOST_YEARS))

    def _lay_out(self, days: int) -> None:
        spans, horizon = self._given, math.inf
        if self._weekly and self._working_time:
            with _LAYING_OUT:
                spans = spans + self._working_time.repeated(self._weekly, days)
                horizon = self._working_time.after_days(days)
        starts: list[float] = []
        ends: list[float] = []
        for start, end in sorted(span for span in spans if span[1] > max(0.0, span[0])):
            if ends and start <= ends[-1] * JUST_AFTER:
                ends[-1] = max(ends[-1], end)
            else:
                starts.append(max(0.0, start))
                ends.append(end)
        self._days, self._laid_out = days, ([*starts, math.inf], [*ends, math.inf], horizon)
