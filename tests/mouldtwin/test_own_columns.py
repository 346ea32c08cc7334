"""Columns of the user's own, from the shop to the outputs."""

import csv
import json
import pickle
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import mouldtwin

pytestmark = [pytest.mark.filterwarnings("error::mouldtwin.InputWarning"), pytest.mark.usefixtures("run")]
PLAN = mouldtwin.Plan(sequence=["A", "B"])
CLASHING = {"Good": "7", "Start (h)": "9", "machine": "=X", "name": "n", "time": "t", "a:b": '<&">', "Prodcut": "007"}


def shop(extra):
    return mouldtwin.Shop(
        machines=[{"name": "press", "extra": {"State": "good"}}],
        moulds=[{"name": "die", "limit": 500, "extra": {"Rack": "1.250"}}],
        steps=[{"product": "cup", "machine": "press", "mould": "die", "unit_time": 1, "extra": {"Resin": "PP"}}],
        orders=[
            {"name": "A", "product": "cup", "quantity": 10, "due": 50, "extra": extra},
            {"name": "B", "product": "cup", "quantity": 10, "due": 50},
        ],
    )


def workbook(headers, cells):
    book = openpyxl.Workbook()
    book.active.title = "plan"
    book.active.append(["order", "machine"])
    book.create_sheet("machines").append(["name"])
    book["machines"].append(["press"])
    book.create_sheet("steps").append(["product", "machine", "unit_time"])
    book["steps"].append(["cup", "press", 1])
    book.create_sheet("orders").append(["name", "product", "quantity", "due", *headers])
    book["orders"].append(["A", "cup", 10, 50])
    for column, (value, shown) in enumerate(cells, 5):
        book["orders"].cell(2, column, value).number_format = shown
    book.save("shop.xlsx")
    return "shop.xlsx"


def test_cells_are_kept_as_they_are_shown():
    cases = {
        "Customer": ("Müller", "General", "Müller"),
        "PO": (7, "000", "007"),
        "Margin": (0.15, "0%", "15%"),
        "Value": (1250.505, "[$€-407]#,##0.00", "€1,250.51"),
        "Ordered on": (date(2027, 3, 4), "dd/mm/yyyy", "2027-03-04"),
        "Safety stock": (500, "General", "500"),
        "Rep": ("#N/A", "General", "#N/A"),
    }
    read = mouldtwin.check(workbook(cases, [each[:2] for each in cases.values()]))
    assert read.orders[0].extra == {header: each[2] for header, each in cases.items()}
    assert read.extra_columns == tuple(cases) and read.orders[0].safety is None
    assert hash(pickle.loads(pickle.dumps(read.orders[0]))) == hash(read.orders[0])


def test_slips_are_still_caught():
    with pytest.raises(mouldtwin.InputError, match='did you mean "late_cost"'):
        mouldtwin.check(workbook(["late_cots"], [(4, "General")]))
    with pytest.warns(mouldtwin.InputWarning, match='does not use "Qty"'):
        mouldtwin.check(workbook(["Qty"], [(4, "General")]))
    with pytest.raises(mouldtwin.InputError, match="no such key"):
        mouldtwin.Order(name="A", product="cup", quantity=1, due=1, Customer="Acme")


@pytest.mark.parametrize("name", ["copy.json", "copy.toml", "copy.xlsx", "copy"])
def test_every_form_of_a_shop_keeps_them(name):
    original = shop({"Customer": "Acme, Inc.", "due": "soon", **CLASHING})
    mouldtwin.check(original, out=name)
    assert mouldtwin.check(name).to_dict() == original.to_dict()
    assert "extra" not in original.to_dict()["orders"][1]


def test_they_reach_the_logs_and_spoil_none():
    own = {"Customer": "Acme", **CLASHING}
    paths = {end: mouldtwin.log(shop(own), PLAN, out=f"log.{end}") for end in ("csv", "xlsx", "xes", "jsonocel")}
    first, second = csv.DictReader(paths["csv"].read_text().splitlines())
    assert (first["Customer"], first["Order's Good"], first["machine"], second["Customer"]) == (
        "Acme",
        "7",
        "press",
        "",
    )
    assert [mouldtwin.validate(shop(own), paths[end]).makespan for end in ("csv", "xlsx")] == [20, 20]
    book = openpyxl.load_workbook(paths["xlsx"])
    for sheet in ("Orders", "press", "Log"):
        row = dict(zip(*list(book[sheet].values)[:2], strict=True))
        assert row["Customer"] == "Acme" and set(own.values()) <= set(row.values())
    trace = ElementTree.parse(paths["xes"]).find("{*}trace")
    assert set(own.values()) <= set({each.get("key"): each.get("value") for each in trace}.values())
    order = json.loads(paths["jsonocel"].read_text())["objects"][0]
    values = {each["name"]: each["value"] for each in order["attributes"]}
    assert values["name"] == "A" and set(own.values()) <= set(values.values())
    left = mouldtwin.replan(shop(own), paths["csv"], at=5, generations=0, workers=1).shop
    assert [each.name for each in left.orders] == ["B"] and left.progress.orders[0].order.extra == own
    assert left.moulds[0].extra == {"Rack": "1.250"}


def test_whatif_lists_them(monkeypatch):
    monkeypatch.setattr("reports.whatif_files.save", lambda *_: None)
    mouldtwin.whatif(shop({"Customer": "Acme"}), PLAN, mouldtwin.Scenario(), runs=2, workers=1, out="risk")
    assert [row["Customer"] for row in csv.DictReader(Path("risk/orders.csv").read_text().splitlines())] == ["Acme", ""]


def test_a_header_that_means_one_of_ours_is_read_or_queried():
    assert mouldtwin.check(workbook(["Batch size"], [(5, "General")])).orders[0].lot_size == 5
    with pytest.warns(mouldtwin.InputWarning, match="release has its default"):
        mouldtwin.check(workbook(["Material release"], [(5, "General")]))
    assert mouldtwin.check(workbook(["extra: Material release"], [(5, "General")])).orders[0].release == 0
