"""From the flow of an order's pieces to the sublots that are on their way.

A sublot that the record names keeps its number. Pieces that are only counted use up the order's first numbers, and
those of them that wait for a stage are cut into lots that take the last of these, the furthest first. A sublot that the
floor has split takes new numbers for its other parts.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.state import OrderState, RunInProgress, Sublot
from twin.plant.sublots import can_meet_bounds
from twin.record.keeping import OrderKeeping, without_written_off
from twin.record.pieces import UNNUMBERED, Flow, Passed, lost_later, made

InProgress = dict[Activity, RunInProgress]
"""By the run's first seven fields."""


class _Portion(NamedTuple):
    wanted_number: int | None
    sublot: Sublot


def run_identity(run: Activity) -> Activity:
    return Activity(*run[:7])


def order_states(hall: Hall, flow: Flow, in_progress: InProgress, keeping: OrderKeeping) -> dict[str, OrderState]:
    by_order: dict[str, dict[int, dict[int, Passed]]] = defaultdict(dict)
    for (name, sublot), stages in flow.items():
        by_order[name][sublot] = stages
    pieces, found = made(flow), {}
    for name, own in ((name, own) for name, own in by_order.items() if name not in keeping.closed):
        lost = lost_later(own.values())
        expects_scrap = any(each.later_scrap for each in hall.routes[hall.orders[name].product][0].options)
        remade = lost * (keeping.makes_up_scrap or expects_scrap or name in hall.netting.sublots)
        state = _state(hall, hall.orders[name], max(0, pieces[name] - remade), own, in_progress)._replace(
            lost=lost - remade
        )
        found[name] = without_written_off(state, gone) if (gone := keeping.written_off.get(name)) else state
    return found


def _state(
    hall: Hall, order: Order, pieces: int, flow: dict[int, dict[int, Passed]], in_progress: InProgress
) -> OrderState:
    furthest: dict[int, int] = {}
    for visit, passed in (each for stages in flow.values() for each in stages.items()):
        furthest |= {run.sublot: max(visit, furthest.get(run.sublot, 0)) for run in passed.runs if run.sublot}
    used, left = set(furthest), order.quantity - pieces
    free = [number for number in range(1, order.sublot_count + 1) if number not in used]
    needed = max(0, -(-left // order.lot_size))
    if UNNUMBERED in flow:
        used.update(free[: max(0, len(free) - needed)])
    portions = [each for number, stages in flow.items() for each in _portions(hall, order, number, stages, in_progress)]
    begun = _numbered(order, portions, used, furthest)
    keeps_its_lots = (
        order.has_free_lots
        and UNNUMBERED not in flow
        and 0 < needed != len(free) > 0
        and can_meet_bounds(order, left, len(free))
        and -(-left // len(free)) <= _room(hall, order, 0)
    )
    used.update(each.number for each in begun)
    return OrderState(pieces, frozenset(used), tuple(begun), len(free) if keeps_its_lots else None)


def _portions(
    hall: Hall, order: Order, number: int, stages: dict[int, Passed], in_progress: InProgress
) -> list[_Portion]:
    """The furthest first."""
    found: list[_Portion] = []
    last = len(hall.routes[order.product]) - 1
    began = min(run.start for passed in stages.values() for run in passed.runs)
    for visit in sorted(stages, reverse=True):
        here = stages[visit].good - (stages[visit + 1].taken if visit + 1 in stages else 0)
        for run in stages[visit].runs:
            if (running := in_progress.get(run_identity(run))) is None:
                continue
            size = here if number else min(here, run.size or 0)
            if size > 0 or not found or found[-1].sublot.visit != visit + 1 or not found[-1].sublot.in_progress:
                size = max(1, size if size > 0 else run.size or 0) if visit == last else size
                found += [_Portion(run.sublot, Sublot(0, size, visit, (running,), began))] * (size > 0)
                here -= size
            else:  # the next stage is at work on the same pieces
                ahead = found[-1].sublot
                found[-1] = found[-1]._replace(
                    sublot=ahead._replace(visit=visit, in_progress=(running, *ahead.in_progress))
                )
        if visit < last:
            sizes = _lots(hall, order, here, visit + 1, is_pooled=not number)
            found += [_Portion(number or None, Sublot(0, size, visit + 1, (), began)) for size in sizes]
    return sorted(found, key=lambda each: -each.sublot.visit)


def _lots(hall: Hall, order: Order, pieces: int, visit: int, is_pooled: bool) -> Iterator[int]:
    # A count that is far too high must not make lots without end.
    fewest = -(-pieces // max(100, order.sublot_count))
    most = max(order.lot_size, -(-pieces // order.sublot_count)) if is_pooled else pieces
    most = max(1, fewest, int(min(most, _room(hall, order, visit))))
    return (min(most, left) for left in range(pieces, 0, -most))


def _room(hall: Hall, order: Order, visit: int) -> float:
    """The largest sublot that can pass the rest of the route."""
    route = hall.routes[order.product][visit:]
    return min(max(map(hall.room, hall.usable_options(order, each, 0))) for each in route)


def _numbered(order: Order, portions: list[_Portion], used: set[int], furthest: dict[int, int]) -> list[Sublot]:
    numbered: dict[int, Sublot] = {}
    others = []
    for wanted, sublot in sorted(portions, key=lambda each: not each.sublot.in_progress):
        if wanted and wanted not in numbered:
            numbered[wanted] = sublot
        else:
            others.append((wanted, sublot))
    new_numbers = count(max([order.sublot_count, *used]) + 1)
    spare = sorted(used - numbered.keys())
    others.sort(key=lambda each: -each[1].visit)
    for wanted, sublot in reversed(others):
        fitting = (each for each in reversed(spare) if each not in numbered and furthest.get(each, -1) < sublot.visit)
        numbered[(None if wanted else next(fitting, None)) or next(new_numbers)] = sublot
    return [sublot._replace(number=number) for number, sublot in sorted(numbered.items())]
