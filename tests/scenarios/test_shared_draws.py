"""Draws that an order, a mould, a machine or a whole replication shares, and start-ups."""

import numpy as np
import pytest

import mouldtwin
from mouldtwin import InputError, Plan, Scenario, Shop
from scenarios.disturbances import Disturbances
from scenarios.evaluator import ScenarioEvaluator
from twin.compiled.disturbing import DELAY, RUN
from twin.floor.model import replay
from twin.plant.hall import Hall

SHOP = Shop(
    machines=[{"name": "press"}, {"name": "pack"}],
    moulds=[{"name": name, "limit": 100, "age_in": "shots"} for name in ("m1", "m2")],
    steps=[
        step
        for product, mould in (("cap", "m1"), ("lid", "m2"))
        for step in (
            {"product": product, "machine": "press", "mould": mould, "unit_time": 10},
            {"product": product, "machine": "pack", "unit_time": 10},
        )
    ],
    orders=[
        {"name": name, "product": product, "quantity": 2, "lot_size": 1, "due": 0}
        for name, product in (("A", "cap"), ("B", "cap"), ("C", "lid"))
    ],
)
HALL, PLAN = Hall(SHOP), Plan(sequence=list("AABBCC"))
DRAWN = {"distribution": "lognormal", "cv": 0.3}


def runs(*variation, machine=None):
    world = Disturbances(HALL, PLAN, Scenario(variation=variation), 0)
    found = [each for each in replay(HALL, PLAN, world.replication(0)) if each.kind == "run"]
    return sorted((each for each in found if machine in (None, each.machine)), key=lambda each: each.run_key)


@pytest.mark.parametrize(
    ("per", "distinct"), [("activity", 12), ("order", 6), ("mould", 4), ("machine", 2), ("replication", 1)]
)
def test_a_draw_is_shared_as_far_as_per_says(per, distinct):
    assert len({each.work for each in runs({**DRAWN, "per": per})}) == distinct


def test_the_last_row_of_each_per_counts_and_the_factors_multiply():
    rows = {"scale": 7}, {"scale": 2}, {"per": "order", "scale": 3}, {"per": "order", "mould": "m2", "scale": 5}
    assert [each.work for each in runs(*rows, machine="press")] == [60] * 4 + [100] * 2


def test_a_start_up_delays_the_first_run_alone_and_adds_no_shots():
    found = runs({"on": "startup", "time": 4, "machine": "press"}, {"scale": 2}, machine="press")
    assert [(each.work, each.wear) for each in found] == [(24, 1), (20, 1)] * 3


def test_the_robust_search_meets_the_same_start_ups_and_shared_draws():
    scenario = Scenario(variation=[{"on": "startup", "time": 4}, {**DRAWN, "per": "replication"}])
    days = ScenarioEvaluator(HALL, scenario, 0, 1).draws(5)[0, :, :, : HALL.operation_count]
    assert days[:, DELAY].sum(axis=1).tolist() == [6 * 4] * 5
    assert len(np.unique(days[:, RUN])) == 5


def test_a_start_up_is_given_in_the_scenarios_unit():
    scenario = Scenario(time_unit="h", variation=[{"on": "startup", "time": 1, "mould": "m2"}])
    assert mouldtwin.whatif(SHOP, PLAN, scenario, runs=1, workers=1, drivers=False).results[0].makespan.mean == 130


@pytest.mark.parametrize("key", ["mould", "product", "machine"])
def test_only_a_fitted_scenario_may_name_what_the_shop_lacks(key):
    rows = [{"scale": 2}, {key: "gone", "scale": 9}]
    with pytest.raises(InputError, match="gone"):
        mouldtwin.whatif(SHOP, PLAN, Scenario(variation=rows), runs=1)
    study = mouldtwin.whatif(SHOP, PLAN, Scenario(variation=rows, fitted=True), runs=1, workers=1, drivers=False)
    assert study.results[0].makespan.mean == 140


@pytest.mark.parametrize("row", [{"on": "startup"}, {"time": 3}, {"on": "startup", "time": 3, "per": "mould"}])
def test_a_muddled_start_up_is_refused(row):
    with pytest.raises(InputError, match=r"start-?up"):
        Scenario(variation=[row])
