"""What ADPDE is measured against. Each takes a shop, seconds and a seed, uses every core, and returns its points."""

from unittest import mock

import mouldtwin
from optimizer.evolution import nsga2
from optimizer.evolution.adpde import Adpde, Trial
from optimizer.local.annealer import annealer_for
from optimizer.local.chromosome import Chromosome, ranked
from optimizer.local.encoding import Encoding
from optimizer.local.settings import Settings
from twin.compiled.tables import NONE
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall
from twin.runtime.budget import Budget
from twin.runtime.workers import Workers, core_count


def adpde(shop, seconds, seed):
    return [plan.point for plan in mouldtwin.solve(shop, time_limit=seconds, seed=seed).plans]


def without_mutation(shop, seconds, seed):
    """Ablation: anneals start from the population's plans as they are."""
    with mock.patch.object(Adpde, "mutate", lambda self, x1, pool, window: x1.genes):
        return adpde(shop, seconds, seed)


def restarts(shop, seconds, seed):
    """Ablation: no population.

    Every anneal is a thorough one from the due-date plan, and one archive keeps the finds.
    """
    plan_trials = Adpde._plan_trials

    def thorough_from_scratch(self, front):
        self._quick_work_owed = 0
        return [Trial(self.given[-1].genes, trial.goal, trial.seed) for trial in plan_trials(self, front)]

    with mock.patch.object(Adpde, "_plan_trials", thorough_from_scratch):
        return adpde(shop, seconds, seed)


def repaired_nsga2(shop, seconds, seed):
    """An NSGA-II for each core, seeded with the due-date plan.

    The kernel adds the services and holds that a plan needs.
    """
    seeds = [(seconds, seed * 100 + core) for core in range(core_count())]
    with Workers(shop, core_count()) as workers:
        return [point for points in workers.map(_one_nsga2, seeds) for point in points]


def _one_nsga2(shop, task):
    hall = Hall(shop)
    encoding = Encoding(hall)
    annealer = annealer_for(encoding, Budget())
    settings, start = Settings(Budget(task[0]), seed=task[1]), annealer.starting_from(due_date_plan(hall), False).genes

    def first_population(_encoding, _settings, rng):
        sparse = [Chromosome(encoding.random(rng).ranks, rng.random(len(start.bits)) < 0.05) for _ in range(99)]
        return [encoding.encode(due_date_plan(hall), with_start_services=True), *sparse]

    def repaired(genes):
        bits = genes.bits & (annealer.tables.ops["mould"][:-1] != NONE)
        return annealer.completed(start._replace(sequence=ranked(encoding.sequence(genes)), bits=bits))

    with mock.patch.object(nsga2, "first_population", first_population):
        return [each.point for each in nsga2.evolve(encoding, lambda genes: list(map(repaired, genes)), settings)]
