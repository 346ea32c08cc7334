"""The one precedence graph: what must be over before each activity can start.

An order's critical path, each activity's slack and the best holds are all derived from it.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import groupby

from twin.plans.activity import Activity
from twin.plans.deliveries import deliveries_of, served
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES
from twin.time.timetable import Span, Timetable

WORK = ("run", "setup", *MOULD_SERVICES, "machine_service")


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
        """What last had its machine, its mould, its sublot and its bench."""
        self.mould_from: dict[int, int] = {}
        """What last had its mould."""
        self.last_run: dict[str, int] = {}
        """Of each order. For a product in stock it is the run that completes the order, if any does."""
        self.setter_from: dict[int, int] = {}
        """The setup that a setup's setter comes from."""
        self.turn_after: dict[int, int] = {}
        """The setup that had to start before a setup could."""
        self.all_setting: dict[str, Timetable] = {}
        """For a stage with setters, the times at which none is free, as pauses."""
        self._link()
        self._link_benches()
        self.completion = {name: self.activities[index].end for name, index in self.last_run.items()}
        self.deadlines: dict[int, float] = {}
        """By when each run that makes stock must end, or an order would be late, or later."""
        if hall.products:
            self._follow_the_stock()
        setups: dict[str, list[int]] = {stage: [] for stage in hall.setters}
        for index, each in enumerate(self.activities):
            if each.kind == "setup" and each.needs_setter and (stage := hall.stage_of[each.machine or ""]) in setups:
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
            host = self.hall.netting.hosts.get(each.run_key[:2]) if each.kind == "run" else None
            if host and links[-1] not in latest and ("moulded", *host) in latest:
                latest[links[-1]] = latest["moulded", *host]
            self.before.append([] if each.in_progress else list({latest[k]: None for k in links if k in latest}))
            if ("mould", each.mould) in latest and not each.in_progress:
                self.mould_from[index] = latest["mould", each.mould]
            latest.update(dict.fromkeys(links, index))
            if each.kind == "run":
                latest.setdefault(("moulded", each.order, each.sublot), index)
                best = self.last_run.get(each.run_key[0])
                if best is None or each.end >= self.activities[best].end:
                    self.last_run[each.run_key[0]] = index

    def _link_benches(self) -> None:
        busy: list[tuple[float, int]] = []
        for index, each in enumerate(self.activities) if self.hall.shop.benches else ():
            if each.is_off_the_machine(self.hall) and each.duration > 0:
                if len(busy) == self.hall.shop.benches and (other := heapq.heappop(busy)[1]) not in self.before[index]:
                    self.before[index] += [other] * (not each.in_progress)
                heapq.heappush(busy, (each.end, index))

    def _follow_the_stock(self) -> None:
        hall, indices = self.hall, {id(each): index for index, each in enumerate(self.activities)}
        deliveries = deliveries_of(hall, self.activities)
        for name, (ready, _, run) in served(hall, deliveries).items():
            self.completion[name] = ready
            self.last_run.pop(name, None)
            self.last_run |= {name: indices[id(run)]} if run else {}
        for product, own in deliveries.items():
            there, needs = 0, hall.netting.demands[product].needs
            for _, pieces, run in own:
                first = next((name for name, need in needs.items() if need > there), None)
                there += pieces
                if run and first:
                    by = max(hall.orders[first].due, self.completion[first]) - hall.products[product].lead_time
                    self.deadlines[indices[id(run)]] = min(by, self.deadlines.get(indices[id(run)], by))

    def _held_by(self, each: Activity) -> Iterator[object]:
        """A machine counts as two things, because its service goes on side by side with its mould's."""
        if each.kind not in MOULD_SERVICES:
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
