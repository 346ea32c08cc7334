"""From a shop to its front."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from optimizer.evolution import paper
from optimizer.evolution.replays import Replays, replayed
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.cost_scale import in_ordinary_costs
from optimizer.local.encoding import Encoding, is_plain_line
from optimizer.local.settings import Settings
from optimizer.pareto.dominance import dominates, non_dominated, rounded
from twin.basics.errors import NoValidPlanError
from twin.checks.plan_rules import priced_if_valid
from twin.floor.model import replay
from twin.plans.figures import Figures, measure
from twin.plans.front import Front, PricedPlan
from twin.plans.frozen import keeps_frozen_runs, keeps_frozen_times
from twin.plans.plan import Plan
from twin.plans.steadiness import cost_with_changes
from twin.plant.hall import Hall
from twin.runtime.workers import Workers

if TYPE_CHECKING:
    from optimizer.local.annealer import Annealer

LEAST_SECONDS_TO_REPORT = 0.5
NO_WORK = Plan(sequence=())


def search(given: Hall, settings: Settings) -> Front:
    """Every plan that is returned has been replayed in SimPy, whatever the engine."""
    return search_with_figures(given, settings)[0]


def search_with_figures(given: Hall, settings: Settings) -> tuple[Front, dict[int, Figures]]:
    """With the figures of those replays by plan number, where they can spare the report another."""
    if not given.jobs:  # stock covers every order
        return Front.of(given, [PricedPlan.of(NO_WORK, measure(given, replay(given, NO_WORK)))]), {}
    hall, scale = in_ordinary_costs(given)
    encoding, settings = Encoding(hall), replace(settings, cost_scale=scale)
    replays = Replays(encoding, settings)
    annealer: Annealer | None
    if settings.evaluator:
        from optimizer.robust import RobustSearch

        robust = RobustSearch(encoding, settings, settings.evaluator)
        settings, annealer = robust.settings, robust.annealer
        if settings.algorithm == "adpde" and robust.has_time_for_undisturbed:
            settings = robust.starting_from(search(given, robust.undisturbed_settings()))
    elif (settings.algorithm, settings.engine) in (("paper", "simpy"), ("nsga2", "simpy")) and is_plain_line(hall):
        annealer = None
    else:
        from optimizer.local.annealer import annealer_for

        annealer = annealer_for(encoding, settings.budget)

    if annealer and settings.algorithm != "adpde":
        from twin.compiled.jit import announcing_compilation

        with announcing_compilation("the paper's chromosome") as compilation:
            annealer.as_in_the_paper([encoding.random(np.random.default_rng(0))])
        settings.budget.restart_after(compilation.seconds)
    if annealer and settings.algorithm == "adpde":
        best = _improved(encoding, annealer, replays, settings)
    else:
        best = _as_published(encoding, annealer, settings)
    if settings.evaluator:
        best = robust.shortlist(best)
    figures = [replays.figures(each) for each in best]
    figures = [replace(each, penalty=each.penalty / scale) for each in figures]
    plans = [PricedPlan.of(encoding.decode(each), own) for each, own in zip(best, figures, strict=True)]
    measured = list(zip(plans, figures, strict=True))
    plans = [plan for plan, own in measured if not (own.overruns or own.short_campaigns)]
    is_matched = settings.algorithm == "adpde" and not settings.evaluator and is_plain_line(hall)
    unmatched = (plan for plan in settings.start_from if plan.runs or not is_matched)
    plans += filter(None, (priced_if_valid(given, plan) for plan in unmatched))
    plans = [plan for plan in plans if keeps_frozen_runs(hall, plan) and keeps_frozen_times(hall, plan.starts)]
    if settings.evaluator:
        plans = robust.with_expected(plans)
    if not plans:
        raise NoValidPlanError(
            "No valid plan was found. Allow more time, or use --algorithm adpde, which always finds one."
        )
    points = [rounded(cost_with_changes(given, plan) * scale, plan.point[1]) for plan in plans]
    front = Front.of(given, [plans[index] for index in non_dominated(points)])
    numbers = {id(plan): number for number, plan in enumerate(front.plans, 1)}
    return front, {numbers[id(plan)]: own for plan, own in measured if id(plan) in numbers}


def _improved(encoding: Encoding, annealer: "Annealer", replays: Replays, settings: Settings) -> list[Individual]:
    from optimizer.evolution.adpde import Adpde
    from optimizer.local.holding import with_best_holds

    adpde = Adpde(encoding, annealer, replays, settings)
    front = adpde.run()
    if settings.evaluator:
        return front + adpde.populations.feasible  # its anneals leave no finds

    # Each given plan is matched or beaten, whatever the time. The others are reported for as long as time allows.
    promised = adpde.given[: len(settings.start_from)] if replays.are_dear else adpde.given
    owed = [next((each for each in front if _is_no_worse(each, given)), given) for given in promised]
    left = settings.budget.seconds_left + settings.budget.reserved - settings.seconds_to_finish
    deadline = time.monotonic() + max(left, LEAST_SECONDS_TO_REPORT)
    reported: list[Individual] = []
    for each in dict.fromkeys([min(front, key=lambda each: each.point[0]), *owed, *front]):
        seconds = deadline - time.monotonic() - replays.seconds_each
        is_ready = each.figures and not each.may_hold_better
        if seconds > 0 or is_ready or each in owed or not reported:
            done = annealer.finished(each.genes) if each in adpde.finds else each
            if done.may_hold_better and (each in owed or not replays.are_dear or seconds > replays.seconds_each):
                done = with_best_holds(annealer, done, max(seconds, LEAST_SECONDS_TO_REPORT))
            reported.append(replace(done, figures=replays.figures(done)))
    return reported


def _is_no_worse(one: Individual, other: Individual) -> bool:
    return one.point == other.point or dominates(one.point, other.point)


def _as_published(encoding: Encoding, annealer: "Annealer | None", settings: Settings) -> list[Individual]:
    if settings.algorithm == "nsga2":
        from optimizer.evolution.nsga2 import evolve
    else:
        evolve = paper.evolve
    settings.budget.reserved = settings.seconds_to_finish
    if annealer and (settings.engine == "compiled" or settings.evaluator):
        return evolve(encoding, annealer.as_in_the_paper, settings)

    def laid_out(chromosomes: Sequence[Chromosome]) -> list[Individual]:
        """In a hall, the kernel chooses the options for either engine."""
        return annealer.as_in_the_paper(chromosomes) if annealer else [Individual(each, (0, 0)) for each in chromosomes]

    with Workers(encoding, settings.workers) as workers:
        return evolve(encoding, lambda chromosomes: replayed(workers, laid_out(chromosomes), settings.budget), settings)
