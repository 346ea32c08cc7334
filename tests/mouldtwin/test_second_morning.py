"""Faults that show only when a shop is replanned again. Those in `data/second-morning` have `progress` version 1."""

import json
import re
import sys
import warnings
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin import InputError, InputWarning, Shop
from mouldtwin.api.solve import search_and_write

STORED = Path(__file__).parent.parent / "data" / "second-morning"
QUICK = {"generations": 2, "workers": 1}
TIMED = "order,sublot,machine,mould,activity,start,end,quantity"
COUNTS = "date,shift,machine,order,mould,activity,good"
WEEKDAYS = {
    "start": "2027-03-01T06:00:00",
    "shifts": [{"name": "early", "days": "mon-fri", "from": "06:00", "to": "14:00"}],
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(run):
    pass


def record(header, *rows):
    Path("log.csv").write_text("\n".join([header, *rows]))
    return "log.csv"


def edit(change):
    shop = json.loads(Path("out/shop.json").read_text())
    change(shop)
    Path("out/shop.json").write_text(json.dumps(shop))


def left(result):
    return {order.name: order.quantity for order in result.shop.orders}


def completion():
    return mouldtwin.validate("out/shop.json", "out/plans.json").completion


def press(*orders, mould=None, **keys):
    """A piece takes a minute."""
    return Shop(
        machines=[{"name": "P1", "mounted": "cap"}],
        moulds=[{"name": "M", "limit": 10_000, "age_in": "shots", **(mould or {})}],
        steps=[{"product": "cap", "machine": "P1", "mould": "M", "unit_time": 1}],
        orders=[{"product": "cap", "due": 9000, **order} for order in orders],
        **keys,
    )


@pytest.mark.parametrize(
    ("case", "at", "quantities", "age", "warning"),
    [
        ("age-reset-then-service-row", 1920, {}, 2400, None),
        ("corrected-order-counts-twice", 1920, {"A": 16_000, "B": 10_800}, 3300, "replaces the 4,400 pieces"),
        ("correction-down-added", 1920, {"A": 51_300}, None, "replace the 4,800"),
        ("lot-size-edit-rewrites-past", 1100, {"A": 12_000}, None, None),
        ("same-count-dropped", 1920, {"A": 56_000}, None, "taken for those counted before"),
        ("short-sublot-renumbered", 600, {"A": 4000}, None, "It is taken to have 2,000"),
    ],
)
def test_a_stored_shop_carries_on(case, at, quantities, age, warning):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = mouldtwin.replan(STORED / case / "shop.json", STORED / case / "log.csv", at=at, **QUICK)
    assert quantities.items() <= left(result).items()
    assert age is None or result.shop.moulds[0].age == age
    assert warning is None or any(warning in str(each.message) for each in caught)


def test_a_corrected_typo_reopens_its_order():
    case = STORED / "typo-reopens-order"
    with warnings.catch_warnings(action="ignore"):
        result = mouldtwin.replan(
            case / "shop.json", case / "counts.csv", at="2026-10-14 06:00", start_from=case / "plans.json", **QUICK
        )
    assert left(result)["O1"] == 1200 and "O1" in result.carrying_on.sequence


def test_calibration_is_the_same_from_the_first_shop_and_from_a_replanned_one():
    case = STORED / "calibrate-forgets-done-orders"
    expected = mouldtwin.calibrate(case / "first-shop.json", case / "log.csv").scenario
    header, *rows = (case / "log.csv").read_text().splitlines()
    for log in (case / "log.csv", record(header, rows[-1])):
        fitted = mouldtwin.calibrate(case / "shop.json", log)
        assert (fitted.scenario.variation, list(fitted.unused)) == (expected.variation, [])


def test_runs_that_are_booked_with_no_time_do_not_make_the_floor_seem_faster():
    shop = press({"name": "A", "quantity": 3000, "lot_size": 100})
    rows = [f"A,{k + 1},P1,M,run,{110 * k},{110 * k + (110 if k % 3 else 0)}" for k in range(30)]
    (variation,) = mouldtwin.calibrate(shop, record(TIMED, *rows)).scenario.variation[:1]
    assert variation.scale == pytest.approx(1.1)


def test_an_edited_age_is_a_reading():
    shop = press({"name": "A", "quantity": 2000}, calendar=WEEKDAYS)
    monday = "2027-03-01,early,P1,A,M,,400"
    mouldtwin.replan(shop, record(COUNTS, monday), at=480, out="out", **QUICK)
    edit(lambda shop: shop["moulds"][0].update(age=50))
    whole = record(COUNTS, monday, "2027-03-02,early,P1,A,M,,300")
    assert mouldtwin.replan("out/shop.json", whole, at=960, **QUICK).shop.moulds[0].age == 350


def test_a_service_with_no_date_is_done_where_its_row_stands():
    shop = press({"name": "A", "quantity": 2000}, calendar=WEEKDAYS)
    log = record(COUNTS, "2027-03-01,early,P1,A,M,,400", ",,,,M,service,", "2027-03-02,early,P1,A,M,,300")
    assert mouldtwin.replan(shop, log, at=960, **QUICK).shop.moulds[0].age == 300


def test_a_count_with_a_digit_too_many_is_doubted():
    shop = press({"name": "A", "quantity": 2000}, {"name": "B", "quantity": 10})
    with pytest.warns(InputWarning) as caught:
        mouldtwin.replan(shop, record("machine,order,good", "P1,A,4800"), at=480, **QUICK)
    said = " ".join(str(each.message) for each in caught)
    assert "A has 4,800 of 2,000" in said and "only 480 min have passed" in said


def test_a_new_shift_moves_no_due_date():
    shop = press({"name": "A", "quantity": 3100, "due": datetime(2027, 3, 8, 14)}, calendar=WEEKDAYS)
    result = mouldtwin.replan(shop, record(COUNTS, "2027-03-01,early,P1,A,M,,480"), at=480, out="out", **QUICK)
    assert result.front.recommended_plan.penalty == 3100 - 6 * 480
    edit(lambda shop: shop["calendar"]["shifts"].append({"date": "2027-03-06", "from": "06:00", "to": "14:00"}))
    assert mouldtwin.check("out/shop.json").orders[0].due == 7 * 480
    assert mouldtwin.solve("out/shop.json", **QUICK).recommended_plan.penalty == 0


def test_a_setup_in_progress_keeps_only_its_own_stages_setter():
    shop = Shop(
        machines=[
            {"name": name, "stage": stage} for stage in ("mould", "print") for name in (f"{stage}1", f"{stage}2")
        ],
        stages=[{"name": "mould", "setters": 1}, {"name": "print", "setters": 1}],
        steps=[
            {"product": "cap", "machine": "mould", "unit_time": 1, "setup": 240},
            {"product": "lid", "machine": "mould", "unit_time": 1, "setup": 5},
            {"product": "label", "machine": "print", "unit_time": 1, "setup": 10},
        ],
        orders=[{"name": name, "product": name, "quantity": 50, "due": 0} for name in ("cap", "lid", "label")],
    )
    mouldtwin.replan(shop, record(TIMED, "cap,1,mould1,,setup,0,"), at=10, out="out", **QUICK)
    assert completion() == {"cap": 290, "lid": 295, "label": 70}


def test_the_repair_of_a_mould_blocks_only_the_mould():
    shop = press({"name": "A", "quantity": 200, "lot_size": 100}).to_dict()
    shop["steps"].append({"product": "lid", "machine": "P1", "unit_time": 1})
    shop["orders"].append({"name": "B", "product": "lid", "quantity": 30, "due": 0})
    mouldtwin.replan(
        Shop(**shop), record(TIMED, "A,1,P1,M,run,0,100", ",,,M,repair,100,1000"), at=120, out="out", **QUICK
    )
    assert completion() == {"A": 1100, "B": 150}


def test_an_order_ends_with_its_last_piece_even_if_that_is_under_way():
    shop = press({"name": "A", "quantity": 400, "lot_size": 300, "due": 240}).to_dict()
    shop["machines"] = [{"name": name, "stage": "press"} for name in ("P1", "P2")]
    shop["steps"] = [{"product": "cap", "machine": "press", "unit_time": 1}]
    result = mouldtwin.replan(Shop(**shop), record(TIMED, "A,1,P1,,run,0,,300"), at=30, out="out", **QUICK)
    assert (completion(), result.front.recommended_plan.penalty) == ({"A": 300}, 60)
    assert mouldtwin.whatif("out/shop.json", "out/plans.json", cv=0.01, runs=20).results[0].orders["A"].on_time == 0
    text = " ".join(re.sub("<[^>]*>", " ", Path("out/report.html").read_text()).split())
    assert "Ordered Made Under way Left" in text and "cap 400 0 300 100" in text


def test_orders_that_are_done_count_toward_no_limit():
    shop = press(
        {"name": "A", "quantity": 19_000, "lot_size": 1, "due": 20_000},
        {"name": "B", "quantity": 1},
        mould={"limit": 1e6},
    )
    mouldtwin.replan(shop, record("machine,order,good", "P1,A,19000"), at=19_000, out="out", **QUICK)
    new = {"name": "C", "product": "cap", "quantity": 1100, "lot_size": 1, "due": 30_000}
    edit(lambda shop: shop["orders"].append(new))
    result = mouldtwin.replan("out/shop.json", record("machine,order,good", "P1,C,1090"), at=20_100, **QUICK)
    assert left(result) == {"B": 1, "C": 10}


def test_a_shop_with_only_work_under_way_is_planned_and_handed_out(run):
    shop = press({"name": "A", "quantity": 100, "due": 110}, mould={"service_base": 50, "service_place": "toolroom"})
    shop = shop.to_dict()
    shop["machines"].append({"name": "pack"})
    shop["moulds"].append({"name": "spare", "limit": 10, "age": 9, "service_base": 90, "service_place": "toolroom"})
    shop["steps"].append({"product": "cap", "machine": "pack", "unit_time": 0.5})
    log = record(TIMED, "A,1,P1,M,run,0,", ",,,spare,service,10,")
    result = mouldtwin.replan(Shop(**shop), log, at=40, out="out", **QUICK)
    assert (result.shop.orders, result.settled, result.front.recommended_plan.penalty) == ((), {"A": 150}, 40)
    for copy in ("copy.xlsx", "copy.toml", "copy"):
        mouldtwin.check("out/shop.json", out=copy)
        assert mouldtwin.validate(copy, "out/plans.json").completion == {"A": 150}
    for name in ("log.xes", "log.jsonocel", "plan.csv", "dispatch.xlsx"):
        assert run("log", "out/shop.json", "out/plans.json", "--out", name).code == 0
    assert [mouldtwin.validate("out/shop.json", name).penalty for name in ("plan.csv", "dispatch.xlsx")] == [40, 40]
    book = openpyxl.load_workbook("dispatch.xlsx")
    assert list(book["P1"].values)[1][:6] == (0, 100, "run (under way)", "A", 1, 100)
    assert {10, 100, "spare"} <= set(list(book["Toolroom"].values)[1])
    later = mouldtwin.replan("out/shop.json", record(TIMED, "A,1,P1,M,run,0,120"), at=120, out="out", **QUICK)
    assert later.settled == {"A": 170}


def test_an_edit_during_the_search_is_kept_and_so_is_the_result(monkeypatch):
    shop = press({"name": "A", "quantity": 300, "lot_size": 100})
    mouldtwin.replan(shop, record(TIMED, "A,1,P1,M,run,0,100"), at=100, out="out", **QUICK)

    def search_while_someone_edits(*arguments):
        edit(lambda shop: shop["orders"][0].update(due=777))
        return search_and_write(*arguments)

    monkeypatch.setattr(sys.modules["mouldtwin.api.replan"], "search_and_write", search_while_someone_edits)
    with pytest.raises(InputError, match="edited, or written by another command"):
        log = record(TIMED, "A,2,P1,M,run,100,200")
        mouldtwin.replan("out/shop.json", log, at=200, out="out", **QUICK)
    (edited,), (saved,) = (mouldtwin.check(f"out/{name}.json").orders for name in ("shop", "shop-saved-1"))
    assert (edited.quantity, edited.due, saved.quantity) == (200, 777, 100)
    assert mouldtwin.validate("out/shop-saved-1.json", "out/plans-saved-1.json").completion == {"A": 300}


def test_a_stopped_press_does_not_keep_the_setter_from_the_others():
    shop = Shop(
        machines=[{"name": name, "stage": "press"} for name in ("P1", "P2")],
        stages=[{"name": "press", "setters": 1}],
        steps=[{"product": name, "machine": "press", "unit_time": 1, "setup": 10} for name in "AB"],
        orders=[{"name": name, "product": name, "quantity": 50, "due": 0} for name in "AB"],
        downtime=[{"of": "P1", "start": 0, "end": 500}],
    )
    runs = [{"order": "A", "sublot": 1, "machine": "P1"}, {"order": "B", "sublot": 1, "machine": "P2"}]
    Path("shop.json").write_text(json.dumps(shop.to_dict()))
    Path("plan.json").write_text(json.dumps({"plans": [{"runs": runs, "penalty": 130, "makespan": 70}]}))
    with warnings.catch_warnings(action="ignore"):
        result = mouldtwin.replan("shop.json", record(TIMED), at=0, start_from="plan.json", **QUICK)
    assert result.carrying_on.penalty == 560 + 60


def with_a_run_in_progress():
    """A ends at 100, and B takes 50 minutes more."""
    shop = press({"name": "A", "quantity": 100, "due": 0}, {"name": "B", "quantity": 50, "due": 0})
    mouldtwin.replan(shop, record(TIMED, "A,1,P1,M,run,0,"), at=30, out="out", **QUICK)


def solved():
    return mouldtwin.validate("out/shop.json", mouldtwin.solve("out/shop.json", **QUICK))


@pytest.mark.parametrize(("available", "ends"), [(200, {"A": 100, "B": 250}), (80, {"A": 80, "B": 130})])
def test_available_is_when_new_work_can_start(available, ends):
    with_a_run_in_progress()
    edit(lambda shop: shop["machines"][0].update(available=available))
    if available < 100:
        edit(lambda shop: shop["moulds"][0].update(available=available))
    assert solved().completion == ends


def test_an_age_below_the_wear_to_come_is_the_age_once_the_run_is_over():
    with_a_run_in_progress()
    edit(lambda shop: shop["moulds"][0].update(age=20))
    assert [each.age for each in solved().activities if each.kind == "run"] == [20, 70]
    result = mouldtwin.replan("out/shop.json", record(TIMED, "A,1,P1,M,run,0,100"), at=100, **QUICK)
    assert result.shop.moulds[0].age == 20


def test_a_mounting_cannot_be_edited_under_a_run():
    with_a_run_in_progress()
    edit(lambda shop: shop["machines"][0].pop("mounted"))
    with pytest.warns(InputWarning, match="has a run in progress"):
        assert solved().completion == {"A": 100, "B": 150}


@pytest.mark.parametrize("reuses_the_name", [False, True])
def test_a_done_order_can_be_cleared_away(reuses_the_name):
    shop = press({"name": "A", "quantity": 100}).to_dict()
    shop["steps"].append({"product": "lid", "machine": "P1", "mould": "M", "unit_time": 1})
    shop["orders"].append({"name": "B", "product": "lid", "quantity": 60, "lot_size": 30, "due": 0})
    mouldtwin.replan(Shop(**shop), record(TIMED, "A,1,P1,M,run,0,100"), at=100, out="out", **QUICK)
    if reuses_the_name:
        edit(lambda shop: shop["orders"].append({"name": "A", "product": "lid", "quantity": 7, "due": 900}))
    else:
        edit(lambda shop: (shop["steps"].pop(0), shop["machines"][0].pop("mounted")))
    with pytest.warns(InputWarning, match="is forgotten"):
        result = mouldtwin.replan("out/shop.json", record(TIMED, "B,1,P1,M,run,100,130"), at=130, **QUICK)
    assert left(result) == {"B": 30} | ({"A": 7} if reuses_the_name else {})
    assert result.shop.moulds[0].age == 130


def test_a_stop_that_a_row_did_not_know_of_delays_its_run():
    shop = press({"name": "A", "quantity": 40}, downtime=[{"of": "P1", "start": 35, "end": 45}])
    mouldtwin.replan(shop, record(TIMED, "A,1,P1,M,run,0,40"), at=30, out="out", **QUICK)
    assert completion() == {"A": 50}
