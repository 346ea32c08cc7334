"""Services at the last moment: the fewest that keep a plan within the limits of its moulds and machines."""

from collections.abc import Collection, Iterable

from twin.plans.plan import MachineService, Plan, Service
from twin.plans.runs import operations_of
from twin.plant.hall import Hall, Operation, RunKey
from twin.plant.wear import highest_age

After = tuple[str, RunKey | None]
"""What is serviced, and after which run. None is at the start."""


def with_needed_services(hall: Hall, plan: Plan) -> Plan:
    """The plan, plus a service just before each run that would pass a limit."""
    runs = operations_of(hall, plan)
    planned = {(row.order, row.sublot, row.machine) for row in plan.services}
    for_moulds = _needed(
        ((run.mould.name, run.mould.age, run.mould.limit, run.wear, run) for run in runs if run.mould),
        {(run.mould.name, run.key) for run in runs if planned and run.mould and run.key in planned}
        | {(name, None) for name in plan.start_services},
    )
    wearing = {name: (each.age, each.limit) for name, each in hall.machines.items() if each.limit}
    for_machines = _needed(
        ((name, *wearing[name], run.run_time, run) for run in runs if (name := run.option.machine) in wearing),
        {
            (row.machine, (row.order, row.sublot or 0, row.machine) if row.order else None)
            for row in plan.machine_services
        },
    )
    return Plan.model_construct(
        **{name: getattr(plan, name) for name in ("sequence", "runs", "holds", "lots")},
        start_services=(*plan.start_services, *(name for name, key in for_moulds if key is None)),
        services=(
            *plan.services,
            *(Service.trusted(order=key[0], sublot=key[1], machine=key[2]) for _, key in for_moulds if key),
        ),
        machine_services=(
            *plan.machine_services,
            *(
                MachineService(order=key[0], sublot=key[1], machine=name) if key else MachineService(machine=name)
                for name, key in for_machines
            ),
        ),
    )


def _needed(uses: Iterable[tuple[str, float, float, float, Operation]], planned: Collection[After]) -> list[After]:
    """Each use is a name, its age at the start, its limit, the run's wear, and the run."""
    needed: list[After] = []
    state: dict[str, tuple[float, RunKey | None]] = {}
    for name, first_age, limit, wear, run in uses:
        age, last = state.get(name, (first_age, None))
        if (name, last) in planned:
            age = 0.0
        elif age + wear > highest_age(limit) and not run.in_progress:
            age = 0.0
            needed.append((name, last))
        state[name] = age + wear, run.key
    return needed


def service_bits(hall: Hall, plan: Plan) -> list[bool]:
    """Whether a service follows each operation, and then whether each mould has a start service."""
    bits = [False] * hall.operation_count
    for service in plan.services:
        bits[hall.number_of(service.order, service.sublot, service.machine)] = True
    start_services = set(plan.start_services)
    return bits + [name in start_services for name in hall.moulds]


def machine_service_bits(hall: Hall, plan: Plan) -> list[bool]:
    """The same for the machines."""
    bits = [False] * hall.operation_count
    for service in plan.machine_services:
        if service.order and service.sublot:
            bits[hall.number_of(service.order, service.sublot, service.machine)] = True
    at_the_start = {service.machine for service in plan.machine_services if service.order is None}
    return bits + [name in at_the_start for name in hall.machines]
