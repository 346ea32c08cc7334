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
        moulds: Collection[str],
        working_time: WorkingTime | None,
    ) -> None:
        self._rows, self._working_time, self._stage_of, self._with_setters = rows, working_time, stage_of, with_setters
        self._rows_of: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for index, row in enumerate(rows):  # a machine that is called "toolroom" keeps its name
            self._rows_of[row.of, row.of in (SETTERS, TOOLROOM) and row.of not in stage_of].append(index)
        self._made: dict[tuple[tuple[str, bool], ...], Timetable] = {}
        self.toolroom = self._of((TOOLROOM, True))
        """For a service in the toolroom, and any start service of a mould."""
        self.setters = self._of((SETTERS, True))
        places = {*stage_of, *stage_of.values()}
        self.stopping_moulds = {name for name in moulds if (name, False) in self._rows_of and name not in places}
        self.machine = {name: self.of_work(name, None, False) for name in stage_of}
        """For a service in or of the machine, and for a run whose mould never stops."""
        self.setup = {name: self.of_work(name, None, True) for name in stage_of}

    def of_work(self, machine: str, mould: str | None, needs_setter: bool) -> Timetable:
        """For a run or a setup."""
        stage = self._stage_of[machine]
        setters = [(SETTERS, True)] * (needs_setter and stage in self._with_setters)
        return self._of(
            (machine, False), (stage, False), *setters, *[(mould or "", False)] * (mould in self.stopping_moulds)
        )

    def endless(self) -> Iterator[Problem]:
        """Weekly downtime that leaves some work no time."""
        reported: set[int] = set()
        for mould in (
            name for name in self.stopping_moulds if any(self._rows[at].days for at in self._rows_of[name, False])
        ):
            for machine in self._stage_of:
                self.of_work(machine, mould, True)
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
