"""The plan behind a timed schedule."""

from itertools import pairwise

import networkx as nx

from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.checks.precedence import Precedence
from twin.checks.schedule import Schedule, Stops, aged
from twin.checks.schedule_rules import judge_schedule, tolerance
from twin.floor.model import replay
from twin.plans.plan import Hold, Plan, Service
from twin.plant.hall import Hall, SublotKey


def plan_of(hall: Hall, schedule: Schedule) -> Plan:
    """Its one sequence and its services. A run that starts later than it could becomes a hold."""
    verdict = judge_schedule(hall, schedule)
    for violation in verdict.violations:
        if violation.rule in ("missing", "duplicate"):
            raise InputError(f"{schedule.label}: this cannot serve as a plan, because {violation.message}")
    as_listed = sorted(schedule.entries, key=lambda entry: (entry.activity.start, entry.activity.end))
    activities = [entry.activity for entry in aged(hall, as_listed, Stops(verdict.activities))]
    runs, services = ([each for each in activities if each.kind == kind] for kind in ("run", "service"))
    by_machine: dict[str | None, list[SublotKey]] = {}
    for run in runs:
        by_machine.setdefault(run.machine, []).append(run.run_key[:2])
    after = dict.fromkeys(each.run_key for each in services if not each.is_start_service)
    plan = Plan(
        sequence=_one_sequence(schedule.label, hall, by_machine, [run.run_key[:2] for run in runs]),
        start_services=tuple(dict.fromkeys(each.mould or "" for each in services if each.is_start_service)),
        services=tuple(Service(order=order, sublot=sublot, machine=machine) for order, sublot, machine in after),
    )
    if not hall.shop.waiting:
        return plan

    holds = {
        run.run_key: Hold(
            order=run.run_key[0], sublot=run.run_key[1], machine=run.run_key[2], until=max(0.0, run.start)
        )
        for run in runs
    }
    graph = Precedence(hall, replay(hall, plan.model_copy(update={"holds": tuple(holds.values())})))
    needed = (
        each
        for index, each in enumerate(graph.activities)
        if each.kind == "run" and graph.held(index) > tolerance(hall, schedule, each.duration)
    )
    return plan.model_copy(update={"holds": tuple(holds[each.run_key] for each in needed)})


def _one_sequence(
    label: str, hall: Hall, by_machine: dict[str | None, list[SublotKey]], by_start: list[SublotKey]
) -> tuple[str, ...]:
    graph: nx.DiGraph[SublotKey] = nx.DiGraph()
    graph.add_nodes_from(by_start)
    for name, order in hall.orders.items():
        nx.add_path(graph, [(name, sublot + 1) for sublot in range(order.sublot_count)], reason="by its number")
    for machine, sublots in by_machine.items():
        graph.add_edges_from(pairwise(sublots), reason=f"on {quoted(machine)}")
    if not nx.is_directed_acyclic_graph(graph):
        cycle = nx.find_cycle(graph)
        reasons = {graph.edges[a, b]["reason"]: (a, b) for a, b, *_ in cycle}
        steps = [
            f"{quoted(a[0])} sublot {a[1]} comes before {quoted(b[0])} sublot {b[1]} {reason}"
            for reason, (a, b) in reasons.items()
        ]
        raise InputError(
            f"{label}: this schedule has no one sequence for all machines, so it cannot serve as a plan: "
            f"{', but '.join(steps[:3])}. validate can still check and price it"
        )
    rank = {sublot: index for index, sublot in enumerate(graph)}
    return tuple(order for order, _ in nx.lexicographical_topological_sort(graph, rank.__getitem__))
