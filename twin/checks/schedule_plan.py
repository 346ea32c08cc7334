"""The plan behind a timed schedule."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import Any

import networkx as nx

from twin.basics.errors import InputError
from twin.checks.schedule import Schedule, operation_of, tolerance
from twin.checks.schedule_history import logged_sizes
from twin.checks.schedule_rules import judge_schedule
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.frozen import SERVICES_AND_HOLDS
from twin.plans.plan import BenchWait, Hold, MachineService, OwnLots, Plan, Service, ServiceOffTheMachine
from twin.plans.runs import plan_from
from twin.plant.hall import Hall, RunKey, SublotKey
from twin.plant.state import MOULD_SERVICES
from twin.plant.sublots import free_numbers


def plan_of(hall: Hall, schedule: Schedule) -> Plan:
    """Its order of work, sizes and services. A run that starts later than it could becomes a hold."""
    hall, verdict = schedule.hall or hall, judge_schedule(hall, schedule)
    for violation in verdict.violations:
        if violation.rule in ("missing", "duplicate", "option"):
            raise InputError(f"{schedule.label}: this cannot serve as a plan, because {violation.message}")
    activities, sizes = verdict.activities, logged_sizes(schedule.entries)
    activities = [each for each in activities if each.kind == "run" or not each.in_progress]
    starts = {each.run_key: each.start for each in activities if each.kind == "run" and not each.in_progress}
    holds = {key: Hold(**_naming(key), until=max(0.0, start)) for key, start in starts.items() if hall.shop.waiting}

    services, tried = _services(activities) | {"bench_waits": tuple(_bench_waits(hall, activities))}, []
    sequence = _one_sequence(hall, activities) if hall.is_planned_by_sequence else None
    for runs in [sequence] if sequence else _lists(hall, activities):
        operations = (operation_of(hall, run._replace(size=sizes.get(run.run_key[:2]))) for run in runs)
        plan = plan_from(hall, list(filter(None, operations)), as_sequence=bool(sequence)).model_copy(update=services)
        replayed = replay(hall, plan.model_copy(update={"holds": tuple(holds.values())}))
        misses = [
            abs(each.start - starts[each.run_key]) for each in replayed if each.kind == "run" and not each.in_progress
        ]
        tried.append((sum(misses), plan, replayed))
        if max(misses, default=0.0) <= tolerance(hall, schedule, max(starts.values(), default=0.0)):
            break
    _, plan, replayed = min(tried, key=lambda each: each[0])
    needed = (holds[run.run_key] for run in _held(hall, schedule, replayed)) if holds else ()
    lots = (*plan.lots, *_own_lots(hall)) if schedule.hall else plan.lots
    return plan.model_copy(update={"holds": tuple(needed), "lots": lots})


def _own_lots(hall: Hall) -> Iterator[OwnLots]:
    for name, sublots in hall.netting.sublots.items():
        sizes = {each.number: each.size for each in sublots}
        numbers = takewhile(max(sizes, default=0).__ge__, free_numbers(hall.order_state(name)))
        yield OwnLots(order=name, sizes=tuple(sizes.get(number, 0) for number in numbers))


def _naming(run: RunKey) -> dict[str, Any]:
    return dict(zip(("order", "sublot", "machine"), run, strict=True))


def _services(activities: Sequence[Activity]) -> dict[str, tuple[object, ...]]:
    last_run: dict[str | None, RunKey] = {}
    found: dict[str, list[object]] = {table: [] for table in SERVICES_AND_HOLDS if table != "holds"}
    for each in activities:
        if each.kind == "run":
            last_run[each.mould] = each.run_key
        elif each.is_start_service and each.mould not in last_run:
            found[f"start_{each.kind}s"].append(each.mould)
        elif each.kind == "overhaul":
            found["overhauls"].append(Service(**_naming(last_run[each.mould])))
        elif each.kind == "service":
            found["services"].append(
                (ServiceOffTheMachine if each.is_start_service else Service)(**_naming(last_run[each.mould]))
            )
        elif each.kind == "machine_service":
            service = MachineService(order=each.order, sublot=each.sublot, machine=each.machine or "")
            found["machine_services"].append(service)
    return {table: tuple(dict.fromkeys(rows)) for table, rows in found.items()}


def _bench_waits(hall: Hall, activities: Sequence[Activity]) -> Iterator[BenchWait]:
    for each, ready in _with_readiness(hall, activities, counts_setups=False) if hall.shop.benches else ():
        if each.is_off_the_machine(hall) and each.start > hall.timetables.toolroom.start_at(ready):
            yield BenchWait(mould=each.mould or "", since=max(0.0, ready), until=each.start)


def _uses(each: Activity) -> list[tuple[str, str]]:
    return [(kind, name) for kind, name in (("machine", each.machine), ("mould", each.mould)) if name]


def _one_sequence(hall: Hall, activities: Sequence[Activity]) -> list[Activity] | None:
    """The runs sublot by sublot, if all machines and moulds agree on an order that has each order's sublots in turn."""
    runs = [each for each in activities if each.kind == "run"]
    graph: nx.DiGraph[SublotKey] = nx.DiGraph()
    graph.add_nodes_from(run.run_key[:2] for run in runs)
    queues: dict[tuple[str, str], list[SublotKey]] = {
        ("order", name): [(name, sublot.number) for sublot in sublots] for name, sublots in hall.sublots.items()
    }
    for run in (each for each in runs if not each.in_progress):
        for use in _uses(run):
            queues.setdefault(use, []).append(run.run_key[:2])
    graph.add_edges_from(pair for queue in queues.values() for pair in pairwise(queue))
    if not nx.is_directed_acyclic_graph(graph):
        return None
    began = {sublot: index for index, sublot in enumerate(graph)}
    places = {each: index for index, each in enumerate(nx.lexicographical_topological_sort(graph, began.__getitem__))}
    return sorted(runs, key=lambda run: places[run.run_key[:2]])


def _lists(hall: Hall, activities: Sequence[Activity]) -> Iterator[list[Activity]]:
    """The runs in the order of their setups' starts, which the setters go by. A setup with no row is guessed at."""
    runs, logged = [], {}  # type: ignore[var-annotated]
    for each, ready in _with_readiness(hall, activities, counts_setups=False):
        if each.kind == "setup":
            logged.setdefault(each.machine, each.start)
        elif each.kind == "run":
            ready = hall.timetables.setup[each.machine or ""].start_at(ready)
            runs.append((each, ready, logged.pop(each.machine, None)))
    for lateness in (1.0, 0.0, 0.5) if hall.setters else (1.0,):
        keys: list[tuple[float, float]] = []
        last: dict[tuple[str, str], tuple[float, float]] = {}
        for run, ready, start in runs:
            if start is None:
                start = ready + lateness * (run.start - run.setup_time - ready)
            # Of two that start together, the one that was ready sooner has waited for its turn.
            keys.append(max([(start, -ready), *(last[use] for use in _uses(run) if use in last)]))
            last |= dict.fromkeys(_uses(run), keys[-1])
        yield [runs[index][0] for index in sorted(range(len(runs)), key=keys.__getitem__)]


def _with_readiness(
    hall: Hall, activities: Sequence[Activity], counts_setups: bool
) -> Iterator[tuple[Activity, float]]:
    """Each activity, and when its machine and mould were free."""
    free = {("machine", name): each.available for name, each in hall.machines.items()}
    free |= {("mould", name): each.available for name, each in hall.moulds.items()}
    for each in activities:
        uses = [use for use in _uses(each) if use[0] == "mould" or not each.is_off_the_machine(hall)]
        yield each, max((free[use] for use in uses), default=0.0)
        if each.kind in ("run", *MOULD_SERVICES, "machine_service") or (each.kind == "setup" and counts_setups):
            free |= {use: max(free[use], each.end) for use in uses}


def _held(hall: Hall, schedule: Schedule, replayed: Sequence[Activity]) -> Iterator[Activity]:
    """The runs that wait for nothing but their hold."""
    arrivals: dict[SublotKey, float] = {}
    for each, ready in _with_readiness(hall, replayed, counts_setups=True):
        if each.kind == "run":
            release = 0.0 if hall.visit_of(*each.run_key[::2]) else hall.orders[each.order or ""].release
            arrival, arrivals[each.run_key[:2]] = arrivals.get(each.run_key[:2], release), each.end
            if not each.in_progress and each.start - each.timetable(hall).start_at(max(ready, arrival)) > tolerance(
                hall, schedule, each.work
            ):
                yield each
