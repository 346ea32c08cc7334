"""The search in halls."""

import itertools

import numpy as np
import pytest

import mouldtwin
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding
from optimizer.local.goals import Goals
from tests.shops import WORKED_HALL, front_of, random_hall, random_plan, random_shop, subsets
from twin.checks.plan_rules import judge_plan
from twin.plans.runs import plan_from
from twin.plant.hall import Hall


def test_what_the_anneal_sees_is_what_simpy_gives_and_holds_never_cost_more():
    finds = exact = 0
    for seed in range(150):
        make = random_hall if seed % 5 else random_shop
        hall = Hall(make(seed, most_orders=7, waiting=seed % 3 > 0))
        annealer = Annealer(encoding := Encoding(hall))
        genes = annealer.starting_from(random_plan(hall, seed), as_it_is=seed % 2 == 0).genes
        goal = Goals(annealer, np.random.default_rng(seed)).opening(work=3e5)._replace(split_share=1.0)
        for find in annealer.improve(genes, goal, seed, [], np.zeros(1)).finds:
            done = annealer.completed(find.genes)
            verdict = judge_plan(hall, plan := encoding.decode(done))
            assert verdict.valid and (verdict.penalty, verdict.utilisation) == pytest.approx(done.point, abs=1e-6), seed
            assert verdict.penalty <= judge_plan(hall, plan.model_copy(update={"holds": ()})).penalty + 1e-6, seed
            assert plan.holds or hall.shop.waiting or find.point[0] == pytest.approx(done.point[0], abs=1e-6), seed
            finds, exact = finds + 1, exact + (find.point[0] == pytest.approx(done.point[0], abs=1e-4))
    assert exact > 0.95 * finds > 150


@pytest.mark.parametrize("algorithm", ["adpde", "paper", "nsga2"])
def test_both_engines_and_any_number_of_workers_give_the_same_valid_plans(algorithm):
    for shop in (WORKED_HALL, random_hall(7), random_hall(12)):
        one = mouldtwin.solve(shop, algorithm=algorithm, generations=3, workers=1)
        assert one == mouldtwin.solve(shop, algorithm=algorithm, generations=3, workers=2, engine="compiled")
        assert all(verdict.valid for verdict in mouldtwin.validate(shop, one, plan="all"))


def every_plan(hall):
    """Of a hall with one sublot to an order, and no machine that wears."""
    by_stage = []
    for stage in hall.stages:
        choices = [
            [hall.operation(order, 1, option) for option in visit.options]
            for order in hall.orders.values()
            for visit in hall.routes[order.product]
            if visit.stage == stage
        ]
        by_stage.append([runs for chosen in itertools.product(*choices) for runs in itertools.permutations(chosen)])
    for lists in itertools.product(*by_stage):
        runs = [run for each in lists for run in each]
        services = [mouldtwin.Service(order=run.key[0], sublot=1, machine=run.key[2]) for run in runs if run.mould]
        for after, first in itertools.product(
            subsets(services), subsets(sorted({run.mould.name for run in runs if run.mould}))
        ):
            yield plan_from(hall, runs).model_copy(update={"services": after, "start_services": first})


def plan_count(hall):
    return sum(1 for _ in itertools.islice(every_plan(hall), 2501))


def test_it_finds_the_brute_force_front_of_tiny_halls():
    tried = 0
    for seed in range(60):
        shop = random_hall(seed, most_orders=3, wear=False, lots=False, waiting=False, pins=[]).to_dict()
        for order in shop["orders"]:
            order["quantity"] = order["lot_size"]
        hall = Hall(mouldtwin.Shop(**shop))
        if tried < 8 and len(hall.orders) > 1 and 100 < plan_count(hall) <= 2500:
            tried += 1
            verdicts = [judge_plan(hall, plan) for plan in every_plan(hall)]
            truth = front_of((each.penalty, each.utilisation) for each in verdicts if each.valid)
            assert front_of(plan.point for plan in mouldtwin.solve(hall.shop, generations=8).plans) == truth, seed
    assert tried == 8


def test_a_given_plan_is_matched_or_beaten():
    for seed in range(30):
        hall = Hall(random_hall(seed))
        given = judge_plan(hall, plan := random_plan(hall, seed))
        front = mouldtwin.solve(hall.shop, generations=0, start_from=plan)
        assert any(
            each.penalty <= given.penalty + 1e-6 and each.utilisation >= given.utilisation - 1e-9
            for each in front.plans
        )


def test_a_line_with_downtime_still_gets_a_sequence():
    shop = random_shop(4, downtime=[{"of": "M0", "start": 10, "end": 30}])
    front = mouldtwin.solve(shop, generations=3)
    assert all("runs" not in plan.to_dict() and plan.sequence for plan in front.plans)
    assert all(verdict.valid for verdict in mouldtwin.validate(shop, front, plan="all"))
