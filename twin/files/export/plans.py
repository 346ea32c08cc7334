"""Plans for an export, and the plans for all open work that they stand for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any, TypeVar

from twin.checks.plan_rules import unrunnable_parts
from twin.files.export.lots import stated_lots, with_netted_lots
from twin.files.shop.loaded import LoadedShop
from twin.floor.model import replay
from twin.floor.relisting import relisted, starts_out_of_turn
from twin.plans.activity import Activity, setup_starts
from twin.plans.front import Front
from twin.plans.plan import Hold, MachineService, Plan, RemainingRun, Run, Service, ServiceOffTheMachine, run_key_of
from twin.plans.plan_checks import plan_problems
from twin.plans.runs import numbered, operations_of
from twin.plant.hall import Hall, Operation, RunKey, SublotKey
from twin.plant.state import MOULD_SERVICES, SERVICES
from twin.plant.sublots import free_numbers

AnyPlan = TypeVar("AnyPlan", bound=Plan)
_ABOUT_RUNS = ("runs", "services", "overhauls", "holds", "machine_services")


def exported_front(shop: LoadedShop, front: Front) -> Front:
    return replace(front, plans=tuple(exported_plan(shop, plan) for plan in front.plans), stamp=shop.stamp)


def exported_plan(shop: LoadedShop, plan: AnyPlan) -> AnyPlan:
    """Of a plan that can be run."""
    hall = shop.hall
    plan = plan.model_copy(update={"lots": stated_lots(hall, plan)}) if hall.products else plan
    if shop.counted is None:
        return plan
    places = {(name, each.number): k for name in hall.orders for k, each in enumerate(hall.sublots_to_begin(name), 1)}

    def renumbered(rows: Sequence[Any]) -> Iterator[Any]:
        for row in rows:
            if (place := places.get((row.order, row.sublot))) or row.order is None:
                yield row if place in (None, row.sublot) else row.model_copy(update={"sublot": place})

    tables: dict[str, object] = {table: tuple(renumbered(getattr(plan, table))) for table in _ABOUT_RUNS}
    tables["sequence"] = tuple(key[0] for key in numbered(hall, plan.sequence) if key in places)
    tables["remaining"] = tuple(_remaining(hall, plan, places)) if hall.has_begun_sublots else ()
    return plan.model_copy(update=tables)


def _remaining(hall: Hall, plan: Plan, unbegun: dict[SublotKey, int]) -> Iterator[RemainingRun]:
    """A run in progress is listed only if something follows it."""
    begun: dict[object, list[Operation]] = {}
    for run in (run for run in operations_of(hall, plan) if run.key[:2] not in unbegun):
        begun.setdefault(run.key if plan.runs else run.key[:2], []).append(run)
    services, holds = (
        {run_key_of(row): row for row in plan.services},
        {run_key_of(row): row.until for row in plan.holds},
    )
    overhauls = set(map(run_key_of, plan.overhauls))
    machine_services, after = set(map(run_key_of, plan.machine_services)), 0
    for key in [*map(run_key_of, plan.runs), *numbered(hall, plan.sequence)]:
        after += key[:2] in unbegun
        for run in begun.get(key, ()):
            is_off = isinstance(services.get(run.key), ServiceOffTheMachine)
            if not run.in_progress or run.key in services or run.key in machine_services or run.key in overhauls:
                yield RemainingRun.trusted(
                    **_names(run.key),
                    mould=run.option.mould,
                    after=after,
                    until=holds.get(run.key),
                    service=run.key in services and not is_off,
                    start_service=is_off,
                    machine_service=run.key in machine_services,
                    overhaul=run.key in overhauls,
                )


def imported_plan(shop: LoadedShop, plan: Plan) -> Plan:
    """The plan is not checked yet, so what names nothing in the shop is passed on as it is."""
    return with_netted_lots(shop.hall, _for_all_open_work(shop, plan))


def _for_all_open_work(shop: LoadedShop, plan: Plan) -> Plan:
    hall = shop.hall
    if shop.counted is None:
        return plan.model_copy(update={"remaining": None}) if plan.remaining is not None else plan
    whole = _in_whole_numbers(hall, plan)
    if plan.remaining is not None:
        return _with_remaining(hall, whole, plan.remaining, [run.key for run in hall.runs_in_progress])
    stored, first_services = _as_stored(hall, shop.finishing)
    whole = _with_remaining(hall, whole, stored, [run_key_of(run) for run in stored])
    whole = whole.model_copy(update={table: (*getattr(whole, table), *rows) for table, rows in first_services.items()})
    return _with_stored_setups(hall, whole, shop.finishing)


def _in_whole_numbers(hall: Hall, plan: Plan) -> Plan:
    numbers = {
        name: list(islice(free_numbers(state), 2 * len(hall.sublots[name]) + len(plan.runs) + len(plan.sequence)))
        for name, state in hall.state.orders.items()
        if name in hall.orders
    }

    def renumbered(row: Any) -> Any:
        own = numbers.get(row.order, ())
        return row.model_copy(update={"sublot": own[row.sublot - 1]}) if own and row.sublot <= len(own) else row

    tables: dict[str, Any] = {table: tuple(map(renumbered, getattr(plan, table))) for table in _ABOUT_RUNS}
    others = "sequence", "start_services", "start_overhauls", "bench_waits", "lots"
    return Plan.model_construct(**{key: getattr(plan, key) for key in others}, **tables)


def _with_remaining(hall: Hall, plan: Plan, remaining: Sequence[RemainingRun], fixed: Sequence[RunKey]) -> Plan:
    """A start service waits for those of the `fixed` runs that have its mould or its machine."""
    running = {run.key: run for run in hall.runs_in_progress}
    moulds = {run_key_of(run): run.mould for run in remaining} | {key: run.option.mould for key, run in running.items()}
    last_with, last_on = {moulds[key]: key for key in fixed}, {key[2]: key for key in fixed}
    services = {run_key_of(run): run.start_service for run in remaining if run.service or run.start_service}
    services |= {
        last_with[name]: True for name in plan.start_services if name in last_with and last_with[name] not in services
    }
    overhauls = [run_key_of(run) for run in remaining if run.overhaul]
    overhauls += [last_with[name] for name in plan.start_overhauls if name in last_with]
    at_the_start = [row for row in plan.machine_services if row.order is None and row.machine in last_on]
    of_machines = [
        *(run_key_of(run) for run in remaining if run.machine_service),
        *(last_on[row.machine] for row in at_the_start),
    ]
    holds = (
        Hold(**_names(run_key_of(run)), until=run.until)
        for run in remaining
        if run.until and run_key_of(run) not in running
    )

    def service(key: RunKey, is_off: bool) -> Service:
        mould = hall.moulds.get(moulds[key] or "")
        return (ServiceOffTheMachine if is_off and mould and mould.service_place == "machine" else Service)(
            **_names(key)
        )

    return plan.model_copy(
        update={
            **_lists(hall, plan, [run for run in remaining if run_key_of(run) not in running]),
            "start_services": tuple(name for name in plan.start_services if name not in last_with),
            "services": (*plan.services, *(service(*each) for each in services.items())),
            "start_overhauls": tuple(name for name in plan.start_overhauls if name not in last_with),
            "overhauls": (*plan.overhauls, *(Service(**_names(key)) for key in dict.fromkeys(overhauls))),
            "holds": (*plan.holds, *holds),
            "machine_services": (
                *(row for row in plan.machine_services if row not in at_the_start),
                *(MachineService(**_names(key)) for key in dict.fromkeys(of_machines)),
            ),
        }
    )


def _lists(hall: Hall, plan: Plan, waiting: Sequence[RemainingRun]) -> dict[str, tuple[object, ...]]:
    """The plan's `sequence` with the begun sublots in it, if that can say as much, and else its `runs`."""
    if not hall.has_begun_sublots and not waiting:
        return {}
    if not plan.runs and not hall.has_choices and (sequence := _one_sequence(hall, plan, waiting)):
        return {"sequence": sequence}
    sublots = {name: iter(hall.sublots_to_begin(name)) for name in hall.unbegun}
    entries: list[list[Run]] = [[run] for run in plan.runs]
    for name in plan.sequence:
        sublot = next(sublots.get(name, iter(())), None)
        if sublot is None or any(len(each.options) > 1 for each in hall.routes[hall.orders[name].product]):
            return {"sequence": (*(name for name in hall.orders for _ in hall.order_state(name).begun), *plan.sequence)}
        route = hall.routes[hall.orders[name].product]
        entries.append([_run((name, sublot.number, option.machine), option.mould) for _, (option,) in route])
    placed = [(run.after, [_run(run_key_of(run), run.mould)]) for run in waiting] + [
        (k + 0.5, e) for k, e in enumerate(entries)
    ]
    runs = [run for _, own in sorted(placed, key=lambda each: each[0]) for run in own]
    return {"sequence": (), "runs": (*(_run(run.key, run.option.mould) for run in hall.runs_in_progress), *runs)}


def _one_sequence(hall: Hall, plan: Plan, waiting: Sequence[RemainingRun]) -> tuple[str, ...] | None:
    to_list: dict[SublotKey, list[str]] = {}
    for name, order in hall.orders.items():
        for each in hall.order_state(name).begun:
            route = hall.routes[order.product][each.next_visit :]
            to_list[name, each.number] = [visit.options[0].machine for visit in route]
    placed: list[tuple[float, str, int | None]] = [(-1, *key) for key, machines in to_list.items() if not machines]
    for (after, name, number), runs in groupby(waiting, lambda run: (run.after, run.order, run.sublot)):
        if to_list.pop((name, number), None) != [run.machine for run in runs]:
            return None
        placed.append((after, name, number))
    placed = sorted(
        [*placed, *((k + 0.5, name, None) for k, name in enumerate(plan.sequence))], key=lambda each: each[0]
    )
    turns = {name: iter(own) for name, own in hall.sublots.items()}
    for _, name, wanted in placed:
        sublot = next(turns.get(name, iter(())), None)
        if sublot and wanted != (sublot.number if sublot.has_begun else None):
            return None
    return None if any(to_list.values()) else tuple(name for _, name, _ in placed)


def _as_stored(hall: Hall, finishing: Sequence[Activity]) -> tuple[list[RemainingRun], dict[str, list[Any]]]:
    """The begun runs with the decisions behind their stored times, and the services that come before them all."""
    runs = {run.key: {**_names(run.key), "mould": run.option.mould} for run in hall.runs_in_progress}
    first: dict[str, list[Any]] = {"start_services": [], "start_overhauls": [], "machine_services": []}
    # A service may have waited until its mould was needed. In a plan it cannot, so its run is held instead.
    is_held = hall.shop.waiting and any(each.kind in SERVICES for each in finishing)
    setups = {each.run_key: each.start for each in finishing if each.kind == "setup"}
    for each in sorted(
        finishing, key=lambda each: setups.get(each.run_key, each.start) if each.kind == "run" else each.start
    ):
        if each.kind == "run":
            runs[each.run_key] = {**_names(each.run_key), "mould": each.mould, "until": each.start if is_held else None}
        elif each.kind != "setup":
            column, name = ("mould", each.mould) if each.kind in MOULD_SERVICES else ("machine", each.machine)
            if last := next((run for run in reversed(runs.values()) if run[column] == name), None):
                last[each.kind] = True
            elif each.kind in MOULD_SERVICES:
                first[f"start_{each.kind}s"].append(name)
            else:
                first["machine_services"].append(MachineService(machine=each.machine or ""))
    return [RemainingRun(**run) for run in runs.values()], first


def _with_stored_setups(hall: Hall, plan: Plan, finishing: Sequence[Activity]) -> Plan:
    """The plan's own setups use the setters' time between the stored ones, if that leaves those as they are."""
    setups = [each for each in finishing if each.kind == "setup" and hall.stage_of[each.machine or ""] in hall.setters]
    if not setups or any(plan_problems(hall, plan)) or any(unrunnable_parts(hall, plan)):
        return plan
    begun = {hall.number_of(*each.run_key) for each in finishing if each.kind == "run"}
    as_listed = setup_starts(hall, before := replay(hall, plan))
    stored = {number: start for number, start in as_listed.items() if number in begun}
    own = [run for run in operations_of(hall, plan) if run.number in as_listed and run.number not in begun]
    first_of_stage = {run.option.stage: run.number for run in reversed(own)}
    starts = starts_out_of_turn(hall, plan, dict.fromkeys(first_of_stage.values(), 0.0))
    lengths = {each.run_key: each.work for each in before if each.kind == "setup"}
    latest: dict[str, float] = {}
    for run in own:
        stage, timetable = run.option.stage, hall.timetables.setup[run.option.machine]
        start = max(starts[run.number], latest.get(stage, 0.0))
        for other in (
            each for each in setups if hall.stage_of[each.machine or ""] == stage and hall.setters[stage] == 1
        ):
            if start < other.end and other.start < timetable.end_of(start, lengths[run.key]):
                start = other.end
        starts[run.number] = latest[stage] = math.nextafter(start, math.inf)
    woven = relisted(hall, plan, starts | stored)
    after = setup_starts(hall, replay(hall, woven))
    return woven if all(math.isclose(after[number], start) for number, start in stored.items()) else plan


def _names(key: RunKey) -> dict[str, Any]:
    return dict(zip(("order", "sublot", "machine"), key, strict=True))


def _run(key: RunKey, mould: str | None) -> Run:
    return Run.trusted(**_names(key), mould=mould)
