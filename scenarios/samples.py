"""Replicate plans under scenarios, keeping figures and never timelines."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.common_numbers import salts
from scenarios.disturbances import Disturbances
from scenarios.kernel.replications import replicate
from scenarios.scenario import Scenario
from twin.compiled.ageing import CARRY_ON, SERVICE_UNPLANNED
from twin.compiled.randomness import new_stream
from twin.compiled.replay import load_plan
from twin.compiled.tables import Tables, tables_of
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.runtime.workers import Mapper

FIGURES = ("penalty", "utilisation", "makespan", "unplanned_services", "overruns")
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
        self._blank: Tables | None = None
        self._last: tuple[tuple[Scenario, str | None], Disturbances] | None = None

    def __reduce__(self) -> tuple[type["Study"], tuple[Hall, Sequence[Plan], int]]:
        return Study, (self.hall, self.plans, self.seed)

    def disturbances(self, case: Case) -> Disturbances:
        last = self._last
        if last is None or last[0] != (case.scenario, case.spared):
            self._last = last = (
                (case.scenario, case.spared),
                Disturbances(self.hall, case.scenario, self.seed, case.spared),
            )
        return last[1]

    def in_simpy(self, case: Case, replications: range) -> Sample:
        disturbances, rows = self.disturbances(case), []
        for number in replications:
            figures = measure(self.hall, replay(self.hall, self.plans[case.plan], disturbances.replication(number)))
            rows.append([*(getattr(figures, name) for name in COLUMNS), *figures.completion.values()])
        return np.array(rows, float)

    def in_kernel(self, case: Case, replications: range) -> Sample:
        self._blank = self._blank or tables_of(self.hall)
        tables, draws = self._blank.copy(), self.disturbances(case).draws._replace(stream=new_stream())
        load_plan(tables, self.hall, self.plans[case.plan])
        rows = np.empty((len(replications), len(COLUMNS) + len(self.hall.orders)))
        replicate(tables, draws, at_limit(case.scenario), salts(self.seed, replications), rows)
        return rows


def at_limit(scenario: Scenario) -> int:
    return SERVICE_UNPLANNED if scenario.on_limit == "service" else CARRY_ON


def samples(workers: Mapper[Study], cases: Sequence[Case], replications: range) -> Iterator[Iterator[Sample]]:
    """For each case in turn, the pieces of its sample."""

    def pieces(case: Case) -> list[range]:
        size = max(
            1, OPERATIONS_PER_TASK[case.scenario.has_variation_only] // (workers.context.hall.operation_count + 20)
        )
        return [replications[start : start + size] for start in range(0, len(replications), size)]

    results = workers.map(_run_task, ((case, piece) for case in cases for piece in pieces(case)))
    return (islice(results, len(pieces(case))) for case in cases)


def _run_task(study: Study, task: tuple[Case, range]) -> Sample:
    return (study.in_kernel if task[0].scenario.has_variation_only else study.in_simpy)(*task)
