"""Disturbances in the SimPy model, worked by hand."""

import random

import numpy as np
import pytest

from mouldtwin import Plan, Scenario, Shop
from scenarios.disturbances import Disturbances
from scenarios.samples import Case, Study
from tests.shops import one_press, random_cases, random_plan
from twin.floor.model import replay
from twin.plant.hall import Hall

SPREADS = [
    {"distribution": "lognormal", "cv": 0.4},
    {"distribution": "gamma", "cv": 1.5},
    {"distribution": "normal", "cv": 0.8, "scale": 1.2},
    {"distribution": "uniform", "low": 0.5, "high": 2},
    {"distribution": "triangular", "low": 0.5, "mode": 1, "high": 3},
    {"distribution": "empirical", "values": [0, 1, 2.5]},
    {"scale": 1.3},
]


def disturbed(hall, plan, replication=0, **scenario):
    return replay(hall, plan, Disturbances(hall, plan, Scenario(**scenario), 0).replication(replication))


def timeline(shop, sequence="A", services=(), start_services=(), **scenario):
    after = [{"order": order, "sublot": sublot, "machine": "press"} for order, sublot in services]
    rows = disturbed(
        Hall(shop), Plan(sequence=list(sequence), services=after, start_services=start_services), **scenario
    )
    return [(row.kind, row.start, row.end) for row in rows if row.kind != "outage"]


def off(*spans):
    return [{"machine": "press", "start": start, "end": end} for start, end in spans]


def test_an_empty_scenario_reproduces_the_plan():
    for hall, plan in random_cases(60):
        assert disturbed(hall, plan) == replay(hall, plan)


def test_the_compiled_path_gives_simpys_numbers_run_for_run():
    forced = 0
    for seed, (hall, plan) in enumerate(random_cases(150, valid=False)):
        rng = random.Random(seed)
        filters = [{}, {"machine": rng.choice(list(hall.machines))}, {"product": rng.choice(list(hall.routes))}]
        rows = [{"on": on, **rng.choice(SPREADS), **rng.choice(filters)} for on in ("run", "setup", "service") * 2]
        study, case = (
            Study(hall, [plan], seed),
            Case(0, Scenario(variation=rows, on_limit=rng.choice(["service", "run"]))),
        )
        sample = study.in_kernel(case, range(3, 9))
        assert np.array_equal(sample, study.in_simpy(case, range(3, 9)))
        forced += sample[:, 3].sum()
    assert forced > 100


def test_draws_do_not_depend_on_the_plan():
    for hall, plan in random_cases(20):
        scenario = {"variation": [SPREADS[0]], "breakdowns": [{"machine": "*", "mtbf": 10, "mttr": 3}]}
        one, other = (
            {row[1:4]: row.duration for row in disturbed(hall, each, **scenario) if row.kind == "run"}
            for each in (plan, random_plan(hall, 999))
        )
        assert one == pytest.approx(other)


def test_the_last_matching_row_counts():
    rows = [{"scale": 2}, {"scale": 3, "product": "cap"}, {"scale": 5, "on": "setup"}]
    assert timeline(one_press(step={"setup": 1}), variation=rows) == [("setup", 0, 5), ("run", 5, 35)]


def test_overlapping_outages_overlap():
    assert timeline(one_press(), outages=off((2, 6), (4, 9), (5, 7))) == [("run", 0, 17)]


def test_a_breakdown_passes_during_an_outage():
    scenario = {"breakdowns": [{"machine": "press", "mtbf": 30, "mttr": 5, "cv": 0}]}
    hall, plan = Hall(one_press()), Plan(sequence=["A"])
    number = next(n for n in range(99) if len(disturbed(hall, plan, n, **scenario)) == 2)
    start = disturbed(hall, plan, number, **scenario)[0].start
    assert disturbed(hall, plan, number, **scenario, outages=off((start + 1, start + 8)))[-1].end == pytest.approx(18)


@pytest.mark.parametrize(("place", "service_end"), [("machine", 25), ("toolroom", 22)])
def test_an_outage_pauses_a_setup_and_a_service_in_the_machine(place, service_end):
    shop = one_press(mould={"limit": 10, "service_base": 6, "service_place": place}, step={"setup": 4})
    assert timeline(shop, services=[("A", 1)], outages=off((1, 3), (17, 20))) == [
        ("setup", 0, 6),
        ("run", 6, 16),
        ("service", 16, service_end),
    ]


def test_the_floor_services_at_the_limit_and_drops_the_next_planned_service():
    shop = one_press(mould={"limit": 20, "service_base": 3}, order={"quantity": 3})
    slow = {"services": [("A", 2)], "variation": [{"scale": 1.1}]}
    kinds = [kind for kind, *_ in timeline(shop, "AAA", **slow)]
    assert kinds == ["run", "service", "run", "service", "run"]
    assert [kind for kind, *_ in timeline(shop, "AAA", on_limit="run", **slow)] == ["run", "run", "service", "run"]
    assert [
        kind for kind, *_ in timeline(one_press(mould={"limit": 20}, order={"quantity": 2}), "AA", **slow)
    ] == kinds[:3]


def test_one_crew_takes_simultaneous_services_in_plan_order():
    shop = Shop(
        machines=[{"name": name} for name in "ab"],
        moulds=[{"name": name, "limit": 50, "service_base": 5} for name in "ab"],
        steps=[
            {"product": name, "machine": name, "unit_time": time, "mould": name} for name, time in (("a", 5), ("b", 10))
        ],
        orders=[{"name": name, "product": name, "quantity": 1, "due": 0} for name in "ab"],
    )
    services = [{"order": name, "sublot": 1, "machine": name} for name in "ab"]
    for sequence in ("ab", "ba"):
        rows = disturbed(
            Hall(shop), Plan(sequence=list(sequence), services=services, start_services=["b", "a"]), crews=1
        )
        assert [(row.mould, row.start) for row in rows if row.kind == "service"] == [
            ("b", 0),
            ("a", 5),
            (sequence[0], 15),
            (sequence[1], 20),
        ]


@pytest.mark.parametrize("places", [0, 1])
def test_a_small_buffer_never_deadlocks_and_never_overflows(places):
    trouble = {"variation": [SPREADS[0]], "breakdowns": [{"machine": "*", "mtbf": 20, "mttr": 3}], "crews": 1}
    for hall, plan in random_cases(150):
        runs = {row[1:4]: row for row in disturbed(hall, plan, buffer=places, **trouble) if row.kind == "run"}
        assert len(runs) == hall.operation_count
        for run in runs.values():  # all that this machine has finished must have found room by the time it starts again
            waiting = [
                step.stage
                for done in runs.values()
                if done.machine == run.machine and done.end <= run.start and done.start < run.start
                for step in hall.routes[hall.orders[done.order].product][hall.visit_of(done.order, done.machine) + 1 :][
                    :1
                ]
                if runs[done.order, done.sublot, step.stage].start > run.start
            ]
            assert all(waiting.count(machine) <= places for machine in waiting)
