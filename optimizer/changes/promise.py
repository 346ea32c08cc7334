"""The earliest that a new order can be done at nobody's expense."""

import time
from collections.abc import Iterator, Mapping

import numpy as np

from optimizer.changes.least_change import is_as_cheap, least_changed, with_orders_placed
from optimizer.changes.rearranger import Rearranger
from optimizer.kernel.goal import Goal
from optimizer.local.annealer import NO_FINDS, annealer_for
from optimizer.local.chromosome import Individual
from optimizer.local.cost_scale import in_ordinary_costs
from optimizer.local.encoding import Encoding
from optimizer.local.goals import Goals
from optimizer.local.settings import Settings
from twin.basics.errors import NoValidPlanError
from twin.basics.words import quoted
from twin.checks.plan_rules import judge_plan
from twin.plans.changes import has_moved
from twin.plans.figures import Figures, with_starts
from twin.plans.frozen import keeps_frozen_runs, keeps_frozen_times
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.plant.orders import TIME_TOLERANCE
from twin.runtime.threads import Threads

FORBIDDEN = 1e4
"""The price of a unit of time past another order's deadline. One of the new order's costs 1."""
UNDOING_SHARE = 0.15
# These stand here and not in the kernel's tuning, as no compiled code reads them.
TRESPASS_PRICE = (1.0, 20.0)
HEAT = (0.05, 3.0)
"""In typical runs."""
ROUNDS = 8
FRUITLESS_ROUNDS = 12
"""A small shop's rounds are short, and it need not wait for the limit."""


def earliest_delivery(
    hall: Hall, old: Plan, name: str, present: Mapping[str, float], settings: Settings
) -> tuple[Plan, Figures]:
    """`old` has the new order last. No other may end after both its due date and its `present` completion."""
    if name in hall.netting.from_stock and (figures := judge_plan(hall, old).figures):
        return old, figures
    deadlines = {each: max(float(hall.orders[each].due), end) for each, end in present.items()}
    urgent, budget = _urgent(hall, name, deadlines), settings.budget
    encoding = Encoding(urgent)
    budget.reserved = settings.seconds_to_finish + UNDOING_SHARE * (budget.seconds or 0.0)
    annealer_for(encoding, budget)
    rearranger = Rearranger(encoding)
    budget.restart_after(0.0)  # however slow the start, the order is not just left at the end
    own = [name] * (name in hall.jobs)
    anchor = with_orders_placed(rearranger, rearranger.starting_from(old, True), own, lambda: not budget.out_of_time)
    best = _annealed(rearranger, anchor, settings)
    budget.reserved = settings.seconds_to_finish
    best = least_changed(rearranger, best, anchor, lambda: not budget.out_of_time, is_as_cheap)

    found = []
    for plan in [
        old,
        *(
            each
            for trial in dict.fromkeys((best, anchor))
            for each in _held(hall, encoding.decode(trial), old, present)
        ),
    ]:
        verdict = judge_plan(hall, plan)
        figures = verdict.figures and with_starts(hall, verdict.figures, verdict.activities)
        if figures and verdict.valid and keeps_frozen_runs(hall, plan) and keeps_frozen_times(hall, figures.starts):
            ends = figures.completion
            if all(ends[each] <= end + TIME_TOLERANCE * max(1.0, end) for each, end in deadlines.items()):
                found.append(
                    (
                        (
                            round(ends[name], 6),
                            sum(has_moved(end, ends[each]) for each, end in present.items()),
                            figures.penalty,
                        ),
                        plan,
                        figures,
                    )
                )
    if not found:
        raise NoValidPlanError(
            f"No place was found for {quoted(name)} that delays nobody. Allow more time, or add it to the shop and "
            "use solve --start-from."
        )
    return min(found, key=lambda each: each[0])[1:]


def _urgent(hall: Hall, name: str, deadlines: Mapping[str, float]) -> Hall:
    """The shop whose penalty is the new order's completion, as long as all deadlines are kept."""
    costs = {"safety": 0.0, "early_cost": 0.0, "late_fee": 0.0}
    orders = tuple(
        each.model_copy(
            update={**costs, "due": deadlines.get(each.name, 0.0), "late_cost": 1.0 if each.name == name else FORBIDDEN}
        )
        for each in hall.shop.orders
    )
    machines = tuple(each.model_copy(update={"setup_cost": 0.0}) for each in hall.shop.machines)
    changeovers = tuple(each.model_copy(update={"cost": 0.0}) for each in hall.shop.changeovers)
    return hall.with_shop(orders=orders, machines=machines, changeovers=changeovers, lateness="working")


def _annealed(rearranger: Rearranger, best: Individual, settings: Settings) -> Individual:
    """Each anneal may trespass on the deadlines at a low price, and is then cooled at the full one."""
    budget, rng, t = settings.budget, np.random.default_rng(settings.seed), rearranger.tables
    goals, strict = Goals(rearranger, rng), (t.orders["late_cost"].copy(), t.claims["late_cost"].copy())
    typical = float(t.ops["run"][: len(t.lists)].mean()) or 1.0
    threads = Threads(settings.workers, rearranger.another, budget)

    def anneal(bench: Rearranger, task: tuple[float, float, float, float, int]) -> Individual:
        price, heat, work, seconds, seed = task
        genes, began = best.genes, time.monotonic()
        for cost, hottest, share, end in ((price, heat, 0.8, 0.8), (FORBIDDEN, heat / 8, 0.2, 1.0)):
            bench.tables.orders["late_cost"], bench.tables.claims["late_cost"] = (
                np.minimum(each, cost) for each in strict
            )
            heats = (typical * hottest, typical * hottest / 50)
            goal = Goal(
                0.0,
                0.0,
                0.0,
                *heats,
                0,
                goals.places,
                goals.service_share / 2,
                1.0,
                share * work,
                began + end * seconds,
            )
            genes = bench.improve(genes, goal, seed, NO_FINDS, threads.clock).champion
        return bench.completed(genes)

    rounds = fruitless = 0
    while budget.allows(rounds) and fruitless < FRUITLESS_ROUNDS:
        seconds = min(budget.seconds_left, (budget.seconds or np.inf) / ROUNDS)
        tasks = [
            (
                goals.between(*TRESPASS_PRICE),
                goals.between(*HEAT),
                goals.thorough_work(is_timed=False) / 4,
                seconds,
                int(rng.integers(2**63)),
            )
            for _ in range(settings.workers)
        ]
        trials = threads.map(anneal, tasks, lambda: _report(settings))
        trial = min((each for each in trials if not each.violation), key=lambda each: each.point[0], default=best)
        rounds, fruitless = rounds + 1, (fruitless + 1) * is_as_cheap(best.point, trial.point)
        best = best if fruitless else trial
    return best


def _report(settings: Settings) -> None:
    if settings.on_progress:
        settings.on_progress(settings.budget.share_used(0), "looking for an earlier place")


def _held(hall: Hall, plan: Plan, old: Plan, present: Mapping[str, float]) -> Iterator[Plan]:
    """The plan as it is, and with holds that bring orders back to their present completions."""
    yield plan
    if not hall.shop.waiting or not old.holds:
        return
    runs = {(run.order, run.sublot, run.machine) for run in plan.runs}
    holds = (each for each in old.holds if not runs or (each.order, each.sublot, each.machine) in runs)
    yield plan.model_copy(update={"holds": tuple(holds)})
    orders = tuple(
        each.model_copy(update={"due": present.get(each.name, 0.0), "safety": 0.0}) for each in hall.shop.orders
    )
    rearranger = Rearranger(Encoding(in_ordinary_costs(hall.with_shop(orders=orders))[0]))
    yield rearranger.encoding.decode(rearranger.starting_from(plan, True))
