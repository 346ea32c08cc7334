"""Logs and pictures of halls."""

import csv
import json
from collections import Counter
from xml.etree import ElementTree

import openpyxl

import mouldtwin
from reports.charts.canvas import styled, svg_of
from reports.charts.front import front_chart
from reports.charts.gantt import gantt_chart
from reports.terminal.plans import show_late_orders
from tests.reports.weekend import PLAN_OVER_A_WEEKEND, SHOP_OVER_A_WEEKEND
from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, random_cases, random_hall
from twin.checks.precedence import Precedence
from twin.floor.model import replay
from twin.plant.hall import Hall


def rows_of(sheet):
    return [list(row) for row in sheet.iter_rows(min_row=2, values_only=True)]


def test_the_worked_halls_dispatch_lists(tmp_path):
    book = openpyxl.load_workbook(mouldtwin.log(WORKED_HALL, WORKED_HALL_PLAN, out=tmp_path / "floor.xlsx"))
    assert book.sheetnames == ["Orders", "Toolroom", "Setters", "P1", "P2", "pack", "Log"]
    assert [row[:12] for row in rows_of(book["Toolroom"])] == [
        [40, 71, "cap-mould", "P1", "toolroom", "A", 1, 40, 50, 80, "P2", 71]
    ]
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


def test_the_picture_names_each_bars_work_and_marks_the_night_and_the_weekend():
    hall = Hall(SHOP_OVER_A_WEEKEND)
    (axes,) = gantt_chart(hall, Precedence(hall, replay(hall, PLAN_OVER_A_WEEKEND)).activities, "plan").axes
    assert "B\ncap · cap-mould" in [each.get_text() for each in axes.texts]
    lines = {each.get_gid(): each.get_segments()[0][0][0] for each in axes.collections if each.get_gid()}
    assert lines == {"night": 480, "weekend": 960}


def test_the_only_star_is_the_recommended_plan():
    (axes,) = front_chart({1: (10, 0.8), 2: (20, 0.9)}, 2).axes
    assert axes.get_legend() is None
    assert [(each.get_text(), each.xy) for each in axes.texts] == [("plan 2, recommended", (20, 0.9))]


def test_the_terminal_gives_calendar_lateness_and_two_of_the_users_columns(capsys):
    show_late_orders(Hall(SHOP_OVER_A_WEEKEND), {"A": 500, "B": 1187}, "plan 1")
    row = " ".join(capsys.readouterr().out.splitlines()[-1].split())
    assert row == "B <b>Acme 77 cap Fri 5 Mar 14:00 Mon 8 Mar 09:47 2 d 20 h 227 min 227"
