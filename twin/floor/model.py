"""The story of each machine, and of each mould that leaves it. This file defines the rules of the floor."""

from collections.abc import Generator
from typing import Any, NamedTuple

import simpy
from simpy.resources.resource import Request

from twin.floor.conditions import Conditions
from twin.floor.resources import MachineOnFloor, MouldOnFloor, Story, Turn, wait_until
from twin.plans.activity import Activity, Kind
from twin.plans.plan import Plan
from twin.plant.hall import Hall, numbered
from twin.plant.shop import Order, Step
from twin.plant.tooling import Tooling
from twin.plant.wear import highest_age, wear_of

UNDISTURBED = Conditions()


def replay(hall: Hall, plan: Plan, conditions: Conditions = UNDISTURBED) -> list[Activity]:
    """Run a checked, complete plan. Activities are listed as they end."""
    sublots = []
    for position, (name, number) in enumerate(numbered(plan.sequence)):
        order = hall.orders[name]
        route = hall.routes[order.product]
        first_operation = hall.first_operation[name] + (number - 1) * len(route)
        sublots.append(Sublot(order, number, order.size_of(number), route, first_operation, position))
    return Floor(hall, plan, conditions).run(sublots)


class Sublot(NamedTuple):
    order: Order
    number: int
    size: int
    route: list[Step]
    first_operation: int
    position: int
    steps_done: int = 0
    """For work in progress. `route` and `first_operation` are then of the steps that remain."""


class Job:
    """A sublot at one machine."""

    __slots__ = ("machine", "mould", "operation", "run_time", "stage", "step", "sublot", "wear")

    def __init__(self, sublot: Sublot, stage: int, machine: MachineOnFloor, moulds: dict[str, MouldOnFloor]) -> None:
        self.sublot, self.stage, self.machine = sublot, stage, machine
        self.operation = sublot.first_operation + stage
        self.step = step = sublot.route[stage]
        self.mould = mould = moulds[step.mould] if step.mould else None
        self.run_time = sublot.size * step.unit_time
        self.wear = wear_of(sublot.size, step.unit_time, mould.spec.age_in, mould.spec.cavities) if mould else 0.0


class Floor:
    def __init__(self, hall: Hall, plan: Plan, conditions: Conditions) -> None:
        self.env = env = simpy.Environment(0.0)
        self.hall, self.plan, self.conditions = hall, plan, conditions
        self.machines = {
            name: MachineOnFloor(env, machine, conditions.buffer, conditions.outages(name))
            for name, machine in hall.machines.items()
        }
        self.moulds = {name: MouldOnFloor(env, mould) for name, mould in hall.moulds.items()}
        self.tooling = Tooling(hall)
        self.crews = simpy.Resource(env, conditions.crews) if conditions.crews else None
        self.services = {hall.number_of(row.order, row.sublot, row.machine) for row in plan.services}
        self.holds = {hall.number_of(row.order, row.sublot, row.machine): row.until for row in plan.holds}
        self.activities = [
            Activity("outage", None, None, name, None, start, end)
            for name in hall.machines
            for start, end in conditions.outages(name)
        ]

    def run(self, sublots: list[Sublot]) -> list[Activity]:
        for rank, name in enumerate(self.plan.start_services):
            self.env.process(self._start_service(self.moulds[name], self.moulds[name].request(), rank))
        lists: dict[str, list[Sublot]] = {name: [] for name in self.machines}
        for sublot in sublots:
            for step in sublot.route:
                lists[step.machine].append(sublot)
        stories = [self.env.process(self._machine(machine, lists[name])) for name, machine in self.machines.items()]
        self.env.run(self.env.all_of(stories))  # raises if a machine is stuck
        self.env.run()  # services that outlast the last run
        return self.activities

    def _machine(self, machine: MachineOnFloor, dispatch_list: list[Sublot]) -> Story:
        yield from wait_until(self.env, machine.available)
        for sublot in dispatch_list:
            stage = self.hall.stages[sublot.order.product, machine.name] - sublot.steps_done
            job = Job(sublot, stage, machine, self.moulds)
            if job.mould:
                yield from self._fetch_mould(job, job.mould)
            yield from self._set_up(job)
            yield from self._take_sublot(job)
            yield from self._run(job)
            blocked = self._pass_on(job)
            if job.mould and job.operation in self.services:
                yield from self._planned_service(job, job.mould)
            if blocked:
                yield blocked

    def _fetch_mould(self, job: Job, mould: MouldOnFloor) -> Story:
        if mould.machine_claim is None:
            mould.machine_claim = mould.request()
            yield mould.machine_claim
            yield from wait_until(self.env, mould.spec.available)
        if self.conditions.services_at_limit and mould.age + job.wear > highest_age(mould.spec.limit):
            yield from self._service(job, mould, unplanned=True)
            mould.skips_next_service = True

    def _set_up(self, job: Job) -> Story:
        machine, planned = job.machine, self.tooling.set_up(job.step)
        if planned > 0:
            yield from machine.wait_until_on()
            start = self.env.now
            yield machine.work(planned * self.conditions.factor("setup", job.operation))
            self._record("setup", job, start)

    def _take_sublot(self, job: Job) -> Story:
        buffer, position = job.machine.buffer, job.sublot.position
        if job.stage == 0:
            yield from wait_until(self.env, job.sublot.order.release)
        elif position not in buffer.offered:
            yield buffer.arrival(position)
        if job.operation in self.holds:
            yield from wait_until(self.env, self.holds[job.operation])
        if job.machine.outages:
            yield from job.machine.wait_until_on()
        if job.stage > 0:
            buffer.take(position)

    def _run(self, job: Job) -> Story:
        machine, mould, start = job.machine, job.mould, self.env.now
        factor = self.conditions.factor("run", job.operation)
        run_time = job.run_time * factor
        wear = job.wear * factor if mould and mould.spec.age_in == "time" else job.wear
        spec, age = (mould.spec, mould.age) if mould else (None, 0.0)
        done = 0.0
        for stop in self.conditions.stops(job.operation, machine.name, run_time, spec, age, wear):
            yield machine.work(run_time * (stop.after - done))
            if mould:
                mould.age += wear * (stop.after - done)
            done = stop.after
            if mould and stop.kind == "repair":
                yield from self._repair(job, mould, stop.length)
            else:
                yield from self._breakdown(job, stop.length)
        yield machine.work(run_time * (1 - done))
        if mould:
            mould.age += wear * (1 - done)
        self._record("run", job, start, wear)

    def _pass_on(self, job: Job) -> simpy.Event | None:
        route = job.sublot.route
        if job.stage + 1 == len(route):
            return None
        return self.machines[route[job.stage + 1].machine].buffer.offer(job.sublot.position)

    def _planned_service(self, job: Job, mould: MouldOnFloor) -> Story:
        if mould.skips_next_service:
            mould.skips_next_service = False
        elif mould.spec.service_place == "toolroom":
            self.env.process(self._toolroom_visit(job, mould, mould.leave_machine()))
        else:
            yield from self._service(job, mould)

    def _toolroom_visit(self, job: Job, mould: MouldOnFloor, claim: Request) -> Story:
        with claim:
            yield claim
            yield from self._service(job, mould)

    def _service(self, job: Job, mould: MouldOnFloor, unplanned: bool = False) -> Story:
        crew = yield from self._call_crew(self._rank(job))
        duration = mould.spec.service_time(mould.age) * self.conditions.factor("service", job.operation)
        in_machine = mould.spec.service_place == "machine"
        if in_machine:
            yield from job.machine.wait_until_on()
        start = self.env.now
        yield job.machine.work(duration) if in_machine else self.env.timeout(duration)
        self._record("service", job, start, unplanned=unplanned)
        mould.age = 0.0
        self.tooling.service(mould.spec.name)
        self._dismiss(crew)

    def _start_service(self, mould: MouldOnFloor, claim: Request, rank: int) -> Story:
        spec = mould.spec
        with claim:
            yield claim
            yield from wait_until(self.env, spec.available)
            crew = yield from self._call_crew(rank)
            start = self.env.now
            yield self.env.timeout(spec.service_time(mould.age) * self.conditions.start_service_factor(spec.name))
            machine = self.hall.machine_of_mould.get(spec.name)
            self.activities.append(Activity("service", None, None, machine, spec.name, start, self.env.now, mould.age))
            mould.age = 0.0
            self.tooling.service(spec.name)
            self._dismiss(crew)

    def _breakdown(self, job: Job, length: float) -> Story:
        start = self.env.now
        yield self.env.timeout(length)
        self._record("breakdown", job, start)

    def _repair(self, job: Job, mould: MouldOnFloor, length: float) -> Story:
        failed_at = self.env.now
        crew = yield from self._call_crew(self._rank(job))
        start = self.env.now
        if start > failed_at:  # a log must account for all of a run's time
            self._record("outage", job, failed_at)
        yield self.env.timeout(length)
        self._record("repair", job, start)
        mould.age = 0.0
        self._dismiss(crew)

    def _call_crew(self, rank: int) -> Generator[simpy.Event, Any, Request | None]:
        if self.crews is None:
            return None
        yield Turn(self.env, rank)
        crew = self.crews.request()
        yield crew
        return crew

    def _dismiss(self, crew: Request | None) -> None:
        if self.crews and crew:
            self.crews.release(crew)

    def _rank(self, job: Job) -> int:
        """Plan order: start services, then sublot by sublot down the line."""
        return len(self.moulds) + job.sublot.position * len(self.machines) + job.stage

    def _record(self, kind: Kind, job: Job, start: float, wear: float = 0.0, unplanned: bool = False) -> None:
        sublot, step, age = job.sublot, job.step, job.mould.age if job.mould else None
        self.activities.append(
            Activity(
                kind,
                sublot.order.name,
                sublot.number,
                step.machine,
                step.mould,
                start,
                self.env.now,
                age,
                wear,
                unplanned,
            )
        )
