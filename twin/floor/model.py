"""The story of each machine. With the stories of pools and services, it defines the rules of the floor.

The floor starts from the hall's state. Setups and services in progress go on to their end. A run in progress is the
first in its machine's list, and does only what is left of it. Pieces that wait between stages are there already.
"""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from twin.floor.conditions import Conditions
from twin.floor.pool import Pool, Turns
from twin.floor.resources import DispatchedRun, MachineOnFloor, MouldOnFloor
from twin.floor.services import Maintenance
from twin.floor.waiting import At, Clockwork, Story, wait_until, wait_until_up, work
from twin.plans.activity import Activity, activity_of
from twin.plans.plan import Plan, ServiceOffTheMachine, first_services, later_services
from twin.plans.runs import operations_of
from twin.plant.hall import Hall, Operation
from twin.plant.state import SERVICES, Kind
from twin.plant.tooling import NO_SETUP, Setup, Tooling
from twin.plant.wear import highest_age

UNDISTURBED = Conditions()


def replay(hall: Hall, plan: Plan, conditions: Conditions = UNDISTURBED) -> list[Activity]:
    """Run a checked, complete plan. Activities are listed as they end."""
    return Floor(hall, plan, conditions).run(operations_of(hall, plan))


class Floor:
    def __init__(self, hall: Hall, plan: Plan, conditions: Conditions) -> None:
        self.env = env = Clockwork()
        self.hall, self.plan, self.conditions = hall, plan, conditions
        self.machines = {
            name: MachineOnFloor(env, hall, machine, conditions.buffer, conditions.outages(name))
            for name, machine in hall.machines.items()
        }
        self.moulds = {
            name: MouldOnFloor(env, mould, name in hall.timetables.stopping_moulds)
            for name, mould in hall.moulds.items()
        }
        self.setters = {stage: Pool(env, count) for stage, count in hall.setters.items()}
        self.turns: dict[str, Turns] = {}
        self.services = {hall.number_of(*key): kind for key, kind in later_services(plan).items()}
        self.off_the_machine = {
            hall.number_of(row.order, row.sublot, row.machine)
            for row in plan.services
            if isinstance(row, ServiceOffTheMachine)
        }
        self.machine_services = {
            hall.number_of(row.order, row.sublot, row.machine)
            for row in plan.machine_services
            if row.order and row.sublot
        }
        self.holds = {hall.number_of(row.order, row.sublot, row.machine): row.until for row in plan.holds}
        self.activities = [
            Activity("outage", None, None, name, None, start, end)
            for name in hall.machines
            for start, end in conditions.outages(name)
        ]
        self.tooling = Tooling(hall)
        self.maintenance = Maintenance(env, hall, conditions, self.tooling, self.activities, plan.bench_waits)
        self.moulded = {host: env.event() for host in hall.netting.hosts.values()}
        """For each sublot whose shots make other products that have further to go."""

    def run(self, runs: Sequence[Operation]) -> list[Activity]:
        self._resume_work()
        for rank, (name, kind) in enumerate(first_services(self.plan).items()):
            self.env.process(self.maintenance.start_service(kind, self.moulds[name], self.moulds[name].request(), rank))
        jobs = self._hand_out(runs)
        self._brief_setters(runs)
        first = (row.machine for row in self.plan.machine_services if row.order is None)
        ranks = {name: rank for rank, name in enumerate(first)}
        stories = [self.env.process(self._machine(each, ranks.get(name))) for name, each in self.machines.items()]
        while self.conditions.buffer is not None and self._is_jammed():
            self._set_one_down(jobs)
        self.env.run(self.env.all_of(stories))  # raises if a machine is stuck
        self.env.run()  # services that outlast the last run
        return self.activities

    def _resume_work(self) -> None:
        """What is in progress keeps its machine, its mould, and its setter, crew or bench."""
        hall, crews = self.hall, self.maintenance.crews
        pools = {each: pool for stage, pool in self.setters.items() for each in hall.setups_in_progress(stage)}
        if crews:
            pools |= dict.fromkeys(
                [each for each in hall.state.work if each.kind in SERVICES][: self.conditions.crews], crews
            )
        for each in hall.state.work:
            machine = hall.machine_held_by(each)
            end = hall.end_of_work(each, self.conditions.outages(machine) if machine else ())
            for user in (self.machines.get(machine or ""), self.moulds.get(each.mould or "")):
                if user:
                    user.available = max(user.available, end)
            self.activities.append(activity_of(each, end))
            if each in pools:
                self.env.process(self._keep_busy(pools[each], end))
            if self.maintenance.benches and each in hall.work_on_benches:
                self.env.process(self._keep_busy(self.maintenance.benches, end))

    def _keep_busy(self, pool: Pool, end: float) -> Story:
        member = yield from pool.claim(-1)
        yield from wait_until(self.env, end)
        pool.release(member)

    def _hand_out(self, runs: Sequence[Operation]) -> dict[int, DispatchedRun]:
        """Give each machine its list, and its places in the queues for the moulds."""
        jobs: dict[int, DispatchedRun] = {}
        last_use: dict[MouldOnFloor, DispatchedRun] = {}
        for position, run in enumerate(runs):
            machine, mould = self.machines[run.option.machine], self.moulds[run.mould.name] if run.mould else None
            jobs[run.number] = job = DispatchedRun(run, position, machine, mould)
            machine.dispatch_list.append(job)
            if not run.is_first:
                jobs[run.number - 1].following = job
            if mould:
                last, last_use[mould] = last_use.get(mould), job
                if last is None or last.machine is not machine or last.lets_mould_go:
                    job.claim = mould.request()
                    if last:
                        last.lets_mould_go = True
                job.lets_mould_go = run.number in self.services and self._leaves_for_its_service(job, mould)
        return jobs

    def _leaves_for_its_service(self, job: DispatchedRun, mould: MouldOnFloor) -> bool:
        place = mould.spec.place_of(self.services.get(job.run.number))
        return place == "toolroom" or job.run.number in self.off_the_machine

    def _brief_setters(self, runs: Sequence[Operation]) -> None:
        planned: dict[str, list[int]] = {stage: [] for stage in self.hall.setters}
        tooling = Tooling(self.hall)
        for name, kind in first_services(self.plan).items():
            tooling.service(name, kind)
        for run in (run for run in runs if run.option.stage in planned) if planned else ():
            if (setup := tooling.set_up(run.option)).time > 0 and setup.needs_setter and not run.in_progress:
                planned[run.option.stage].append(run.number)
            if run.mould and run.number in self.services:
                tooling.service(run.mould.name, self.services[run.number])
        self.turns = {stage: Turns(self.env, setups) for stage, setups in planned.items()}

    def _machine(self, machine: MachineOnFloor, first_service: int | None) -> Story:
        yield from wait_until(self.env, machine.available)
        if first_service is not None:
            yield from self.maintenance.service_machine(machine, None, rank=first_service)
        for job in machine.dispatch_list:
            if job.claim or self.conditions.services_at_limit:
                yield from self._get_ready(job)
            setup = yield from self._set_up(job)
            yield from self._take_sublot(job)
            yield from self._run(job, setup)
            blocked = job.following and job.following.machine.buffer.offer(job.following.run.number)
            if job.lets_mould_go or job.run.number in self.services or job.run.number in self.machine_services:
                yield from self._after_the_run(job)
            if blocked:
                yield blocked

    def _get_ready(self, job: DispatchedRun) -> Story:
        """Fetch the mould. Service whatever the run would wear past its limit, if that is the floor's way."""
        machine, mould, machine_service = job.machine, job.mould, None
        is_careful = self.conditions.services_at_limit and not job.run.in_progress
        if is_careful and job.run.option.startup:
            job.run = job.run._replace(starts_up=self.tooling.setup_for(job.run.option).is_a_change)
        if is_careful and machine.spec.limit and machine.age + job.run.run_time > highest_age(machine.spec.limit):
            machine_service = self.env.process(self.maintenance.service_machine(machine, job, unplanned=True))
            machine.skips_next_service = True
        if mould and job.claim:
            yield job.claim
            mould.claim = job.claim
            yield from wait_until(self.env, mould.available)
        if is_careful and mould and (kind := mould.needed_before(job.run.wear)):
            yield from self.maintenance.service_mould(kind, job, mould, unplanned=True)
            mould.skips_next_service = True
            mould.skips_next_overhaul |= kind == "overhaul"
        if machine_service:
            yield machine_service

    def _set_up(self, job: DispatchedRun) -> Generator[simpy.Event, Any, Setup]:
        """Return the setup, with the time that it took."""
        setup, setters = self.tooling.set_up(job.run.option), self.setters.get(job.run.option.stage)
        job.run = run = job.run._replace(starts_up=setup.is_a_change) if job.run.option.startup else job.run
        if setters and (setup.time == 0 or run.in_progress or not setup.needs_setter):
            self.turns[run.option.stage].pass_on(run.number)
            setters = None
        if setup.time == 0 or run.in_progress:
            return NO_SETUP if run.in_progress else setup
        timetable = job.machine.timetable_for(run.option.mould, setup.needs_setter)
        if setters:
            turns = self.turns[run.option.stage]
            yield from turns.wait(run.number, self.conditions.planned_setup_start(run.number))
            setter = yield from setters.claim(job.position, timetable)
            turns.pass_on(run.number)
        else:
            yield from wait_until_up(self.env, timetable)
        start, duration = self.env.now, setup.time * self.conditions.factor("setup", run.number)
        yield work(self.env, timetable, duration)
        if setters:
            setters.release(setter)
        age = job.mould.age if job.mould else None
        what = *run.key, run.option.mould, start, self.env.now, age
        self.activities.append(Activity("setup", *what, work=duration, needs_setter=setup.needs_setter))
        return setup if duration == setup.time else setup._replace(time=duration)

    def _take_sublot(self, job: DispatchedRun) -> Story:
        env, buffer, run, number = self.env, job.machine.buffer, job.run, job.run.number
        if run.is_first:
            if env.now < run.order.release and not (run.visit or run.in_progress):
                yield At(env, run.order.release)
            if self.moulded and (host := self.hall.netting.hosts.get(run.key[:2])):
                yield self.moulded[host]
        elif number not in buffer.offered:
            yield buffer.arrival(number)
        if number in self.holds:
            yield from wait_until(env, self.holds[number])
        if job.timetable is not None:
            yield from wait_until_up(env, job.timetable)
        if not run.is_first:
            buffer.take(number)

    def _run(self, job: DispatchedRun, setup: Setup) -> Story:
        env, run, machine, mould, start = self.env, job.run, job.machine, job.mould, self.env.now
        factor = self.conditions.factor("run", run.number)
        run_time = run.run_time * factor
        wear, done = run.wear_in(run_time), 0.0
        for stop in self.conditions.stops(
            run.number, machine.name, run_time, run.mould, mould.age if mould else 0.0, wear
        ):
            yield work(env, job.timetable, run_time * (stop.after - done))
            if mould:
                mould.wear(wear * (stop.after - done))
            done = stop.after
            if mould and stop.kind == "repair":
                yield from self.maintenance.repair_mould(job, mould, stop.length)
            else:
                yield from self.maintenance.mend_machine(job, stop.length)
        yield work(env, job.timetable, run_time * (1 - done))
        if mould:
            mould.wear(wear * (1 - done))
        machine.age += run_time
        job.row, start = len(self.activities), run.in_progress.start if run.in_progress else start
        what = "run", run.order.name, run.sublot, machine.name, run.option.mould, start, env.now
        wearing = mould.age if mould else None, wear, False, run.size, run_time, setup.time
        rest = machine.age if machine.wears else None, False, run.in_progress is not None
        more = mould.overhaul_age if mould else None, setup.cost, setup.needs_setter, run.scrap
        self.activities.append(Activity._make((*what, *wearing, *rest, *more)))
        if self.moulded and not run.visit and run.key[:2] in self.moulded:
            self.moulded[run.key[:2]].succeed()

    def _after_the_run(self, job: DispatchedRun) -> Story:
        """The planned services go on side by side. One that the floor has just had to bring forward is dropped."""
        machine, mould, machine_service = job.machine, job.mould, None
        if job.run.number in self.machine_services and _is_still_due(machine):
            machine_service = self.env.process(self.maintenance.service_machine(machine, job))
        if mould and mould.claim:
            kind = _still_due(self.services.get(job.run.number), mould)
            if kind and self._leaves_for_its_service(job, mould):
                self.env.process(self.maintenance.service_off_the_machine(kind, job, mould, mould.claim))
            else:
                if kind:
                    yield from self.maintenance.service_mould(kind, job, mould)
                if job.lets_mould_go:
                    mould.release(mould.claim)
        if machine_service:
            yield machine_service

    def _is_jammed(self) -> bool:
        self.env.run_until_stuck()
        return any(machine.buffer.blocked for machine in self.machines.values())

    def _set_one_down(self, jobs: dict[int, DispatchedRun]) -> None:
        """Full buffers leave nothing able to move. The sublot that has been blocked longest goes beside the line."""
        blocked = (each for machine in self.machines.values() for each in machine.buffer.blocked.items())
        number, _ = min(blocked, key=lambda each: (each[1][0], jobs[each[0] - 1].position))
        jobs[number].machine.buffer.set_down(number)
        row = jobs[number - 1].row
        self.activities[row] = self.activities[row]._replace(overflowed=True)


def _is_still_due(thing: MachineOnFloor | MouldOnFloor) -> bool:
    skips, thing.skips_next_service = thing.skips_next_service, False
    return not skips


def _still_due(planned: Kind | None, mould: MouldOnFloor) -> Kind | None:
    """A service that was brought forward does not stand in for an overhaul."""
    if planned != "overhaul":
        return planned if planned and _is_still_due(mould) else None
    skips, mould.skips_next_overhaul, mould.skips_next_service = mould.skips_next_overhaul, False, False
    return None if skips else planned
