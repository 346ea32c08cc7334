"""From a shop to its front."""

from dataclasses import replace

from optimizer import paper
from optimizer.chromosome import Encoding
from optimizer.evaluation import replayed
from optimizer.pareto import non_dominated, rounded
from optimizer.settings import Settings
from twin.errors import NoValidPlanError
from twin.figures import measure
from twin.floor.model import replay
from twin.front import Front, PricedPlan
from twin.line import Line
from twin.servicing import due_date_plan
from twin.workers import Workers


def search(line: Line, settings: Settings) -> Front:
    encoding = Encoding(line)
    if settings.algorithm == "adpde":
        settings = replace(settings, start_from=[*settings.start_from, due_date_plan(line)])
    with Workers(encoding, settings.workers) as workers:
        best = paper.evolve(encoding, lambda genes: replayed(workers, genes, settings.budget), settings)
    plans = [*(encoding.decode(individual.genes) for individual in best), *settings.start_from]
    priced = [
        PricedPlan.of(plan, figures) for plan in plans if not (figures := measure(line, replay(line, plan))).overruns
    ]
    if not priced:
        raise NoValidPlanError(
            "No valid plan was found. Allow more time, or use --algorithm adpde, which always finds one."
        )
    return Front.of(line.shop.name, [priced[i] for i in non_dominated([rounded(*plan.point) for plan in priced])])
