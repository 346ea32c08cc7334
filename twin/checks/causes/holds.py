"""The best holds of a plan, as a linear programme over its precedence graph. It knows nothing of downtime.

The variables are the activities' starts, and how early and how late each order is. Two choices are not linear, and stay
as the replay has them: which run ends each order, and which setter does each setup.
"""

from collections.abc import Iterator

import numpy as np

from twin.checks.causes.needs import Needs
from twin.plans.activity import Activity


def best_last_runs(needs: Needs, seconds: float) -> list[Activity] | None:
    """Each order's last run, at the times that make the penalty least. None if there is no answer in time."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    activities, orders = needs.activities, list(needs.hall.orders.values())
    columns = {index: column for column, index in enumerate(_movable(needs))}
    lowest = [needs.earliest(index)[0] for index in columns] + [0.0] * 2 * len(orders)
    rows: list[tuple[int, float, int, float]] = []
    """Each says: sign x first - second <= limit."""
    for index, column in columns.items():
        for other, gap in needs.gaps(index):
            if other in columns:
                rows.append((columns[other], 1.0, column, -gap))
            else:
                lowest[column] = max(lowest[column], activities[other].start + gap)
    numbers = {order.name: number for number, order in enumerate(orders)}
    for index, run in enumerate(activities):
        if run.kind == "run":
            number = numbers[run.run_key[0]]
            early, late, target = len(columns) + number, len(columns) + len(orders) + number, orders[number].target
            if index not in columns:
                lowest[late] = max(lowest[late], run.end - target)
            elif needs.hall.visit_of(*run.run_key[::2]) == len(needs.hall.routes[orders[number].product]) - 1:
                rows.append((columns[index], 1.0, late, target - run.duration))
                rows += [(columns[index], -1.0, early, run.duration - target)] * (
                    index == needs.last_run[run.run_key[0]]
                )
    if not rows:
        return None
    first, signs, second, limits = map(np.array, zip(*rows, strict=True))
    costs = np.array([0.0] * len(columns) + [each.early_cost for each in orders] + [each.late_cost for each in orders])
    cells = np.tile(np.arange(len(rows)), 2), np.r_[first, second]
    matrix = coo_array((np.r_[signs, -np.ones(len(rows))], cells), (len(rows), len(costs)))
    bounds = np.column_stack([lowest, np.full(len(costs), np.inf)])
    result = linprog(costs / costs.max(), matrix, limits, bounds=bounds, options={"time_limit": seconds})
    if not result.success:
        return None
    last = [needs.last_run[order.name] for order in orders]
    starts = (float(result.x[columns[index]]) if index in columns else activities[index].start for index in last)
    return [
        activities[index]._replace(start=start, end=start + activities[index].duration)
        for index, start in zip(last, starts, strict=True)
    ]


def _movable(needs: Needs) -> Iterator[int]:
    """What a hold can delay: the orders' last runs, and all that must wait for those."""
    found = {index for index in needs.last_run.values() if not needs.activities[index].in_progress}
    for index in range(len(needs.activities)):
        if index in found or any(other in found for other, _ in needs.gaps(index)):
            found.add(index)
            yield index
