"""Halls under scenarios."""

from itertools import pairwise

import numpy as np
import pytest

import mouldtwin
from mouldtwin import Plan, Scenario, Shop
from scenarios.disturbances import Disturbances
from scenarios.samples import Case, Study
from tests.shops import random_cases, random_hall, random_plan
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plant.hall import Hall

VARIED = [{"on": on, "distribution": "lognormal", "cv": 0.5} for on in ("run", "setup", "service")]
SHARED = [
    *({**row, "per": per} for row in VARIED for per in ("activity", "order", "mould", "machine", "replication")),
    {"on": "startup", "time": 3, "distribution": "gamma", "cv": 0.5},
]


def under(hall, plan, **scenario):
    return replay(hall, plan, Disturbances(hall, plan, Scenario(**scenario), 0).replication(0))


def presses(products, **more):
    """Each product has a press of its own, in a stage with one setter. Runs take 10, and setups 5."""
    return Shop(
        machines=[{"name": f"P{n}", "stage": "moulding"} for n in range(len(set(products.values())))],
        stages=[{"name": "moulding", "setters": 1}],
        steps=[{"product": name, "machine": press, "unit_time": 10, "setup": 5} for name, press in products.items()],
        orders=[{"name": name, "product": name, "quantity": 1, "due": 0} for name in products],
        **more,
    )


def test_an_empty_scenario_reproduces_the_plan():
    for hall, plan in random_cases(300, random_hall):
        assert sorted(under(hall, plan), key=repr) == sorted(replay(hall, plan), key=repr)


@pytest.mark.parametrize("on_limit", ["service", "run"])
@pytest.mark.parametrize(
    "variation", [VARIED, SHARED, [{"scale": 2, "machine": "S0"}]], ids=["drawn", "shared", "with ties"]
)
def test_the_compiled_replay_agrees_with_simpy(variation, on_limit):
    for hall, plan in random_cases(200, random_hall):
        study, case = Study(hall, [plan], 1), Case(0, Scenario(variation=variation, on_limit=on_limit))
        assert np.array_equal(study.in_kernel(case, range(3)), study.in_simpy(case, range(3)))


def test_weekly_downtime_goes_on_however_late_the_work_runs():
    weekly = {"calendar": {"start": "2027-03-01"}, "time_unit": "h"}
    shop = presses({"a": "P0"}, downtime=[{"of": "P0", "days": "daily", "from": "01:00", "to": "00:00"}], **weekly)
    study = mouldtwin.whatif(shop, Plan(sequence=["a"]), Scenario(variation=[{"scale": 20}]), runs=1, drivers=False)
    assert study.results[0].makespan.mean == pytest.approx(24 * 204 + 1, abs=24 * 1e-6)


def test_a_setup_goes_out_of_turn_once_its_planned_start_has_passed():
    hall, plan = Hall(presses({"a": "P0", "b": "P1", "c": "P0", "d": "P1"})), Plan(sequence=list("abcd"))
    assert [each.start for each in replay(hall, plan) if each.kind == "setup"] == [0, 5, 15, 20]
    late = under(hall, plan, variation=[{"product": "a", "scale": 5}])
    assert {each.order: each.start for each in late if each.kind == "setup"} == {"a": 0, "b": 5, "d": 20, "c": 55}


def test_plans_that_choose_other_machines_share_their_luck():
    hall = Hall(random_hall(3, wear=False, lots=False))
    factors = [
        Disturbances(hall, random_plan(hall, seed), Scenario(variation=VARIED), 0).replication(0).factors
        for seed in (1, 2)
    ]
    assert random_plan(hall, 1).runs != random_plan(hall, 2).runs and np.array_equal(*factors)


def test_a_jam_sets_the_longest_blocked_sublot_down():
    shop = Shop(
        machines=[{"name": "press"}, {"name": "pack"}],
        steps=[{"product": "cap", "machine": name, "unit_time": 10} for name in ("press", "pack")],
        orders=[{"name": name, "product": "cap", "quantity": 1, "due": 0} for name in "AB"],
    )
    runs = [("A", "press"), ("B", "press"), ("B", "pack"), ("A", "pack")]
    plan = Plan(runs=[{"order": order, "sublot": 1, "machine": machine} for order, machine in runs])
    figures = measure(Hall(shop), under(Hall(shop), plan, buffer=0))
    assert (figures.completion, figures.overflows) == ({"A": 40, "B": 30}, 1)
    assert mouldtwin.whatif(shop, plan, Scenario(buffer=0), runs=2, workers=1).results[0].overflows.mean == 1


def test_every_kind_of_trouble_at_once_finishes_every_run():
    trouble = {
        "variation": VARIED,
        "breakdowns": [{"machine": "S0", "mtbf": 20, "mttr": 5}],
        "mould_failures": [{"shape": 2, "life": 1, "repair": 4}],
        "outages": [{"machine": "S0", "start": 20, "end": 45}],
        "crews": 1,
    }
    for seed, (hall, plan) in enumerate(random_cases(200, random_hall)):
        activities = under(hall, plan, **trouble, buffer=seed % 2)
        assert sum(each.kind == "run" for each in activities) == hall.operation_count
        crewed = sorted(
            (each.start, each.end) for each in activities if each.kind in ("service", "machine_service", "repair")
        )
        assert all(one[1] <= other[0] for one, other in pairwise(crewed))
