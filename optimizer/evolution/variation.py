"""How ADPDE makes a trial in each of its three stages. A `Chromosome` here has a row for each trial."""

from collections.abc import Sequence

import numpy as np

from optimizer.evolution.populations import Populations
from optimizer.local.chromosome import Chromosome, Individual, ranked

F = 0.7
CR = 0.9


def stage_of(populations: Populations, share_used: float) -> int:
    if not populations.feasible_is_full:
        return 1
    return 2 if share_used < 0.5 else 3


def make_trials(
    populations: Populations, first: Sequence[Individual], stage: int, count: int, rng: np.random.Generator
) -> list[Chromosome]:
    """One generation's trials. `first` is the first population, which tops up stage 1."""
    if stage == 1:
        pool = populations.feasible + populations.infeasible
        pool += [individual for individual in first if individual not in pool][: max(0, count - len(pool))]
        x1, x2, x3 = _draw(pool, 3, count, rng)
        parents = _stacked([pool[index % len(pool)] for index in range(count)])
        trials = crossed(mutants(x1, x2, x3, rng), parents, rng)
    else:
        x1, x2 = _draw(list(dict.fromkeys(populations.feasible + populations.best)), 2, count, rng)
        (g,) = _draw((populations.infeasible if stage == 2 else None) or populations.best, 1, count, rng)
        trials = crossed(mutants(x1, g, x2, rng), g, rng)
    return [Chromosome(ranks.copy(), bits.copy()) for ranks, bits in zip(*trials, strict=True)]


def mutants(base: Chromosome, plus: Chromosome, minus: Chromosome, rng: np.random.Generator) -> Chromosome:
    """base + F (plus - minus), with one of the base's service bits flipped. The ranks become real values."""
    bits = base.bits.copy()
    bits[np.arange(len(bits)), rng.integers(bits.shape[1], size=len(bits))] ^= True
    return Chromosome(base.ranks + F * (plus.ranks - minus.ranks), bits)


def crossed(mutant: Chromosome, partner: Chromosome, rng: np.random.Generator) -> Chromosome:
    """Binomial crossover: each gene comes from the mutant with probability CR."""
    values = np.where(rng.random(mutant.ranks.shape) < CR, mutant.ranks, partner.ranks)
    return Chromosome(
        ranked(values), np.where(rng.random(mutant.bits.shape, np.float32) < CR, mutant.bits, partner.bits)
    )


def _draw(pool: Sequence[Individual], each: int, count: int, rng: np.random.Generator) -> list[Chromosome]:
    """So many individuals for each trial: distinct ones, as far as the pool has them."""
    shuffles = rng.random((count, len(pool))).argsort()
    return [_stacked([pool[index] for index in shuffles[:, turn % len(pool)].tolist()]) for turn in range(each)]


def _stacked(individuals: Sequence[Individual]) -> Chromosome:
    return Chromosome(
        np.array([each.genes.ranks for each in individuals]), np.array([each.genes.bits for each in individuals])
    )
