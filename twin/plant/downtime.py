"""Whose downtime pauses which work."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from twin.basics.errors import Problem
from twin.basics.words import listed, quoted
from twin.plant.equipment import SETTERS, TOOLROOM, Downtime
from twin.time.calendar import Shift
from twin.time.timetable import Timetable
from twin.time.working_time import WorkingTime

DAYS_CHECKED = 28


class Timetables:
    """Work that pauses in the same downtime shares one timetable."""

    def __init__(
        self,
        rows: Sequence[Downtime],
        stage_of: Mapping[str, str],
        with_setters: Collection[str],
        working_time: WorkingTime | None,
    ) -> None:
        self._rows, self._working_time = rows, working_time
        self._rows_of: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for index, row in enumerate(rows):  # a machine that is called "toolroom" keeps its name
            self._rows_of[row.of, row.of in (SETTERS, TOOLROOM) and row.of not in stage_of].append(index)
        self._made: dict[tuple[tuple[str, bool], ...], Timetable] = {}
        self.toolroom = self._of((TOOLROOM, True))
        """For a service in the toolroom, and any start service of a mould."""
        self.setters = self._of((SETTERS, True))
        self.machine = {name: self._of((name, False), (stage, False)) for name, stage in stage_of.items()}
        """For a run, and a service in or of the machine."""
        self.setup = {
            name: self._of((name, False), (stage, False), *[(SETTERS, True)] * (stage in with_setters))
            for name, stage in stage_of.items()
        }

    def endless(self) -> Iterator[Problem]:
        """Weekly downtime that leaves some work no time."""
        reported: set[int] = set()
        for owners in self._made:
            weekly = [index for owner in owners for index in self._rows_of[owner] if self._rows[index].days]
            if weekly and self._working_time and not reported & set(weekly):
                horizon = self._working_time.after_days(DAYS_CHECKED)
                if horizon > 0 and self._timetable(weekly).working(0.0, horizon) <= 1e-9 * horizon:
                    reported |= set(weekly)
                    names = listed([quoted(name) for name, _ in owners])
                    message = f"the weekly downtime of {names} leaves no time to work. Shorten it, or give dates"
                    yield Problem(("downtime", weekly[-1], "days"), message)

    def _of(self, *owners: tuple[str, bool]) -> Timetable:
        key = tuple(dict.fromkeys(owner for owner in owners if owner in self._rows_of))
        if key not in self._made:
            self._made[key] = self._timetable([index for owner in key for index in self._rows_of[owner]])
        return self._made[key]

    def _timetable(self, indices: Sequence[int]) -> Timetable:
        rows = [self._rows[index] for index in indices]
        once = [(row.start, row.end) for row in rows if row.start is not None and row.end is not None]
        weekly = [
            Shift.model_construct(days=row.days, from_=row.from_ or "", to=row.to or "") for row in rows if row.days
        ]
        return Timetable(once, weekly, self._working_time)
