"""The optimal holds of any plan, as a linear programme over its precedence graph.

The kernel's holds are proved optimal for most plans. This serves the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.line.holds import Chains
from twin.compiled.tables import NONE, Tables

Numbers = NDArray[np.integer]


class Links(NamedTuple):
    """Pairs of events, and how far the first can be delayed before it pushes the second. A run's is its number."""

    before: Numbers
    after: Numbers
    slack: NDArray[np.float64]


def best_completions(t: Tables, chains: Chains, seconds: float) -> NDArray[np.float64] | None:
    """For the plan of a plain line in the tables, timed without holds."""
    last = t.orders["last_op"]
    delays = best_delays(t, _links(t, chains), last, last, seconds)
    return None if delays is None else t.ops["end"][last] + delays


def best_delays(
    t: Tables, links: Links, closing: Numbers, finals: Numbers, seconds: float
) -> NDArray[np.float64] | None:
    """Of each order's `closing` run, which sets how early it is. Any of the `finals` can make its order late.

    The tables are timed without holds. None if there is no answer in time.
    The variables are each event's delay, and then how early and how late each order is.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    orders, ends, owners = t.orders, t.ops["end"], t.sublots["order"][t.ops["sublot"][finals]]
    named = [links.before, links.after, closing, finals]
    events, columns = np.unique(np.concatenate(named), return_inverse=True)
    before, after, closes, final = np.split(columns, np.cumsum([len(each) for each in named[:-1]]))
    early, late = len(events) + np.arange(len(orders)), len(events) + len(orders) + owners
    # Each row is: sign x first - second <= limit.
    signs = np.repeat([1.0, -1.0, 1.0], [len(before), len(closes), len(final)])
    limits = np.r_[links.slack, ends[closing] - orders["due"], orders["due"][owners] - ends[finals]]
    costs = np.concatenate([np.zeros(len(events)), orders["early_cost"], orders["late_cost"]])
    cells = np.tile(np.arange(len(signs)), 2), np.r_[before, closes, final, after, early, late]
    rows = coo_array((np.r_[signs, -np.ones(len(signs))], cells), (len(signs), len(costs)))
    result = linprog(costs / costs.max(), rows, limits, options={"time_limit": seconds})
    return result.x[closes] if result.success else None


def neighbours(runs: Numbers, resources: Numbers) -> tuple[Numbers, Numbers]:
    """Each of these runs that has a next one on its resource, and that next one."""
    order = np.argsort(resources, kind="stable")
    in_turn, is_same = runs[order], np.diff(resources[order]) == 0
    return in_turn[:-1][is_same], in_turn[1:][is_same]


def _links(t: Tables, chains: Chains) -> Links:
    ops = t.ops[: t.sublots["stop_op"][-1]]
    runs = np.flatnonzero(np.arange(len(ops)) >= chains.first_tail_op[ops["sublot"]])
    starts = ops["end"] - ops["run"]
    setup_starts = starts - ops["setup_taken"]

    by_route = runs[:-1][ops["sublot"][runs[:-1]] == ops["sublot"][runs[1:]]]
    in_turn = runs[np.argsort(t.sublots["place"][ops["sublot"][runs]])]
    first, second = neighbours(in_turn, ops["machine"][in_turn])
    by_mould = runs[ops["remounts"][runs] & (t.ops["sublot"][ops["after"][runs]] != NONE)]
    last_use = ops["after"][by_mould]
    slacks = [
        starts[by_route + 1] - ops["end"][by_route],
        setup_starts[second] - ops["end"][first] - ops["service"][first] * ops["in_machine"][first],
        setup_starts[by_mould] - ops["end"][last_use] - ops["service"][last_use],
    ]
    return Links(
        np.r_[by_route, first, last_use],
        np.r_[by_route + 1, second, by_mould],
        np.maximum(0, np.concatenate(slacks)),
    )
