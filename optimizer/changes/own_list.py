"""Make a whole plan of a planner's own lists."""

from collections import deque
from collections.abc import Iterator, Sequence
from operator import itemgetter

from optimizer.changes.rearranger import rearranger_for
from twin.plans.due_date_rule import due_date_plan
from twin.plans.lists import Listed
from twin.plans.plan import Plan
from twin.plans.runs import operations_of, plan_from
from twin.plant.hall import Hall, Operation
from twin.plant.tooling import Tooling
from twin.runtime.budget import Budget


def filled_in(hall: Hall, rows: Sequence[Listed]) -> Plan:
    """Each machine begins with its list. Moulds are serviced just in time, and all else is dispatched and held."""
    listed = list(in_order_of_time(hall, rows))
    turns = {each.key[:2]: turn for turn, each in reversed(list(enumerate(listed)))}
    numbers = {each.number for each in listed}
    others = [each for each in operations_of(hall, due_date_plan(hall)) if each.number not in numbers]

    def turn_of(each: Operation) -> int:
        """Pieces that have passed the listed machines go first, and other work that is not listed last."""
        sublot = hall.sublot(*each.key[:2])
        return turns.get(each.key[:2], -1 if sublot and sublot.has_begun else len(listed))

    others.sort(key=turn_of)
    is_a_sequence = (
        hall.is_planned_by_sequence
        and not hall.has_begun_sublots
        and len({each.option.machine for each in listed}) == 1
    )
    if is_a_sequence:
        operations = sorted([*listed, *others], key=lambda each: (turn_of(each), each.number))
        frozen = hall.with_frozen(operations)
    else:
        operations, frozen = [*listed, *others], hall.with_frozen(listed, needs_lists=True)
    rearranger = rearranger_for(frozen, Budget())
    genes = rearranger.starting_from(plan_from(frozen, operations, is_a_sequence), as_it_is=False).genes
    trials = map(rearranger.completed, rearranger.dispatched_afresh(genes))
    return rearranger.plan_of(min(trials, key=lambda each: each.point[0]))


def in_order_of_time(hall: Hall, rows: Sequence[Listed]) -> Iterator[Operation]:
    """Of the machines' next rows, the one that can start first goes first. That decides who gets a shared mould."""
    queues: dict[str, deque[Listed]] = {}
    for row in rows:
        queues.setdefault(row.machine, deque()).append(row)
    machines = {name: float(each.available) for name, each in hall.machines.items()}
    moulds: dict[str | None, float] = {name: each.available for name, each in hall.moulds.items()}
    tooling = Tooling(hall)

    def start(row: Listed, index: int) -> float:
        return max(machines[row.machine], moulds.get(row.options[index].mould, 0.0))

    def end(row: Listed, index: int) -> float:
        option = row.options[index]
        pieces = sum(hall.operation(row.order, sublot, option).size for sublot in row.sublots)
        return max(start(row, index) + tooling.setup_time(option), row.order.release) + pieces * option.unit_time

    def choice(row: Listed) -> tuple[float, Listed, int]:
        index = min(range(len(row.options)), key=lambda index: end(row, index)) if len(row.options) > 1 else 0
        return max(start(row, index), row.order.release), row, index

    while choices := [choice(queue[0]) for queue in queues.values() if queue]:
        _, row, index = min(choices, key=itemgetter(0))
        option = row.options[index]
        machines[row.machine] = end(row, index)
        if option.mould:
            moulds[option.mould] = machines[row.machine]
        tooling.set_up(option)
        queues[row.machine].popleft()
        yield from (hall.operation(row.order, sublot, option) for sublot in row.sublots)
