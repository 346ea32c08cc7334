"""Services at the last moment: the fewest that keep a plan within the limits of its moulds and machines."""

from twin.plans.plan import MachineService, Plan, Service, first_services, later_services, run_key_of
from twin.plans.runs import operations_of
from twin.plant.equipment import Mould
from twin.plant.hall import Hall, Operation, RunKey
from twin.plant.state import Kind
from twin.plant.tooling import Tooling
from twin.plant.wear import highest_age

After = tuple[str, RunKey | None]
"""What is serviced, and after which run. None is at the start."""


def with_needed_services(hall: Hall, plan: Plan) -> Plan:
    """The plan, plus a service or an overhaul just before each run that would pass a limit."""
    walk = _Walk(hall, plan)
    for run in operations_of(hall, plan):
        walk.follow(run)
    first = first_services(plan) | {name: kind for (name, key), kind in walk.for_moulds.items() if key is None}
    later = later_services(plan) | {key: kind for (_, key), kind in walk.for_moulds.items() if key}
    rows = {run_key_of(row): row for row in plan.services}

    def after_runs(kind: Kind) -> tuple[Service, ...]:
        own = (key for key in later if later[key] == kind)
        known = rows if kind == "service" else {}
        return tuple(known.get(key) or Service.trusted(order=key[0], sublot=key[1], machine=key[2]) for key in own)

    return Plan.model_construct(
        **{name: getattr(plan, name) for name in ("sequence", "runs", "holds", "lots", "bench_waits")},
        start_services=tuple(name for name in first if first[name] == "service"),
        start_overhauls=tuple(name for name in first if first[name] == "overhaul"),
        services=after_runs("service"),
        overhauls=after_runs("overhaul"),
        machine_services=(
            *plan.machine_services,
            *(
                MachineService(order=key[0], sublot=key[1], machine=name) if key else MachineService(machine=name)
                for name, key in walk.for_machines
            ),
        ),
    )


class _Walk:
    """The counters, run by run. A service is looked at only when its subject's next run comes."""

    def __init__(self, hall: Hall, plan: Plan) -> None:
        self._hall, self._first, self._later = hall, first_services(plan), later_services(plan)
        self._of_machines = {(row.machine, run_key_of(row) if row.order else None) for row in plan.machine_services}
        self._tooling = Tooling(hall) if any(step.startup_scrap for step in hall.shop.steps) else None
        self._moulds: dict[str, tuple[float, float, RunKey | None]] = {}
        self._machines: dict[str, tuple[float, RunKey | None]] = {}
        self.for_moulds: dict[After, Kind] = {}
        self.for_machines: list[After] = []

    def follow(self, run: Operation) -> None:
        run = self._wear_mould(run, run.mould) if run.mould else self._as_set_up(run)
        if self._tooling:
            self._tooling.set_up(run.option)
        if limit := (machine := self._hall.machines[run.option.machine]).limit:
            age, last = self._machines.get(machine.name, (machine.age, None))
            if (machine.name, last) in self._of_machines:
                age = 0.0
            elif age + run.run_time > highest_age(limit) and not run.in_progress:
                age = 0.0
                self.for_machines.append((machine.name, last))
            self._machines[machine.name] = age + run.run_time, run.key

    def _as_set_up(self, run: Operation) -> Operation:
        return run._replace(starts_up=self._tooling.setup_for(run.option).is_a_change) if self._tooling else run

    def _wear_mould(self, run: Operation, mould: Mould) -> Operation:
        age, overhaul_age, last = self._moulds.get(mould.name, (mould.age, mould.overhaul_age, None))
        planned = kind = self._later.get(last) if last else self._first.get(mould.name)
        while True:  # a service may bring a start-up, whose shots bring an overhaul
            if kind and self._tooling:
                self._tooling.service(mould.name, kind)
            run = self._as_set_up(run)
            if run.in_progress or kind == "overhaul":
                break
            if mould.overhaul_limit and overhaul_age + run.wear > highest_age(mould.overhaul_limit):
                kind = "overhaul"
            elif kind is None and age + run.wear > highest_age(mould.limit):
                kind = "service"
            else:
                break
        if kind and kind != planned:
            self.for_moulds[mould.name, last] = kind
        self._moulds[mould.name] = age * (not kind) + run.wear, overhaul_age * (kind != "overhaul") + run.wear, run.key
        return run


def service_bits(hall: Hall, plan: Plan) -> list[bool]:
    """Whether a service or an overhaul follows each operation, and then whether each mould has a start service."""
    bits = [False] * hall.operation_count
    for key in later_services(plan):
        bits[hall.number_of(*key)] = True
    start_services = first_services(plan)
    return bits + [name in start_services for name in hall.moulds]


def machine_service_bits(hall: Hall, plan: Plan) -> list[bool]:
    """The same for the machines."""
    bits = [False] * hall.operation_count
    for service in plan.machine_services:
        if service.order and service.sublot:
            bits[hall.number_of(service.order, service.sublot, service.machine)] = True
    at_the_start = {service.machine for service in plan.machine_services if service.order is None}
    return bits + [name in at_the_start for name in hall.machines]
