"""Services at the last moment: the fewest that keep a sequence within the moulds' limits."""

from twin.plans.plan import Plan, Service
from twin.plant.hall import Hall, Operation
from twin.plant.wear import highest_age


def with_needed_services(hall: Hall, plan: Plan) -> Plan:
    """The plan, plus a service just before each run that would pass a limit."""
    start_services = list(plan.start_services)
    services = {(row.order, row.sublot, row.machine): row for row in plan.services}
    ages = {name: 0.0 if name in start_services else mould.age for name, mould in hall.moulds.items()}
    last_use: dict[str, Operation] = {}
    for operation in hall.operations(plan.sequence):
        if (mould := operation.mould) is None:
            continue
        if ages[mould.name] + operation.wear > highest_age(mould.limit):
            ages[mould.name] = 0.0
            if mould.name in last_use:
                order, sublot, machine = key = last_use[mould.name].key
                services[key] = Service(order=order, sublot=sublot, machine=machine)
            else:
                start_services.append(mould.name)
        ages[mould.name] = 0.0 if operation.key in services else ages[mould.name] + operation.wear
        last_use[mould.name] = operation
    return Plan.model_construct(
        sequence=plan.sequence,
        start_services=tuple(start_services),
        services=tuple(services.values()),
        holds=plan.holds,
    )


def due_date_plan(hall: Hall) -> Plan:
    """The planner's rule of thumb: whole orders by due date, with services just in time. It is always valid."""
    orders = sorted(hall.shop.orders, key=lambda order: order.due)
    return with_needed_services(
        hall, Plan(sequence=tuple(order.name for order in orders for _ in range(order.sublot_count)))
    )


def service_bits(hall: Hall, plan: Plan) -> list[bool]:
    """Whether a service follows each operation, and then whether each mould has a start service."""
    bits = [False] * hall.operation_count
    for service in plan.services:
        bits[hall.number_of(service.order, service.sublot, service.machine)] = True
    start_services = set(plan.start_services)
    return bits + [name in start_services for name in hall.moulds]
