"""The anneal of a hall under a scenario: on a slowed, steady copy of the hall, and priced on a sample of days."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.goal import Goal
from optimizer.kernel.hall.annealing import Genes
from optimizer.local.annealer import NO_FINDS, Annealer, Outcome
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.hall_annealer import HallAnnealer
from optimizer.local.settings import Evaluator
from optimizer.pareto.dominance import rounded
from twin.compiled.disturbing import DELAY, RUN
from twin.plans.front import Point

MARGINS = (1.0, 1.06, 1.15)
DAYS = {True: 100, False: 8}
"""In the compiled replay, and in SimPy."""


class HallScenarioAnnealer(HallAnnealer):
    """Its points are mean figures. A plan that is valid at a slower pace is valid at the planned one."""

    def __init__(self, encoding: Encoding, evaluator: Evaluator, draws: NDArray[np.float64]) -> None:
        super().__init__(encoding)
        self._evaluator, self._draws = evaluator, draws
        runs, means = self.tables.ops["run"][: len(self._slots)], draws.mean(axis=0)[:, : len(self._slots)]
        stages = self._slots["stage"]
        planned, slowed = (np.bincount(stages, times) for times in (runs, runs * means[RUN] + means[DELAY]))
        self._pace = np.maximum(1.0, slowed / np.maximum(planned, 1e-300))[stages]

    def another(self) -> Annealer:
        return HallScenarioAnnealer(self.encoding, self._evaluator, self._draws)

    def improve(
        self, genes: Genes, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> Outcome:
        self._slots["pace"] = self._pace * np.random.default_rng(seed).uniform(MARGINS[0], MARGINS[-1])
        return super().improve(genes, goal, seed, NO_FINDS, clock)

    def completed(self, genes: Genes) -> Individual:
        """With the margin that does best."""
        candidates = []
        for margin in MARGINS:
            self._slots["pace"] = self._pace * margin
            candidates.append(self._with_means(super().completed(genes)))
        return min(candidates, key=lambda each: each.point[0])

    def unrepaired(self, genes: Genes) -> Individual:
        self._slots["pace"] = 1.0
        return super().unrepaired(genes)

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        self._slots["pace"] = 1.0
        return [each if each.violation else self._with_means(each) for each in super().as_in_the_paper(chromosomes)]

    def _with_means(self, individual: Individual) -> Individual:
        means = self._evaluator.on_search_days(self.encoding.decode(individual), DAYS[self._evaluator.is_compiled])
        return replace(individual, point=rounded(means.penalty, means.utilisation), violation=0.0)
