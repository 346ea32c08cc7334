"""Holds against a linear programme that is written straight from the rules."""

import numpy as np
import pytest
from scipy.optimize import linprog

import mouldtwin
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding
from tests.benchmarks.generated import plant
from tests.shops import random_plan, random_shop
from twin.checks.plan_rules import judge_plan
from twin.floor.model import replay
from twin.plans.runs import operations_of
from twin.plant.hall import Hall


def lowest_penalty(hall, plan):
    """Variables: each run's start, then each order's cost."""
    activities = replay(hall, plan.model_copy(update={"holds": ()}))
    took = {(row.kind, row.order, row.sublot, row.machine): row.duration for row in activities}
    earliest = {(row.order, row.sublot, row.machine): row.start for row in activities if row.kind == "run"}
    runs = operations_of(hall, plan)
    width, rows, limits, latest = len(runs) + len(hall.orders), [], [], {}

    def at_most(terms, limit):
        rows.append(np.bincount(list(terms), list(terms.values()), width))
        limits.append(limit)

    for index, run in enumerate(runs):
        service, setup = took.get(("service", *run.key), 0), took.get(("setup", *run.key), 0)
        in_machine = run.mould and run.mould.service_place == "machine"
        needs = [
            (run.key[:2], 0, 0),
            (run.option.machine, setup, service if in_machine else 0),
            (run.mould, setup, service),
        ]
        for resource, lead, tail in needs:
            if resource and resource in latest:
                before, busy = latest[resource]
                at_most({before: 1, index: -1}, -busy - lead)
            latest[resource] = index, run.run_time + tail
    for column, order in enumerate(hall.shop.orders, len(runs)):
        last, run_time = latest[order.name, order.sublot_count]
        at_most({last: order.late_cost, column: -1}, order.late_cost * (order.due - run_time))
        at_most({last: -order.early_cost, column: -1}, -order.early_cost * (order.due - run_time))
    bounds = [(earliest[run.key], None) for run in runs] + [(0, None)] * len(hall.orders)
    return linprog([0] * len(runs) + [1] * len(hall.orders), rows, limits, bounds=bounds, method="highs").fun


@pytest.mark.parametrize("seed", range(120))
def test_a_reported_plan_has_the_best_holds_and_needs_each(seed):
    hall = Hall(random_shop(seed, most_orders=7))
    front = mouldtwin.solve(hall.shop, generations=0, workers=1, start_from=random_plan(hall, seed))
    for plan in front.plans:
        assert plan.penalty == pytest.approx(lowest_penalty(hall, plan), abs=1e-6)
        for hold in plan.holds:
            without = plan.model_copy(update={"holds": tuple(other for other in plan.holds if other != hold)})
            assert judge_plan(hall, without).penalty > plan.penalty + 1e-9


def test_the_kernel_claims_optimal_holds_only_when_they_are():
    proved = 0
    for seed in range(60):
        hall = Hall(plant(8, 3, seed)) if seed % 2 else Hall(random_shop(seed, most_orders=8))
        encoding = Encoding(hall)
        done = Annealer(encoding).starting_from(random_plan(hall, seed), as_it_is=True)
        best = lowest_penalty(hall, encoding.decode(done))
        assert done.point[0] >= best - 1e-6
        if not done.may_hold_better:
            proved += 1
            assert done.point[0] == pytest.approx(best, abs=1e-6)
    assert proved > 45
