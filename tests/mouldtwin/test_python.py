"""Dates, DataFrames, rows and figures, as a script uses them."""

import pickle
import subprocess
import sys
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import mouldtwin
from mouldtwin import Calendar, Downtime, Front, InputError, InputWarning, Machine, Mould, Order, Plan, PricedPlan, Shop
from tests.shops import one_press

BERLIN = ZoneInfo("Europe/Berlin")
SHIFTS = [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]
WEEK = {"start": "2027-03-01T06:00", "timezone": "Europe/Berlin", "shifts": SHIFTS}
ORDER = {"name": "A", "product": "cap", "quantity": 1}


def shop_with(**tables):
    usual = {
        "calendar": WEEK,
        "machines": [{"name": "press"}],
        "steps": [{"product": "cap", "machine": "press", "unit_time": 10}],
        "orders": [{**ORDER, "due": 0}],
    }
    return Shop(**usual | tables)


@pytest.mark.parametrize(
    ("moment", "as_start", "as_end"),
    [
        (datetime(2027, 3, 2, 7), 540, 540),
        (datetime(2027, 3, 2, 6, tzinfo=UTC), 540, 540),
        (pd.Timestamp("2027-03-02 07:00"), 540, 540),
        (np.datetime64("2027-03-02T07:00", "ns"), 540, 540),
        (date(2027, 3, 2), 480, 960),
        ("2027-03-02", 480, 960),
    ],
)
def test_dates_go_into_rows(moment, as_start, as_end):
    shop = shop_with(
        machines=[Machine(name="press", available=moment)],
        moulds=[Mould(name="die", limit=9, available=moment)],
        orders=[Order(**ORDER, due=moment, release=moment)],
        downtime=[Downtime(of="press", start=moment, end=moment), Downtime(of="press", start=5, end=moment)],
    )
    starts = shop.machines[0].available, shop.moulds[0].available, shop.orders[0].release, shop.downtime[0].start
    assert {*starts, shop.time_of(moment)} == {as_start}
    assert {shop.orders[0].due, *(row.end for row in shop.downtime), shop.time_of(moment, ending=True)} == {as_end}


def test_an_order_keeps_its_date_under_another_calendar():
    orders = shop_with(orders=[Order(**ORDER, due=date(2027, 3, 3))]).orders
    assert shop_with(orders=orders, calendar={**WEEK, "start": "2027-03-03T06:00"}).orders[0].due == 480


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: shop_with(calendar=None, orders=[Order(**ORDER, due=date(2027, 3, 2))]), '"A".*due.*no calendar'),
        (lambda: shop_with(downtime=[Downtime(of="press", start="2027-03-04", end="2027-03-02")]), "Swap them"),
        (lambda: Order(**ORDER, due="Friday"), "neither a number nor a date"),
        (lambda: Order(**ORDER, due=pd.NaT), "due.*NaT"),
        (lambda: one_press().date_of(5), "no calendar"),
        (lambda: one_press().time_of(date(2027, 3, 2)), "no calendar"),
        (lambda: shop_with().date_of(float("nan")), "not a finite number"),
        (lambda: shop_with().time_of(5), "not a date"),
        (lambda: mouldtwin.validate(one_press(), Plan(sequence=["A"])).to_rows("shop.toml"), "mouldtwin.check"),
        (lambda: mouldtwin.validate(one_press(), Plan(sequence=["A"])).to_rows(one_press(order={"name": "B"})), '"A"'),
    ],
)
def test_mistakes_are_explained(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_a_weekend_lies_between_an_end_and_a_start():
    assert shop_with().date_of(2400, ending=True) == datetime(2027, 3, 5, 14, tzinfo=BERLIN)
    assert shop_with().date_of(np.int64(2400)) == datetime(2027, 3, 8, 6, tzinfo=BERLIN)


@pytest.mark.parametrize("recast", [lambda frame: frame, pd.DataFrame.convert_dtypes, lambda each: each.astype(object)])
def test_frames_give_the_shop_that_dicts_give(recast):
    orders = {
        "Order": [1001, 1002, None],
        "product": [7.5, 7.5, None],
        "Qty": [10, 20, None],
        "Lot size": [5, pd.NA, None],
        "due": pd.to_datetime(["2027-03-02", "2027-03-03", None]),
        "release": pd.to_datetime([None, "2027-03-02 07:00", None]),
        "Customer": ["Acme", " ", ""],
        "PO": [None, 4500012345, np.nan],
    }
    shop = Shop(
        calendar=Calendar(**WEEK | {"shifts": pd.DataFrame(SHIFTS), "holidays": pd.to_datetime(["2027-03-04"])}),
        machines=recast(pd.DataFrame({"name": [1], "stage": [""]})).set_index("name"),
        moulds=pd.DataFrame(),
        steps=pd.DataFrame({"product": pd.Categorical([7.5]), "machine": [1], "unit_time": np.float32([0.3])}),
        orders=recast(pd.DataFrame(orders)).set_index("Order"),
        downtime=pd.DataFrame([{"of": 1, "start": datetime(2027, 3, 1, 13), "end": datetime(2027, 3, 2)}]),
        waiting=np.False_,
    )
    expected = Shop(
        calendar=WEEK | {"holidays": ["2027-03-04"]},
        machines=[{"name": "1"}],
        steps=[{"product": "7.5", "machine": "1", "unit_time": 0.3}],
        orders=[
            Order(name="1001", product="7.5", quantity=10, lot_size=5, due=960, extra={"Customer": "Acme"}),
            Order(name="1002", product="7.5", quantity=20, due=1440, release=540, extra={"PO": "4500012345"}),
        ],
        downtime=[{"of": "1", "start": 420, "end": 480}],
        waiting=False,
    )
    assert shop.to_dict() == expected.to_dict()
    assert b"pandas" not in pickle.dumps(shop)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"due": 1, "lotsze": 1}, 'column "lotsze".*"lot_size"'),
        ({"due": 1, "Release date": 1}, 'column "Release date".*"release"'),
        ({"Due date": 1}, 'column "Due date".*"due"'),
        ({"due": 1, "Due": 2}, '"due" has two columns'),
        ({}, 'column "due" is missing'),
        ({"due": None}, r'orders entry 1 \("A"\), key "due": this is required'),
        ({"due": 1, "quantity": 1.5}, "1.5 cannot be used"),
    ],
)
def test_a_mistake_in_a_frame_is_named_once(columns, message):
    with pytest.raises(InputError, match=message) as caught:
        shop_with(orders=pd.DataFrame([ORDER | columns]))
    assert len(caught.value.problems) == 1


def test_what_is_doubtful_in_a_frame_draws_a_warning():
    with pytest.warns(InputWarning, match='does not use "Tonnage"'):
        shop_with(stages=pd.DataFrame([{"name": "press", "Tonnage": 80}]))
    dues = [datetime(2027, 3, 2), datetime(2027, 3, 2, 7)]
    with pytest.warns(InputWarning, match="2027-03-02T00:00"):
        assert shop_with(orders=pd.DataFrame(ORDER | {"name": ["A", "B"], "due": dues})).orders[0].due == 960


def test_rows_of_a_run_that_ends_with_its_shift():
    own = {"Customer": "Acme", "start": "soon"}
    shop = shop_with(orders=[Order(**ORDER | {"quantity": 96}, lot_size=48, due=date(2027, 3, 7), extra=own)])
    plan = Plan(sequence=["A", "A"])
    runs = pd.DataFrame(mouldtwin.validate(shop, plan).to_rows(shop)).query("kind == 'run'")
    assert list(runs.start_date) == [datetime(2027, 3, day, 6, tzinfo=BERLIN) for day in (1, 2)]
    assert list(runs.end_date) == [datetime(2027, 3, day, 14, tzinfo=BERLIN) for day in (1, 2)]
    assert list(runs.iloc[1][["product", "start", "Customer", "extra_start"]]) == ["cap", 480, "Acme", "soon"]

    study = mouldtwin.whatif(shop, plan, mouldtwin.Scenario(), runs=2, workers=1)
    assert pd.DataFrame(study.to_rows()).set_index("figure").loc["makespan", "p90"] == 960
    (row,) = study.to_order_rows(shop)
    assert (row["on_time"], row["p90_date"]) == (1, datetime(2027, 3, 2, 14, tzinfo=BERLIN))
    assert row["due_date"] == datetime(2027, 3, 8, tzinfo=BERLIN)


def test_a_front_for_a_scenario_shows_its_means():
    figures = {"sequence": ["A"], "penalty": 10, "utilisation": 1, "service_count": 0, "makespan": 10}
    front = Front("shop", (PricedPlan(**figures, expected={"penalty": 12, "utilisation": 0.5}),), 1)
    (row,) = front.to_rows()
    assert (row["plan"], row["recommended"], row["penalty"], row["expected_penalty"]) == (1, True, 10, 12)
    assert mouldtwin.front_figure(one_press(), front).axes[0].lines[0].get_xydata().tolist() == [[12, 0.5]]


def test_figures_need_neither_pandas_nor_pyplot():
    script = """
import sys, matplotlib, mouldtwin
before = dict(dict.items(matplotlib.rcParams))
shop = mouldtwin.Shop(
    machines=[{"name": "press"}],
    steps=[{"product": "cap", "machine": "press", "unit_time": 10}],
    orders=[{"name": "A", "product": "cap", "quantity": 1, "due": 4}],
)
plan = mouldtwin.Plan(sequence=["A"])
assert "press" in [label.get_text() for label in mouldtwin.gantt_figure(shop, plan).axes[0].get_yticklabels()]
assert list(mouldtwin.front_figure(shop, plan).axes[0].lines[0].get_xdata()) == [6]
assert not {"pandas", "matplotlib.pyplot"} & set(sys.modules) and dict(dict.items(matplotlib.rcParams)) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
