"""One record that grows, replanned morning after morning."""

import warnings

import openpyxl
import pytest

import mouldtwin
from mouldtwin.api.inputs import load_shop
from scenarios.allowances import allowances
from scenarios.scenario import Scenario
from twin.basics.errors import InputWarning

SHOP = """
machines = [{ name = "press" }, { name = "printer" }]
moulds = [{ name = "die", limit = 1000 }]
steps = [
  { product = "cup", machine = "press", unit_time = 1, mould = "die" },
  { product = "cup", machine = "printer", unit_time = 0.5 },
]
orders = [
  { name = "B", product = "cup", quantity = 20, due = 10 },
  { name = "A", product = "cup", quantity = 300, lot_size = 60, due = 1000 },
]
"""
HEADER = "order,sublot,machine,start,end"
MONDAY = ["B,1,press,0,20", "B,1,printer,20,30", "A,1,press,20,"]
QUICK = {"generations": 1, "workers": 1}


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)
    return tmp_path / "shop.toml"


def replan(shop, rows, at, out=None, header=HEADER, **options):
    log = (out or shop).parent / "log.csv"
    log.write_text("\n".join([header, *rows]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s).*number used again")
        return mouldtwin.replan(shop, log, at=at, out=out, **QUICK, **options)


def left(result):
    return {order.name: order.quantity for order in result.shop.orders}, result.shop.moulds[0].age


@pytest.mark.parametrize("number", [1, 2])
def test_every_way_of_replanning_leaves_the_same_work(shop, number):
    out = shop.parent / "out"
    assert left(replan(shop, MONDAY, 50, out)) == ({"A": 240}, 80)
    assert left(replan(out / "shop.json", MONDAY, 50)) == ({"A": 240}, 80)
    new = ["A,1,press,20,90", "A,1,printer,90,120", f"A,{number},press,90,155", f"A,{number},printer,155,185"]
    whole = MONDAY[:2] + new
    for source, rows in ((shop, whole), (out / "shop.json", whole), (out / "shop.json", new)):
        result = replan(source, rows, 200)
        assert (left(result), result.settled) == (({"A": 180}, 155), {"B": 30})
    result = replan(out / "shop.json", new, 200, out, start_from=out / "plans.json")
    assert result.carrying_on
    assert left(replan(out / "shop.json", whole, 200)) == ({"A": 180}, 155)


def test_counts_without_times_are_counted_once(shop):
    out, header = shop.parent / "out", "order,good"
    assert left(replan(shop, ["A,50", "B,20"], 100, out, header))[0] == {"A": 250}
    grown = ["A,50", "B,20", "A,50"]
    assert left(replan(out / "shop.json", grown, 200, header=header)) == left(replan(shop, grown, 200, header=header))
    assert left(replan(out / "shop.json", grown, 200, header=header))[0] == {"A": 200}


@pytest.mark.parametrize("again", [["B,20"], []])
def test_an_order_that_was_counted_without_times_does_not_end_later_tomorrow(shop, again):
    out, header = shop.parent / "out", "order,good"
    assert replan(shop, ["B,20"], 8, out, header).settled == {"B": 8}
    assert replan(out / "shop.json", [*again, "A,50"], 200, header=header).settled == {"B": 8}
    with pytest.warns(InputWarning, match="B can only be taken as done when it was booked"):
        assert replan(shop, ["B,20", "A,50"], 200, header=header).settled == {"B": 200}


def test_a_shop_with_no_memory_skips_rows_from_before_its_start(shop):
    shop.write_text(
        SHOP.replace('"press" }', '"press", available = 70 }').replace('"printer" }', '"printer", available = 70 }')
    )
    with pytest.warns(InputWarning, match="row 2"):
        assert left(replan(shop, ["A,1,press,0,60"], 70)) == ({"A": 300, "B": 20}, 0)


def test_work_under_way_stays_in_sight_and_in_every_form(shop):
    out = shop.parent / "out"
    result = replan(shop, MONDAY, 50, out)
    assert "progress" not in load_shop(shop).hall.shop.to_dict()
    for name in ("copy.json", "copy.toml", "copy.xlsx", "copy"):
        mouldtwin.check(out / "shop.json", out=shop.parent / name)
        assert mouldtwin.check(shop.parent / name).progress == result.shop.progress
    assert "1 of 2 orders is late" in (out / "report.html").read_text()
    book = openpyxl.load_workbook(mouldtwin.log(out / "shop.json", out / "plans.json", out=out / "floor.xlsx"))
    assert list(book["printer"].values)[1][:6] == (80, 110, "run", "A", 1, 60)
    assert list(book["Orders"].values)[-1] == ("B", "cup", 20, 10, 30, 20, 20, "Already done.", 20, 0, 0)
    assert mouldtwin.validate(out / "shop.json", out / "floor.xlsx").valid
    (log := shop.parent / "log.csv").write_text("\n".join([HEADER, *MONDAY[:2], "A,1,press,20,80", "A,2,press,80,150"]))
    page = mouldtwin.report(out / "shop.json", out / "plans.json", actual=log, out=out / "actual.html")
    assert "10 min behind" in page.read_text()


def test_a_promise_names_what_it_leaves_out():
    calm = Scenario(variation=[{"distribution": "lognormal", "cv": 0.1}])
    rough = Scenario(breakdowns=[{"machine": "*", "mtbf": 9, "mttr": 1}])
    (has, lacks), (rough_has, rough_lacks) = (allowances(each).split("but not") for each in (calm, rough))
    assert ("run times" in has, "breakdowns" in lacks) == (True, True)
    assert ("breakdowns" in rough_has, "breakdowns" in rough_lacks) == (True, False)
