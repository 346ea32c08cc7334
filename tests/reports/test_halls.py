"""Logs and pictures of halls."""

import csv
import json
from collections import Counter
from xml.etree import ElementTree

import openpyxl

import mouldtwin
from reports.charts.canvas import styled, svg_of
from reports.charts.gantt import gantt_chart
from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, random_cases, random_hall
from twin.checks.precedence import Precedence
from twin.floor.model import replay


def rows_of(sheet):
    return [list(row) for row in sheet.iter_rows(min_row=2, values_only=True)]


def test_the_worked_halls_dispatch_lists(tmp_path):
    book = openpyxl.load_workbook(mouldtwin.log(WORKED_HALL, WORKED_HALL_PLAN, out=tmp_path / "floor.xlsx"))
    assert book.sheetnames == ["Orders", "Toolroom", "Setters", "P1", "P2", "pack", "Log"]
    assert rows_of(book["Toolroom"]) == [[40, 71, "cap-mould", "P1", "toolroom", "A", 1, 40, 50, 80, "P2", 71]]
    assert [row[:11] for row in rows_of(book["Setters"])] == [
        [71, 86, "setter", "moulding", "P2", None, "cap-mould", "toolroom", None, "black-cap", "B"],
        [86, 94, "setter", "moulding", "P1", None, "lid-mould", None, "white-cap", "lid", "C"],
    ]
    assert [row[:4] for row in rows_of(book["P1"])] == [
        [0, 40, "run", "A"],
        [40, 71, "mould to toolroom", "A"],
        [86, 94, "setup", "C"],
        [94, 134, "run", "C"],
    ]


def test_every_format_has_every_activity_and_the_plans_lot_sizes(tmp_path):
    kinds = Counter()
    for hall, plan in random_cases(25, random_hall):
        path = {end: mouldtwin.log(hall.shop, plan, out=tmp_path / f"a.{end}") for end in ("csv", "xes", "jsonocel")}
        with path["csv"].open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        logged = Counter(row["activity"] for row in rows)
        assert logged["machine_service"] == len(plan.machine_services) and logged["run"] == hall.operation_count
        sizes = {name: order.equal_sizes for name, order in hall.orders.items()} | {
            row.order: row.sizes for row in plan.lots
        }
        expected = {f"{name}/{number}": size for name in sizes for number, size in enumerate(sizes[name], 1)}
        assert {f"{row['order']}/{row['sublot']}": int(row["quantity"]) for row in rows if row["quantity"]} == expected

        ocel = json.loads(path["jsonocel"].read_text(encoding="utf-8"))
        assert Counter(event["type"] for event in ocel["events"]) == logged
        objects = {each["id"]: each["attributes"] for each in ocel["objects"]}
        assert all(link["objectId"] in objects for event in ocel["events"] for link in event["relationships"])
        assert {name: int(objects[f"sublot:{name}"][1]["value"]) for name in expected} == expected

        xes = ElementTree.parse(path["xes"]).iter()
        assert Counter(each.get("value") for each in xes if each.get("key") == "activity") == logged + logged

        book = openpyxl.load_workbook(mouldtwin.log(hall.shop, plan, out=tmp_path / "a.xlsx"))
        for sheet, kind in (("Toolroom", "service"), ("Setters", "setup"), ("Machine services", "machine_service")):
            assert sheet not in book or len(rows_of(book[sheet])) == logged[kind]
        assert sum(row[2] == "run" for name in hall.machines for row in rows_of(book[name])) == logged["run"]
        kinds += logged
    assert kinds["machine_service"]


def test_the_pictures_name_every_stage_machine_and_mould_in_use():
    for hall, plan in random_cases(4, random_hall):
        activities = Precedence(hall, replay(hall, plan)).activities
        moulds = {each.mould for each in activities} - {None}
        for view, names in (("machine", {*hall.stages, *hall.machines}), ("mould", moulds)):
            with styled():
                picture = svg_of(gantt_chart(hall, activities, "plan", view))
            assert names <= set(ElementTree.fromstring(picture).itertext())
