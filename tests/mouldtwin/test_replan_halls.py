"""What is left of a hall's work, and what its record says about the plan."""

import random
from datetime import date
from pathlib import Path

import pytest

import mouldtwin
from optimizer.changes.carry_over import carried_over, with_due_services
from optimizer.changes.continuation import OldPlan, carried_on
from tests.floor import actuals_of, followed
from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, one_press, random_hall, random_plan
from twin.checks.plan_rules import judge_plan
from twin.checks.schedule import Entry, Schedule
from twin.checks.schedule_rules import judge_schedule
from twin.files.plans import read_plans
from twin.floor.model import replay
from twin.plans.plan_checks import plan_problems
from twin.plant.hall import Hall
from twin.record.state_at import state_at

HEADER = "order,sublot,machine,activity,start,end,quantity"


@pytest.fixture(autouse=True)
def in_an_empty_folder(run):
    pass


def record(*rows):
    Path("log.csv").write_text("\n".join([HEADER, *rows]))
    return "log.csv"


def progress(shop, at, *rows):
    return followed(shop, record(*rows), at)


def changed(shop, **changes):
    return mouldtwin.Shop(**{**shop.to_dict(), **changes})


def test_the_worked_hall_cut_by_hand(run):
    log = record("A,1,P1,,0,40", "A,1,P1,service,40,")
    options = "--generations", 2, "--start-from", WORKED_HALL_PLAN
    # A is packed from 42 to 52, which is 8 early and costs 4. B and C cost 54.
    assert "Carrying on would cost 58" in run("replan", WORKED_HALL, log, "--at", 42, "--out", "out", *options).out
    left = mouldtwin.check("out/shop.json")
    assert [(each.mounted, each.mounted_mould, each.available) for each in left.machines] == [
        ("white-cap", "none", 42),
        (None, "none", 42),
        ("white-cap", "none", 52),
    ]
    assert (left.moulds[0].age, left.moulds[0].available) == (0, 71)
    assert run("validate", "out/shop.json", "out/plans.json", "--plan", "all").code == 0


def test_a_mould_that_has_moved_is_mounted_where_it_is():
    left = progress(mouldtwin.check(WORKED_HALL), 20, "B,1,P2,,15,").left
    assert [(each.mounted, each.mounted_mould) for each in left.machines[:2]] == [
        ("white-cap", "none"),
        ("black-cap", "cap-mould"),
    ]


PRINTERS = mouldtwin.Shop(
    machines=[{"name": "press"}, {"name": "fast", "stage": "print", "limit": 100}, {"name": "slow", "stage": "print"}],
    steps=[
        {"product": "cap", "machine": "press", "unit_time": 1},
        {"product": "cap", "machine": "fast", "unit_time": 10, "setup": 4},
        {"product": "cap", "machine": "slow", "unit_time": 15, "setup": 8},
    ],
    orders=[{"name": name, "product": "cap", "quantity": 1, "due": 0} for name in "ABC"],
)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [("B", "fast", 16), ("A", "slow", 25)]),
        ({"stages": [{"name": "print", "setters": 1}]}, [("B", "fast", 16), ("A", "fast", 26)]),
        ({"pins": [{"order": "B", "machine": "slow"}]}, [("B", "slow", 25), ("A", "fast", 16)]),
        ({"downtime": [{"of": "fast", "start": 10, "end": 20}]}, [("B", "slow", 25), ("A", "fast", 26)]),
    ],
)
def test_begun_sublots_take_the_option_that_ends_them_first(changes, expected):
    state = progress(changed(PRINTERS, **changes), 2, "A,1,press,,1,2", "B,1,press,,0,1")
    assert {(each.order, each.machine, each.end) for each in state.finishing if each.kind == "run"} == set(expected)
    assert state.left.machines[1].age == 10 * [each[1] for each in expected].count("fast") and not state.left.pins


def test_a_setup_in_progress_keeps_its_setter():
    shop = changed(PRINTERS, stages=[{"name": "print", "setters": 1}])
    state = progress(shop, 2, "A,1,press,,0,1", "C,1,slow,setup,1,")
    assert [(each.kind, each.machine, each.start) for each in state.finishing] == [
        ("setup", "fast", 9),
        ("run", "fast", 13),
    ]


def test_a_run_that_is_no_option_was_made_all_the_same():
    with pytest.warns(mouldtwin.InputWarning, match="no such option"):
        left = progress(mouldtwin.check(WORKED_HALL), 50, "C,1,P2,,10,50").left
    assert [order.name for order in left.orders] == ["A", "B"] and left.moulds[1].age == 40


@pytest.mark.parametrize(("made", "expected"), [(10, (20, 9, 12)), (9, (21, 9, 12)), (12, (18, 9, 12))])
def test_the_rest_of_an_order_can_meet_its_bounds(made, expected):
    shop = one_press(order={"quantity": 30, "lot_size": 10, "min_lot": 9, "max_lot": 12})
    (order,) = progress(shop, 5, f"A,1,press,,0,,{made}").left.orders
    assert (order.quantity, order.min_lot, order.max_lot) == expected


def test_typed_dates_are_kept():
    calendar = {"start": "2027-03-01", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]}
    saturday = "2027-03-06"
    shop = one_press(order={"quantity": 2, "due": saturday}, machine={"available": saturday}, calendar=calendar)
    left = progress(shop, shop.machines[0].available).left
    assert left.orders[0].due.typed == left.machines[0].available.typed == date(2027, 3, 6)


def cut(hall, plan, seed):
    activities = replay(hall, plan)
    at = random.Random(seed).uniform(0, 0.7) * max(each.end for each in activities)
    floor = state_at(hall, [Entry(each, row) for row, each in enumerate(activities, 2)], at)
    return Hall(hall.shop, floor.state), floor.past


def test_the_past_and_the_plan_that_is_carried_over_make_one_valid_schedule():
    for seed in range(250):
        hall = Hall(random_hall(seed, most_orders=7))
        plan = random_plan(hall, seed)
        left, past = cut(hall, plan, seed)
        ahead = []
        if left.orders:
            left = with_due_services(left, plan, hall, past)
            ahead = replay(left, carried_over(left, plan, hall, past))
        whole = {(*each[:6],): each for each in (*ahead, *(entry.activity for entry in past))}
        rows = [Entry(each._replace(in_progress=False), row) for row, each in enumerate(whole.values(), 2)]
        verdict = judge_schedule(hall, Schedule("log", rows, False))
        assert not {each.rule for each in verdict.violations} - {"pin"}, (seed, verdict.violations)
        assert verdict.completion == pytest.approx(judge_plan(hall, plan).completion), seed


def test_with_nothing_done_the_plan_is_carried_over_as_it_is():
    for seed in range(150):
        hall = Hall(random_hall(seed))
        plan, left = random_plan(hall, seed), Hall(hall.shop, state_at(hall, [], 0.0).state)
        assert judge_plan(left, carried_over(left, plan, hall)).to_dict() == judge_plan(hall, plan).to_dict(), seed


def test_the_plan_of_a_shop_that_has_changed_in_every_way_leaves_a_valid_one():
    for seed in range(200):
        old, hall = Hall(random_hall(seed)), Hall(random_hall(seed + 1, waiting=seed % 2 == 0))
        left, past = cut(hall, random_plan(hall, seed), seed)
        if left.orders:
            rest = carried_on(OldPlan(hall, random_plan(old, seed)), left, past, None).plan
            assert not list(plan_problems(left, rest)) and judge_plan(left, rest).valid, seed


def test_a_run_on_another_press_is_paced_by_that_press():
    hall, plan = Hall(mouldtwin.check(WORKED_HALL)), read_plans(WORKED_HALL_PLAN).plans[0]
    actuals = actuals_of(hall, plan, record("A,1,P1,,0,40", "B,1,P1,,42,90", "A,1,pack,,110,130"))
    assert actuals.orders["B"] == (1, 90 - 106, 1.2) and actuals.machines["pack"] == (1, 80, 1)
    assert [each.mould for each in actuals.skipped] == ["cap-mould"]


def test_a_report_of_actuals_after_an_order_was_cancelled(run):
    shop = mouldtwin.check(WORKED_HALL)
    mouldtwin.check(changed(shop, orders=shop.to_dict()["orders"][:2]), out="shop.json")
    outcome = run("report", "shop.json", WORKED_HALL_PLAN, "--actual", record("A,1,P1,,0,40"), "--out", "page.html")
    assert outcome.code == 0 and "have changed" in outcome.err
