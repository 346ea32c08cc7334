"""Small shops, worked by hand, in which the search once chose badly."""

import itertools

import pytest

import mouldtwin
from tests.benchmarks.generated import hall
from twin.checks.plan_rules import judge_plan
from twin.plant.hall import Hall

PRESSES = [{"name": "P1", "stage": "press"}, {"name": "P2", "stage": "press"}]


def runs_of(shop, plan):
    return sorted(
        (row for row in judge_plan(Hall(shop), plan).activities if row.kind == "run"), key=lambda row: row.end
    )


def test_a_ranked_pin_leaves_its_mould_to_other_presses_until_it_needs_it():
    shop = mouldtwin.Shop(
        machines=PRESSES,
        moulds=[{"name": "M", "limit": 9000}],
        steps=[{"product": "lid", "machine": "press", "mould": "M", "unit_time": 1, "setup": 5}],
        orders=[
            {"name": "pinned", "product": "lid", "quantity": 50, "release": 500, "due": 600},
            {"name": "urgent", "product": "lid", "quantity": 50, "due": 60},
        ],
        pins=[{"order": "pinned", "machine": "P1", "rank": 1}],
    )
    (plan,) = mouldtwin.solve(shop, generations=2).plans
    assert plan.penalty == 0
    assert [(row.order, row.machine) for row in runs_of(shop, plan)] == [("urgent", "P2"), ("pinned", "P1")]


def test_one_order_is_made_late_to_spare_others_their_earliness():
    """Each press has two orders, due at 100. Ending them at 100 and 110 costs 10, and at 90 and 100 it costs 30."""
    orders = [
        {"name": name, "product": "lid", "quantity": 10, "due": 100, "early_cost": 3, "late_cost": 1} for name in "ABCD"
    ]
    shop = mouldtwin.Shop(
        machines=PRESSES, steps=[{"product": "lid", "machine": "press", "unit_time": 1}], orders=orders
    )
    (plan,) = mouldtwin.solve(shop, generations=2).plans
    assert plan.penalty == pytest.approx(20)
    assert [row.end for row in runs_of(shop, plan)] == pytest.approx([100, 100, 110, 110])


def test_the_only_setter_goes_first_to_the_press_that_is_in_a_hurry():
    """Three setups of 10 are wanted at once. Only the reverse of the orders' due dates has all on time."""
    sizes_and_dues = {"A": (5, 35), "B": (20, 40), "C": (35, 45)}
    shop = mouldtwin.Shop(
        machines=[{"name": f"P{name}", "stage": "press"} for name in sizes_and_dues],
        stages=[{"name": "press", "setters": 1}],
        steps=[{"product": name, "machine": f"P{name}", "unit_time": 1, "setup": 10} for name in sizes_and_dues],
        orders=[
            {"name": name, "product": name, "quantity": size, "due": due}
            for name, (size, due) in sizes_and_dues.items()
        ],
    )
    (plan,) = mouldtwin.solve(shop, generations=2).plans
    assert {row.order: row.start for row in runs_of(shop, plan)} == {"C": 10, "B": 20, "A": 30}


@pytest.mark.parametrize("seed", range(6))
def test_call_offs_with_time_to_spare_run_by_due_date_and_sublots_by_number(seed):
    """A rush order makes the due-date plan a poor one, so what is reported has been through a hot anneal."""
    call_offs = [
        {"name": f"due {due}", "product": "lid", "quantity": 25, "lot_size": 10, "due": due, "early_cost": 0}
        for due in (2300, 1600, 2000)
    ]
    shop = mouldtwin.Shop(
        machines=[*({"setup_cost": 1} | each for each in PRESSES), {"name": "packer"}],
        steps=[
            {"product": product, "machine": machine, "unit_time": 1, "setup": setup}
            for product in ("lid", "cup")
            for machine, setup in (("press", 20), ("packer", 0))
        ],
        orders=[*call_offs, {"name": "cups", "product": "cup", "quantity": 20, "due": 1800, "early_cost": 0}],
    )
    (plan,) = mouldtwin.solve(shop, generations=2, seed=seed).plans
    assert plan.penalty == 40
    lids = [row for row in runs_of(shop, plan) if row.order != "cups"]
    for machine in ("P1", "P2", "packer"):
        own = [(row.order, row.sublot) for row in lids if row.machine == machine]
        assert own == sorted(own)


def test_in_a_busy_hall_nearly_all_sublots_run_in_order_of_number():
    shop = hall(25, 5, seed=3)
    runs = sorted(
        runs_of(shop, mouldtwin.solve(shop, generations=2).plans[0]), key=lambda row: (row.machine, row.order)
    )
    pairs = [(a, b) for a, b in itertools.pairwise(runs) if (a.machine, a.order) == (b.machine, b.order)]
    assert len(pairs) > 80 and sum(a.sublot > b.sublot for a, b in pairs) < 0.05 * len(pairs)
