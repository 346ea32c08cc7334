"""Stay near an old plan: fit new orders into it, and undo the changes that gain nothing."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from optimizer.changes.rearranger import Rearranger
from optimizer.local.chromosome import Individual
from twin.plans.front import Point

OPERATIONS_TO_PRICE = 12_000_000
"""For each of the two jobs: about two seconds, and the same work on every computer."""
OPERATIONS_PER_CALL = 1500
"""What Python adds to each pricing."""
ROUNDING = 1e-9


def is_as_good(point: Point, other: Point) -> bool:
    return is_as_cheap(point, other) and point[1] >= other[1] - ROUNDING


def is_as_cheap(point: Point, other: Point) -> bool:
    return point[0] <= other[0] + ROUNDING * max(1.0, other[0])


def with_orders_placed(
    rearranger: Rearranger, plan: Individual, orders: Sequence[str], has_time: Callable[[], bool]
) -> Individual:
    """Each in turn goes where the whole plan costs least. Of equal places it takes the last, which delays fewest."""
    for name in orders:
        order, genes = rearranger.order_numbers[name], plan.genes
        places = sorted(rearranger.placements(genes, order), key=lambda each: -each[1])
        for option, place in places[:: 1 + len(places) * len(orders) // _most_pricings(rearranger)]:
            if not has_time():
                return plan
            trial = rearranger.completed(rearranger.placed(genes, order, option, place))
            if not trial.violation and not is_as_cheap(plan.point, trial.point):
                plan = trial
    return plan


def least_changed(
    rearranger: Rearranger,
    plan: Individual,
    old: Individual,
    has_time: Callable[[], bool],
    is_good_enough: Callable[[Point, Point], bool] = is_as_good,
) -> Individual:
    """Put groups of orders back, from large to small, wherever that costs nothing."""
    assert plan.decisions and old.decisions
    left, point, changes = _most_pricings(rearranger), plan.point, rearranger.differences(plan.decisions, old.decisions)
    has_gained = True
    while has_gained:
        has_gained = False
        for orders in _groups(rearranger, plan, old):
            for genes in rearranger.put_back(plan.genes, old.genes, orders) if changes[orders].any() else ():
                if (left := left - 1) < 0 or not has_time():
                    return plan
                trial = rearranger.completed(genes)
                if trial.decisions and not trial.violation and is_good_enough(trial.point, point):
                    fewer = rearranger.differences(trial.decisions, old.decisions)
                    if fewer.sum() < changes.sum():
                        plan, changes, has_gained = trial, fewer, True
                        break
    return plan


def _groups(rearranger: Rearranger, plan: Individual, old: Individual) -> Iterator[NDArray[np.bool_]]:
    """Stretches of the old plan, ever shorter, and after the long ones each machine's orders."""
    count = len(rearranger.order_numbers)
    in_turn = np.array(list(dict.fromkeys(rearranger.order_of_sublot[old.genes.sequence].tolist())))
    length = count
    while length:
        for stop in range(count, 0, -max(1, length // 2)) if length < count else [count]:
            yield np.isin(np.arange(count), in_turn[max(0, stop - length) : stop])
        if length == max(1, count // 2):
            machines = [rearranger.machines_of(each.genes) for each in (plan, old)]
            for machine in np.unique(machines):
                own = (machines[0] == machine) | (machines[1] == machine)
                yield np.isin(np.arange(count), rearranger.order_of_op[own])
        length //= 2


def _most_pricings(rearranger: Rearranger) -> int:
    return max(4, OPERATIONS_TO_PRICE // (rearranger.hall.operation_count + OPERATIONS_PER_CALL))
