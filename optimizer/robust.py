"""Plan for a scenario: search on a sample of days, and rank on fresh ones."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import ready_annealer
from optimizer.local.chromosome import Individual
from optimizer.local.encoding import Encoding
from optimizer.local.rehearsal import Rehearsal
from optimizer.local.scenario_annealer import ScenarioAnnealer
from optimizer.local.settings import Evaluator, Settings
from optimizer.pareto.dominance import survivors
from twin.plans.front import Front, PricedPlan
from twin.runtime.threads import Threads

FEWEST_DAYS, MOST_DAYS = 20, 240
MOST_DRAWN_OPERATIONS = 400_000
DRAWN_PER_SECOND_OF_LIMIT = 6000
UNDISTURBED_OPERATIONS_PER_SECOND_OF_LIMIT = 500
SHORTLIST = 16
FEW_RUNS = 30
RANKING = {True: (2000, 8e-8), False: (400, 2e-5)}
"""In the compiled replay and in SimPy: the most runs of each plan, and about how many seconds an operation takes."""
RANKING_SHARE = 0.2
UNTIMED_RANKING_SECONDS = 10.0


class RobustSearch:
    """Sets a search up for a scenario, and ranks what it returns."""

    def __init__(self, encoding: Encoding, settings: Settings, evaluator: Evaluator) -> None:
        self._evaluator, budget, hall = evaluator, settings.budget, encoding.hall

        def scenario_annealer() -> ScenarioAnnealer:
            evaluator.load()
            operations = MOST_DRAWN_OPERATIONS
            if budget.seconds and not evaluator.is_compiled:  # stops are slow to draw
                operations = min(operations, int(DRAWN_PER_SECOND_OF_LIMIT * budget.seconds))
            days = max(FEWEST_DAYS, min(MOST_DAYS, operations // hall.operation_count // evaluator.variants))
            return ScenarioAnnealer(encoding, evaluator, evaluator.draws(days))

        self.annealer = ready_annealer(scenario_annealer, "the search under a scenario", budget)
        most_runs, each_operation = RANKING[evaluator.is_compiled]
        each_run = each_operation * (hall.operation_count + 20)
        seconds = RANKING_SHARE * budget.seconds if budget.seconds else UNTIMED_RANKING_SECONDS
        self._length = max(2, min(SHORTLIST, int(seconds / each_run / FEW_RUNS)))
        each_run *= self._length + len(settings.start_from) + TUNING.undisturbed_plans
        self._runs = max(2, min(most_runs, int(seconds / each_run)))
        self._polish_seconds = TUNING.final_polish_share * (budget.seconds or 0.0) * (settings.algorithm == "adpde")
        self.settings = replace(
            settings, seconds_to_finish=settings.seconds_to_finish + self._runs * each_run + self._polish_seconds
        )

    @property
    def has_time_for_undisturbed(self) -> bool:
        seconds = self.settings.budget.seconds or math.inf
        return self.annealer.hall.operation_count <= UNDISTURBED_OPERATIONS_PER_SECOND_OF_LIMIT * seconds

    def starting_from(self, undisturbed: Front) -> Settings:
        """Its cheapest plans are parents, and stand in the final ranking as they are."""
        self.settings.budget.reserved = 0.0
        plans = undisturbed.plans[: TUNING.undisturbed_plans]
        return replace(self.settings, start_from=(*self.settings.start_from, *plans))

    def undisturbed_settings(self) -> Settings:
        """For the search that goes first. It shares the budget, so that an interruption ends both."""
        settings = self.settings

        def tell(_: float, text: str) -> None:
            if settings.on_progress:
                settings.on_progress(0.0, f"undisturbed, {text}")

        return replace(
            settings,
            evaluator=None,
            engine="compiled",
            on_progress=tell,
            seconds_to_finish=(1 - TUNING.undisturbed_share) * (settings.budget.seconds or 0.0),
        )

    def shortlist(self, individuals: Sequence[Individual]) -> list[Individual]:
        """Near misses too, because the search's means are rough. The cheapest few get a last polish."""
        distinct = sorted({each.point: each for each in individuals}.values(), key=lambda each: each.point[0])
        if self.settings.algorithm == "adpde":
            polished = self._polished(distinct[: TUNING.polished_plans])
            distinct = list({each.point: each for each in polished + distinct}.values())
        return [distinct[index] for index in survivors([each.point for each in distinct], self._length)]

    def _polished(self, individuals: list[Individual]) -> list[Individual]:
        settings, budget, began = self.settings, self.settings.budget, time.monotonic()
        budget.reserved = settings.seconds_to_finish - self._polish_seconds
        threads = Threads(settings.workers, lambda: self.annealer.rehearsal.another(), budget)
        seconds = budget.seconds_left / math.ceil(len(individuals) / settings.workers)
        work = TUNING.final_polish_work * (1 if budget.generations is not None else (budget.seconds or 1))

        def polish(rehearsal: Rehearsal, index: int) -> Individual:
            if budget.out_of_time:
                return individuals[index]
            deadline = math.inf if budget.generations else began + seconds * (1 + index // settings.workers)
            price = self.annealer.typical_cost * TUNING.opening_price[0]
            return rehearsal.polished(individuals[index], price, work, index, deadline, threads.clock)

        return threads.map(polish, range(len(individuals)), lambda: None)

    def with_expected(self, plans: Sequence[PricedPlan]) -> list[PricedPlan]:
        runs = min(self._runs, FEW_RUNS) if self.settings.budget.interrupted else self._runs
        means = self._evaluator.expected(plans, runs)
        return [plan.model_copy(update={"expected": mean}) for plan, mean in zip(plans, means, strict=True)]
