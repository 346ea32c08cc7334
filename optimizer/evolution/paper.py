"""ADPDE as published by Shen, Yang and Gao. docs/method.md marks where we had to fill gaps."""

from collections.abc import Callable, Sequence

import numpy as np

from optimizer.evolution.populations import Populations
from optimizer.evolution.variation import make_trials, stage_of
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.settings import Settings

NP = 100
NF = 100
NC = 20
T = 1000

Evaluate = Callable[[Sequence[Chromosome]], list[Individual]]


def first_population(encoding: Encoding, settings: Settings, rng: np.random.Generator) -> list[Chromosome]:
    given = [encoding.encode(plan, with_start_services=False) for plan in settings.start_from]
    return given + [encoding.random(rng) for _ in range(NP - len(given))]


def evolve(encoding: Encoding, evaluate: Evaluate, settings: Settings) -> list[Individual]:
    """Return gbest. There is no penalty function and no repair."""
    rng, budget = np.random.default_rng(settings.seed), settings.budget
    first = evaluate(first_population(encoding, settings, rng))
    populations = Populations(NF, NC)
    populations.admit(first)

    generation = 0
    while budget.allows(generation):
        stage = stage_of(populations, budget.share_used(generation))
        populations.admit(evaluate(make_trials(populations, first, stage, NP, rng)))
        generation += 1
        settings.report(generation, populations.best)
    return populations.best
