"""The one precedence graph: what must be over before each activity can start.

An order's critical path, each activity's slack and the best holds are all derived from it.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import groupby

from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.time.timetable import Span, Timetable

WORK = ("run", "setup", "service", "machine_service")


class Needs:
    """Activities are known by their index in `activities`, which come in time order."""

    def __init__(self, hall: Hall, activities: Sequence[Activity]) -> None:
        self.hall = hall
        work = (each for each in activities if each.kind in WORK)
        self.activities = sorted(work, key=lambda each: (each.start, each.end))
        self.timetables = [each.timetable(hall) for each in self.activities]
        self.work = [
            timetable.working(each.start, each.end) if timetable else each.duration
            for each, timetable in zip(self.activities, self.timetables, strict=True)
        ]
        """Each one's time without its pauses."""
        self.before: list[list[int]] = []
        """What last had its machine, its mould and its sublot."""
        self.mould_from: dict[int, int] = {}
        """What last had its mould."""
        self.last_run: dict[str, int] = {}
        """Of each order."""
        self.setter_from: dict[int, int] = {}
        """The setup that a setup's setter comes from."""
        self.turn_after: dict[int, int] = {}
        """The setup that had to start before a setup could."""
        self.all_setting: dict[str, Timetable] = {}
        """For a stage with setters, the times at which none is free, as pauses."""
        self._link()
        setups: dict[str, list[int]] = {stage: [] for stage in hall.setters}
        for index, each in enumerate(self.activities):
            if each.kind == "setup" and (stage := hall.stage_of[each.machine or ""]) in setups:
                setups[stage].append(index)
        for stage, indices in setups.items():
            self.all_setting[stage] = Timetable(self._link_setters(indices, hall.setters[stage]))

    def gaps(self, index: int) -> Iterator[tuple[int, float]]:
        """Each activity that this one must follow, and the least time from that one's start to its own."""
        if self.activities[index].in_progress:
            return
        for other in self.to_end_first(index):
            yield other, self.activities[other].duration
        if index in self.turn_after:
            yield self.turn_after[index], 0.0

    def to_end_first(self, index: int) -> list[int]:
        return self.before[index] + ([self.setter_from[index]] if index in self.setter_from else [])

    def earliest(self, index: int) -> tuple[float, str]:
        """The latest of the dates that an activity must wait for, and its name."""
        activity, hall = self.activities[index], self.hall
        if activity.in_progress:
            return activity.start, "nothing: it is in progress"
        bounds = [(0.0, "the start of the plan")]
        if not activity.is_off_the_machine(hall):
            bounds.append((hall.machines[activity.machine or ""].available, "the machine to be available"))
        if activity.mould:
            bounds.append((hall.moulds[activity.mould].available, "the mould to be available"))
        if activity.kind == "run" and not hall.visit_of(*activity.run_key[::2]):
            bounds.append((hall.orders[activity.run_key[0]].release, "the order's release"))
        return max(bounds, key=lambda bound: bound[0])

    def _link(self) -> None:
        latest: dict[object, int] = {}
        for index, each in enumerate(self.activities):
            links = list(self._held_by(each))
            self.before.append([] if each.in_progress else list({latest[k]: None for k in links if k in latest}))
            if ("mould", each.mould) in latest and not each.in_progress:
                self.mould_from[index] = latest["mould", each.mould]
            latest.update(dict.fromkeys(links, index))
            if each.kind == "run":
                best = self.last_run.get(each.run_key[0])
                if best is None or each.end >= self.activities[best].end:
                    self.last_run[each.run_key[0]] = index

    def _held_by(self, each: Activity) -> Iterator[object]:
        """A machine counts as two things, because its service goes on side by side with its mould's."""
        if each.kind != "service":
            yield "drive", each.machine
        if each.kind != "machine_service" and not each.is_off_the_machine(self.hall):
            yield "platen", each.machine
        if each.mould:
            yield "mould", each.mould
        if each.kind == "run":
            yield "sublot", each.order, each.sublot

    def _link_setters(self, setups: list[int], count: int) -> list[Span]:
        full: list[Span] = []
        busy: list[tuple[float, int]] = []
        last: int | None = None
        for _, tied in groupby(setups, key=lambda index: self.activities[index].start):
            free = busy[0][0] if len(busy) == count else 0.0
            turn = 0.0 if last is None else self.activities[last].start
            # Of setups that start together, the one that could start last is the one that the others waited for.
            for index in sorted(tied, key=lambda index: -self._could_start(index, max(free, turn))):
                if len(busy) == count:
                    self.setter_from[index] = heapq.heappop(busy)[1]
                if last is not None:
                    self.turn_after[index] = last
                heapq.heappush(busy, (self.activities[index].end, index))
                last = index
                if len(busy) == count:
                    full.append((self.activities[index].start, busy[0][0]))
        return full

    def _could_start(self, index: int, time: float) -> float:
        ends = (self.activities[other].end for other in self.before[index])
        return self.timetables[index].start_at(max(time, self.earliest(index)[0], *ends))
