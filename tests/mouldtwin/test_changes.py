import json
import random
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import InputError, Plan, Shop
from tests.shops import random_hall, random_plan, random_shop
from twin.plant.hall import Hall

QUICK = {"generations": 1, "workers": 1, "engine": "compiled"}


def presses(dues, count=1, **more):
    """Each order takes 10 minutes."""
    return Shop(
        machines=[{"name": f"P{k + 1}", "stage": "press" if count > 1 else "P1"} for k in range(count)],
        steps=[{"product": "cap", "machine": "press" if count > 1 else "P1", "unit_time": 1}],
        orders=[{"name": name, "product": "cap", "quantity": 10, "due": due} for name, due in dues.items()],
        **more,
    )


def queues(shop, plan, before=float("inf")):
    found = {}
    for run in mouldtwin.validate(shop, plan).activities:
        if run.kind == "run" and run.start < before:
            found.setdefault(run.machine, []).append((run.order, run.sublot, run.mould))
    return found


def with_a_rush_order(shop):
    rush = {**shop.to_dict()["orders"][0], "name": "rush", "due": 0, "release": 0, "late_cost": 50}
    return shop.edited("the shop", orders=[*shop.to_dict()["orders"], rush])


def test_an_older_order_book_is_brought_up_to_date(run):
    Path("shop.json").write_text(json.dumps(presses({"A": 20, "B": 10}).to_dict()))
    Path("old.json").write_text('{"sequence": ["A", "gone"]}')
    outcome = run("solve", "shop.json", "--start-from", "old.json", "--out", "out", "--generations", 1, "--workers", 1)
    assert outcome.code == 0 and "New: B." in outcome.out and "Dropped: gone." in outcome.out
    assert "it gains 10" in outcome.out and "It moves 2 orders" in outcome.out
    assert json.loads(Path("out/plans.json").read_text())["plans"][0]["sequence"] == ["B", "A"]


def test_of_equal_plans_the_one_that_changes_least_is_chosen():
    names = list("HCFADGBE")
    shop = presses({**dict.fromkeys(sorted(names), 500), "rush": 30})
    plan = mouldtwin.solve(shop, start_from=Plan(sequence=names), **QUICK).recommended_plan
    assert plan.sequence == (*"HC", "rush", *"FADGBE")


def test_a_needed_change_leaves_the_other_presses_alone():
    lists = {"P1": "DBA", "P2": "GEF", "P3": "KHJ"}
    shop = presses(
        {**dict.fromkeys("ABDEFGHJK", 500), "A": 10, "B": 20},
        3,
        pins=[{"order": each, "machine": "P1"} for each in "AB"],
    )
    old = Plan(runs=[{"order": name, "sublot": 1, "machine": press} for press in lists for name in lists[press]])
    plan = mouldtwin.solve(shop, start_from=old, **QUICK).recommended_plan
    found = {press: "".join(run[0] for run in runs) for press, runs in queues(shop, plan).items()}
    assert plan.penalty == 0 and found == {**lists, "P1": "ABD"}


def test_a_rush_order_goes_right_behind_the_frozen_runs():
    shop = presses({"A": 99, "B": 99, "C": 99, "rush": 0})
    plan = mouldtwin.solve(shop, start_from=Plan(sequence=list("BAC")), freeze=20, **QUICK).recommended_plan
    assert plan.sequence == ("B", "A", "rush", "C")


@pytest.mark.parametrize(
    ("make", "algorithm"), [(random_shop, "adpde"), (random_hall, "adpde"), (random_hall, "paper")]
)
def test_every_plan_begins_with_the_frozen_runs(make, algorithm):
    for seed in range(6):
        shop = make(seed)
        old = random_plan(Hall(shop), seed)
        until = random.Random(seed).uniform(0.1, 0.7) * mouldtwin.validate(shop, old).makespan
        larger = with_a_rush_order(shop)
        for plan in mouldtwin.solve(larger, start_from=old, freeze=until, algorithm=algorithm, **QUICK).plans:
            now = queues(larger, plan)
            assert mouldtwin.validate(larger, plan).valid
            assert all(now[machine][: len(runs)] == runs for machine, runs in queues(shop, old, until).items()), seed


def test_a_replan_freezes_what_the_old_plan_had_started_by_then(tmp_path):
    shop, log = presses({"A": 99, "B": 99, "C": 99, "rush": 0}), tmp_path / "log.csv"
    log.write_text("order,sublot,machine,start,end\nB,1,P1,0,25\n")
    result = mouldtwin.replan(shop, log, at=25, start_from=Plan(sequence=list("BCA")), freeze=15, **QUICK)
    assert result.front.recommended_plan.sequence == ("C", "rush", "A")


def test_a_freeze_needs_a_plan_and_yields_to_no_pin():
    with pytest.raises(InputError, match="--start-from"):
        mouldtwin.solve(presses({"A": 9}), freeze=5)
    pinned = presses({"A": 9, "B": 9}, pins=[{"order": "B", "machine": "P1", "rank": 1}])
    with pytest.raises(InputError, match="a pin forbids"):
        mouldtwin.solve(pinned, start_from=Plan(sequence=["A", "B"]), freeze=5)


def test_a_promise_uses_the_slack_that_there_is_and_no_more(run):
    """A is late and stays first, B has no slack, and C has enough."""
    Path("shop.json").write_text(json.dumps(presses({"A": 5, "B": 24, "C": 35}).to_dict()))
    Path("old.json").write_text('{"sequence": ["A", "B", "C"]}')
    asked = "promise", "shop.json", "old.json", "--product", "cap", "--quantity", 5, "--time-limit", 1, "--json"
    assert run(*asked, "--out", "out").json == {"order": "new", "completion": 25, "promise": 25, "moved": ["C"]}
    verdict = mouldtwin.validate("out/shop.json", "out/plans.json")
    assert verdict.completion == {"A": 10, "B": 20, "C": 35, "new": 25} and verdict.late_orders == 1
    assert run(*asked, "--freeze", 21).json["completion"] == 35
    for option, value in (("--product", "cup"), ("--quantity", 0), ("--name", "A"), ("--confidence", 90)):
        outcome = run(*asked, option, value)
        assert outcome.code == 2 and option in outcome.err


def test_a_promise_under_a_scenario_is_the_quantile():
    scenario = mouldtwin.Scenario(variation=[{"distribution": "uniform", "low": 1, "high": 2}])
    asked = {"product": "cap", "quantity": 10, "scenario": scenario, "confidence": 0.8, "time_limit": 1}
    answer = mouldtwin.promise(presses({"A": 99}), Plan(sequence=["A"]), **asked)
    assert answer.completion == 10 and answer.promise == pytest.approx(18, abs=0.5)
    assert answer.shop.orders[-1].due == answer.promise and "not for" in answer.allows_for


@pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")
def test_no_promise_is_made_at_another_orders_expense():
    for seed in range(8):
        shop = (random_hall if seed % 4 else random_shop)(seed)
        old = random_plan(Hall(shop), seed)
        before, first = mouldtwin.validate(shop, old).completion, shop.orders[0]
        answer = mouldtwin.promise(shop, old, product=first.product, quantity=first.lot_size, time_limit=0.2, workers=1)
        after = mouldtwin.validate(answer.shop, answer.plan)
        assert after.valid and after.completion["new"] == answer.completion
        assert all(after.completion[each.name] <= max(each.due, before[each.name]) + 1e-6 for each in shop.orders)
        assert set(answer.moved) == {name for name in before if abs(after.completion[name] - before[name]) > 1e-4}


def test_a_search_that_had_no_time_says_so(run, monkeypatch):
    Path("shop.json").write_text(json.dumps(presses({"A": 5, "B": 5}).to_dict()))
    assert "hardly begun" not in run("solve", "shop.json", "--out", "out", "--generations", 1).out
    monkeypatch.setattr("twin.runtime.budget.Budget.seconds_left", 0.0)
    assert "hardly begun" in run("solve", "shop.json", "--out", "out", "--time-limit", 5).out
