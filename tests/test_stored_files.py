"""Files that were stored in format 1 open in every later version."""

import json
import shutil

import pytest

import mouldtwin
from tests.shops import DATA

STORED, HALL = DATA / "format-1", DATA / "format-1-hall"


@pytest.mark.parametrize("shop", ["shop.toml", "shop.json", "shop.xlsx", "shop"])
def test_a_stored_shop_gives_its_stored_plans_their_stored_figures(shop):
    verdicts = mouldtwin.validate(STORED / shop, STORED / "plans.json", plan="all")
    for verdict, plan in zip(verdicts, json.loads((STORED / "plans.json").read_text())["plans"], strict=True):
        assert verdict.valid and (verdict.penalty, verdict.utilisation) == pytest.approx(
            (plan["penalty"], plan["utilisation"])
        )


def test_a_stored_log_and_scenario_open():
    shop, planned = STORED / "shop.toml", mouldtwin.validate(STORED / "shop.toml", STORED / "plans.json")
    assert mouldtwin.validate(shop, STORED / "log.csv").completion == pytest.approx(planned.completion)
    (result,) = mouldtwin.whatif(
        shop, STORED / "plans.json", STORED / "scenario.toml", runs=5, workers=1, drivers=False
    ).results
    assert result.scenario == "every key" and result.penalty.mean > planned.penalty


def test_a_stored_hall_and_its_replan_give_their_plans_their_stored_figures():
    for shop in (HALL / "shop.xlsx", HALL / "replanned/shop.json"):
        plans = shop.with_name("plans.json")
        verdicts = mouldtwin.validate(shop, plans, plan="all")
        assert all(verdict.valid for verdict in verdicts)
        stored = [plan["penalty"] for plan in json.loads(plans.read_text())["plans"]]
        assert [verdict.penalty for verdict in verdicts] == pytest.approx(stored)
    assert mouldtwin.whatif(shop, plans, HALL / "fitted.toml", runs=5, workers=1, drivers=False).runs == 5


@pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")
@pytest.mark.parametrize(
    ("shop", "record", "order", "left"),
    [("shop.xlsx", "dispatch.xlsx", "A-1", 20_000 - 1234), ("replanned/shop.json", "counts.csv", "A-5", 30_000 - 6000)],
)
def test_a_stored_record_of_a_hall_counts_once(shop, record, order, left):
    result = mouldtwin.replan(HALL / shop, HALL / record, at=1920, generations=1, workers=1)
    assert {each.name: each.quantity for each in result.shop.orders}[order] == left


def test_a_stored_plant_has_its_record_its_readings_and_its_plan(tmp_path):
    plant = shutil.copy(DATA / "plant-1/works.plant", tmp_path)
    status = mouldtwin.status(plant)
    assert {name: each.left for name, each in status.orders.items()} == {"A": 4000, "B": 0, "L": 400, "C": 500}
    assert (status.moulds["TC"].age, status.moulds["TL"].age) == (100 + 4000 / 4, 900)
    assert mouldtwin.status(plant, at="2027-03-01 14:00").orders["A"].left == 6500
    assert mouldtwin.validate(plant).valid
    assert mouldtwin.update(plant, undo=True).undone and mouldtwin.status(plant).orders["B"].left == 2000
