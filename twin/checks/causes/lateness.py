"""Why orders are late: the time along each one's critical path, split by cause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from twin.checks.causes.needs import Needs
from twin.checks.causes.waits import Wait
from twin.plans.figures import late_orders

PARTS = {
    "release": "release or availability",
    "own runs": "its own runs",
    "other orders' runs": "other orders' runs",
    "setups": "setups",
    "services": "services",
    "holds": "holds",
    "setter": "waiting for a setter",
    "turn": "waiting its turn in the setters' list",
    "mould": "waiting for a mould on another machine",
    "downtime": "downtime",
    "lead time": "its lead time",
}
"""With their words in a sentence."""
_RELEASE, _OWN, _RUNS, _SETUPS, _SERVICES, _HOLDS, _SETTER, _TURN, _MOULD, _DOWNTIME, _LEAD_TIME = range(len(PARTS))
_PART_OF = {"run": _RUNS, "setup": _SETUPS, "service": _SERVICES, "overhaul": _SERVICES, "machine_service": _SERVICES}


@dataclass(frozen=True)
class Lateness:
    """Why an order is late. `breakdown` splits the time along its critical path, and adds up to `completion`."""

    order: str
    completion: float
    breakdown: dict[str, float]
    sentence: str


def lateness_of(needs: Needs, waits: Sequence[Wait]) -> list[Lateness]:
    """The dearest first."""
    first_start: dict[str | None, float] = {}
    totals: list[list[float]] = []
    for index, (activity, wait) in enumerate(zip(needs.activities, waits, strict=True)):
        first_start.setdefault(activity.order, activity.start)
        if wait.before is None:
            total = [needs.earliest(index)[0]] + [0.0] * (len(PARTS) - 1)
        else:
            total = totals[wait.before].copy()
        total[_MOULD] += wait.mould
        total[_SERVICES] += wait.service
        total[_SETTER] += wait.setter
        total[_TURN] += wait.turn
        total[_HOLDS] += wait.held
        total[_DOWNTIME] += wait.downtime + activity.duration - needs.work[index]
        total[_PART_OF[activity.kind]] += needs.work[index]
        totals.append(total)
    return [
        _lateness(needs, waits, order.name, totals[needs.last_run[order.name]], first_start.get(order.name, 0.0))
        if order.name in needs.last_run
        else _made_before(needs, order.name)
        for order in late_orders(needs.hall, needs.completion)
    ]


def _made_before(needs: Needs, name: str) -> Lateness:
    completion = needs.completion[name]
    late_by = needs.hall.shop.clock.lateness(needs.hall.orders[name].due, completion, "late")
    parts = dict.fromkeys(PARTS, 0.0) | {"release": completion}
    return Lateness(name, completion, parts, f"{name} is {late_by}. Its pieces were made before this plan.")


def _lateness(needs: Needs, waits: Sequence[Wait], name: str, total: list[float], first_start: float) -> Lateness:
    parts, behind, joined_on = total.copy(), None, None
    index: int | None = needs.last_run[name]
    job, parts[_LEAD_TIME] = needs.activities[needs.last_run[name]].order, needs.hall.lead_time(needs.hall.orders[name])
    while index is not None and (behind is None or needs.activities[index].end >= first_start):
        activity = needs.activities[index]
        if activity.kind == "run" and activity.order == job:
            parts[_OWN] += needs.work[index]
            behind, joined_on = None, activity.machine
        elif activity.kind == "run" and behind is None:
            behind = activity.order
        index = waits[index].before
    parts[_RUNS] -= parts[_OWN]
    completion, clock = needs.completion[name], needs.hall.shop.clock
    breakdown = dict(zip(PARTS, _adding_up(parts, completion), strict=True))
    if not breakdown["lead time"]:
        del breakdown["lead time"]
    shares = ", ".join(
        f"{PARTS[part]} {clock.span(time)}"
        for part, time in sorted(breakdown.items(), key=lambda pair: -pair[1])
        if time > 0
    )
    queue = f" It waits behind {behind} on {joined_on}." if behind else ""
    path = f" Its critical path of {clock.span(completion)}: {shares}." if shares else ""
    late_by = clock.lateness(needs.hall.orders[name].due, completion, "late")
    return Lateness(name, completion, breakdown, f"{name} is {late_by}.{queue}{path}")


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
