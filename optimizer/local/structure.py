"""What the anneal needs to know of a shop's structure."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.workspace import Workspace
from optimizer.local.encoding import Encoding
from twin.compiled.tables import NONE, Tables
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling

MOST_PRODUCTS_GUIDED = 250


def groups_of(hall: Hall) -> NDArray[np.int64]:
    """For each order, a number that it shares with all that it can meet on a machine or a mould, at any remove."""
    if not hall.is_planned_by_sequence or hall.runs_in_progress or hall.frozen or hall.needs_full_replays:
        return np.zeros(len(hall.jobs), np.int64)
    graph: nx.Graph[tuple[str, str]] = nx.Graph()
    for product, route in hall.routes.items():
        for option in (visit.options[0] for visit in route):
            graph.add_edge(("product", product), ("machine", option.machine))
            if option.mould:
                graph.add_edge(("product", product), ("mould", option.mould))
    group = {node: index for index, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    return np.array([group["product", order.product] for order in hall.shop.orders])


def changeovers_of(hall: Hall) -> NDArray[np.float32]:
    """The longest setup on a line, from each product and last from the start, to each product."""
    is_guided = hall.is_planned_by_sequence and hall.changeovers and len(hall.routes) <= MOST_PRODUCTS_GUIDED
    count = len(hall.routes) if is_guided else 0
    times, tooling = np.zeros((count + bool(count), count), np.float32), Tooling(hall)
    for source, product in enumerate([*hall.routes, None] if count else []):
        tooling.products = {name: product or machine.mounted for name, machine in hall.machines.items()}
        times[source] = [max(tooling.setup_time(visit.options[0]) for visit in route) for route in hall.routes.values()]
    return times


def varies_in_scrap(encoding: Encoding) -> NDArray[np.bool_]:
    """For each operation, whether its options start different numbers of pieces or need different shots for them."""
    hall, slots = encoding.hall, encoding.blank_tables.slots[: encoding.hall.operation_count]
    varies = {
        (product, visit.stage): len({(each.mould, each.scrap, each.cavities) for each in visit.options})
        > len({each.mould for each in visit.options})
        for product, route in hall.routes.items()
        for visit in route
    }
    by_option = np.array([varies[each.product, each.stage] for each in encoding.numbering.options], bool)
    return np.asarray(by_option[slots["first_option"]])


def can_be_sketched(t: Tables, w: Workspace, may_be_free: NDArray[np.bool_]) -> bool:
    """Each route must begin with its led stages, and the dispatch must have no say in those."""
    numbers = np.arange(len(t.lists))
    is_led = w.policies["is_led"][t.slots["stage"][numbers]]
    is_in_route = numbers < w.routes["stop"][t.ops["sublot"][numbers]]
    return bool((is_led == is_in_route).all() and not (is_led & may_be_free & ~np.isin(numbers, w.leads)).any())


def is_sketched_exactly(hall: Hall, t: Tables, w: Workspace, groups: NDArray[np.int64]) -> bool:
    """This lists all that the sketch knows in full. Any other shop has the moves that survive it priced as well."""
    move, count = w.move[0], len(t.lists)
    if move["has_dispatch"] or move["machines_wear"] or hall.setters or hall.handout or hall.needs_full_replays:
        return False
    if not move["may_hold"]:
        return True
    # The chains are tight if holding an order can delay others only on the machine on which it ends.
    machines, is_last = t.ops["machine"][:count], t.slots["is_last"][:count]
    last_machines = np.unique(np.column_stack([groups[t.ops["sublot"][:count]], machines])[is_last], axis=0)
    return bool(
        move["may_delay"]
        and not hall.runs_in_progress
        and all(len(each) == 1 for each in hall.machines_of_mould.values())
        and (len(last_machines) == len(set(groups)) if move["in_sequence"] else len(t.sublots) == len(t.orders))
    )


def has_short_queues(hall: Hall, t: Tables, w: Workspace, most_load: float) -> bool:
    """Whether no dispatched stage is busy for most of the time in which it can work. The tables must be timed."""
    count, end = len(t.lists), float(np.median(t.orders["completion"]))
    done = t.ops["end"][:count] <= end
    busy = (t.ops["run"] + t.ops["setup_taken"])[:count][done]
    work = np.bincount(t.slots["stage"][:count][done], busy, len(t.stages))
    time = np.bincount(t.machines["stage"], [hall.timetables.machine[name].working(0.0, end) for name in hall.machines])
    return bool((work <= most_load * time)[~w.policies["is_led"]].all())


def usual_life(t: Tables) -> float:
    """The lives of moulds and machines that a plan uses, with each run on its first option. 0 if nothing wears."""
    ops = t.ops[: len(t.lists)]
    of_moulds = ops["wear"][ops["mould"] != NONE] / t.moulds["limit"][ops["mould"][ops["mould"] != NONE]]
    overhauls = np.append(t.moulds["overhaul_limit"], 0.0)[ops["mould"]]
    of_moulds = np.append(of_moulds, ops["wear"][overhauls > 0] / overhauls[overhauls > 0])
    limits = t.machines["limit"][ops["machine"]]
    may_wear = (t.options["mould"] != NONE).any() or t.machines["limit"].any()
    return float(of_moulds.sum() + np.sum(ops["run"][limits > 0] / limits[limits > 0])) or float(may_wear)


def typical_cost(t: Tables) -> float:
    """Of one order being one run late. Temperatures and prices are multiples of it, so units do not matter."""
    cost, runs = np.maximum(t.orders["late_cost"], t.orders["early_cost"] / 2).mean(), t.ops[: len(t.lists)]
    return float(cost * (runs["run"].mean() or runs["setup"].mean())) or 1.0


def setup_cost(t: Tables, leads: NDArray[np.int32]) -> float:
    """What it typically costs to set up for a sublot's lead run."""
    ops = t.ops[leads[leads != NONE]]
    costs = t.changeovers["cost"][t.changeovers["key"] != NONE]
    of_time = np.sum((ops["setup"] + ops["mounting"]) * t.machines["setup_cost"][ops["machine"]]) / max(1, len(ops))
    return float(of_time + costs.sum() / max(1, len(costs)))
