"""Where the pieces are: how many have passed each stage, and how many wait for the next."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import cycle

from twin.checks.schedule import Entry
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey

UNNUMBERED = 0
"""In place of a sublot's number, for all of an order's pieces that are counted without one."""


@dataclass
class Passed:
    """The pieces of a sublot at one stage."""

    runs: list[Activity] = field(default_factory=list)
    taken: int = 0
    good: int = 0
    is_counted: bool = False


Flow = dict[SublotKey, dict[int, Passed]]
"""By the stage's place in the route, in the order in which the sublots began."""


def flow_of(hall: Hall, entries: Iterable[Entry], sizes: dict[SublotKey, int]) -> Flow:
    runs = [entry for entry in entries if entry.activity.kind == "run"]
    flow = _flow(hall, runs, sizes, set())
    return _flow(hall, runs, sizes, mixed) if (mixed := _mixed_orders(flow)) else flow


def _mixed_orders(flow: Flow) -> set[str]:
    """Those in which a stage has counted pieces of one sublot with another. Kept apart, they would be made twice."""
    short: dict[tuple[str, int], list[bool]] = defaultdict(list)
    spare: dict[tuple[str, int], set[int]] = defaultdict(set)
    for (name, sublot), stages in flow.items():
        for visit in range(max(stages) + 1):
            before, after = stages.get(visit, Passed()), stages.get(visit + 1, Passed())
            if before.good > after.taken:
                spare[name, visit].add(sublot)
            elif before.good < after.taken and after.is_counted:
                short[name, visit].append(visit in stages or sublot == UNNUMBERED)  # or else a row is just missing
    return {key[0] for key, is_mixed in short.items() if spare[key] and (any(is_mixed) or UNNUMBERED in spare[key])}


def _flow(hall: Hall, runs: list[Entry], sizes: dict[SublotKey, int], mixed: set[str]) -> Flow:
    flow: Flow = {}
    for entry in runs:
        run, tally = entry.activity, entry.tally
        name, sublot, machine = run.run_key
        passed = flow.setdefault((name, UNNUMBERED if name in mixed else sublot), {}).setdefault(
            hall.visit_of(name, machine) or 0, Passed()
        )
        size = run.size or sizes.get((name, sublot)) or hall.orders[name].size_of(sublot)
        passed.runs.append(run)
        passed.taken += size
        passed.good += tally.good if tally else size
        passed.is_counted |= tally is not None
    return flow


def made(flow: Flow) -> Counter[str]:
    """The good pieces of each order's first stage."""
    found = Counter[str]()
    for (name, _), stages in flow.items():
        found[name] += stages[min(stages)].good
    return found


def shortfalls(hall: Hall, flow: Flow) -> dict[str, int]:
    """The pieces that orders have lost after their first stage, less any that it made to spare."""
    lost, begun = Counter[str](), made(flow)
    for (name, _), stages in flow.items():
        lost[name] += sum(each.taken - each.good for visit, each in stages.items() if visit > min(stages))
    short = {name: count - max(0, begun[name] - hall.orders[name].quantity) for name, count in lost.items()}
    return {name: count for name, count in short.items() if count > 0}


def begun_sublots(hall: Hall, flow: Flow) -> set[SublotKey]:
    """Pieces that are counted without a sublot use up the first ones of their order."""
    begun, pieces = {key for key in flow if key[1] != UNNUMBERED}, made(flow)
    for order in (hall.orders[name] for name, sublot in flow if sublot == UNNUMBERED):
        free = [key for k in range(order.sublot_count) if (key := (order.name, k + 1)) not in begun]
        needed = max(0, -((pieces[order.name] - order.quantity) // order.lot_size))
        begun.update(free[: max(0, len(free) - needed)])
    return begun


def between_stages(hall: Hall, flow: Flow) -> list[dict[SublotKey, Activity]]:
    """The pieces that wait for a stage, each lot as the run that it comes from.

    A sublot may wait in two places, so they come in rounds that each have it once.
    """
    rounds: list[dict[SublotKey, Activity]] = []
    seen = Counter[SublotKey]()
    for (name, sublot), stages in flow.items():
        order = hall.orders[name]
        free = [k + 1 for k in range(order.sublot_count) if (name, k + 1) not in flow] if not sublot else []
        numbers = cycle(free or [sublot or 1])
        for visit in sorted(stages.keys() - {len(hall.routes[order.product]) - 1}, reverse=True):
            waiting = stages[visit].good - (stages[visit + 1].taken if visit + 1 in stages else 0)
            last = max(stages[visit].runs, key=lambda run: run.end)
            # A count that is far too high must not make lots without end.
            most = waiting if sublot else max(order.lot_size, -(-waiting // order.sublot_count))
            while waiting > 0:
                key = name, next(numbers)
                rounds += [{}] * (seen[key] == len(rounds))
                rounds[seen[key]][key] = last._replace(sublot=key[1], size=min(most, waiting))
                seen[key] += 1
                waiting -= most
    return rounds
