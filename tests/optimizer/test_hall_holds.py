"""A hall's holds against every way to hold its orders, each replayed in SimPy."""

import itertools
from dataclasses import replace

import pytest

import mouldtwin
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding
from optimizer.local.holding import with_best_holds
from tests.shops import random_hall, random_plan
from twin.checks.plan_rules import judge_plan
from twin.plant.hall import Hall


def eager_hall(seed):
    """Orders of one sublot that are due together and dear to finish early, and at most one setter to a stage."""
    shop = random_hall(seed, most_orders=5, lots=False, waiting=True, downtime=[]).to_dict()
    for number, order in enumerate(shop["orders"]):
        order.update(quantity=order["lot_size"], due=2000 + number, early_cost=2 + number % 3, late_cost=1 + number % 2)
    for stage in shop.get("stages", ()):
        stage["setters"] = 1
    return Hall(mouldtwin.Shop(**shop))


def shifted_plans(hall, plan):
    """Each set of orders, ended a little sooner or later. The penalty is convex, so one of them shows any gain."""
    last_runs = {row.order: row for row in judge_plan(hall, plan).activities if row.kind == "run"}.values()
    for step, moves in itertools.product((-0.01, 0.01), itertools.product((0, 1), repeat=len(last_runs))):
        holds = [
            mouldtwin.Hold(order=row.order, sublot=1, machine=row.machine, until=max(0, row.start + step * move))
            for row, move in zip(last_runs, moves, strict=True)
        ]
        yield plan.model_copy(update={"holds": tuple(holds)})


def test_no_shift_of_any_orders_beats_the_holds():
    gains = 0
    for seed in range(60):
        hall = eager_hall(seed)
        annealer = Annealer(encoding := Encoding(hall))
        rough = annealer.starting_from(random_plan(hall, seed), as_it_is=True)
        best = with_best_holds(annealer, rough, 10) if rough.may_hold_better else rough
        verdict = judge_plan(hall, plan := encoding.decode(best))
        assert verdict.valid and verdict.penalty == pytest.approx(best.point[0], abs=1e-6), seed
        assert min(judge_plan(hall, each).penalty for each in shifted_plans(hall, plan)) > verdict.penalty - 1e-6, seed
        gains += best.point[0] < rough.point[0]
    assert gains > 15


def test_with_sublots_and_several_setters_they_are_valid_and_never_dearer():
    for seed in range(60):
        hall = Hall(random_hall(seed, most_orders=7, waiting=True, downtime=[]))
        annealer = Annealer(encoding := Encoding(hall))
        rough = annealer.starting_from(random_plan(hall, seed), as_it_is=True)
        if annealer.may_hold:
            best = with_best_holds(annealer, replace(rough, may_hold_better=True), 10)
            verdict = judge_plan(hall, encoding.decode(best))
            assert verdict.valid and (verdict.penalty, verdict.utilisation) == pytest.approx(best.point, abs=1e-6), seed
            assert best.point[0] <= rough.point[0] and best.point[1] == rough.point[1]
