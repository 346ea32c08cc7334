"""The kernel's screen for a scenario: it prices plans on a sample of days."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.goal import Goal
from optimizer.kernel.line.sampling import OUTAGE, Sampled
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import NO_FINDS, Annealer, AnnealResult
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.line_annealer import LineAnnealer
from optimizer.local.rehearsal import Rehearsal
from optimizer.local.settings import Evaluator
from twin.compiled.tables import NONE, private
from twin.plans.front import Point


class ScenarioAnnealer(LineAnnealer):
    """Its points are mean figures."""

    work_factor = 5.0

    def __init__(self, encoding: Encoding, evaluator: Evaluator, draws: NDArray[np.float64]) -> None:
        super().__init__(encoding)
        self._evaluator, self.rehearsal, t = evaluator, Rehearsal(encoding, evaluator, draws), self.tables
        day = t._replace(ops=private(t.ops), moulds=private(t.moulds), bits=private(t.bits))
        outages = np.array([(start, end, machine) for machine, start, end in evaluator.outages], OUTAGE)
        costs = np.zeros((2, min(TUNING.days_per_anneal, draws.shape[1])))
        self._sample = Sampled(day, draws[0], outages, evaluator.at_limit, costs, 0, self.typical_cost)
        self._due, self._limits = t.orders["due"].copy(), t.moulds["highest"].copy()
        self._largest_wear = np.zeros(len(t.moulds))
        np.maximum.at(self._largest_wear, t.ops["mould"][t.ops["mould"] != NONE], t.ops["wear"][t.ops["mould"] != NONE])

    def another(self) -> Annealer:
        return ScenarioAnnealer(self.encoding, self._evaluator, self.rehearsal.draws)

    def improve(
        self, genes: Chromosome, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        """Forced services come at a random margin below the limit.

        A thorough anneal starts on a slowed, steady shop.
        """
        t, rng = self.tables, np.random.default_rng(seed)
        if goal.is_thorough:
            genes = self._best_steady_start(genes, goal, rng, clock)
            goal = goal._replace(work=(1 - TUNING.steady_share) * goal.work)
        elif rng.random() < TUNING.quick_limit_margins:
            t.moulds["highest"] = self._limits_with_margin(rng)
        hottest = min(goal.hottest / 4, self._sample.typical_cost / 6)
        price = (goal.price_above * goal.price_below) ** 0.5
        # No plan wastes as much as the target, so the price counts only where it is put on each day's waste.
        goal = goal._replace(
            target_waste=1e18, price_below=0.0, price_above=price, hottest=hottest, coldest=hottest / 8
        )
        sample = self._sample._replace(first_day=int(rng.integers(len(self._sample.draws))))
        share = 1 - TUNING.line_polish_share
        second = goal._replace(work=share * goal.work, deadline=(1 - share) * clock[0] + share * goal.deadline)
        champion = self.completed(self._anneal(genes, second, seed, NO_FINDS, clock, sample).champion)
        t.moulds["highest"] = self._limits
        return AnnealResult(
            self.rehearsal.polished(champion, price, (1 - share) * goal.work, seed, goal.deadline, clock), []
        )

    def completed(self, genes: Chromosome | Individual, targets: NDArray[np.float64] | None = None) -> Individual:
        """A champion is complete already."""
        return genes if isinstance(genes, Individual) else self.rehearsal.fitted(super().completed(genes))

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        return [
            each if each.violation else self.rehearsal.priced(each) for each in super().as_in_the_paper(chromosomes)
        ]

    def unrepaired(self, genes: Chromosome) -> Individual:
        return super().as_in_the_paper([genes])[0]

    def _best_steady_start(
        self, genes: Chromosome, goal: Goal, rng: np.random.Generator, clock: NDArray[np.float64]
    ) -> Chromosome:
        """Anneals of a steady shop are cheap, and end far apart. The best in rehearsal goes on."""
        t, count, began = self.tables, TUNING.steady_starts, clock[0]
        starts: list[tuple[Individual, NDArray[np.float64]]] = []
        share = TUNING.steady_share / count
        for index in range(count):
            t.moulds["highest"] = self._limits_with_margin(rng)
            t.ops["run"][: len(t.lists)] = self.rehearsal.mean_runs * (1 + rng.uniform(0, TUNING.pace_margin))
            t.orders["due"] = self._due - rng.uniform(0, TUNING.due_margin) * self.rehearsal.spreads
            deadline = (1 - share * (index + 1)) * began + share * (index + 1) * goal.deadline
            steady = goal._replace(work=share * goal.work, deadline=deadline)
            champion = self._anneal(genes, steady, int(rng.integers(2**63)), NO_FINDS, clock, None).champion
            t.ops["run"], t.orders["due"] = t.ops["planned_run"], self._due
            starts.append((self.completed(champion), t.moulds["highest"].copy()))
            if clock[0] >= goal.deadline:
                break
        price = (goal.price_above * goal.price_below) ** 0.5
        best, t.moulds["highest"] = min(
            starts, key=lambda each: each[0].point[0] + price * self.waste_of(each[0].point)
        )
        found: Chromosome = best.genes
        return found

    def _limits_with_margin(self, rng: np.random.Generator) -> NDArray[np.float64]:
        shares = np.where(self.tables.moulds["ages_in_time"], min(1.0, rng.uniform(*TUNING.limit_share)), 1.0)
        return np.asarray(np.maximum(self._limits * shares, self._largest_wear))
