"""The best holds of a hall's plan, where there is no downtime.

Two choices are not linear, and stay as the kernel made them: which sublot ends each order, and who does each setup.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.local.annealer import take_holds
from optimizer.local.chromosome import Decisions, Individual
from optimizer.local.exact_holds import Links, Numbers, best_delays, neighbours
from optimizer.pareto.dominance import rounded
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.building import take_options
from twin.compiled.replay import replay_tables
from twin.compiled.tables import NONE, Tables


def may_gain(t: Tables) -> bool:
    """The kernel's holds make no order later. Doing so can pay only if the early orders outweigh a late one."""
    orders = t.orders
    is_early = orders["completion"] < orders["due"] * (1 - 1e-9)
    return bool(orders["early_cost"][is_early].sum() > orders["late_cost"].min())


def with_exact_holds(t: Tables, individual: Individual, seconds: float) -> Individual:
    """They are kept only if the replay shows that they pay."""
    assert individual.decisions
    _load(t, individual.decisions)
    for number, until in individual.holds:
        t.ops["hold"][number] = until
    replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)
    finals = t.sublots["stop_op"] - 1
    closing = finals[np.lexsort((t.ops["end"][finals], t.sublots["order"]))][t.orders["stop_sublot"] - 1]
    setters = t.slots["setter"].copy()

    take_holds(t)
    replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)
    delays = best_delays(t, _links(t, individual.decisions, setters), closing, finals, seconds)
    if delays is None:
        return individual
    is_held = (delays > 1e-9) & (t.orders["early_cost"] > 0)
    t.ops["hold"][closing[is_held]] = (t.slots["start"][closing] + delays)[is_held]
    point = rounded(*replay_tables(t, PLAN_AHEAD, PLAN_AHEAD))
    better = replace(individual, point=point, holds=take_holds(t), may_hold_better=False, figures=None)
    return better if point[0] < individual.point[0] else individual


def _load(t: Tables, decisions: Decisions) -> None:
    t.lists[:], t.sublots["size"] = decisions.lists, decisions.sizes
    t.bits[:], t.machine_bits[:] = decisions.services, decisions.machine_services
    take_options(t, decisions.options)


def _links(t: Tables, decisions: Decisions, setters: NDArray[np.int32]) -> Links:
    """The events are the runs, and after them the runs' setups, which may take no time."""
    count, lists = len(t.lists), t.lists
    ops, slots = t.ops[:count], t.slots[:count]
    starts = np.r_[slots["start"], slots["setup_start"]]

    def links(before: Numbers, after: Numbers, free: NDArray[np.float64]) -> Links:
        return Links(before, after, starts[after] - free)

    runs, routed = np.arange(count), np.flatnonzero(slots["previous"] != NONE)
    last_on_machine, next_on_machine = neighbours(lists, ops["machine"][lists])
    blocked = np.maximum(
        ops["service"] * ops["in_machine"], slots["machine_service"] * decisions.machine_services[:count]
    )
    moulded = lists[ops["mould"][lists] != NONE]
    last_use, next_use = neighbours(moulded, ops["mould"][moulded])
    has_setters = t.stages["first_setter"] < t.stages["stop_setter"]
    setups = lists[(slots["sets_up"] & has_setters[slots["stage"]])[lists]]
    last_begun, next_begun = neighbours(setups, slots["stage"][setups])
    last_done, next_done = neighbours(setups, setters[setups])
    kinds = (
        links(routed - 1, routed, ops["end"][routed - 1]),
        links(count + runs, runs, slots["setup_end"]),
        links(last_on_machine, count + next_on_machine, (ops["end"] + blocked)[last_on_machine]),
        links(last_use, count + next_use, (ops["end"] + ops["service"])[last_use]),
        links(count + last_begun, count + next_begun, slots["setup_start"][last_begun]),
        links(count + last_done, count + next_done, slots["setup_end"][last_done]),
    )
    return Links._make(map(np.concatenate, zip(*kinds, strict=True)))
