"""Logs, read back with other tools."""

import csv
import json
import re
import warnings
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

import mouldtwin
from tests.shops import AWKWARD, WORKED_PLAN, WORKED_SHOP, awkward_shop, one_press
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

TROUBLE = mouldtwin.Scenario(
    breakdowns=[{"machine": "trim", "mtbf": 20, "mttr": 5}], outages=[{"machine": "press", "start": 9, "end": 12}]
)
OPTIONS = {"scenario": TROUBLE, "runs": 3}


@pytest.fixture(scope="module")
def pm4py():
    import pm4py

    warnings.filterwarnings("ignore", module="pm4py")
    return pm4py


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def exported(path, **options):
    return mouldtwin.log(WORKED_SHOP, WORKED_PLAN, out=path, **options)


def test_the_csv_has_the_contracts_columns_and_the_runs_of_whatif(tmp_path):
    rows = rows_of(exported(tmp_path / "log.csv", **OPTIONS))
    assert ",".join(rows[0]).startswith("order,sublot,product,machine,mould,activity,start,end,replication")
    ends = [
        max(float(row["end"]) for row in rows if (row["replication"], row["activity"]) == (run, "run")) for run in "123"
    ]
    assert (
        ends
        == mouldtwin.whatif(WORKED_SHOP, WORKED_PLAN, TROUBLE, runs=3, workers=1, drivers=False)
        .results[0]
        .runs[:, 2]
        .tolist()
    )


@pytest.mark.parametrize("name", ["log.xes", "log.xes.gz"])
def test_pm4py_counts_every_xes_event_and_discovers_the_line(tmp_path, pm4py, name):
    events = pm4py.read_xes(str(exported(tmp_path / name, **OPTIONS)))
    assert len(events) == 2 * len(rows_of(exported(tmp_path / "log.csv", **OPTIONS)))
    assert events["case:concept:name"].nunique() == 4 * 3
    assert set(events.groupby("concept:instance")["lifecycle:transition"].agg(tuple)) == {("start", "complete")}
    follows, *_ = pm4py.discover_dfg(
        events[(events["activity"] == "run") & (events["lifecycle:transition"] == "start")]
    )
    assert follows == {("run press", "run trim"): 12, ("run trim", "run print"): 9}


def test_pm4py_reads_every_ocel_event_and_a_moulds_changing_age(tmp_path, pm4py):
    log = pm4py.read_ocel2_json(str(exported(tmp_path / "many.jsonocel", **OPTIONS)))
    assert len(log.events) == len(rows_of(exported(tmp_path / "log.csv", **OPTIONS)))
    assert log.objects["ocel:type"].value_counts().to_dict() == {"order": 6, "sublot": 12, "machine": 9, "mould": 9}
    changes = pm4py.read_ocel2_json(str(exported(tmp_path / "one.jsonocel"))).object_changes
    assert changes[changes["ocel:oid"] == "mould:cap-mould"]["age"].astype(float).tolist() == [45, 0, 25, 38]


def test_the_workbook_has_dispatch_lists_with_real_dates(tmp_path):
    shop = one_press(order={"quantity": 10, "lot_size": 10}, calendar={"start": "2027-03-01T06:00"})
    book = openpyxl.load_workbook(mouldtwin.log(shop, due_date_plan(Hall(shop)), out=tmp_path / "floor.xlsx"))
    assert book.sheetnames == ["Orders", "Toolroom", "press", "Log"]
    assert [cell.value for cell in book["press"][2]][:6] == [
        datetime(2027, 3, 1, 6),
        datetime(2027, 3, 1, 7, 40),
        "run",
        "A",
        1,
        10,
    ]
    assert all(sheet.freeze_panes == "A2" for sheet in book)


def test_awkward_names_stay_text(tmp_path, pm4py):
    shop = awkward_shop()
    plan = due_date_plan(Hall(shop))
    paths = {
        suffix: mouldtwin.log(shop, plan, out=tmp_path / f"log.{suffix}")
        for suffix in ("csv", "xlsx", "xes", "jsonocel")
    }
    assert {row["order"] for row in rows_of(paths["csv"])} == {"'=1+1", *AWKWARD[1:]}
    assert mouldtwin.validate(shop, paths["csv"]).valid and mouldtwin.validate(shop, paths["xlsx"]).valid
    cells = [cell for sheet in openpyxl.load_workbook(paths["xlsx"]) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in AWKWARD} == {"s"} and not any(
        cell.data_type == "f" for cell in cells
    )
    assert set(pm4py.read_xes(str(paths["xes"]))["org:resource"]) == set(AWKWARD)
    assert set(pm4py.read_ocel2_json(str(paths["jsonocel"])).objects["name"].dropna()) == set(AWKWARD)


@pytest.mark.parametrize(
    ("options", "word"), [(("--out", "log.txt"), ".jsonocel"), (("--out", "log.csv", "--runs", 3), "--scenario")]
)
def test_bad_options_are_named(run, options, word):
    outcome = run("log", WORKED_SHOP, WORKED_PLAN, *options)
    assert outcome.code == 2 and word in outcome.err


@pytest.mark.parametrize("start", ["2027-10-31T02:00", "2027-03-28T01:30"])
def test_a_workbook_validates_across_a_clock_change(tmp_path, start):
    shop = mouldtwin.Shop(
        machines=[{"name": "press"}],
        steps=[{"product": "cup", "machine": "press", "unit_time": 1}],
        orders=[{"name": "A", "product": "cup", "quantity": 160, "due": 1000, "lot_size": 40}],
        calendar={"start": start, "timezone": "Europe/Berlin"},
    )
    path = mouldtwin.log(shop, mouldtwin.Plan(sequence=["A"] * 4), out=tmp_path / "floor.xlsx")
    verdict = mouldtwin.validate(shop, path)
    assert verdict.valid and verdict.makespan == 160
    if "-10-" in start:
        ends = [row[1].value for row in openpyxl.load_workbook(path)["press"]][1:]
        assert ends[:3] == ["2027-10-31 02:40:00+02:00", "2027-10-31 02:20:00+01:00", datetime(2027, 10, 31, 3)]


def zoned(text):
    """A date-time as both RFC 3339 and XML Schema have it."""
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", text)
    return datetime.fromisoformat(text)


@pytest.mark.parametrize("options", [{}, OPTIONS])
def test_ocel_keeps_to_its_standard(tmp_path, options):
    log = json.loads(exported(tmp_path / "log.jsonocel", **options).read_text(encoding="utf-8"))
    assert set(log) == {"eventTypes", "objectTypes", "events", "objects"}
    readers = {"string": str, "time": zoned, "integer": int, "float": float}
    objects = {each["id"] for each in log["objects"]}
    for kind in ("event", "object"):
        types = {each["name"]: {a["name"]: a["type"] for a in each["attributes"]} for each in log[f"{kind}Types"]}
        items = log[f"{kind}s"]
        assert len({item["id"] for item in items}) == len(items) > 0
        for item in items:
            assert isinstance(item["id"], str) and item["type"] in types
            for attribute in item["attributes"]:
                assert isinstance(attribute["value"], str)
                readers[types[item["type"]][attribute["name"]]](attribute["value"])
                zoned((item if kind == "event" else attribute)["time"])
            for link in item["relationships"]:
                assert link["objectId"] in objects and isinstance(link["qualifier"], str)


@pytest.mark.parametrize("options", [{}, OPTIONS])
def test_xes_keeps_to_its_standard(tmp_path, options):
    def tag(element):
        return element.tag.removeprefix("{http://www.xes-standard.org/}")

    log = ElementTree.parse(exported(tmp_path / "log.xes", **options)).getroot()
    assert re.fullmatch(r"\d+\.\d+", log.get("xes.version"))
    layout = "".join(f"{tag(child)} " for child in log)
    assert re.fullmatch(r"(extension )+(global )+(classifier )+(string |date )*(trace )+", layout)
    prefixes = {child.get("prefix") for child in log if tag(child) == "extension"}
    promised = {child.get("scope"): {a.get("key") for a in child} for child in log if tag(child) == "global"}
    readers = {"string": str, "date": zoned, "int": int, "float": float}
    for element in log.iter():
        if key := element.get("key"):
            assert re.fullmatch(r"(\w+:)?[a-z]\w*", key) and (":" not in key or key.split(":")[0] in prefixes)
            readers[tag(element)](element.attrib["value"])
        elif tag(element) in promised:
            keys = [child.get("key") for child in element if tag(child) != "event"]
            assert len(keys) == len(set(keys)) and promised[tag(element)] <= set(keys)
            assert all(tag(child) == "event" for child in element[len(keys) :])
