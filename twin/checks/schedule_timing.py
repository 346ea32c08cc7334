"""The rules on a schedule's times: overlaps, durations, setups, precedence and idling."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twin.basics.words import number, quoted
from twin.checks.schedule import Entry, is_an_option
from twin.checks.schedule_reading import Reading
from twin.checks.setter_rules import SetterWaits
from twin.checks.verdict import Violation
from twin.plans.activity import Activity
from twin.plant.state import SERVICES, STOPS


class _Resource(NamedTuple):
    """A machine has two sides, so that its own service and its mould's can go on side by side."""

    kind: str
    name: str
    side: str = ""


class Timing:
    """A walk through time, knowing what last kept each machine and each mould busy."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._hall, self._stops = reading, reading.hall, reading.stops
        self._busy: dict[_Resource, Entry] = {}
        self._free: dict[_Resource, float] = {}
        """Setups aside."""
        self._setups: dict[str | None, list[Activity]] = defaultdict(list)
        self._waits = None if self._hall.shop.waiting else SetterWaits(reading)
        self.overlong: list[Activity] = []
        """Services, and runs with setups, that got more time than planned. It hints at a tie's order."""

    def violations(self) -> Iterator[Violation]:
        for entry in self._reading.entries:
            each = entry.activity
            if each.end < each.start and each.kind != "run":
                text = f"ends {self._reading.span(-each.duration)} before it starts. Swap the two"
                yield self._reading.violation("duration", entry, -each.duration, text)
            if each.kind in STOPS or (each.in_progress and each.kind != "run"):
                continue
            resources = self._resources(each)
            if clash := None if each.in_progress else next(self._clashes(entry, resources), None):
                yield clash
            ready = max(map(self._free_at, resources))
            if each.kind == "setup":
                self._setups[each.machine].append(each)
            elif each.kind == "run":
                yield from self._run(entry, ready, clash is not None)
            else:
                yield from self._service(entry, ready)
            for resource in resources:
                if resource not in self._busy or each.end >= self._busy[resource].activity.end:
                    self._busy[resource] = entry
                if each.kind != "setup":
                    self._free[resource] = max(self._free_at(resource), each.end)

    def _resources(self, each: Activity) -> list[_Resource]:
        sides: tuple[str, ...] = ("service", "machine_service")
        if each.kind in SERVICES:
            sides = () if each.is_off_the_machine(self._hall) else (each.kind,)
        found = [_Resource("machine", each.machine or "", side) for side in sides]
        return [*found, _Resource("mould", each.mould)] if each.mould else found

    def _available(self, resource: _Resource) -> float:
        return (self._hall.moulds if resource.kind == "mould" else self._hall.machines)[resource.name].available

    def _free_at(self, resource: _Resource) -> float:
        return self._free[resource] if resource in self._free else self._available(resource)

    def _clashes(self, entry: Entry, resources: list[_Resource]) -> Iterator[Violation]:
        reading, each = self._reading, entry.activity
        for resource in resources:
            other, available = self._busy.get(resource), self._available(resource)
            if other and reading.exceeds(
                amount := other.activity.end - each.start, other.activity.duration, each.start
            ):
                what = f"{resource.kind} {quoted(resource.name)} is done with row {other.row}"
                yield reading.violation("overlap", entry, amount, self._too_soon(each, what, other.activity.end))
            elif reading.exceeds(amount := available - each.start, each.duration, each.start):
                what = f"{resource.kind} {quoted(resource.name)} is available"
                yield reading.violation("release", entry, amount, self._too_soon(each, what, available))

    def _too_soon(self, each: Activity, what: str, time: float) -> str:
        span, when = self._reading.span, self._reading.when
        return f"starts {span(time - each.start)} before {what}. Start it at {when(time)} or later"

    def _service(self, entry: Entry, ready: float) -> Iterator[Violation]:
        reading, service, span = self._reading, entry.activity, self._reading.span
        took, needed = self._stops.worked(service), service.work
        if reading.exceeds(needed - took, needed, service.end):
            age = number(service.age or service.machine_age or 0)
            text = f"gets {span(took)}, and at age {age} it needs {span(needed)}. Lengthen it by {span(needed - took)}"
            yield reading.violation("service", entry, needed - took, text)
        elif reading.exceeds(took - needed, needed, service.end):
            self.overlong.append(service)
        if self._waits and not (self._hall.shop.benches and service.is_off_the_machine(self._hall)):
            yield from self._idle(entry, ready)

    def _run(self, entry: Entry, ready: float, has_clashed: bool) -> Iterator[Violation]:
        run, setups = entry.activity, self._setups.pop(entry.activity.machine, [])
        arrival, before = self._arrival(run)
        if run.in_progress:
            yield from self._duration(entry, max(ready, arrival if before else 0.0))
            return
        if self._reading.exceeds(amount := arrival - run.start, run.work, run.start):
            what = "its order is released"
            if before:
                what = f"its sublot leaves {quoted(before.activity.machine)} in row {before.row}"
            rule_broken = self._too_soon(run, what, arrival)
            yield self._reading.violation("precedence" if before else "release", entry, amount, rule_broken)
        if not is_an_option(self._hall, run):  # it has no planned times to be held to
            return
        yield from self._duration(entry, run.start)
        if not (setups or run.setup_time):
            if self._waits:
                yield from self._idle(entry, max(ready, arrival))
            return

        setting = run._replace(kind="setup")
        mould_back = self._free_at(_Resource("mould", run.mould)) if run.mould else 0.0
        logged = sum(self._stops.working(each, min(max(each.start, mould_back), each.end), each.end) for each in setups)
        if not has_clashed:
            yield from self._setup(entry, logged if setups else self._stops.working(setting, ready, run.start))
        if self._reading.exceeds(logged - run.setup_time, run.setup_time, run.start):
            self.overlong.append(run)
        if self._waits:
            excused = self._waits.excused_until(run.machine or "", setups[0].start if setups else run.start)
            set_up = self._stops.end_of(setting, max(ready, excused), max(run.setup_time, logged))
            yield from self._idle(entry, max(set_up, arrival))

    def _arrival(self, run: Activity) -> tuple[float, Entry | None]:
        """When its sublot is there, and from which run."""
        order, sublot, machine = run.run_key
        if not (visit := self._hall.visit_of(order, machine)):
            return self._hall.orders[order].release, None
        stage = self._hall.routes[self._hall.orders[order].product][visit - 1].stage
        if visit == 1:
            order, sublot = self._hall.netting.hosts.get((order, sublot), (order, sublot))
        before = self._reading.runs.get((order, sublot, stage))
        return before.activity.end if before else run.start, before

    def _duration(self, entry: Entry, start: float) -> Iterator[Violation]:
        """A run in progress is judged by what was left of it, from when it could go on."""
        reading, run = self._reading, entry.activity
        took = self._stops.working(run, start, run.end)
        if reading.exceeds(amount := abs(took - run.work), run.work, run.end):
            end = reading.when(self._stops.end_of(run, start, run.work), True)
            text = (
                f"runs for {reading.span(took)} instead of {reading.span(run.work)}. End it at {end}, or log its stops"
            )
            yield reading.violation("duration", entry, amount, text)

    def _setup(self, entry: Entry, allowed: float) -> Iterator[Violation]:
        needed, span = entry.activity.setup_time, self._reading.span
        if needed and self._reading.exceeds(amount := needed - allowed, needed, entry.activity.start):
            text = f"needs a setup of {span(needed)} once its machine and mould are free, and gets"
            cure = f"Allow {span(amount)} more"
            yield self._reading.violation("setup", entry, amount, f"{text} {span(max(0.0, allowed))}. {cure}")

    def _idle(self, entry: Entry, earliest: float) -> Iterator[Violation]:
        each = entry.activity
        if self._reading.exceeds(idle := self._stops.working(each, earliest, each.start), each.start):
            text = f"could start {self._reading.span(idle)} earlier, and the shop allows no waiting"
            yield self._reading.violation("hold", entry, idle, f"{text}. Move it, or set waiting = true")
