"""Files that were stored in format 1 open in every later version."""

import json

import pytest

import mouldtwin
from tests.shops import DATA

STORED = DATA / "format-1"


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
