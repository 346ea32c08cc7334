"""Carry a plan over into a shop whose floor has moved on, or whose order book or master data have changed.

Sublots keep their numbers from one state to the next, so this only leaves out what is over, and fits in what the plan
does not know. Each machine keeps its list. If the floor has kept to the plan, every run keeps its time too.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from optimizer.changes.stock_jobs import beside_their_kin, heirs_of, is_spare, with_whole_campaigns
from twin.checks.decision_rules import lot_violations
from twin.checks.schedule import Entry
from twin.plans.plan import Hold, MachineService, Plan, Run, Service, run_key_of
from twin.plans.runs import numbered, plan_from, planned_sizes
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation, Passage, SublotKey
from twin.plant.options import Option
from twin.plant.state import WorkInProgress
from twin.record.owed import OwedServices
from twin.record.state_at import margin
from twin.record.unlogged import open_options

AboutARun = TypeVar("AboutARun", Service, Hold, MachineService)


def carried_over(hall: Hall, plan: Plan, planned_in: Hall | None = None, since: Sequence[Entry] = ()) -> Plan:
    """The plan's decisions for the open work of `hall`, made valid.

    It is for the state of `planned_in`, if that is an earlier one, and `since` is what the floor has done from there.
    """
    old = planned_in or hall
    as_sequence = hall.is_planned_by_sequence and not plan.runs
    passages = _passages(hall, old, plan)
    if as_sequence:
        passages = _with_sublots_in_turn(hall, passages)
    operations = _within_ranks(hall, _operations(hall, passages, _sizes(hall, old, plan)))
    operations = _within_ranks(hall, with_whole_campaigns(hall, operations)) if hall.products else operations
    by_key = {each.key: each for each in (*hall.runs_in_progress, *operations)}

    def kept(rows: Sequence[AboutARun]) -> Iterator[tuple[AboutARun, Operation]]:
        return ((row, by_key[run_key_of(row)]) for row in rows if run_key_of(row) in by_key)

    owed = _owed(old, plan, since).after.keys() - {(each.kind, each.mould or each.machine) for each in hall.state.work}
    for run in hall.runs_in_progress:
        owed -= {("service", run.option.mould), ("overhaul", run.option.mould), ("machine_service", run.option.machine)}
    wearing = [name for name, machine in hall.machines.items() if machine.limit]
    decisions = {
        "start_services": tuple(name for name in hall.moulds if ("service", name) in owed),
        "services": tuple(row for row, run in kept(plan.services) if run.mould),
        "start_overhauls": tuple(
            name for name, mould in hall.moulds.items() if ("overhaul", name) in owed and mould.overhaul_limit
        ),
        "overhauls": tuple(row for row, run in kept(plan.overhauls) if run.mould and run.mould.overhaul_limit),
        "bench_waits": tuple(
            row for row in plan.bench_waits if row.mould in hall.moulds and row.until > hall.now and hall.shop.benches
        ),
        "holds": tuple(row for row, run in kept(plan.holds) if hall.shop.waiting and not run.in_progress),
        "machine_services": (
            *(MachineService(machine=name) for name in wearing if ("machine_service", name) in owed),
            *(row for row, _ in kept(plan.machine_services) if row.machine in wearing),
        ),
    }
    return with_needed_services(hall, plan_from(hall, [*by_key.values()], as_sequence).model_copy(update=decisions))


def with_due_services(hall: Hall, plan: Plan, planned_in: Hall, since: Sequence[Entry]) -> Hall:
    """Take as in progress the services in a machine that are due the moment that its work can go on.

    They are planned after a run that ended just as a shift did, or as a downtime began. So they have no row yet, and
    a start service could not stand for them, because it leaves the machine free.
    """
    owed, state = _owed(planned_in, plan, since), hall.state
    ends = {entry.activity.run_key: entry.activity.end for entry in since if entry.activity.kind == "run"}
    detached = {run_key_of(row) for row in plan.services if type(row) is not Service}
    machines, moulds, work = dict(state.machines), dict(state.moulds), list(state.work)
    for (kind, name), key in owed.after.items():
        if (
            kind != "service"
            or key is None
            or key in detached
            or not ends.get(key, math.inf) <= hall.now + margin(hall, hall.now)
        ):
            continue
        machine, mould = key[2], hall.moulds[name]
        start = hall.timetables.machine[machine].start_at(ends[key])
        if (
            mould.service_place == "machine"
            and machines[machine].mould == name
            and start >= hall.now - margin(hall, hall.now)
        ):
            work.append(WorkInProgress("service", *key, name, start, mould.service_time(mould.age), mould.age))
            moulds[name] = moulds[name]._replace(age=0.0)
            if owed.after.get(("machine_service", machine)) == key:
                age = machines[machine].age
                work.append(
                    WorkInProgress("machine_service", *key, None, start, hall.machines[machine].service_time(age), age)
                )
                machines[machine] = machines[machine]._replace(age=0.0)
    if len(work) == len(state.work):
        return hall
    return Hall(hall.shop, replace(state, machines=machines, moulds=moulds, work=tuple(work)))


def _owed(old: Hall, plan: Plan, since: Sequence[Entry]) -> OwedServices:
    owed = OwedServices(old, plan)
    for entry in since:
        owed.follow(entry.activity)
    return owed


def _passages(hall: Hall, old: Hall, plan: Plan) -> dict[Passage, Run | None]:
    """All that is open, in order, each with its run in the plan.

    Of what the plan lacks, waiting pieces go first. The rest of an order that has begun follows that order, as scrap
    is made again while the mould is on. All else comes last, by due date.
    """
    known: dict[Passage, Run | None] = {}
    heirs = heirs_of(hall, plan)
    for run in (heirs.get(run_key_of(run), run) for run in plan.runs):
        if hall.is_open(*run_key_of(run)):
            known.setdefault((run.order, run.sublot, hall.stage_of[run.machine]), run)
    for name, number in numbered(old, plan.sequence):
        known |= dict.fromkeys(_open_passages(hall, name, number))
    places: dict[Passage, float] = {passage: index for index, passage in enumerate(known)}
    last = {(name, "" if plan.sequence else stage): place for (name, _, stage), place in places.items()}
    for passage, place, beside in list(beside_their_kin(hall, known)):
        places[passage], known[passage] = place, beside
    for order in sorted(hall.orders.values(), key=lambda order: (order.target, order.name)):
        for sublot in hall.sublots[order.name]:
            for passage in _open_passages(hall, order.name, sublot.number):
                place = last.get((order.name, "" if plan.sequence else passage[2]), math.inf)
                place = place + 0.5 if order.name in hall.state.orders or order.product in hall.products else math.inf
                is_surplus = hall.may_ride(order.name) and is_spare(hall, order, sublot)
                is_waiting = sublot in hall.order_state(order.name).begun
                places.setdefault(passage, (math.inf if is_surplus else -1) if is_waiting else place)
    running = {run.passage for run in hall.runs_in_progress}
    return {passage: known.get(passage) for passage in sorted(places, key=places.__getitem__) if passage not in running}


def _open_passages(hall: Hall, name: str, number: int) -> list[Passage]:
    sublot = hall.sublot(name, number)
    return (
        [(name, number, each.stage) for each in hall.routes[hall.orders[name].product][sublot.visit :]]
        if sublot
        else []
    )


def _with_sublots_in_turn(hall: Hall, passages: dict[Passage, Run | None]) -> dict[Passage, Run | None]:
    """A sequence takes an order's sublots the furthest first, whichever the floor has begun with."""
    mentions = dict.fromkeys(passage[:2] for passage in passages)
    turns = {
        name: iter([each for each in own if (name, each.number) in mentions]) for name, own in hall.sublots.items()
    }
    in_turn = (passage for name, _ in mentions for passage in _open_passages(hall, name, next(turns[name]).number))
    return {passage: None for passage in in_turn if passage in passages}


def _sizes(hall: Hall, old: Hall, plan: Plan) -> dict[SublotKey, int]:
    """The planned sizes of the sublots that have not begun, where they are still allowed."""
    planned, found = planned_sizes(old, plan), dict[SublotKey, int]()
    for name, order in hall.unbegun.items():
        keys = [(name, each.number) for each in hall.sublots_to_begin(name)]
        sizes = [planned.get(key) or (own.size if (own := old.sublot(*key)) else 0) for key in keys]
        if (
            order.has_free_lots
            and all(sizes)
            and not any(lot_violations(hall, name, sizes))
            and all(hall.usable_options(order, visit, max(sizes)) for visit in hall.routes[order.product])
        ):
            found |= zip(keys, sizes, strict=True)
    return found


def _operations(hall: Hall, passages: dict[Passage, Run | None], sizes: dict[SublotKey, int]) -> list[Operation]:
    """A run with no option that still holds goes with the rest of its order, or else where there is least work."""
    found: dict[Passage, Operation] = {}
    loads = {name: float(machine.available) for name, machine in hall.machines.items()}
    latest = {(run.order.name, run.option.stage): run.option for run in hall.runs_in_progress}
    for is_first_round in (True, False):
        for (name, number, stage), run in passages.items():
            if (name, number, stage) in found or (is_first_round and run is None):
                continue
            order, sublot = hall.orders[name], hall.sublot(name, number)
            assert sublot is not None
            size, visit = (
                sizes.get((name, number), sublot.size),
                hall.routes[order.product][hall.visits[order.product, stage]],
            )
            usable = open_options(hall, order, visit, size)
            option: Option | None = latest.get((name, stage))
            if run and is_first_round:
                option = hall.option(order.product, run.machine, run.mould)
            if option is None or option not in usable:
                if is_first_round:
                    continue
                option = min(usable, key=lambda each: loads[each.machine] + order.quantity * each.unit_time)
            found[name, number, stage], latest[name, stage] = hall.operation(order, number, option, size), option
            loads[option.machine] += size * option.unit_time
    return [found[passage] for passage in passages]


def _within_ranks(hall: Hall, operations: list[Operation]) -> list[Operation]:
    """A stage whose machines already keep the ranks stays as it is, since its order matters to moulds and setters."""

    def rank(run: Operation) -> float:
        pin = hall.pins.get((run.order.name, run.option.stage))
        return pin.rank if pin and pin.rank else math.inf

    latest: dict[str, float] = {}
    upset = set()
    for run in operations:
        if rank(run) < latest.get(run.option.machine, 0):
            upset.add(run.option.stage)
        latest[run.option.machine] = rank(run)
    return sorted(operations, key=lambda run: rank(run) if run.option.stage in upset else math.inf)
