"""The anneal under a scenario: on a steady copy of the shop with margins, and then in rehearsal."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import Genes
from optimizer.kernel.goal import Goal
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import NO_FINDS, Annealer, AnnealResult
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.rehearsal import Rehearsal
from optimizer.local.settings import Evaluator
from twin.plans.front import Point
from twin.plans.plan import Plan


class ScenarioAnnealer(Annealer):
    """Its points are mean figures. A plan that is valid at a slower pace is valid at the planned one."""

    def __init__(self, encoding: Encoding, evaluator: Evaluator, draws: NDArray[np.float64]) -> None:
        super().__init__(encoding)
        self._evaluator, self.rehearsal = evaluator, Rehearsal(encoding, evaluator, draws)
        t, stages = self.tables, self._slots["stage"]
        planned, slowed = (
            np.bincount(stages, runs) for runs in (t.ops["run"][: len(stages)], self.rehearsal.mean_runs)
        )
        self._pace = np.maximum(1.0, slowed / np.maximum(planned, 1e-300))[stages]
        self._due = t.orders["due"].copy()
        self._set_margins(0.0, 0.0)

    def another(self) -> Annealer:
        return ScenarioAnnealer(self.encoding, self._evaluator, self.rehearsal.draws)

    def improve(
        self, genes: Genes, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        """Each anneal draws its own margins, so the ranking finds out which suit the scenario."""
        rng, share = np.random.default_rng(seed), 1 - TUNING.polish_share
        self._set_margins(rng.uniform(0, TUNING.pace_margin), rng.uniform(0, TUNING.due_margin))
        first = goal._replace(work=share * goal.work, deadline=(1 - share) * clock[0] + share * goal.deadline)
        champion = self.finished(super().improve(genes, first, seed, NO_FINDS, clock).champion)
        self._set_margins(0.0, 0.0)
        price, work = (goal.price_above * goal.price_below) ** 0.5, (1 - share) * goal.work
        return AnnealResult(self.rehearsal.polished(champion, price, work, seed, goal.deadline, clock), [])

    def parent_from(self, plan: Plan, as_it_is: bool) -> Individual:
        return self.rehearsal.fitted(super().parent_from(plan, as_it_is))

    def finished(self, genes: Genes | Individual, known: Sequence[Point] = ()) -> Individual:
        """A champion is finished already: its polish is not in its genes."""
        return genes if isinstance(genes, Individual) else self.rehearsal.fitted(super().finished(genes))

    def unrepaired(self, genes: Genes) -> Individual:
        self._slots["pace"] = 1.0
        individual = super().unrepaired(genes)
        self._set_margins(0.0, 0.0)
        return individual

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        self._slots["pace"] = 1.0
        return [
            each if each.violation else self.rehearsal.priced(each) for each in super().as_in_the_paper(chromosomes)
        ]

    def _set_margins(self, pace: float, due: float) -> None:
        """A slower pace also keeps whatever ages in time clear of its limit."""
        self._slots["pace"] = self._pace * (1 + pace)
        self.tables.orders["due"] = self._due - due * self.rehearsal.spreads
