"""A plan's runs as operations, and back."""

from collections.abc import Iterable, Iterator, Sequence

from twin.plans.plan import Lots, Plan, Run
from twin.plant.hall import Hall, Operation, SublotKey


def numbered(hall: Hall, sequence: Iterable[str]) -> Iterator[SublotKey]:
    """The k-th mention of an order is the k-th of its open sublots. Any further mention is passed over."""
    sublots = {name: iter(own) for name, own in hall.sublots.items()}
    return ((name, sublot.number) for name in sequence if name in sublots and (sublot := next(sublots[name], None)))


def planned_sizes(hall: Hall, plan: Plan) -> dict[SublotKey, int]:
    """`lots` gives the sizes of the sublots that have not begun."""
    return {
        (row.order, sublot.number): size
        for row in plan.lots
        if row.order in hall.orders
        for sublot, size in zip(hall.sublots_to_begin(row.order), row.sizes, strict=False)
    }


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
                Operation._make((order, number, option, mould, size, visit, first + visit, visit == sublot.visit, None))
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
    for name in hall.unbegun:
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
