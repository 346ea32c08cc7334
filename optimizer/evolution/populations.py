"""ADPDE's three sets."""

from collections.abc import Sequence

from optimizer.local.chromosome import Individual
from optimizer.pareto.dominance import non_dominated, survivors


class Populations:
    def __init__(self, feasible_size: int, infeasible_size: int) -> None:
        self.feasible_size, self.infeasible_size = feasible_size, infeasible_size
        self.feasible: list[Individual] = []
        """Pf: the first Nf by non-dominated sorting."""
        self.infeasible: list[Individual] = []
        """Pc: the Nc that violate the age limits least."""
        self.best: list[Individual] = []
        """gbest: every non-dominated feasible individual so far, cheapest first."""

    @property
    def feasible_is_full(self) -> bool:
        return len(self.feasible) >= self.feasible_size

    def admit(self, individuals: Sequence[Individual]) -> None:
        feasible = [individual for individual in individuals if individual.violation == 0]
        infeasible = [individual for individual in individuals if individual.violation > 0]

        pool = self.feasible + feasible
        self.feasible = [pool[index] for index in survivors([each.point for each in pool], self.feasible_size)]
        self.infeasible = sorted(self.infeasible + infeasible, key=lambda each: each.violation)[: self.infeasible_size]
        self.archive(feasible)

    def archive(self, feasible: Sequence[Individual]) -> None:
        pool = [*self.best, *feasible]
        self.best = [pool[index] for index in non_dominated([each.point for each in pool])]
