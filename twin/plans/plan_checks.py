"""Bad input in a plan: what names nothing in the shop, or is said twice."""

from collections.abc import Iterator, Sequence

from twin.basics.errors import KeyPath, Problem, unknown_name
from twin.basics.words import counted, listed, quoted
from twin.plans.plan import Hold, Plan, Service
from twin.plant.hall import Hall


def plan_problems(hall: Hall, plan: Plan) -> Iterator[Problem]:
    for index, order in enumerate(plan.sequence):
        if order not in hall.orders:
            yield unknown_name(("sequence", index), "order", order, hall.orders)

    serviced = set()
    for index, mould in enumerate(plan.start_services):
        if mould not in hall.moulds:
            yield unknown_name(("start_services", index), "mould", mould, hall.moulds)
        elif mould in serviced:
            yield Problem(("start_services", index), f"the start service of {quoted(mould)} is repeated. Remove one")
        serviced.add(mould)

    yield from _row_problems(hall, "services", plan.services)
    yield from _row_problems(hall, "holds", plan.holds)


def _row_problems(hall: Hall, table: str, rows: Sequence[Service | Hold]) -> Iterator[Problem]:
    seen = set()
    for index, row in enumerate(rows):
        key = row.order, row.sublot, row.machine
        if problem := unknown_operation(hall, (table, index), *key):
            yield problem
        elif key in seen:
            yield Problem((table, index), f"{describe_run(*key)} is repeated. Remove one of the two")
        elif table == "services" and hall.operation(*key).mould is None:
            yield Problem(
                (table, index), f"{describe_run(*key)} uses no mould, so none can be serviced. Remove the entry"
            )
        seen.add(key)


def unknown_operation(hall: Hall, path: KeyPath, order: str, sublot: int, machine: str) -> Problem | None:
    if order not in hall.orders:
        return unknown_name((*path, "order"), "order", order, hall.orders)
    if machine not in hall.machines:
        return unknown_name((*path, "machine"), "machine", machine, hall.machines)
    if hall.stage(order, machine) is None:
        route = listed([quoted(step.machine) for step in hall.routes[hall.orders[order].product]], "or")
        return Problem((*path, "machine"), f"order {quoted(order)} has no step on {quoted(machine)}. Use {route}")
    if not 1 <= sublot <= (count := hall.orders[order].sublot_count):
        has = f"order {quoted(order)} has {counted(count, 'sublot')}"
        return Problem((*path, "sublot"), f"no sublot {sublot}: {has}. Use a number from 1 to {count}")
    return None


def describe_run(order: str | None, sublot: int | None, machine: str | None) -> str:
    return f"order {quoted(order)} sublot {sublot} on {quoted(machine)}"
