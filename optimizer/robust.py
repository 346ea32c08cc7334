"""Plan for a scenario: search on a sample of days, and rank on fresh ones."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer.local.annealer import Annealer, ready_annealer
from optimizer.local.chromosome import Individual
from optimizer.local.encoding import Encoding, is_plain_line
from optimizer.local.hall_scenario_annealer import HallScenarioAnnealer
from optimizer.local.scenario_annealer import DAYS_PER_ANNEAL, ScenarioAnnealer
from optimizer.local.settings import Evaluator, Settings
from optimizer.pareto.dominance import survivors
from twin.plans.front import PricedPlan

MOST_DAYS = 240
MOST_DRAWN_OPERATIONS = 400_000
DRAWN_PER_SECOND_OF_LIMIT = 6000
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

        def scenario_annealer() -> Annealer:
            evaluator.load()
            operations = MOST_DRAWN_OPERATIONS
            if budget.seconds and not evaluator.is_compiled:  # stops are slow to draw
                operations = min(operations, int(DRAWN_PER_SECOND_OF_LIMIT * budget.seconds))
            days = max(DAYS_PER_ANNEAL, min(MOST_DAYS, operations // hall.operation_count))
            return (ScenarioAnnealer if is_plain_line(hall) else HallScenarioAnnealer)(
                encoding, evaluator, evaluator.draws(days)
            )

        self.annealer = ready_annealer(scenario_annealer, "the search under a scenario", budget)
        most_runs, each_operation = RANKING[evaluator.is_compiled]
        each_run = each_operation * (hall.operation_count + 20)
        seconds = RANKING_SHARE * budget.seconds if budget.seconds else UNTIMED_RANKING_SECONDS
        self._length = max(2, min(SHORTLIST, int(seconds / each_run / FEW_RUNS)))
        each_run *= self._length + len(settings.start_from)
        self._runs = max(2, min(most_runs, int(seconds / each_run)))
        self.settings = replace(settings, seconds_to_finish=settings.seconds_to_finish + self._runs * each_run)

    def shortlist(self, individuals: Sequence[Individual]) -> list[Individual]:
        """Near misses too, because the search's means are rough."""
        distinct = list({each.point: each for each in individuals}.values())
        return [distinct[index] for index in survivors([each.point for each in distinct], self._length)]

    def with_expected(self, plans: Sequence[PricedPlan]) -> list[PricedPlan]:
        runs = min(self._runs, FEW_RUNS) if self.settings.budget.interrupted else self._runs
        means = self._evaluator.expected(plans, runs)
        return [plan.model_copy(update={"expected": mean}) for plan, mean in zip(plans, means, strict=True)]
