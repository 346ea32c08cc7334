"""Keep the near future of an old plan as it is."""

from collections.abc import Collection, Iterable, Iterator

from twin.checks.schedule import Passage
from twin.floor.model import replay
from twin.plans.plan import Plan
from twin.plans.runs import numbered, operations_of, plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation, SublotKey
from twin.progress.remainder import carried_over, new_numbers, remainder
from twin.progress.state import Progress

SERVICES_AND_HOLDS = ("start_services", "services", "machine_services", "holds")


def frozen_hall(hall: Hall, left: Hall, plan: Plan, progress: Progress, time: float) -> Hall:
    """`left`, with the runs frozen that the plan starts before `time`, as it was made or as things stand now.

    Pins are left out, as they may be newer than the plan.
    """
    hall, unpinned = hall.with_shop(pins=()), left.with_shop(pins=())
    known = {*numbered(plan.sequence), *((run.order, run.sublot) for run in plan.runs)}
    numbers = {key: new for key, new in new_numbers(hall, left, progress).items() if key in known}
    renamed = {(name, new) for (name, _), new in numbers.items()}
    carried = remainder(hall, unpinned, plan, progress)
    passages = {
        (name, numbers[name, sublot], stage)
        for name, sublot, stage in _begun_before(hall, carried_over(hall, plan), known, time)
        if (name, sublot) in numbers
    }
    passages.update(_begun_before(unpinned, carried, renamed, time))
    return with_runs_frozen(left, carried, passages)


def with_runs_frozen(hall: Hall, plan: Plan, passages: Collection[Passage]) -> Hall:
    operations = operations_of(hall, plan)
    frozen = [each for each in operations if (each.order.name, each.sublot, each.option.stage) in passages]
    if frozen and plan.sequence and hall.is_planned_by_sequence:  # a sequence holds a sublot's place at every stage
        last = max(index for index, each in enumerate(operations) if each.key[:2] == frozen[-1].key[:2])
        return Hall(hall.shop, operations[: last + 1])
    return Hall(hall.shop, frozen, needs_lists=bool(plan.runs))


def with_frozen_first(hall: Hall, plan: Plan) -> Plan:
    if keeps_frozen_runs(hall, plan):
        return plan
    numbers = {each.number for each in hall.frozen}
    operations = [*hall.frozen, *(each for each in operations_of(hall, plan) if each.number not in numbers)]
    keys = {each.key for each in operations}
    decisions = {
        name: tuple(row for row in getattr(plan, name) if not getattr(row, "order", None) or _key(row) in keys)
        for name in SERVICES_AND_HOLDS
    }
    return with_needed_services(hall, plan_from(hall, operations, bool(plan.sequence)).model_copy(update=decisions))


def keeps_frozen_runs(hall: Hall, plan: Plan) -> bool:
    if not hall.frozen:
        return True
    planned = _queues(operations_of(hall, plan))
    return all(planned.get(machine, [])[: len(queue)] == queue for machine, queue in _queues(hall.frozen).items())


def _begun_before(hall: Hall, plan: Plan, sublots: set[SublotKey], time: float) -> Iterator[Passage]:
    """Of these sublots. The others come last, and the services that only they need must not delay anything."""
    own = [each for each in operations_of(hall, plan) if each.key[:2] in sublots]
    needless = set({each.mould.name: each.key for each in own if each.mould}.values())
    alone = plan.model_copy(update={"services": tuple(row for row in plan.services if _key(row) not in needless)})
    for run in replay(hall, alone if len(own) < hall.operation_count else plan):
        name, sublot, machine = run.run_key
        if run.kind == "run" and (name, sublot) in sublots and run.start < time * (1 - 1e-9):
            yield name, sublot, hall.stage_of[machine]


def _key(row: object) -> tuple[object, ...]:
    return tuple(getattr(row, name) for name in ("order", "sublot", "machine"))


def _queues(operations: Iterable[Operation]) -> dict[str, list[tuple[int, str | None, int]]]:
    found: dict[str, list[tuple[int, str | None, int]]] = {}
    for each in operations:
        found.setdefault(each.option.machine, []).append((each.number, each.option.mould, each.size))
    return found
