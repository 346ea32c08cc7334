"""The kernel's screen for a scenario: it prices plans on a sample of days."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.goal import Goal
from optimizer.kernel.line.sampling import OUTAGE, Sampled, fit_holds, mean_objectives
from optimizer.local.annealer import NO_FINDS, Annealer, Outcome, take_holds
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.line_annealer import LineAnnealer
from optimizer.local.settings import Evaluator
from optimizer.pareto.dominance import rounded
from twin.compiled.disturbing import DELAY, RUN
from twin.compiled.tables import NONE, private
from twin.plans.front import Point

DAYS_PER_ANNEAL = 20


class ScenarioAnnealer(LineAnnealer):
    """Its points are mean figures."""

    work_factor = 5.0

    def __init__(self, encoding: Encoding, evaluator: Evaluator, draws: NDArray[np.float64]) -> None:
        super().__init__(encoding)
        self._evaluator, t = evaluator, self.tables
        day = t._replace(ops=private(t.ops), moulds=private(t.moulds), bits=private(t.bits))
        outages = np.array([(start, end, machine) for machine, start, end in evaluator.outages], OUTAGE)
        self._sample = Sampled(
            day, draws, outages, evaluator.at_limit, np.zeros((2, DAYS_PER_ANNEAL)), 0, self.typical_cost
        )
        means = draws.mean(axis=0)[:, : len(t.bits)]
        self._mean_runs = np.append(t.ops["run"][:-1] * means[RUN] + means[DELAY], 0.0)
        self._largest_wear = np.zeros(len(t.moulds))
        np.maximum.at(self._largest_wear, t.ops["mould"][t.ops["mould"] != NONE], t.ops["wear"][t.ops["mould"] != NONE])

    def another(self) -> Annealer:
        return ScenarioAnnealer(self.encoding, self._evaluator, self._sample.draws)

    def warm_up(self) -> None:
        may_hold, self.may_hold = self.may_hold, True
        super().warm_up()
        self.may_hold = may_hold

    def improve(
        self, genes: Chromosome, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> Outcome:
        """Forced services come at a random margin below the limit.

        A thorough anneal starts on a slowed, steady shop.
        """
        t, rng = self.tables, np.random.default_rng(seed)
        limits = t.moulds["highest"].copy()
        if goal.is_thorough or rng.random() < 0.3:
            shares = np.where(t.moulds["ages_in_time"], min(1.0, rng.uniform(0.72, 1.05)), 1.0)
            t.moulds["highest"] = np.maximum(limits * shares, self._largest_wear)
        if goal.is_thorough:
            t.ops["run"] = self._mean_runs * rng.uniform(1.0, 1.12)
            first = goal._replace(work=0.3 * goal.work, deadline=0.7 * clock[0] + 0.3 * goal.deadline)
            genes = self._anneal(genes, first, seed, NO_FINDS, clock, None).champion
            t.ops["run"] = t.ops["planned_run"]
        hottest = min(goal.hottest / 4, self._sample.typical_cost / 6)
        price = (goal.price_above * goal.price_below) ** 0.5
        # No plan wastes as much as the target, so the price counts only where it is put on each day's waste.
        goal = goal._replace(
            target_waste=1e18, price_below=0.0, price_above=price, hottest=hottest, coldest=hottest / 8
        )
        sample = self._sample._replace(first_day=int(rng.integers(len(self._sample.draws))))
        champion = self._anneal(genes, goal._replace(work=0.7 * goal.work), seed, NO_FINDS, clock, sample).champion
        champion = super().completed(champion).genes
        t.moulds["highest"] = limits
        return Outcome(champion, [])

    def completed(self, genes: Chromosome, targets: NDArray[np.float64] | None = None) -> Individual:
        """With holds that are fitted to the sample, which come earlier than those of the undisturbed shop."""
        t, sample = self.tables, self._sample
        self._load(genes)
        if self.may_hold:
            pushes = np.zeros(len(t.ops) + len(t.machines), np.int32)
            fit_holds(t, self.chains, sample, len(sample.draws), pushes, np.zeros(len(t.orders)))
        binds = np.zeros(len(t.orders), bool)
        point = rounded(*mean_objectives(t, sample, len(sample.draws), binds))
        sample.day.ops["hold"][t.orders["last_op"][~binds]] = 0.0
        return Individual(self._genes(), point, holds=take_holds(sample.day))

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        individuals, binds = [], np.zeros(len(self.tables.orders), bool)
        for genes in chromosomes:
            (individual,) = super().as_in_the_paper([genes])
            if individual.violation == 0:
                individual = replace(
                    individual, point=mean_objectives(self.tables, self._sample, DAYS_PER_ANNEAL, binds)
                )
            individuals.append(individual)
        return individuals
