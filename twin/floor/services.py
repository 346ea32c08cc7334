"""The stories of services and repairs."""

from collections.abc import Generator, Sequence
from typing import Any

import simpy
from simpy.resources.resource import Request

from twin.floor.conditions import Conditions
from twin.floor.pool import Pool
from twin.floor.resources import DispatchedRun, MachineOnFloor, MouldOnFloor
from twin.floor.waiting import Clockwork, Story, wait_until, wait_until_up, work
from twin.plans.activity import Activity
from twin.plans.plan import BenchWait
from twin.plant.hall import Hall
from twin.plant.state import Kind
from twin.plant.tooling import Tooling
from twin.time.timetable import JUST_BEFORE, Timetable


class Maintenance:
    """The crews and the benches, and their work. Ties go in plan order: the start's services, then run by run."""

    def __init__(
        self,
        env: Clockwork,
        hall: Hall,
        conditions: Conditions,
        tooling: Tooling,
        activities: list[Activity],
        waits: Sequence[BenchWait],
    ) -> None:
        self._env, self._hall, self._conditions = env, hall, conditions
        self._tooling, self._activities = tooling, activities
        self.crews = Pool(env, conditions.crews) if conditions.crews else None
        self.benches, self._waits = Pool(env, hall.shop.benches) if hall.shop.benches else None, waits

    def start_service(self, kind: Kind, mould: MouldOnFloor, claim: Request, rank: int) -> Story:
        with claim:
            yield claim
            yield from wait_until(self._env, mould.available)
            factor = self._conditions.start_service_factor("service", mould.spec.name)
            yield from self._service(kind, mould, None, factor, rank)

    def service_off_the_machine(self, kind: Kind, job: DispatchedRun, mould: MouldOnFloor, claim: Request) -> Story:
        with claim:
            factor = self._conditions.factor("service", job.run.number)
            named = job if mould.spec.place_of(kind) == "toolroom" else None
            yield from self._service(kind, mould, named, factor, self._rank(job))

    def service_mould(self, kind: Kind, job: DispatchedRun, mould: MouldOnFloor, unplanned: bool = False) -> Story:
        factor = self._conditions.factor("service", job.run.number)
        yield from self._service(kind, mould, job, factor, self._rank(job), unplanned)

    def _service(
        self,
        kind: Kind,
        mould: MouldOnFloor,
        job: DispatchedRun | None,
        factor: float,
        rank: int,
        unplanned: bool = False,
    ) -> Story:
        """One that names no run blocks only the mould."""
        name, spec = mould.spec.name, mould.spec
        duration = (spec.overhaul_time if kind == "overhaul" else spec.service_time(mould.age)) * factor
        if job and spec.place_of(kind) == "machine":
            start = yield from self._with_a_crew(rank, job.machine.timetable, duration)
        else:
            start = yield from self._at_a_bench(name, rank, duration)
        order, sublot, machine = job.run.key if job else (None, None, self._hall.home_of(name))
        what = order, sublot, machine, name, start, self._env.now, mould.age, 0.0, unplanned
        self._activities.append(Activity(kind, *what, work=duration, overhaul_age=mould.overhaul_age))
        mould.age = 0.0
        if kind == "overhaul":
            mould.overhaul_age = 0.0
        self._tooling.service(name, kind)

    def _at_a_bench(self, mould: str, rank: int, duration: float) -> Generator[simpy.Event, Any, float]:
        """The mould keeps its bench through any downtime. Work that takes no time needs none."""
        timetable, bench = self._hall.timetables.toolroom or None, None
        if self.benches and duration > 0:
            for wait in (each for each in self._waits if each.mould == mould):
                if wait.since * JUST_BEFORE <= self._env.now:
                    yield from wait_until(self._env, wait.until)
            bench = yield from self.benches.claim(rank, timetable)
        start = yield from self._with_a_crew(rank, timetable, duration)
        if self.benches and bench:
            self.benches.release(bench)
        return start

    def service_machine(
        self, machine: MachineOnFloor, job: DispatchedRun | None, unplanned: bool = False, rank: int = 0
    ) -> Story:
        """Without a job, at the start."""
        if job:
            factor, rank = self._conditions.factor("machine_service", job.run.number), self._rank(job) + 1
        else:
            factor, rank = (
                self._conditions.start_service_factor("machine_service", machine.name),
                len(self._hall.moulds) + rank,
            )
        duration = machine.spec.service_time(machine.age) * factor
        start = yield from self._with_a_crew(rank, machine.timetable, duration)
        order, sublot, _ = job.run.key if job else (None, None, None)
        self._activities.append(
            Activity(
                "machine_service",
                order,
                sublot,
                machine.name,
                None,
                start,
                self._env.now,
                unplanned=unplanned,
                work=duration,
                machine_age=machine.age,
            )
        )
        machine.age = 0.0

    def mend_machine(self, job: DispatchedRun, length: float) -> Story:
        start = self._env.now
        yield self._env.timeout(length)
        self._record_stop("breakdown", job, start, self._env.now)

    def repair_mould(self, job: DispatchedRun, mould: MouldOnFloor, length: float) -> Story:
        failed_at = self._env.now
        start = yield from self._with_a_crew(self._rank(job), None, length)
        if start > failed_at:  # a log must account for all of a run's time
            self._record_stop("outage", job, failed_at, start)
        self._record_stop("repair", job, start, self._env.now)
        mould.age = 0.0

    def _with_a_crew(
        self, rank: int, timetable: Timetable | None, duration: float
    ) -> Generator[simpy.Event, Any, float]:
        """Do the work, and return when it started. The crew stays through any downtime."""
        crew = (yield from self.crews.claim(rank)) if self.crews else None
        yield from wait_until_up(self._env, timetable)
        start = self._env.now
        yield work(self._env, timetable, duration)
        if self.crews and crew:
            self.crews.release(crew)
        return start

    def _rank(self, job: DispatchedRun) -> int:
        return len(self._hall.moulds) + len(self._hall.machines) + 2 * job.position

    def _record_stop(self, kind: Kind, job: DispatchedRun, start: float, end: float) -> None:
        age = job.mould.age if job.mould else None
        self._activities.append(Activity(kind, *job.run.key, job.run.option.mould, start, end, age))
