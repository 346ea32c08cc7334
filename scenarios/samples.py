"""Replicate plans under scenarios, keeping figures and never timelines."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.common_numbers import salts
from scenarios.disturbances import Disturbances
from scenarios.kernel.replications import replicate
from scenarios.scenario import Scenario, is_compiled
from twin.compiled.ageing import CARRY_ON, SERVICE_UNPLANNED
from twin.compiled.building import Numbering, load_plan, tables_of
from twin.compiled.randomness import new_stream
from twin.compiled.tables import Tables
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.runtime.workers import Mapper

FIGURES = ("penalty", "utilisation", "makespan", "unplanned_services", "overruns", "overflows")
COLUMNS = (*FIGURES, "life_cost")
OPERATIONS_PER_TASK = {True: 2_000_000, False: 20_000}
"""In the compiled replay and in SimPy: about a tenth of a second each."""

Sample = NDArray[np.float64]
"""A row for each replication: the `COLUMNS`, then each order's completion."""


class Case(NamedTuple):
    plan: int
    """An index into the study's plans."""
    scenario: Scenario
    spared: str | None = None


class Study:
    """What every worker needs. It keeps what it prepared for the last case, as the next task is mostly the same."""

    def __init__(self, hall: Hall, plans: Sequence[Plan], seed: int) -> None:
        self.hall, self.plans, self.seed = hall, plans, seed
        self._last: tuple[Case, Disturbances] | None = None
        self._loaded: tuple[Case, float, Tables] | None = None

    def __reduce__(self) -> tuple[type["Study"], tuple[Hall, Sequence[Plan], int]]:
        return Study, (self.hall, self.plans, self.seed)

    def disturbances(self, case: Case) -> Disturbances:
        last = self._last
        if last is None or last[0] != case:
            self._last = last = (
                case,
                Disturbances(self.hall, self.plans[case.plan], case.scenario, self.seed, case.spared),
            )
        return last[1]

    def in_simpy(self, case: Case, replications: range) -> Sample:
        disturbances, rows = self.disturbances(case), []
        for number in replications:
            figures = measure(self.hall, replay(self.hall, self.plans[case.plan], disturbances.replication(number)))
            rows.append([*(getattr(figures, name) for name in COLUMNS), *figures.completion.values()])
        return np.array(rows, float)

    def in_kernel(self, case: Case, replications: range) -> Sample:
        disturbances, loaded = self.disturbances(case), self._loaded
        rows = np.empty((len(replications), len(COLUMNS) + len(self.hall.orders)))
        if loaded is None or loaded[0] != case:
            loaded = self._load(case, 2 * max(1.0, *(order.due for order in self.hall.shop.orders)))
        while True:
            draws = disturbances.draws._replace(stream=new_stream())
            replicate(loaded[2].copy(), draws, at_limit(case.scenario), salts(self.seed, replications), rows)
            latest = rows[:, FIGURES.index("makespan")].max(initial=0.0)
            if latest < loaded[1] or not any(row.days for row in self.hall.shop.downtime):
                return rows
            loaded = self._load(case, 2 * latest)  # weekly downtime was not laid out far enough

    def _load(self, case: Case, horizon: float) -> tuple[Case, float, Tables]:
        tables = tables_of(self._numbering, horizon)
        load_plan(tables, self._numbering, self.plans[case.plan])
        self._loaded = loaded = case, horizon, tables
        return loaded

    @cached_property
    def _numbering(self) -> Numbering:
        return Numbering(self.hall)


def at_limit(scenario: Scenario) -> int:
    return int(SERVICE_UNPLANNED if scenario.on_limit == "service" else CARRY_ON)


def samples(workers: Mapper[Study], cases: Sequence[Case], replications: range) -> Iterator[Iterator[Sample]]:
    """For each case in turn, the pieces of its sample."""

    def pieces(case: Case) -> list[range]:
        size = max(
            1,
            OPERATIONS_PER_TASK[is_compiled(workers.context.hall, case.scenario)]
            // (workers.context.hall.operation_count + 20),
        )
        return [replications[start : start + size] for start in range(0, len(replications), size)]

    results = workers.map(_run_task, ((case, piece) for case in cases for piece in pieces(case)))
    return (islice(results, len(pieces(case))) for case in cases)


def _run_task(study: Study, task: tuple[Case, range]) -> Sample:
    return (study.in_kernel if is_compiled(study.hall, task[0].scenario) else study.in_simpy)(*task)
