"""What the optimizer needs in order to plan for a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios.disturbances import Disturbances
from scenarios.samples import COLUMNS, Case, Study, at_limit, samples
from scenarios.scenario import Scenario, is_compiled
from scenarios.statistics import mean_of
from twin.compiled.disturbing import DELAY, RUN
from twin.plans.due_date_rule import due_date_plan
from twin.plans.front import Expected
from twin.plans.plan import Plan
from twin.plans.runs import plan_from
from twin.plant.hall import Hall
from twin.runtime.workers import ThreadWorkers, Workers

WORTH_PROCESSES = 200_000
"""Operations in SimPy. Fewer are done before the processes would have started."""
SEARCH_DRAWS = 2**40
RANKING_DRAWS = 2**41
"""Where their replications start. They share none with each other, or with any that `whatif` makes."""


@dataclass(frozen=True)
class ScenarioEvaluator:
    hall: Hall
    scenario: Scenario
    seed: int
    workers: int

    @property
    def at_limit(self) -> int:
        return at_limit(self.scenario)

    @property
    def is_compiled(self) -> bool:
        return is_compiled(self.hall, self.scenario)

    @property
    def outages(self) -> list[tuple[int, float, float]]:
        spans = self._disturbances.outages.values()
        return sorted(((machine, *span) for machine, rows in enumerate(spans) for span in rows), key=lambda row: row[1])

    @property
    def crews(self) -> int | None:
        return self.scenario.crews

    @cached_property
    def variants(self) -> int:
        named = {row.machine for rows in (self.scenario.variation, self.scenario.breakdowns) for row in rows}
        follows_choice = any(row.mould or row.per in ("machine", "mould") for row in self.scenario.variation)
        return max(len(own) if follows_choice or named.intersection(own) else 1 for own in self.hall.stages.values())

    def draws(self, count: int) -> NDArray[np.float64]:
        worlds = [self._disturbances] if self.variants == 1 else map(self._on_machines, range(self.variants))
        return np.array([self._days_of(world, count) for world in worlds])

    def _days_of(self, world: Disturbances, count: int) -> NDArray[np.float64]:
        """Start-ups and stops become a delay of their run, with the mould at three quarters of its limit."""
        factors = np.zeros((count, DELAY + 1, len(world.activities.keys)))
        runs = world.runs if self.scenario.breakdowns or self.scenario.mould_failures else []
        for index, drawn in enumerate(factors):
            replication = world.replication(SEARCH_DRAWS + index)
            drawn[:] = replication.factors
            for run in runs:
                age = max(0.0, 0.75 * run.mould.limit - run.wear) if run.mould else 0.0
                stops = replication.stops(
                    run.number, run.option.machine, run.run_time * drawn[RUN, run.number], run.mould, age, run.wear
                )
                drawn[DELAY, run.number] += sum(stop.length for stop in stops)
        return factors

    def _on_machines(self, variant: int) -> Disturbances:
        """The draws of a plan with every run on the variant's machine, if it can go there. It is never replayed."""
        hall, runs = self.hall, []
        for run in hall.operations():
            machines = hall.stages[run.option.stage][variant :: self.variants]
            options = hall.routes[run.order.product][run.visit].options
            runs.append(run._replace(option=next((each for each in options if each.machine in machines), options[0])))
        return Disturbances(hall, plan_from(hall, runs), self.scenario, self.seed)

    def expected(self, plans: Sequence[Plan], runs: int) -> list[Expected]:
        study, cases = Study(self.hall, plans, self.seed), [Case(index, self.scenario) for index in range(len(plans))]
        count = (
            self.workers if self.is_compiled or runs * len(plans) * self.hall.operation_count > WORTH_PROCESSES else 1
        )
        with (ThreadWorkers if self.is_compiled else Workers)(study, count) as workers:
            found = samples(workers, cases, range(RANKING_DRAWS, RANKING_DRAWS + runs))
            return [self._means(np.concatenate(list(pieces))) for pieces in found]

    def _means(self, sample: NDArray[np.float64]) -> Expected:
        is_late = sample[:, len(COLUMNS) :] > [order.latest_on_time for order in self.hall.shop.orders]
        means = {name: mean_of(sample[:, COLUMNS.index(name)])[0] for name in ("penalty", "utilisation", "life_cost")}
        return Expected(**means, late_orders=float(is_late.sum(axis=1).mean()))

    def load(self) -> None:
        """Have the kernel ready, so that no compiling falls within a time limit."""
        self._disturbances.replication(0)
        if self.is_compiled:
            Study(self.hall, [self._disturbances.plan], self.seed).in_kernel(Case(0, self.scenario), range(0))

    @cached_property
    def _disturbances(self) -> Disturbances:
        return Disturbances(self.hall, due_date_plan(self.hall), self.scenario, self.seed)
