"""What differs between two replays of the same orders."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from twin.plans.activity import Activity
from twin.plant.hall import Hall


class MovedOrder(NamedTuple):
    order: str
    before: float
    after: float
    machines: tuple[list[str], list[str]]
    """Those that it has left, and those that it has gone to."""


def has_moved(before: float, after: float) -> bool:
    return abs(after - before) > 1e-7 * max(1.0, before)


def moves(hall: Hall, before: Iterable[Activity], after: Iterable[Activity]) -> list[MovedOrder]:
    """The orders that end at another time or use other machines, by how much their cost changes."""
    (old_ends, old_machines), (ends, machines) = _courses(before), _courses(after)
    found = [
        MovedOrder(
            name,
            end,
            ends[name],
            (_without(old_machines[name], machines[name]), _without(machines[name], old_machines[name])),
        )
        for name, end in old_ends.items()
        if has_moved(end, ends[name]) or machines[name].keys() != old_machines[name].keys()
    ]
    return sorted(
        found,
        key=lambda each: (
            -abs(hall.cost(hall.orders[each.order], each.after) - hall.cost(hall.orders[each.order], each.before))
        ),
    )


def _courses(activities: Iterable[Activity]) -> tuple[dict[str, float], dict[str, dict[str, None]]]:
    ends: dict[str, float] = {}
    machines: dict[str, dict[str, None]] = {}
    for run in activities:
        if run.kind == "run":
            name, _, machine = run.run_key
            ends[name] = max(run.end, ends.get(name, 0.0))
            machines.setdefault(name, {})[machine] = None
    return ends, machines


def _without(names: Iterable[str], others: Mapping[str, None]) -> list[str]:
    return [name for name in names if name not in others]
