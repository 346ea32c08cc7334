"""A plan's runs as operations, and back."""

from collections.abc import Iterable, Iterator, Sequence

from twin.plans.plan import Lots, OwnLots, Plan, Run
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.netting import with_sublots
from twin.plant.state import Sublot
from twin.plant.sublots import free_numbers


def numbered(hall: Hall, sequence: Iterable[str]) -> Iterator[SublotKey]:
    """The k-th mention of an order is the k-th of its open sublots. Any further mention is passed over."""
    sublots = {name: iter(own) for name, own in hall.sublots.items()}
    return ((name, sublot.number) for name in sequence if name in sublots and (sublot := next(sublots[name], None)))


def planned_sizes(hall: Hall, plan: Plan) -> dict[SublotKey, int]:
    """`lots` gives the sizes of the sublots that have not begun."""
    return {
        (row.order, sublot.number): size
        for row in plan.lots
        if row.order in hall.orders and not isinstance(row, OwnLots)
        for sublot, size in zip(hall.sublots_to_begin(row.order), row.sizes, strict=False)
    }


def own_sublots(hall: Hall, plan: Plan) -> dict[str, list[Sublot]]:
    """By its `OwnLots`. A family's sublot that has runs, but none at the first stage, is a rider."""
    first_runs = {
        (run.order, run.sublot)
        for run in plan.runs
        if run.order in hall.orders and run.machine in hall.machines and hall.visit_of(run.order, run.machine) == 0
    }
    return {
        row.order: [
            Sublot(
                number,
                size,
                int(bool(plan.runs) and hall.may_ride(row.order) and (row.order, number) not in first_runs),
            )
            for number, size in zip(free_numbers(hall.order_state(row.order)), row.sizes, strict=False)
            if size
        ]
        for row in plan.lots
        if isinstance(row, OwnLots)
    }


def hall_for(hall: Hall, plan: Plan) -> Hall:
    """The hall with the plan's own sublots, if it has any."""
    sublots = own_sublots(hall, plan) if plan.lots and hall.products else None
    if not sublots or sublots == hall.netting.sublots:
        return hall
    return hall.with_netting(with_sublots(hall, sublots, [(run.order, run.sublot) for run in plan.runs]))


def operations_of(hall: Hall, plan: Plan) -> list[Operation]:
    """Of a plan that can be run. What is in progress comes first, wherever the plan lists it.

    Then a sequence goes sublot by sublot, and runs go stage by stage.
    """
    sizes, found = planned_sizes(hall, plan), []
    for name, number in numbered(hall, plan.sequence):
        order, sublot = hall.orders[name], hall.sublot(name, number)
        assert sublot is not None
        route, size = hall.routes[order.product], sizes.get((name, number), sublot.size)
        first = hall.number_of(name, number, route[0].options[0].machine)
        for visit in range(sublot.next_visit, len(route)):
            (option,) = route[visit].options
            mould = hall.moulds[option.mould] if option.mould else None
            found.append(
                Operation._make(
                    (order, number, option, mould, size, visit, first + visit, visit == sublot.visit, None, False)
                )
            )
    by_stage: dict[str, list[Operation]] = {stage: [] for stage in hall.stages}
    for run in plan.runs:
        order = hall.orders[run.order]
        chosen = hall.likest_option(order.product, run.machine, run.mould)
        operation = hall.operation(order, run.sublot, chosen, sizes.get((run.order, run.sublot)) if sizes else None)
        if not operation.in_progress:
            by_stage[chosen.stage].append(operation)
    return [*hall.runs_in_progress, *found, *(each for operations in by_stage.values() for each in operations)]


def plan_from(hall: Hall, operations: Sequence[Operation], as_sequence: bool = False) -> Plan:
    """With no services or holds. For a sequence, the operations must go sublot by sublot."""
    sizes = {each.key[:2]: each.size for each in operations if not each.visit}
    lots = []
    for name in (name for name in hall.unbegun if name not in hall.netting.sublots):
        usual = hall.sublots_to_begin(name)
        own = tuple(sizes.get((name, each.number), each.size) for each in usual)
        lots += [Lots(order=name, sizes=own)] if own != tuple(each.size for each in usual) else []
    if as_sequence:
        last_runs = (each for each in operations if each.visit + 1 == len(hall.routes[each.order.product]))
        return Plan.model_construct(sequence=tuple(each.order.name for each in last_runs), lots=tuple(lots))
    runs = (
        Run.trusted(order=each.order.name, sublot=each.sublot, machine=each.option.machine, mould=each.option.mould)
        for each in operations
    )
    return Plan.model_construct(runs=tuple(runs), lots=tuple(lots))
