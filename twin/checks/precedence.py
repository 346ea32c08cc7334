"""The precedence graph of a replay or a schedule: what each activity waited for, its slack, and why orders are late."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from twin.plans.activity import Activity
from twin.plans.figures import late_orders, measure
from twin.plant.hall import Hall

PARTS = ("release", "own runs", "other orders' runs", "setups", "services", "holds")
_RELEASE, _OWN, _RUNS, _SETUPS, _SERVICES, _HOLDS = range(len(PARTS))
_PART_OF = {"run": _RUNS, "setup": _SETUPS, "service": _SERVICES}


@dataclass(frozen=True)
class Lateness:
    """Why an order is late. `breakdown` splits the time along its critical path, and adds up to `completion`."""

    order: str
    completion: float
    breakdown: dict[str, float]
    sentence: str


class Precedence:
    """Nodes are indices into `activities`, which come in time order. An edge is a machine, a mould or a sublot."""

    def __init__(self, hall: Hall, activities: Sequence[Activity]) -> None:
        self.hall = hall
        work = (activity for activity in activities if activity.kind in _PART_OF)
        self.activities = sorted(work, key=lambda activity: (activity.start, activity.end))
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.graph.add_nodes_from(range(len(self.activities)))
        self.last_run: dict[str, int] = {}
        latest: dict[object, int] = {}
        for index, activity in enumerate(self.activities):
            links: list[object] = [] if activity.is_off_the_machine(hall) else [("machine", activity.machine)]
            links += [("mould", activity.mould)] if activity.mould else []
            if activity.kind == "run":
                links.append(("sublot", activity.order, activity.sublot))
                best = self.last_run.get(activity.run_key[0])
                if best is None or activity.end >= self.activities[best].end:
                    self.last_run[activity.run_key[0]] = index
            self.graph.add_edges_from((latest[link], index) for link in links if link in latest)
            latest.update(dict.fromkeys(links, index))

    @cached_property
    def critical(self) -> list[int | None]:
        """For each activity, the last to end of those that it needs. None if a release or availability came later.

        A hold often ends just in time. Of two paths that tie, the one with less holding is the real cause.
        """
        found: list[int | None] = []
        holding: list[float] = []
        for index, before in self.graph.pred.items():
            ready = max([self._earliest(index)[0], *(self.activities[other].end for other in before)])
            tied = [other for other in before if self.activities[other].end >= ready * (1 - 1e-9)]
            last = min(tied, key=lambda other: (round(holding[other], 6), -other), default=None)
            found.append(last)
            holding.append(self.activities[index].start - ready + (0.0 if last is None else holding[last]))
        return found

    def held(self, index: int) -> float:
        """How long an activity waited with nothing in its way."""
        before = self.critical[index]
        return self.activities[index].start - (
            self._earliest(index)[0] if before is None else self.activities[before].end
        )

    def is_held(self, index: int) -> bool:
        return self.held(index) > 1e-9 * max(1.0, self.activities[index].start)

    def cause(self, index: int) -> str:
        """Why an activity did not start earlier."""
        before = self.critical[index]
        if self.is_held(index):
            return "a hold"
        if before is None:
            return self._earliest(index)[1]
        other = self.activities[before]
        if other.kind == "service":
            return f"the service of {other.mould}"
        return "the setup" if other.kind == "setup" else f"{other.order} sublot {other.sublot} on {other.machine}"

    @cached_property
    def slack(self) -> list[float]:
        """How long each activity could slip before an order became late, or later. Infinite if no order needs it."""
        latest = [math.inf] * len(self.activities)
        for index in reversed(range(len(latest))):
            activity = self.activities[index]
            if activity.kind == "run":
                order = activity.run_key[0]
                latest[index] = max(self.hall.orders[order].due, self.activities[self.last_run[order]].end)
            for after in self.graph.succ[index]:
                latest[index] = min(latest[index], latest[after] - self.activities[after].duration)
        return [max(0.0, round(time - activity.end, 9)) for time, activity in zip(latest, self.activities, strict=True)]

    @cached_property
    def bottleneck(self) -> tuple[str, float]:
        """The machine with the most work, and the share of the plan's length for which it is busy."""
        busy = dict.fromkeys(self.hall.machines, 0.0)
        for activity in self.activities:
            if not activity.is_off_the_machine(self.hall):
                busy[activity.machine or ""] += activity.duration
        machine = max(busy, key=busy.__getitem__)
        return machine, busy[machine] / (max((each.end for each in self.activities), default=0.0) or 1.0)

    @cached_property
    def late(self) -> list[Lateness]:
        """The dearest first."""
        first_start: dict[str | None, float] = {}
        totals: list[list[float]] = []
        for index, (activity, before) in enumerate(zip(self.activities, self.critical, strict=True)):
            first_start.setdefault(activity.order, activity.start)
            total = [self._earliest(index)[0], 0.0, 0.0, 0.0, 0.0, 0.0] if before is None else totals[before].copy()
            total[_HOLDS] += self.held(index)
            total[_PART_OF[activity.kind]] += activity.duration
            totals.append(total)
        orders = late_orders(self.hall, measure(self.hall, self.activities).completion)
        return [
            self._lateness(order.name, totals[self.last_run[order.name]], first_start[order.name]) for order in orders
        ]

    def _lateness(self, name: str, total: list[float], first_start: float) -> Lateness:
        parts, behind, joined_on = total.copy(), None, None
        index: int | None = self.last_run[name]
        while index is not None and (behind is None or self.activities[index].end >= first_start):
            activity = self.activities[index]
            if activity.kind == "run" and activity.order == name:
                parts[_OWN] += activity.duration
                behind, joined_on = None, activity.machine
            elif activity.kind == "run" and behind is None:
                behind = activity.order
            index = self.critical[index]
        parts[_RUNS] -= parts[_OWN]
        completion, clock = self.activities[self.last_run[name]].end, self.hall.shop.clock
        breakdown = dict(zip(PARTS, _adding_up(parts, completion), strict=True))
        words = {
            **dict(zip(PARTS, PARTS, strict=True)),
            "release": "release or availability",
            "own runs": "its own runs",
        }
        shares = ", ".join(
            f"{words[part]} {clock.span(time)}"
            for part, time in sorted(breakdown.items(), key=lambda pair: -pair[1])
            if time > 0
        )
        queue = f" It waits behind {behind} on {joined_on}." if behind else ""
        path = f" Its critical path of {clock.span(completion)}: {shares}." if shares else ""
        return Lateness(
            name,
            completion,
            breakdown,
            f"{name} is {clock.span(completion - self.hall.orders[name].due)} late.{queue}{path}",
        )

    def _earliest(self, index: int) -> tuple[float, str]:
        activity, hall = self.activities[index], self.hall
        bounds = [(0.0, "the start of the plan")]
        if not activity.is_off_the_machine(hall):
            bounds.append((hall.machines[activity.machine or ""].available, "the machine to be available"))
        if activity.mould:
            bounds.append((hall.moulds[activity.mould].available, "the mould to be available"))
        if activity.kind == "run":
            bounds.append((hall.orders[activity.run_key[0]].release, "the order's release"))
        return max(bounds, key=lambda bound: bound[0])


def _adding_up(parts: list[float], total: float) -> list[float]:
    """Round the parts to a grid on which floats add without error, and give what is left to the largest."""
    grid = math.ulp(total)
    parts = (
        [0.0 if abs(part) < 1e-9 * total else round(part / grid) * grid for part in parts]
        if total
        else [0.0] * len(parts)
    )
    largest = parts.index(max(parts))
    parts[largest] = total - math.fsum(parts[:largest] + parts[largest + 1 :])
    return parts
