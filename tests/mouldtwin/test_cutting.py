"""Cutting changes nothing: a floor that keeps to its plan is replanned again and again, and ends as planned."""

import json
import random
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import Scenario
from mouldtwin.api.inputs import load_shop
from scenarios.samples import Case, Study
from tests.shops import random_hall, random_plan, random_shop, with_a_calendar
from twin.files.export.plans import imported_plan
from twin.plant.hall import Hall

pytestmark = [pytest.mark.usefixtures("run"), pytest.mark.filterwarnings("ignore:.*has no effect")]
VARIATION = Scenario(
    variation=[{"on": on, "distribution": "lognormal", "cv": 0.3} for on in ("run", "setup", "service")]
)
TROUBLE = VARIATION.model_copy(
    update={"breakdowns": Scenario(breakdowns=[{"machine": "*", "mtbf": 40, "mttr": 9}]).breakdowns}
)
QUICK = {"generations": 0, "workers": 1, "engine": "compiled"}


def shop_for(seed):
    make = random_shop if seed % 4 == 0 else random_hall
    shop = make(seed, most_orders=7, waiting=seed % 5 > 0)
    return with_a_calendar(shop, seed) if seed % 3 == 0 else shop


def cut_of(activities, since, rng):
    """Often just as something starts or ends."""
    edges = [time for each in activities for time in (each.start, each.end) if time >= since]
    return rng.choice(edges) if rng.random() < 0.4 else rng.uniform(since, since + 0.6 * (max(edges) - since))


def runs_of(verdict):
    return {each.run_key: each.end for each in verdict.activities if each.kind == "run"}


def check_a_week(seed):
    shop, rng, at = shop_for(seed), random.Random(seed), 0.0
    plan = random_plan(Hall(shop), seed)
    planned = today = mouldtwin.validate(shop, plan)
    for _ in range(3):
        at = cut_of(today.activities, at, rng)
        with warnings.catch_warnings(action="error"):
            log = mouldtwin.log(shop, plan, out="log.csv")
            result = mouldtwin.replan(shop, log, at=at, start_from=plan, **QUICK)
        assert result.settled.keys() >= {name for name, end in planned.completion.items() if end < at - 1e-6}
        if result.shop is None:
            assert result.settled == pytest.approx(planned.completion)
            return
        Path("shop.json").write_text(json.dumps(result.shop.to_dict()))
        Path("plan.json").write_text(json.dumps(result.carrying_on.to_dict()))
        shop, plan, today = mouldtwin.check("shop.json"), "plan.json", mouldtwin.validate("shop.json", "plan.json")
        assert today.valid and result.settled | today.completion == pytest.approx(planned.completion)
        ends = runs_of(planned)
        assert runs_of(today) == pytest.approx({key: ends[key] for key in runs_of(today)})
        assert runs_of(today).keys() >= {key for key, end in ends.items() if end > at + 1e-4}
        assert result.front.plans[0].penalty <= today.penalty + 1e-6
        for priced, verdict in zip(result.front.plans, mouldtwin.validate(shop, result.front, plan="all"), strict=True):
            assert verdict.valid and verdict.penalty == pytest.approx(priced.penalty)
        if rng.random() < 0.4:  # the floor takes up the new plan
            plan, today = result.front, mouldtwin.validate(shop, result.front)
            planned = replace(today, completion=result.settled | today.completion)


def replanned(seed, generations=0):
    """A floor in mid-week that has had trouble, and the plans for it."""
    shop, rng = shop_for(seed), random.Random(seed)
    plan = random_plan(Hall(shop), seed)
    log = mouldtwin.log(shop, plan, out="log.csv", scenario=TROUBLE, seed=seed)
    at = cut_of(mouldtwin.validate(shop, plan).activities, 0.0, rng)
    with warnings.catch_warnings(action="ignore", category=mouldtwin.InputWarning):
        freeze = at + 20 if seed % 2 and not shop.pins else None
        return mouldtwin.replan(
            shop, log, at=at, start_from=plan, freeze=freeze, **QUICK | {"generations": generations}
        )


def check_the_replays_and_the_checks(seed):
    if (result := replanned(seed, generations=1)).shop is None:
        return
    loaded = load_shop(result.shop)
    hall = loaded.hall
    for stored in (result.carrying_on, result.front.plans[0], result.front.plans[-1]):
        verdict, plan = mouldtwin.validate(result.shop, stored), imported_plan(loaded, stored)
        assert verdict.valid and verdict.penalty == pytest.approx(stored.penalty)
        assert all(each.start >= result.at or each.in_progress for each in verdict.activities)
        study = Study(hall, [plan], seed)
        for scenario in (Scenario(), VARIATION):
            in_simpy = study.in_simpy(Case(0, scenario), range(3))
            assert study.in_kernel(Case(0, scenario), range(3)) == pytest.approx(in_simpy, rel=1e-9)
        as_a_schedule = mouldtwin.validate(result.shop, mouldtwin.log(result.shop, stored, out="plan.csv"))
        assert as_a_schedule.valid and as_a_schedule.completion == pytest.approx(verdict.completion)
        assert as_a_schedule.penalty == pytest.approx(verdict.penalty, abs=1e-5)


def check_a_plan_for_the_tables_alone(seed):
    """A program that knows nothing of `progress` plans the shop's own orders. The waiting pieces keep their times."""
    if (shop := replanned(seed).shop) is None or not shop.orders:
        return
    plain = Hall(mouldtwin.Shop(**shop.to_dict() | {"progress": None}))
    if any(len(load_shop(shop).hall.sublots_to_begin(name)) != len(own) for name, own in plain.sublots.items()):
        return  # so few pieces in free lots that no lot_size can say how many sublots are left
    plan = random_plan(plain, seed)
    verdict = mouldtwin.validate(shop, plan)
    assert {each.rule for each in verdict.violations} <= {"pin"}
    stored = {
        (each.order, each.sublot, each.machine): each.end for each in shop.progress.finishing if each.kind == "run"
    }
    assert {key: runs_of(verdict)[key] for key in stored} == pytest.approx(stored)
    if not plain.setters and not any(machine.limit for machine in shop.machines):
        for name, end in mouldtwin.validate(plain.shop, plan).completion.items():
            assert verdict.completion[name] == pytest.approx(max([end, *_begun_ends(shop, verdict, name)]))


def _begun_ends(shop, verdict, name):
    begun = {lot.number for each in shop.progress.orders if each.order.name == name for lot in each.begun}
    return [end for (order, sublot, _), end in runs_of(verdict).items() if order == name and sublot in begun]


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_cutting_changes_nothing(first):
    for seed in range(first, first + 30):
        check_a_week(seed)


def test_both_replays_and_the_checks_agree_from_any_state():
    for seed in range(40):
        check_the_replays_and_the_checks(seed)


def test_a_plan_without_remaining_keeps_the_stored_times():
    for seed in range(60):
        check_a_plan_for_the_tables_alone(seed)
