"""Random shops with every key, against a checker of the log, brute force and each other's replays."""

import csv
import itertools

import pytest

import mouldtwin
from optimizer.local.decoder import Decoder
from optimizer.local.encoding import Encoding
from tests.moulders.checker import Checker, working_time
from tests.moulders.shops import FEATURES, random_moulder
from tests.shops import subsets
from twin.checks.plan_rules import judge_plan
from twin.plans.due_date_rule import due_date_plan
from twin.plans.plan import Service
from twin.plans.runs import plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall

pytestmark = pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")
QUICK = {"generations": 1, "workers": 1}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("seed", range(30))
def test_a_plans_log_passes_the_checker_and_is_a_valid_schedule(seed):
    shop = random_moulder(seed)
    front = mouldtwin.solve(shop, **QUICK)
    for number in {1, len(front.plans)}:
        penalty = pytest.approx(front.plans[number - 1].penalty, abs=1e-3)
        mouldtwin.log(shop, front, plan=number, out="log.csv")
        assert Checker(shop.to_dict(), "log.csv").penalty() == penalty
        for verdict in (mouldtwin.validate(shop, front, plan=number), mouldtwin.validate(shop, "log.csv")):
            assert (verdict.violations, verdict.penalty) == ((), penalty)


def test_the_compiled_replay_agrees_with_simpy():
    for seed in range(150):
        if not (hall := Hall(random_moulder(seed, most_orders=8))).jobs:
            continue
        plan, encoding = due_date_plan(hall), Encoding(hall)
        assert judge_plan(hall, plan).valid, seed
        priced = Decoder(encoding).starting_from(plan, as_it_is=seed % 2)
        verdict = judge_plan(hall, encoding.decode(priced))
        assert verdict.valid and (verdict.penalty, verdict.utilisation) == pytest.approx(priced.point), seed


def least_penalty(hall):
    """Of every order of the jobs on one press, with a service or none after each run."""
    runs, penalties = list(hall.operations()), []
    for in_turn in itertools.permutations(runs):
        for after in subsets(in_turn[:-1]):
            for first in subsets({run.mould.name for run in runs}):
                services = tuple(Service(order=run.order.name, sublot=run.sublot, machine="P0") for run in after)
                plan = plan_from(hall, in_turn).model_copy(update={"services": services, "start_services": first})
                verdict = judge_plan(hall, with_needed_services(hall, plan))
                penalties += [verdict.penalty] * verdict.valid
    return min(penalties, default=0.0)


@pytest.mark.parametrize("features", [*([each] for each in FEATURES), FEATURES], ids=lambda each: "+".join(each))
def test_the_search_matches_brute_force(features):
    for seed in range(3):
        shop = random_moulder(seed, features, most_orders=3, presses=1, stages=1)
        front = mouldtwin.solve(shop, generations=4, workers=1)
        assert front.plans[0].penalty <= least_penalty(Hall(shop)) + 1e-6, seed


@pytest.mark.parametrize("seed", range(20))
def test_a_floor_that_keeps_to_the_plan_ends_each_order_as_planned(seed):
    shop = random_moulder(seed)
    front = mouldtwin.solve(shop, **QUICK)
    planned = mouldtwin.validate(shop, front)
    mouldtwin.log(shop, front, out="log.csv")
    with open("log.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    ends = sorted(working_time(row["end"]) for row in rows if row["activity"] == "run" and row["mould"])
    if not ends:
        return
    result = mouldtwin.replan(shop, "log.csv", at=ends[len(ends) // 2 - 1] - 0.25, start_from=front, out="day", **QUICK)
    assert result.carrying_on and mouldtwin.validate("day/shop.json", "day/plans.json").valid
    completion = result.settled | mouldtwin.validate("day/shop.json", result.carrying_on).completion
    made = planned.completion.keys() - Hall(shop).netting.from_stock
    assert {name: completion[name] for name in made} == pytest.approx({name: planned.completion[name] for name in made})


@pytest.mark.parametrize("seed", range(6))
def test_every_command_takes_such_a_shop(seed):
    shop = random_moulder(seed, FEATURES, most_orders=7)
    for form in ("shop.xlsx", "shop.toml", "tables"):
        mouldtwin.check(shop, out=form)
        assert mouldtwin.check(form).to_dict() | {"format": 1} == shop.to_dict()
    front = mouldtwin.solve("shop.xlsx", **QUICK)
    calm = mouldtwin.whatif(shop, front, cv=0, runs=2, workers=1, drivers=False).results[0]
    assert calm.penalty.mean == pytest.approx(front.plans[calm.plan - 1].penalty)
    assert mouldtwin.whatif(shop, front, "bad-week", runs=5, workers=1, drivers=False).runs == 5
    promised = mouldtwin.promise(shop, front, product="R", quantity=9, time_limit=0.3, workers=1)
    assert mouldtwin.validate(promised.shop, promised.plan).valid
    for name in ("log.xlsx", "log.xes"):
        mouldtwin.log(shop, front, out=name)
    mouldtwin.update("a.plant", shop=shop, as_of="2027-03-04 06:00")
    assert mouldtwin.release("a.plant", mouldtwin.solve("a.plant", **QUICK)).valid
    mouldtwin.report("a.plant", out="report.html")
