"""The runs that a search must keep at the head of their machines' lists, and at their times."""

from collections.abc import Collection, Iterable, Mapping

from twin.plans.figures import Starts
from twin.plans.plan import Plan, run_key_of
from twin.plans.runs import operations_of, plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation, Passage
from twin.plant.handout import ROUNDING

SERVICES_AND_HOLDS = (
    "start_services",
    "services",
    "start_overhauls",
    "overhauls",
    "machine_services",
    "holds",
    "bench_waits",
)
RunStarts = Mapping[Passage, float]


def with_runs_frozen(hall: Hall, plan: Plan, passages: Collection[Passage]) -> Hall:
    """What is in progress is fixed anyway, and is not listed."""
    operations = operations_of(hall, plan)[len(hall.runs_in_progress) :]
    frozen = [each for each in operations if each.passage in passages]
    if frozen and plan.sequence and hall.is_planned_by_sequence:  # a sequence holds a sublot's place at every stage
        last = max(index for index, each in enumerate(operations) if each.key[:2] == frozen[-1].key[:2])
        return hall.with_frozen(operations[: last + 1])
    return hall.with_frozen(frozen, needs_lists=bool(plan.runs))


def with_frozen_first(hall: Hall, plan: Plan) -> Plan:
    if keeps_frozen_runs(hall, plan):
        return plan
    first = [*hall.runs_in_progress, *hall.frozen]
    numbers = {each.number for each in first}
    operations = [*first, *(each for each in operations_of(hall, plan) if each.number not in numbers)]
    keys = {each.key for each in operations}
    decisions = {
        name: tuple(row for row in getattr(plan, name) if not getattr(row, "order", None) or run_key_of(row) in keys)
        for name in SERVICES_AND_HOLDS
    }
    return with_needed_services(hall, plan_from(hall, operations, bool(plan.sequence)).model_copy(update=decisions))


def keeps_frozen_runs(hall: Hall, plan: Plan) -> bool:
    if not hall.frozen:
        return True
    planned = _queues(operations_of(hall, plan)[len(hall.runs_in_progress) :])
    return all(planned.get(machine, [])[: len(queue)] == queue for machine, queue in _queues(hall.frozen).items())


def keeps_frozen_times(hall: Hall, starts: Starts) -> bool:
    own = {(order, machine): times for order, machine, times in starts}
    return all(
        any(abs(start - timing.start) <= 2 * ROUNDING for start in own.get((run.order.name, run.option.machine), ()))
        for run in hall.frozen
        if (timing := hall.handout.frozen.get(run.number))
    )


def _queues(operations: Iterable[Operation]) -> dict[str, list[tuple[int, str | None, int]]]:
    found: dict[str, list[tuple[int, str | None, int]]] = {}
    for each in operations:
        found.setdefault(each.option.machine, []).append((each.number, each.option.mould, each.size))
    return found
