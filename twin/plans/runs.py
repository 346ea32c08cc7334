"""A plan's runs as operations, and back."""

from collections.abc import Iterable, Iterator, Sequence

from twin.plans.plan import Lots, Plan, Run
from twin.plant.hall import Hall, Operation, SublotKey


def numbered(sequence: Iterable[str]) -> Iterator[SublotKey]:
    """The k-th mention of an order is its sublot k."""
    mentions: dict[str, int] = {}
    for order in sequence:
        mentions[order] = mentions.get(order, 0) + 1
        yield order, mentions[order]


def operations_of(hall: Hall, plan: Plan) -> list[Operation]:
    """Of a plan that can be run. A sequence goes sublot by sublot, and runs go stage by stage."""
    sizes = {row.order: row.sizes for row in plan.lots}
    found = []
    for name, sublot in numbered(plan.sequence):
        order = hall.orders[name]
        route, size = hall.routes[order.product], sizes[name][sublot - 1] if name in sizes else order.size_of(sublot)
        first = hall.first_operation[name] + (sublot - 1) * len(route)
        for visit, (_, (option,)) in enumerate(route):
            mould = hall.moulds[option.mould] if option.mould else None
            found.append(Operation._make((order, sublot, option, mould, size, visit, first + visit)))
    by_stage: dict[str, list[Operation]] = {stage: [] for stage in hall.stages}
    for run in plan.runs:
        order = hall.orders[run.order]
        chosen = hall.option(order.product, run.machine, run.mould)
        assert chosen is not None
        pieces = sizes[run.order][run.sublot - 1] if run.order in sizes else None
        by_stage[chosen.stage].append(hall.operation(order, run.sublot, chosen, pieces))
    return found + [operation for operations in by_stage.values() for operation in operations]


def plan_from(hall: Hall, operations: Sequence[Operation], as_sequence: bool = False) -> Plan:
    """With no services or holds. For a sequence, the operations must go sublot by sublot."""
    sizes: dict[str, list[int]] = {}
    for each in operations:
        if each.size != each.order.size_of(each.sublot):
            if each.order.name not in sizes:
                sizes[each.order.name] = each.order.equal_sizes
            sizes[each.order.name][each.sublot - 1] = each.size
    lots = tuple(Lots(order=name, sizes=tuple(sizes[name])) for name in hall.orders if name in sizes)
    if as_sequence:
        return Plan.model_construct(sequence=tuple(each.order.name for each in operations if not each.visit), lots=lots)
    runs = (
        Run.trusted(order=each.order.name, sublot=each.sublot, machine=each.option.machine, mould=each.option.mould)
        for each in operations
    )
    return Plan.model_construct(runs=tuple(runs), lots=lots)
