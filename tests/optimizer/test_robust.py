import pytest

import mouldtwin
from mouldtwin import Scenario, Shop
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding
from optimizer.local.rehearsal import Rehearsal
from scenarios.evaluator import SEARCH_DRAWS, ScenarioEvaluator
from scenarios.samples import Case, Study
from tests.benchmarks.instances import instance
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall


def mean_penalty(shop, front, scenario, runs):
    found = mouldtwin.whatif(shop, front, scenario, plan="cheapest", runs=runs, seed=5, drivers=False, workers=1)
    return found.results[0].penalty.mean


@pytest.mark.parametrize("scenario", ["normal-week", "bad-week", "one-fitter"])
def test_robust_plans_of_a_hall_are_valid_and_beat_the_undisturbed_plan(scenario):
    shop = instance("hall-12")
    plain, robust = (mouldtwin.solve(shop, scenario=each, generations=1, workers=1) for each in (None, scenario))
    assert all(verdict.valid for verdict in mouldtwin.validate(shop, robust, plan="all"))
    assert mean_penalty(shop, robust, scenario, 150) < mean_penalty(shop, plain, scenario, 150)


def test_one_seed_gives_the_same_robust_plans_on_any_engine_and_number_of_workers():
    one, other = (
        mouldtwin.solve(instance("hall-12"), cv=0.2, generations=2, workers=workers, engine=engine)
        for workers, engine in ((1, "simpy"), (2, "compiled"))
    )
    assert one.plans == other.plans


@pytest.mark.parametrize("setup_cost", [0, 1], ids=["line", "hall"])
def test_one_crew_makes_a_service_come_early(setup_cost):
    """Both moulds run out at 10. With one crew, one order ends 10 late, unless its mould is serviced at the start."""
    shop = Shop(
        machines=[{"name": name, "setup_cost": setup_cost} for name in "AB"],
        moulds=[{"name": f"die {name}", "limit": 20, "age": 10, "service_base": 10} for name in "AB"],
        steps=[{"product": name, "machine": name, "mould": f"die {name}", "unit_time": 10} for name in "AB"],
        orders=[
            {"name": name, "product": name, "quantity": 2, "lot_size": 1, "due": 30, "early_cost": 0, "late_cost": 1}
            for name in "AB"
        ],
    )
    scenario = Scenario(crews=1)
    plain, robust = (mouldtwin.solve(shop, scenario=each, generations=2, workers=1) for each in (None, scenario))
    assert (mean_penalty(shop, plain, scenario, 2), mean_penalty(shop, robust, scenario, 2)) == (10, 0)


@pytest.mark.parametrize("trouble", ["a slow machine", "an outage", "one crew"])
def test_a_rehearsal_agrees_with_simpy(trouble):
    hall = Hall(instance("hall-12"))
    machine, varied = list(hall.machines)[1], {"distribution": "lognormal", "cv": 0.2}
    scenario = {
        "a slow machine": Scenario(variation=[{**varied, "machine": machine, "scale": 1.5}]),
        "an outage": Scenario(variation=[varied], outages=[{"machine": machine, "start": 50, "end": 600}]),
        "one crew": Scenario(variation=[varied, {"on": "service", "scale": 4}], crews=1),
    }[trouble]
    encoding, evaluator = Encoding(hall), ScenarioEvaluator(hall, scenario, 0, 1)
    individual = Annealer(encoding).starting_from(due_date_plan(hall), as_it_is=False)
    study = Study(hall, [encoding.decode(individual)], 0)
    in_simpy = study.in_simpy(Case(0, scenario), range(SEARCH_DRAWS, SEARCH_DRAWS + 20))[:, 0].mean()
    rehearsed = Rehearsal(encoding, evaluator, evaluator.draws(20)).priced(individual)
    assert rehearsed.point[0] == pytest.approx(in_simpy, rel=0.03)
