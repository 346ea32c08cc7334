"""pymoo's NSGA-II on the paper's chromosome: the paper's rival."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.mutation.pm import PM
from pymoo.problems.static import StaticProblem

from optimizer.evolution.paper import NP, Evaluate, first_population
from optimizer.evolution.populations import Populations
from optimizer.local.chromosome import Chromosome, Individual, ranked
from optimizer.local.encoding import Encoding
from optimizer.local.settings import Settings

Config.warnings["not_compiled"] = False  # it would go to standard output


class _KeysAndBits(PM):  # type: ignore[misc]
    """Polynomial mutation for the keys. It would seldom carry a bit past one half, so bits are flipped instead."""

    def __init__(self, key_count: int, rng: np.random.Generator) -> None:
        super().__init__(prob=0.9, eta=20)
        self.key_count, self.rng = key_count, rng

    def _do(self, problem: Problem, genes: NDArray[np.float64], *args: Any, **kwargs: Any) -> NDArray[np.float64]:
        keys, bits = np.hsplit(genes, [self.key_count])
        keys = super()._do(Problem(n_var=self.key_count, xl=0.0, xu=1.0), keys, *args, **kwargs)
        return np.hstack([keys, (bits > 0.5) ^ (self.rng.random(bits.shape) < 1 / bits.shape[1])])


def evolve(encoding: Encoding, evaluate: Evaluate, settings: Settings) -> list[Individual]:
    """Return every non-dominated feasible individual that it met, as ADPDE's gbest does."""
    rng, keys = np.random.default_rng(settings.seed), encoding.hall.sublot_count
    first = np.array([np.r_[(ranks + 0.5) / keys, bits] for ranks, bits in first_population(encoding, settings, rng)])
    problem = Problem(n_var=first.shape[1], n_obj=2, n_ieq_constr=1, xl=0.0, xu=1.0)
    algorithm = NSGA2(NP, first, mutation=_KeysAndBits(keys, rng), eliminate_duplicates=False)
    algorithm.setup(problem, termination=NoTermination(), seed=settings.seed % 2**32)

    met, generation = Populations(0, 0), -1
    while generation < 0 or settings.budget.allows(generation):
        offspring = algorithm.ask()
        genes = offspring.get("X")
        individuals = evaluate(list(map(Chromosome, ranked(genes[:, :keys]), genes[:, keys:] > 0.5)))
        met.archive([each for each in individuals if each.violation == 0])
        if len(individuals) < len(offspring):
            break
        scores = np.array([(each.point[0], -each.point[1], each.violation) for each in individuals])
        Evaluator().eval(StaticProblem(problem, F=scores[:, :2], G=scores[:, 2:]), offspring)
        algorithm.tell(infills=offspring)
        generation += 1
        settings.report(generation, met.best)
    return met.best
