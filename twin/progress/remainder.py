"""What remains of an old plan."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from twin.checks.decision_rules import lot_violations
from twin.checks.schedule import Passage
from twin.plans.plan import Hold, MachineService, Plan, Run, Service
from twin.plans.runs import numbered, plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.options import Option
from twin.progress.state import Progress
from twin.record.owed import OwedServices


def remainder(hall: Hall, left: Hall, plan: Plan, progress: Progress) -> Plan:
    """Carrying on: the old plan's decisions for the work that is left, made valid.

    The shop may have changed since. Work that the plan does not know comes last, by due date.
    """
    numbers = new_numbers(hall, left, progress)
    as_sequence = left.is_planned_by_sequence and not plan.runs
    passages = _passages(left, plan, numbers)
    operations = _within_ranks(left, _operations(left, passages, _sizes(left, plan, numbers)))
    by_key = {each.key: each for each in operations}

    def kept(rows: Sequence[Service | Hold | MachineService]) -> Iterator[tuple[Any, Operation]]:
        for row in rows:
            sublot = numbers.get((row.order or "", row.sublot or 0), 0)
            if operation := by_key.get((row.order or "", sublot, row.machine)):
                yield row.model_copy(update={"sublot": sublot}), operation

    owed = OwedServices(hall, plan)
    for each in [*(entry.activity for entry in progress.past), *progress.finishing]:
        owed.follow(each)
    wearing = [name for name, machine in left.machines.items() if machine.limit]
    decisions = {
        "start_services": tuple(name for name in left.moulds if ("service", name) in owed.after),
        "services": tuple(row for row, run in kept(plan.services) if run.mould),
        "holds": tuple(row for row, _ in kept(plan.holds) if left.shop.waiting),
        "machine_services": (
            *(MachineService(machine=name) for name in wearing if ("machine_service", name) in owed.after),
            *(row for row, _ in kept(plan.machine_services) if row.machine in wearing),
        ),
    }
    return with_needed_services(left, plan_from(left, operations, as_sequence).model_copy(update=decisions))


def carried_over(hall: Hall, plan: Plan) -> Plan:
    """A plan for an older order book, made valid for this one."""
    return remainder(hall, hall, plan, nothing_done(hall))


def nothing_done(hall: Hall) -> Progress:
    return Progress(0.0, [], [], set(), hall.shop)


def new_numbers(hall: Hall, left: Hall, progress: Progress) -> dict[SublotKey, int]:
    """What each sublot that has not begun is called in the shop that is left."""
    return {
        (name, old): new
        for name, order in left.orders.items()
        for waiting in [(k + 1 for k in range(hall.orders[name].sublot_count) if (name, k + 1) not in progress.begun)]
        for new, old in zip(range(1, order.sublot_count + 1), waiting, strict=False)
    }


def _passages(left: Hall, plan: Plan, numbers: dict[SublotKey, int]) -> dict[Passage, Run | None]:
    """All that is left, in order and by its new numbers, each with its run in the old plan."""
    found: dict[Passage, Run | None] = {}
    for run in plan.runs:
        sublot = numbers.get((run.order, run.sublot))
        if sublot and run.machine in left.machines and left.visit_of(run.order, run.machine) is not None:
            found.setdefault((run.order, sublot, left.stage_of[run.machine]), run)
    in_sequence = [(name, numbers[name, old]) for name, old in numbered(plan.sequence) if (name, old) in numbers]
    by_due_date = sorted(left.orders.values(), key=lambda order: (order.target, order.name))
    for name, sublot in [*in_sequence, *((each.name, k + 1) for each in by_due_date for k in range(each.sublot_count))]:
        for visit in left.routes[left.orders[name].product]:
            found.setdefault((name, sublot, visit.stage), None)
    return found


def _sizes(left: Hall, plan: Plan, numbers: dict[SublotKey, int]) -> dict[str, list[int]]:
    """The planned sizes of the sublots that are left, where they are still allowed."""
    found = {}
    for row in (row for row in plan.lots if row.order in left.orders):
        order = left.orders[row.order]
        sizes = [size for old, size in enumerate(row.sizes, 1) if (row.order, old) in numbers]
        if not any(lot_violations(order, sizes)) and all(
            left.usable_options(order, visit, max(sizes)) for visit in left.routes[order.product]
        ):
            found[row.order] = sizes
    return found


def _operations(left: Hall, passages: dict[Passage, Run | None], sizes: dict[str, list[int]]) -> list[Operation]:
    """A run with no option that still holds goes with the rest of its order, or else where there is least work."""
    found: dict[Passage, Operation] = {}
    loads = {name: float(machine.available) for name, machine in left.machines.items()}
    latest: dict[tuple[str, str], Option] = {}
    for is_first_round in (True, False):
        for (name, sublot, stage), run in passages.items():
            if (name, sublot, stage) in found or (is_first_round and run is None):
                continue
            order = left.orders[name]
            size = sizes[name][sublot - 1] if name in sizes else order.size_of(sublot)
            usable = left.usable_options(order, left.routes[order.product][left.visits[order.product, stage]], size)
            option = (
                left.option(order.product, run.machine, run.mould)
                if run and is_first_round
                else latest.get((name, stage))
            )
            if option is None or option not in usable:
                if is_first_round:
                    continue
                option = min(usable, key=lambda each: loads[each.machine] + order.quantity * each.unit_time)
            found[name, sublot, stage], latest[name, stage] = left.operation(order, sublot, option, size), option
            loads[option.machine] += size * option.unit_time
    return [found[passage] for passage in passages]


def _within_ranks(left: Hall, operations: list[Operation]) -> list[Operation]:
    """A stage whose machines already keep the ranks stays as it is, since its order matters to moulds and setters."""

    def rank(run: Operation) -> float:
        pin = left.pins.get((run.order.name, run.option.stage))
        return pin.rank if pin and pin.rank else math.inf

    latest: dict[str, float] = {}
    upset = set()
    for run in operations:
        if rank(run) < latest.get(run.option.machine, 0):
            upset.add(run.option.stage)
        latest[run.option.machine] = rank(run)
    return sorted(operations, key=lambda run: rank(run) if run.option.stage in upset else math.inf)
