"""What an anneal is asked to do."""

from typing import NamedTuple

import numpy as np

from twin.compiled.jit import inlined


class Goal(NamedTuple):
    """What an anneal minimises, where and for how long: the penalty, plus a price for each mould life wasted.

    The price is higher above `target_waste`, which lets an anneal settle in a hollow of the front.
    """

    target_waste: float
    price_below: float
    price_above: float
    hottest: float
    coldest: float
    first_place: int
    stop_place: int
    service_share: float
    split_share: float
    """How freely moves may split an order, from 0 to 1."""
    work: float
    deadline: float
    """On the shared clock. Cooling speeds up, if need be, to end by then."""
    is_thorough: bool = False


@inlined
def price_of(goal: Goal, waste: float) -> float:
    return (waste - goal.target_waste) * (goal.price_above if waste > goal.target_waste else goal.price_below)


@inlined
def progress_of(goal: Goal, work: float, began: float, now: float) -> float:
    """1 once the anneal is over."""
    progress = max((now - began) / max(1e-9, goal.deadline - began), work / goal.work)
    return progress if progress < 1 and now < np.inf else 1.0


@inlined
def temperature_at(goal: Goal, progress: float) -> float:
    cooled = goal.hottest * (goal.coldest / goal.hottest) ** progress
    return cooled * min(1.0, (1 - progress) * 5) ** 2  # the last stretch is a plain descent
