"""The stories of services and repairs."""

from collections.abc import Generator
from typing import Any

import simpy
from simpy.resources.resource import Request

from twin.floor.conditions import Conditions
from twin.floor.resources import DispatchedRun, MachineOnFloor, MouldOnFloor
from twin.floor.waiting import Story, Turn, wait_until, wait_until_up, work
from twin.plans.activity import Activity, Kind
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling
from twin.time.timetable import Timetable


class Maintenance:
    """The crews, and their work. Ties for a crew go in plan order: what is serviced at the start, then run by run."""

    def __init__(
        self, env: simpy.Environment, hall: Hall, conditions: Conditions, tooling: Tooling, activities: list[Activity]
    ) -> None:
        self._env, self._hall, self._conditions = env, hall, conditions
        self._tooling, self._activities = tooling, activities
        self._crews = simpy.Resource(env, conditions.crews) if conditions.crews else None
        self._toolroom = hall.timetables.toolroom or None

    def start_service(self, mould: MouldOnFloor, claim: Request, rank: int) -> Story:
        name = mould.spec.name
        with claim:
            yield claim
            yield from wait_until(self._env, mould.spec.available)
            duration = mould.spec.service_time(mould.age) * self._conditions.start_service_factor("service", name)
            start = yield from self._with_a_crew(rank, self._toolroom, duration)
            self._activities.append(
                Activity(
                    "service",
                    None,
                    None,
                    self._hall.home_of(name),
                    name,
                    start,
                    self._env.now,
                    mould.age,
                    work=duration,
                )
            )
            self._renew(mould)

    def toolroom_visit(self, job: DispatchedRun, mould: MouldOnFloor, claim: Request) -> Story:
        with claim:
            yield from self.service_mould(job, mould)

    def service_mould(self, job: DispatchedRun, mould: MouldOnFloor, unplanned: bool = False) -> Story:
        duration = mould.spec.service_time(mould.age) * self._conditions.factor("service", job.run.number)
        timetable = job.machine.timetable if mould.spec.service_place == "machine" else self._toolroom
        start = yield from self._with_a_crew(self._rank(job), timetable, duration)
        self._activities.append(
            Activity(
                "service", *job.run.key, mould.spec.name, start, self._env.now, mould.age, 0.0, unplanned, work=duration
            )
        )
        self._renew(mould)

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
        if self._crews:
            yield Turn(self._env, rank)
            crew = self._crews.request()
            yield crew
        yield from wait_until_up(self._env, timetable)
        start = self._env.now
        yield work(self._env, timetable, duration)
        if self._crews:
            self._crews.release(crew)
        return start

    def _renew(self, mould: MouldOnFloor) -> None:
        mould.age = 0.0
        self._tooling.service(mould.spec.name)

    def _rank(self, job: DispatchedRun) -> int:
        return len(self._hall.moulds) + len(self._hall.machines) + 2 * job.position

    def _record_stop(self, kind: Kind, job: DispatchedRun, start: float, end: float) -> None:
        age = job.mould.age if job.mould else None
        self._activities.append(Activity(kind, *job.run.key, job.run.option.mould, start, end, age))
