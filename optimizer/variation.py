"""How ADPDE makes a trial in each of its three stages."""

from collections.abc import Sequence

import numpy as np

from optimizer.chromosome import Chromosome, Individual, ranked
from optimizer.populations import Populations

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
    trials = []
    if stage == 1:
        pool = populations.feasible + populations.infeasible
        pool += [individual for individual in first if individual not in pool][: max(0, count - len(pool))]
        for parent in range(count):
            x1, x2, x3 = _draw(pool, 3, rng)
            trials.append(crossed(mutant(x1, x2, x3, rng), pool[parent % len(pool)].genes, rng))
    else:
        pool = list(dict.fromkeys(populations.feasible + populations.best))
        guides = (populations.infeasible if stage == 2 else None) or populations.best
        for _ in range(count):
            (x1, x2), (g,) = _draw(pool, 2, rng), _draw(guides, 1, rng)
            trials.append(crossed(mutant(x1, g, x2, rng), g, rng))
    return trials


def mutant(base: Chromosome, plus: Chromosome, minus: Chromosome, rng: np.random.Generator) -> Chromosome:
    """base + F (plus - minus), with one of the base's service bits flipped. Its ranks are real values."""
    bits = base.bits.copy()
    bits[rng.integers(len(bits))] ^= True
    return Chromosome(base.ranks + F * (plus.ranks - minus.ranks), bits)  # type: ignore[arg-type]


def crossed(mutant: Chromosome, partner: Chromosome, rng: np.random.Generator) -> Chromosome:
    """Binomial crossover: each gene comes from the mutant with probability CR."""
    values = np.where(rng.random(len(mutant.ranks)) < CR, mutant.ranks, partner.ranks)
    return Chromosome(ranked(values), np.where(rng.random(len(mutant.bits)) < CR, mutant.bits, partner.bits))


def _draw(pool: Sequence[Individual], count: int, rng: np.random.Generator) -> list[Chromosome]:
    """Distinct individuals, as far as the pool has them."""
    return [pool[index].genes for index in rng.choice(len(pool), count, replace=len(pool) < count)]
