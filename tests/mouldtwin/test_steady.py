"""A steady plan, and a freeze that stays frozen."""

import json
import random
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import Plan, Shop
from tests.shops import random_hall, random_shop

QUICK = {"generations": 2, "workers": 1, "engine": "compiled"}


def presses(dues, **more):
    """Two presses, in hours. Each order takes 10, which is more than a shift."""
    return Shop(
        time_unit="h",
        machines=[{"name": name, "stage": "press"} for name in ("P1", "P2")],
        steps=[{"product": "cap", "machine": "press", "unit_time": 1}],
        orders=[{"name": name, "product": "cap", "quantity": 10, "due": due} for name, due in dues.items()],
        **more,
    )


def plan_of(holds=(), **lists):
    runs = [{"order": order, "sublot": 1, "machine": press} for press in lists for order in lists[press]]
    return Plan(runs=runs, holds=holds)


def starts(shop, plan):
    return {each.run_key: each.start for each in mouldtwin.validate(shop, plan).activities if each.kind == "run"}


@pytest.mark.parametrize(("change_cost", "penalty"), [(0, 0), (9, 0), (11, 10)])
@pytest.mark.parametrize("scenario", [None, mouldtwin.Scenario()])
def test_a_change_is_made_only_if_it_gains_more_than_it_costs(change_cost, penalty, scenario):
    shop = presses({"A": 10, "B": 10}, change_cost=change_cost)  # moving one to P2 gains 10
    front = mouldtwin.solve(shop, start_from=plan_of(P1="AB"), scenario=scenario, **QUICK)
    assert [plan.penalty for plan in front.plans] == [penalty]


def test_each_changed_order_is_charged():
    """Swapping gains 10, and moves both starts by over a shift."""
    pins = [{"order": name, "machine": "P1"} for name in "AB"]
    for change_cost, penalty in ((4.9, 0), (5.1, 10)):
        shop = presses({"A": 20, "B": 10}, change_cost=change_cost, pins=pins)
        assert mouldtwin.solve(shop, start_from=plan_of(P1="AB"), **QUICK).recommended_plan.penalty == penalty


def test_a_new_order_is_placed_for_free_and_pushes_no_other_by_a_shift_unless_that_pays():
    shop = presses({"A": 50, "B": 50, "N": 10}, change_cost=100)
    found = starts(shop, mouldtwin.solve(shop, start_from=plan_of(P1="AB"), **QUICK))
    assert found == {("A", 1, "P1"): 0, ("B", 1, "P1"): 10, ("N", 1, "P2"): 0}


def test_one_piece_short_moves_no_other_order(tmp_path):
    shop = presses({"A": 10, "B": 20, "C": 20, "D": 40, "E": 30}, change_cost=5)
    (log := tmp_path / "log.csv").write_text("order,machine,start,end,good\nA,P1,0,10,9\nC,P2,0,10,10\n")
    result = mouldtwin.replan(shop, log, at=10, start_from=plan_of(P1="ABD", P2="CE"), **QUICK)
    lists = {
        press: [run.order for run in result.front.recommended_plan.runs if run.machine == press and run.order != "A"]
        for press in ("P1", "P2")
    }
    assert lists == {"P1": ["B", "D"], "P2": ["E"]}


def test_a_stop_thaws_no_frozen_run_and_those_that_it_delays_are_named(run):
    dues = {"A": 99, "B": 99, "C": 10}
    Path("shop.json").write_text(
        json.dumps(
            presses(
                dues, pins=[{"order": each, "machine": "P1", "rank": k} for k, each in enumerate("ABC", 1)]
            ).to_dict()
        )
    )
    run("solve", "shop.json", "--out", "old", "--generations", 0)
    stopped = presses(dues, downtime=[{"of": "P1", "start": 5, "end": 50}])
    Path("stopped.json").write_text(json.dumps(stopped.to_dict()))
    said = run(
        "solve", "stopped.json", "--start-from", "old/plans.json", "--freeze", 15, "--out", "new", "--generations", 2
    ).out
    assert starts(stopped, "new/plans.json") == {("A", 1, "P1"): 0, ("B", 1, "P1"): 55, ("C", 1, "P2"): 0}
    assert "Frozen: 2 runs" in said and "delayed: B on P1 by 45 h" in said


def test_a_frozen_run_is_not_held_for_a_later_due_date_nor_brought_forward_by_a_cancellation():
    old = mouldtwin.solve(
        presses({"A": 10, "B": 20}, pins=[{"order": each, "machine": "P1"} for each in "AB"]), **QUICK
    )
    later = presses({"B": 500}).to_dict()
    later["orders"][0]["early_cost"] = 1
    assert starts(Shop(**later), mouldtwin.solve(Shop(**later), start_from=old, freeze=15, **QUICK)) == {
        ("B", 1, "P1"): 10
    }


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_keeps_the_times_of_the_frozen_runs(seed):
    rng = random.Random(seed)
    shop = (random_hall if seed % 3 else random_shop)(seed)
    old = mouldtwin.solve(shop, generations=0, workers=1, engine="compiled")
    before, document = starts(shop, old), shop.to_dict()
    time = sorted(before.values())[len(before) // 2] + 0.01
    for order in document["orders"]:
        order["due"] = rng.uniform(0, 2) * old.recommended_plan.makespan
    front = mouldtwin.solve(changed := Shop(**document), start_from=old, freeze=time, **QUICK)
    frozen = {key: start for key, start in before.items() if start < time}
    for plan in front.plans:
        after = starts(changed, plan)
        assert {key: after[key] for key in frozen} == pytest.approx(frozen, abs=1e-3)
