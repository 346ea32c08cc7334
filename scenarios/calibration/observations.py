"""What logs say about durations: each as a multiple of its planned time, with stops and downtime taken out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from scenarios.calibration.jobs import Job, Share, jobs_of
from scenarios.scenario import Timed
from twin.basics.words import counted
from twin.checks.schedule import Entry, Stops, in_time_order, is_an_option, operation_of
from twin.checks.schedule_history import UNTIMED, Reading, ScheduleHistory
from twin.files.record.reading import Log
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey
from twin.plant.state import SERVICES, STOPS
from twin.record.booking import with_counted_rows
from twin.record.counts import count_entries
from twin.record.remarks import Remark
from twin.record.reversals import netted
from twin.record.row import FloorRecord, RecordRow
from twin.record.state_at import with_planned_end
from twin.record.stock import as_family_runs
from twin.record.tidying import tidied, with_sizes


class JobKey(NamedTuple):
    history: int
    order: str | None
    machine: str | None
    mould: str | None


class Observation(NamedTuple):
    ratio: float
    machine: str | None
    product: str | None
    label: str
    row: int
    job: JobKey
    start: float
    planned: float


@dataclass
class Observations:
    hall: Hall
    durations: dict[Timed, list[Observation]] = field(default_factory=lambda: defaultdict(list))
    run_time: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    breakdowns: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    unused: list[Remark] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)
    counts: list[Share] = field(default_factory=list)
    counted_jobs: list[Job] = field(default_factory=list)
    rows: int = 0
    histories: int = 0

    def add(self, logs: Iterable[Log], record: FloorRecord) -> None:
        """Each log is a history of its own, unless the shop has been replanned. They then go on from its record."""
        label, faulty = "", set[int]()
        for log in logs:
            self.unused += log.unreadable_rows()
            self.doubts += log.doubts
            self.rows += len(log.sheet.rows)
            label, faulty = log.sheet.label, log.faulty_rows
            if record.cut and len(log.replications) <= 1:
                whole, remarks = with_counted_rows(self.hall, record, log.rows, label, record.cut.time)
                self.rows -= len(log.rows)
                record, self.doubts = replace(record, rows=whole), self.doubts + remarks
                continue
            for rows in log.replications.values():
                self._add_history(rows, label, faulty, *(({}, ()) if record.cut else (record.sizes, record.readings)))
        self.rows += len(record.rows)
        self._add_history(record.rows, label, faulty, record.sizes, record.readings)

    def _add_history(
        self,
        rows: Sequence[RecordRow],
        label: str,
        faulty: set[int],
        sizes: Mapping[SublotKey, int],
        readings: Sequence[Reading] = (),
    ) -> None:
        rows = as_family_runs(self.hall, [each for each in rows if not each.is_cancelled], math.inf)
        counts, entries = (
            netted([each for each in rows if each.is_count])[0],
            [each.as_entry() for each in rows if not each.is_count],
        )
        if entries:
            self.histories += 1
            self._add_clock_times(entries, label, faulty, counts, sizes, readings)
        if counts:
            self._add_counts(counts, label, [entry.activity for entry in entries])

    def _add_counts(self, counts: Sequence[RecordRow], label: str, timed: Sequence[Activity]) -> None:
        usable = []
        for each in (each for each in counts if each.kind == "run"):
            if each.machine and each.start is not None and each.end is not None and not each.is_overtime:
                usable.append(each)
            else:
                reason = "outside the shifts" if each.is_overtime else "no machine or no time"
                self.unused.append(Remark(reason, f"{label}, row {each.number}: {counted(each.pieces, 'piece')}"))
        # A setup or a service with times of its own is no part of the shift's running, just like a stop.
        apart = [each for each in timed if each.kind in ("setup", *SERVICES) and not each.is_off_the_machine(self.hall)]
        stops = Stops(self.hall, [*timed, *(each._replace(kind="outage") for each in apart)])
        set_up = {each.machine for each in apart if each.kind == "setup"}
        shares = [Share.of(each, stops, not each.line and each.machine not in set_up) for each in usable]
        self.counts += shares
        self.counted_jobs += jobs_of(self.hall, shares, label)
        for share in shares:
            self.run_time[share.machine] += share.took if share.good + share.scrap else 0.0

    def _add_clock_times(
        self,
        logged: list[Entry],
        label: str,
        faulty: set[int],
        counts: Sequence[RecordRow],
        sizes: Mapping[SublotKey, int],
        readings: Sequence[Reading],
    ) -> None:
        hall = self.hall
        entries, remarks = tidied(hall, label, logged, sizes)
        endless = {entry.row for entry in logged if entry.is_open} - faulty
        self.unused += remarks + [self._remark("no end", label, each) for each in entries if each.row in endless]
        # These have been remarked on. They did wear their moulds, but have no planned time that can be trusted.
        doubtful = faulty | {
            each.row for each in logged if each.activity.kind == "run" and not is_an_option(hall, each.activity)
        }
        count_rows: set[int] = set()
        if any(each.activity.kind not in STOPS for each in entries):  # counts wear moulds, and change what is mounted
            ends = [*(entry.activity.end for entry in entries), *(each.end or each.start or 0.0 for each in counts)]
            of_counts = count_entries(hall, counts, max(ends))
            entries, count_rows = entries + of_counts, {each.row for each in of_counts}
        stops, entries = Stops(hall, (entry.activity for entry in entries)), with_sizes(entries, sizes)
        entries = [
            each._replace(activity=with_planned_end(hall, stops, each.activity))
            if each.is_open and each.activity.kind == "run"
            else each
            for each in entries
        ]
        setups: dict[str, list[Entry]] = defaultdict(list)
        mended: dict[str, float] = {}

        for entry in ScheduleHistory(hall, in_time_order(entries), stops, True, readings).entries:
            each, machine = entry.activity, entry.activity.machine or ""
            is_a_count = entry.row in count_rows
            if each.kind == "breakdown" and not entry.is_open:
                # Stops that overlap are one stop.
                if each.start < mended.get(machine, -math.inf):
                    self.breakdowns[machine][-1] += max(0.0, each.end - mended[machine])
                else:
                    self.breakdowns[machine].append(each.duration)
                mended[machine] = max(each.end, mended.get(machine, -math.inf))
            elif each.kind == "setup" and not entry.is_open and not is_a_count:
                setups[machine].append(entry)
            elif each.kind in SERVICES and not is_a_count:
                self._observe("service", label, entry, stops.worked(each), each.work)
            elif each.kind == "run":
                before, operation = setups.pop(machine, []), operation_of(hall, each)
                planned = operation.run_time if operation else 0.0
                self.run_time[machine] += (
                    0.0 if is_a_count else planned if each.work <= UNTIMED * planned else each.work
                )
                if entry.row in doubtful and not entry.is_open:
                    self.unused += [self._remark("its run cannot be used", label, setup) for setup in before]
                    continue
                if not is_a_count:
                    self._observe("run", label, entry, each.work, planned)
                if before:
                    first = before[0]._replace(activity=before[0].activity._replace(order=each.order))
                    took = sum(stops.worked(setup.activity) for setup in before)
                    self._observe("setup", label, first, took, each.setup_time)
        self.unused += [
            self._remark("no run after the setup", label, each) for left in setups.values() for each in left
        ]

    def _observe(self, kind: Timed, label: str, entry: Entry, took: float, planned: float) -> None:
        each = entry.activity
        if entry.is_overtime:  # working time would miss a part of it
            self.unused.append(self._remark("outside the shifts", label, entry))
        elif took <= UNTIMED * planned > 0 and not entry.is_open:  # its start and end were stamped together, afterwards
            self.unused.append(self._remark("booked with no time", label, entry))
        elif planned > 0 and not entry.is_open:
            product = self.hall.orders[each.order].product if each.order else None
            job, ratio = JobKey(self.histories, each.order, each.machine, each.mould), max(0.0, took) / planned
            self.durations[kind].append(
                Observation(ratio, each.machine, product, label, entry.row, job, each.start, planned)
            )
        elif not entry.is_open:
            self.unused.append(self._remark("planned to take no time", label, entry))

    @staticmethod
    def _remark(reason: str, label: str, entry: Entry) -> Remark:
        each = entry.activity
        where = f"on {each.machine}" if each.machine else f"of {each.mould}"
        return Remark(reason, f"{label}, row {entry.row}: the {each.kind.replace('_', ' ')} {where}")
