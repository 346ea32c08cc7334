"""What logs say about durations: each as a multiple of its planned time, with stops taken out."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.scenario import Timed
from twin.checks.schedule import Entry, Schedule, Stops, aged, in_time_order
from twin.files.logs import Log
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling
from twin.progress.remarks import Remark, tidied


class Observation(NamedTuple):
    ratio: float
    machine: str | None
    product: str | None
    label: str
    row: int


@dataclass
class Observations:
    hall: Hall
    durations: dict[Timed, list[Observation]] = field(default_factory=lambda: defaultdict(list))
    run_time: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    breakdowns: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    unused: list[Remark] = field(default_factory=list)
    rows: int = 0

    def add(self, log: Log) -> None:
        self.rows += len(log.sheet.rows)
        self.unused += log.unreadable_rows()
        faulty = {log.sheet.numbers[int(problem.path[0])] for problem in log.faults}
        for schedule in log.schedules.values():
            self._add_replication(schedule, faulty)

    def _add_replication(self, schedule: Schedule, faulty: set[int]) -> None:
        hall, label = self.hall, schedule.label
        entries, remarks = tidied(schedule)
        endless = {entry.row for entry in schedule.entries if entry.is_open} - faulty
        self.unused += remarks + [self._remark("no end", label, each) for each in entries if each.row in endless]
        stops = Stops(entry.activity for entry in entries)
        tooling = Tooling(hall)
        setups: dict[str, list[Entry]] = defaultdict(list)

        for entry in aged(hall, in_time_order(map(self._with_planned_end, entries)), stops, by_actual_time=True):
            each, machine = entry.activity, entry.activity.machine or ""
            took = stops.working(None if each.is_off_the_machine(hall) else machine, each.start, each.end)
            if each.kind == "breakdown" and not entry.is_open:
                self.breakdowns[machine].append(each.duration)
            elif each.kind == "setup" and not entry.is_open:
                setups[machine].append(entry)
            elif each.kind == "service":
                mould = hall.moulds[each.mould or ""]
                self._observe("service", label, entry, took, mould.service_time(each.age or 0.0))
                tooling.service(mould.name)
            elif each.kind == "run":
                operation = hall.operation(*each.run_key)
                self._observe("run", label, entry, took, operation.run_time)
                self.run_time[machine] += took
                planned = tooling.set_up(operation.step)
                if before := setups.pop(machine, None):
                    took = sum(stops.working(machine, setup.activity.start, setup.activity.end) for setup in before)
                    self._observe(
                        "setup",
                        label,
                        before[0]._replace(activity=before[0].activity._replace(order=each.order)),
                        took,
                        planned,
                    )
        self.unused += [
            self._remark("no run after the setup", label, each) for left in setups.values() for each in left
        ]

    def _with_planned_end(self, entry: Entry) -> Entry:
        """A run with no end gives no duration, but it did wear its mould."""
        each = entry.activity
        if not entry.is_open or each.kind != "run":
            return entry
        return entry._replace(activity=each._replace(end=each.start + self.hall.operation(*each.run_key).run_time))

    def _observe(self, kind: Timed, label: str, entry: Entry, took: float, planned: float) -> None:
        each = entry.activity
        if entry.is_overtime:  # working time would miss a part of it
            self.unused.append(self._remark("outside the shifts", label, entry))
        elif planned > 0 and not entry.is_open:
            product = self.hall.orders[each.order].product if each.order else None
            self.durations[kind].append(Observation(max(0.0, took) / planned, each.machine, product, label, entry.row))
        elif not entry.is_open:
            self.unused.append(self._remark("planned to take no time", label, entry))

    @staticmethod
    def _remark(reason: str, label: str, entry: Entry) -> Remark:
        return Remark(reason, f"{label}, row {entry.row}: the {entry.activity.kind} on {entry.activity.machine}")
