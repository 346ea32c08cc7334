"""Waits, slack and lateness in halls: worked by hand, and held to the replay."""

import math
import random

import pytest

from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, one_press, random_cases, random_hall
from twin.checks.precedence import Precedence
from twin.files.plans import read_plans
from twin.files.shop.reading import read_shop
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plans.plan import Hold, Plan
from twin.plant.hall import Hall
from twin.plant.shop import Shop


def graph_of(hall, plan):
    return Precedence(hall, replay(hall, plan))


def shares(lateness):
    return {part: time for part, time in lateness.breakdown.items() if time}


@pytest.fixture(scope="module")
def worked():
    graph = graph_of(read_shop(WORKED_HALL).hall, read_plans(WORKED_HALL_PLAN).plans[0])
    return graph, {(each.kind, *each.run_key): index for index, each in enumerate(graph.activities)}


def test_why_the_worked_halls_orders_are_late(worked):
    c, b = worked[0].late
    assert shares(c) == {"other orders' runs": 40, "turn": 31, "setter": 15, "setups": 8, "own runs": 40}
    assert c.sentence.startswith("C is 34 min late. It waits behind A on P1.")
    assert "waiting for a setter 15 min" in c.sentence
    # B's last run follows both its moulding and the paused packing before it, so either path is right.
    shared = {"mould": 40, "services": 16, "setups": 15}
    assert shares(b) in ({**shared, "downtime": 15, "own runs": 50}, {**shared, "downtime": 25, "own runs": 40})


def test_the_worked_halls_causes_slack_and_bottleneck(worked):
    graph, at = worked
    assert graph.cause(at["setup", "C", 1, "P1"]) == "a setter, after the setup on P2"
    assert graph.cause(at["setup", "B", 1, "P2"]) == "the service of cap-mould"
    assert graph.slack[at["run", "A", 1, "pack"]] == 10
    assert graph.slack[at["run", "B", 1, "pack"]] == 0
    assert graph.bottleneck == ("the mould cap-mould", pytest.approx((40 + 16 + 15 + 40) / 136))


def test_one_setter_can_be_the_bottleneck():
    shop = Shop(
        machines=[{"name": name, "stage": "moulding"} for name in "PQR"],
        stages=[{"name": "moulding", "setters": 1}],
        steps=[{"product": "cap", "machine": "moulding", "unit_time": 2, "setup": 10}],
        orders=[{"name": name, "product": "cap", "quantity": 1, "due": 25} for name in "PQR"],
    )
    graph = graph_of(Hall(shop), Plan(runs=[{"order": name, "sublot": 1, "machine": name} for name in "PQR"]))
    assert graph.bottleneck == ("the setting crew of moulding", 30 / 32)
    assert shares(graph.late[0]) == {"setter": 20, "setups": 10, "own runs": 2}


@pytest.mark.parametrize(("due", "slack"), [(35, 5), (40, 10), (45, 35), (25, 5), (12, 2)])
def test_slack_counts_the_pause_that_a_slip_would_meet(due, slack):
    hall = Hall(one_press(order={"due": due}, downtime=[{"of": "press", "start": 15, "end": 35}]))
    assert graph_of(hall, Plan(sequence=["A"])).slack == [slack]


def test_a_wait_for_downtime_is_no_hold():
    graph = graph_of(Hall(one_press(downtime=[{"of": "press", "start": 0, "end": 7}])), Plan(sequence=["A"]))
    assert graph.cause(0) == "the end of downtime" and shares(graph.late[0]) == {"downtime": 7, "own runs": 10}


@pytest.mark.parametrize("holds", [False, True])
def test_breakdowns_add_up_and_only_holds_are_called_holds(holds):
    met = set()
    for hall, plan in random_cases(250, random_hall, holds=holds):
        graph = graph_of(hall, plan)
        completion = measure(hall, graph.activities).completion
        for each in graph.late:
            assert sum(each.breakdown.values()) == completion[each.order] and min(each.breakdown.values()) >= 0
            met |= set(shares(each))
        held = {(each.kind, *each.run_key) for index, each in enumerate(graph.activities) if graph.is_held(index)}
        needed = tuple(row for row in plan.holds if ("run", row.order, row.sublot, row.machine) in held)
        assert len(needed) == len(held)
        assert set(replay(hall, plan.model_copy(update={"holds": needed}))) == set(graph.activities)
        assert 0 <= graph.bottleneck[1] <= 1 + 1e-9
    assert met >= {"setter", "turn", "mould", "downtime", "services"} and ("holds" in met) == holds


def test_slack_is_what_a_run_can_slip():
    for seed, (hall, plan) in enumerate(random_cases(250, random_hall, holds=False)):
        graph = graph_of(hall, plan)
        before = measure(hall, graph.activities).completion
        runs = [pair for pair in enumerate(graph.activities) if pair[1].kind == "run"]
        index, run = random.Random(seed).choice(runs)
        assert math.isfinite(graph.slack[index])
        is_exact = set(hall.setters.values()) <= {1}
        for extra in (0, 0.01)[: 1 + is_exact]:
            until = run.start + graph.slack[index] + extra
            hold = Hold(order=run.order, sublot=run.sublot, machine=run.machine, until=until)
            after = measure(hall, replay(hall, plan.model_copy(update={"holds": (hold,)}))).completion
            slipped = any(after[name] > max(before[name], order.due) + 1e-6 for name, order in hall.orders.items())
            assert slipped == (extra > 0), seed
