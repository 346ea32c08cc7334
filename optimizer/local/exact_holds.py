"""The optimal holds of any plan, as a linear programme over its precedence graph.

The kernel's holds are proved optimal for most plans. This serves the rest.
"""

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.line.holds import Chains
from twin.compiled.tables import NONE, Tables


def best_completions(t: Tables, chains: Chains, seconds: float) -> NDArray[np.float64] | None:
    """For the plan in the tables, timed without holds. None if there is no answer in time.

    The variables are each run's delay, and then how early and how late each order is.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    orders = t.orders
    before, after, slack = _links(t, chains)
    runs, columns = np.unique(np.concatenate([before, after, orders["last_op"]]), return_inverse=True)
    before, after, last = np.split(columns, [len(before), 2 * len(before)])
    width, links, rows = len(runs) + 2 * len(orders), np.arange(len(slack)), np.arange(len(orders))
    ends = t.ops["end"][orders["last_op"]]
    pushes = coo_array(
        (np.repeat([1.0, -1.0], len(links)), (np.tile(links, 2), np.r_[before, after])), (len(links), width)
    )
    early, late = len(runs) + rows, len(runs) + len(orders) + rows
    misses = coo_array(
        (np.repeat([1.0, 1.0, -1.0], len(rows)), (np.tile(rows, 3), np.r_[last, early, late])), (len(rows), width)
    )
    costs = np.concatenate([np.zeros(len(runs)), orders["early_cost"], orders["late_cost"]])
    result = linprog(costs / costs.max(), pushes, slack, misses, orders["due"] - ends, options={"time_limit": seconds})
    return ends + result.x[last] if result.success else None


def _links(t: Tables, chains: Chains) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """Pairs of runs, and how far the first can be delayed before it pushes the second."""
    ops = t.ops[: t.sublots["stop_op"][-1]]
    runs = np.flatnonzero(np.arange(len(ops)) >= chains.first_tail_op[ops["sublot"]])
    starts = ops["end"] - ops["run"]
    setup_starts = starts - ops["setup_taken"]

    by_route = runs[:-1][ops["sublot"][runs[:-1]] == ops["sublot"][runs[1:]]]
    in_turn = runs[np.lexsort((t.sublots["place"][ops["sublot"][runs]], ops["machine"][runs]))]
    same_machine = ops["machine"][in_turn[:-1]] == ops["machine"][in_turn[1:]]
    first, second = in_turn[:-1][same_machine], in_turn[1:][same_machine]
    by_mould = runs[ops["remounts"][runs] & (t.ops["sublot"][ops["after"][runs]] != NONE)]
    last_use = ops["after"][by_mould]
    slacks = [
        starts[by_route + 1] - ops["end"][by_route],
        setup_starts[second] - ops["end"][first] - ops["service"][first] * ops["in_machine"][first],
        setup_starts[by_mould] - ops["end"][last_use] - ops["service"][last_use],
    ]
    return (
        np.r_[by_route, first, last_use],
        np.r_[by_route + 1, second, by_mould],
        np.maximum(0, np.concatenate(slacks)),
    )
