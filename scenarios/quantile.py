"""One order's completion that holds with a given confidence, within a time."""

import time

import numpy as np

from scenarios.samples import COLUMNS, Case, Study
from scenarios.scenario import Scenario, is_compiled
from twin.compiled.jit import announcing_compilation
from twin.plans.plan import Plan
from twin.plant.hall import Hall

MOST_RUNS = 4000
LEAST_MISSES = 15
"""So many runs must lie beyond the answer, whatever the time, or it would rest on a handful."""
RUNS_AT_ONCE = {True: 200, False: 10}


def completion_quantile(
    hall: Hall, plan: Plan, order: str, scenario: Scenario, confidence: float, seed: int, seconds: float
) -> float:
    study, case, column = Study(hall, [plan], seed), Case(0, scenario), len(COLUMNS) + list(hall.orders).index(order)
    replay, step = (
        study.in_kernel if is_compiled(hall, scenario) else study.in_simpy,
        RUNS_AT_ONCE[is_compiled(hall, scenario)],
    )
    with announcing_compilation("the replay under a scenario"):
        ends = replay(case, range(step))[:, column].tolist()
    deadline = time.monotonic() + seconds
    while len(ends) < MOST_RUNS and (time.monotonic() < deadline or len(ends) * (1 - confidence) < LEAST_MISSES):
        ends += replay(case, range(len(ends), len(ends) + step))[:, column].tolist()
    return float(np.quantile(ends, confidence, method="higher"))
