from types import SimpleNamespace

import pytest

import mouldtwin
from tests.shops import DATA, WORKED_PLAN, WORKED_SHOP, one_press
from twin.plans.recommendation import recommend


def plans(*rows):
    return [SimpleNamespace(penalty=a, utilisation=b, late_orders=c, life_cost=d) for a, b, c, d in rows]


def test_the_fullest_plan_within_a_tenth_and_an_hour_that_makes_no_more_orders_late():
    front = plans((100, 0.5, 1, 0), (170, 0.7, 1, 0), (169, 0.8, 2, 0), (171, 0.9, 1, 0), (170, 0.7, 0, 0))
    index, reason = recommend(one_press(), front)
    assert index == 1 and "170" in reason and "1 late order" in reason
    assert recommend(one_press(time_unit="h"), front)[0] == 0


def test_with_a_service_cost_the_lowest_sum_wins_and_a_tie_goes_to_the_cheaper():
    shop = one_press(mould={"limit": 50, "service_cost": 1})
    assert recommend(shop, plans((100, 0.5, 0, 90), (160, 0.9, 5, 10), (150, 0.8, 5, 20)))[0] == 2


def test_life_cost_and_late_orders_by_hand():
    shop = one_press(mould={"limit": 25, "age": 20, "service_cost": 50}, order={"due": 5})
    plan = mouldtwin.solve(shop, generations=1).recommended_plan
    assert (plan.late_orders, plan.life_cost) == (1, pytest.approx(50 * 5 / 25))
    assert mouldtwin.validate(WORKED_SHOP, WORKED_PLAN).to_dict()["late_orders"] == 1


def test_balanced_is_the_knee_and_a_stored_choice_stays():
    stored = DATA / "format-1"
    front = mouldtwin.validate(stored / "shop.toml", stored / "plans.json", plan="all")
    knee = mouldtwin.validate(stored / "shop.toml", stored / "plans.json", plan="balanced")
    assert knee == mouldtwin.validate(stored / "shop.toml", stored / "plans.json") and knee != front[0]


@pytest.mark.parametrize("factor", [2.0**-40, 2.0**30])
def test_the_size_of_the_costs_does_not_change_the_front(factor):
    shop = mouldtwin.check(DATA / "tiny-wait.json").to_dict()
    expected = [plan.point for plan in mouldtwin.solve(mouldtwin.Shop(**shop), generations=25).plans]
    for order in shop["orders"]:
        order.update(early_cost=order["early_cost"] * factor, late_cost=order["late_cost"] * factor)
    found = mouldtwin.solve(mouldtwin.Shop(**shop), generations=25).plans
    assert [plan.penalty / factor for plan in found] == pytest.approx([penalty for penalty, _ in expected])
