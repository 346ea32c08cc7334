import csv
import json
import random
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import Scenario
from tests.floor import actuals_of
from tests.shops import WORKED_PLAN, WORKED_SHOP, one_press, random_plan, random_shop, worked_example
from twin.plant.hall import Hall

TROUBLE = Scenario(
    variation=[{"distribution": "lognormal", "cv": 0.3}], breakdowns=[{"machine": "*", "mtbf": 40, "mttr": 5}]
)


def record(*rows):
    Path("log.csv").write_text("\n".join(["order,sublot,machine,activity,start,end", *rows]))
    return "log.csv"


def test_the_worked_example_cut_at_70_by_hand(run):
    log = record(
        "A,1,press,,0,30",
        "A,1,press,service,30,49",
        "A,1,trim,,30,52",
        "A,1,print,,52,62",
        "A,2,press,,65,",
        "B,1,press,,110,140",
    )
    outcome = run(
        "replan", WORKED_SHOP, log, "--at", 70, "--out", "out", "--generations", 2, "--start-from", WORKED_PLAN
    )
    assert outcome.code == 0 and "Carrying on would cost" in outcome.out
    shop = json.loads(Path("out/shop.json").read_text())
    assert [(row["name"], row["quantity"], row["due"]) for row in shop["orders"]] == [("A", 50, 230), ("B", 60, 140)]
    assert [(row["mounted"], row["available"]) for row in shop["machines"]] == [("cap", 95), ("cap", 115), ("cap", 125)]
    assert [(row["age"], row["available"]) for row in shop["moulds"]] == [(25, 95), (90, 70), (42, 115)]
    assert run("validate", "out/shop.json", "out/plans.json", "--plan", "all").code == 0


def test_a_mould_in_the_toolroom_is_not_mounted(run):
    shop = mouldtwin.replan(WORKED_SHOP, record("A,1,press,,0,30", "A,1,press,service,30,"), at=35, generations=0).shop
    assert (shop.machines[0].mounted, shop.machines[0].available, shop.moulds[0].age, shop.moulds[0].available) == (
        None,
        35,
        0,
        49,
    )


def test_a_run_with_no_row_still_wore_its_mould(run):
    with pytest.warns(mouldtwin.InputWarning, match="1 run had no row"):
        shop = mouldtwin.replan(WORKED_SHOP, record("A,1,trim,,30,50"), at=50, generations=0).shop
    assert (shop.orders[0].quantity, shop.moulds[0].age) == (150, 45)


def test_a_run_whose_end_is_null_has_begun(run):
    with pytest.warns(mouldtwin.InputWarning, match="NULL"):
        shop = mouldtwin.replan(WORKED_SHOP, record("A,1,press,Production,0,NULL"), at=9, generations=0).shop
    assert shop.orders[0].quantity == 150


def test_a_log_that_is_mostly_unusable_is_refused(run):
    assert run("replan", WORKED_SHOP, record("A,1,press,PROD,0,30"), "--at", 40, "--out", "out").code == 2


def test_at_night_the_next_mornings_work_has_not_begun(run):
    calendar = {"start": "2027-03-01", "shifts": [{"days": "daily", "from": "06:00", "to": "22:00"}]}
    shop, log = one_press(order={"quantity": 3}, calendar=calendar), record("A,1,press,,2027-03-02 06:00,")
    left = [
        mouldtwin.replan(shop, log, at=at, generations=0).shop.orders[0].quantity
        for at in ("2027-03-01 23:00", "2027-03-02 06:00")
    ]
    assert left == [3, 2]


def test_a_report_of_actuals_puts_a_new_order_last(run):
    shop = mouldtwin.check(WORKED_SHOP).to_dict()
    shop["orders"].append({"name": "rush", "product": "cap", "quantity": 20, "due": 80})
    Path("shop.json").write_text(json.dumps(shop))
    run("log", WORKED_SHOP, WORKED_PLAN, "--out", "plan.csv")
    outcome = run("report", "shop.json", "plan.csv", "--actual", record("A,1,press,,0,30"), "--out", "page.html")
    assert outcome.code == 0 and "put last" in outcome.err and "(rush and B)" in Path("page.html").read_text()


def test_with_nothing_left_old_files_stay_and_are_named(run):
    Path("out").mkdir()
    Path("out/plans.json").touch()
    run("log", WORKED_SHOP, WORKED_PLAN, "--out", "log.csv")
    outcome = run("replan", WORKED_SHOP, "log.csv", "--at", 500, "--out", "out")
    assert outcome.code == 0 and "B (20 min late)" in outcome.out
    assert "plans.json: not from this run" in outcome.err and list(Path("out").iterdir()) == [Path("out/plans.json")]


@pytest.mark.parametrize(
    ("at", "word"),
    [("soon", "not a number"), ("-5", "or later"), ("2027-03-01T08:00", "no calendar"), ("nan", "finite")],
)
def test_a_bad_time_is_named(run, at, word):
    outcome = run("replan", WORKED_SHOP, record(), "--at", at, "--out", "out")
    assert outcome.code == 2 and "--at" in outcome.err and word in outcome.err


def test_a_rush_order_joins_the_old_plans_remainder(run):
    shop = mouldtwin.check(WORKED_SHOP).to_dict()
    shop["orders"].append({"name": "rush", "product": "cap", "quantity": 20, "due": 80, "late_cost": 50})
    result = mouldtwin.replan(
        mouldtwin.Shop(**shop), record("A,1,press,,0,30"), at=30, start_from=WORKED_PLAN, generations=3
    )
    assert result.carrying_on.sequence == ("A", "B", "A", "rush") and set(result.carrying_on.start_services) == {
        "cap-mould",
        "lid-mould",
    }
    assert (
        result.front.plans[0].sequence[0] == "rush" and result.front.plans[0].penalty < result.carrying_on.penalty / 5
    )


def test_cutting_a_simulated_log_at_any_time(tmp_path):
    for seed in range(120):
        shop = random_shop(seed, most_orders=7, waiting=seed % 2 == 0)
        hall, path = Hall(shop), tmp_path / "log.csv"
        plan = random_plan(hall, seed)
        rows = list(
            csv.DictReader(mouldtwin.log(shop, plan, out=path, scenario=TROUBLE, seed=seed).read_text().splitlines())
        )
        at = random.Random(seed).uniform(0, 0.8) * max(float(row["end"]) for row in rows)
        result = mouldtwin.replan(shop, path, at=at, start_from=plan, generations=0, workers=1)

        rows = [row for row in rows if float(row["start"]) <= at]
        runs = {(row["order"], int(row["sublot"]), row["machine"]) for row in rows if row["activity"] == "run"}
        begun = {run[:2] for run in runs}
        left = {order.name: order.quantity for order in result.shop.orders} if result.shop else {}
        for order in shop.orders:
            assert (
                left.get(order.name, 0) + sum(order.size_of(k) for name, k in begun if name == order.name)
                == order.quantity
            )
        if not result.shop:
            continue
        for before, after in zip(shop.moulds, result.shop.moulds, strict=True):
            logged = [row for row in rows if row["mould"] == before.name and row["activity"] in ("run", "service")]
            age = before.age if not logged else float(logged[-1]["age"]) * (logged[-1]["activity"] == "run")
            to_come = [
                run.wear
                for run in hall.operations()
                if run.mould == before and run.key[:2] in begun and run.key not in runs
            ]
            is_stopped = any(
                row["activity"] == "run" and float(row["end"]) > at for row in logged
            )  # later stops are unknown
            if age + sum(to_come) < before.limit and not is_stopped:
                assert after.age == pytest.approx(age + sum(to_come)), seed
        for verdict in mouldtwin.validate(result.shop, result.front, plan="all"):
            assert verdict.valid and all(each.start >= at or each.in_progress for each in verdict.activities)
        old = result.carrying_on
        assert any(
            new.penalty <= old.penalty + 1e-6 and new.utilisation >= old.utilisation - 1e-9
            for new in result.front.plans
        )


def test_what_happened_against_the_plan_by_hand(run):
    hall, plan = worked_example()
    log = record("A,1,press,,0,36", "A,2,press,,36,72", "A,1,trim,,36,56", "A,1,trim,service,56,65")
    actuals = actuals_of(hall, plan, log)
    assert actuals.machines["press"] == (2, 72 - 91, pytest.approx(1.2)) and actuals.machines["trim"] == (1, 6, 1)
    assert ([each.mould for each in actuals.skipped], [each.mould for each in actuals.added]) == (
        ["cap-mould"],
        ["trim-die"],
    )
    assert actuals.ages == {"cap-mould": (25, 70), "trim-die": (20, 0)}
    assert actuals.expected == {"A": 220, "B": 72 + 14 + 15 + 30 + 24}


def test_a_floor_that_keeps_to_the_plan_has_no_drift(run):
    hall, plan = worked_example()
    actuals = actuals_of(hall, plan, mouldtwin.log(hall.shop, plan, out="log.csv"))
    assert {drift[1:] for drift in actuals.orders.values()} == {(0, 1)} and not actuals.skipped + actuals.added
    assert actuals.expected == {"A": 220, "B": 160}
