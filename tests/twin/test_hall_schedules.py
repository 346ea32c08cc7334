"""Schedules made elsewhere, on halls."""

import csv
import random
from collections import Counter
from pathlib import Path

import pytest

import mouldtwin
from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, one_press, random_hall, random_plan
from twin.checks.plan_rules import judge_plan
from twin.checks.schedule_plan import plan_of
from twin.checks.schedule_rules import judge_schedule
from twin.files.record.reading import read_schedule
from twin.files.shop.loaded import LoadedShop
from twin.files.tables.habits import Habits
from twin.plant.hall import Hall

HEADER = "order,sublot,machine,mould,activity,start,end,quantity"
WORKED = """\
A,1,P1,,,0,40
,,,cap-mould,service,40,71
A,1,pack,,,40,50
,,P2,,setup,71,86
B,1,P2,,,86,106
,,P1,,setup,86,94
C,1,P1,,,94,134
B,1,pack,,,106,126
B,2,P2,,,106,126
B,2,pack,,,126,136
"""
NO_SETUP_ROWS = {",,P2,,setup,71,86\n": "", ",,P1,,setup,86,94\n": ""}


@pytest.fixture(autouse=True)
def in_an_empty_folder(run):
    pass


def typed(rows):
    Path("schedule.csv").write_text(f"{HEADER}\n{rows}")
    return "schedule.csv"


def worked(edits=(), **changes):
    rows = WORKED
    for old, new in dict(edits).items():
        assert old in rows
        rows = rows.replace(old, new)
    return mouldtwin.validate(mouldtwin.Shop(**{**mouldtwin.check(WORKED_HALL).to_dict(), **changes}), typed(rows))


def broken(verdict):
    return [(each.rule, each.row, each.amount) for each in verdict.violations]


def figures(verdict):
    return verdict.penalty, verdict.utilisation, verdict.service_count, verdict.makespan, verdict.setup_time


@pytest.mark.parametrize("edits", [{}, NO_SETUP_ROWS, {"setup,86,94": "setup,50,70"}], ids=["rows", "none", "longer"])
def test_the_worked_hall_typed_by_hand(edits):
    verdict = worked(edits)
    assert verdict.valid and figures(verdict) == (59, pytest.approx(1.6 / 1.8), 1, 136, 23) and verdict.late_orders == 2
    assert verdict.to_dict() == mouldtwin.validate(WORKED_HALL, WORKED_HALL_PLAN).to_dict()


@pytest.mark.parametrize(
    ("edits", "changes", "expected"),
    [
        ({"setup,86,94": "setup,80,88"}, {}, [("setters", 7, 6)]),
        ({"setup,86,94": "setup,80,88"}, {"stages": [{"name": "moulding", "setters": 2}]}, []),
        ({"C,1,P1,,,94,134": "C,1,P2,,,140,180"}, {}, [("option", 8, None)]),
        ({"C,1,P1,,,": "C,1,P1,,,94,134\nC,1,pack,,,", "94,134\nB": "140,150\nB"}, {}, [("option", 9, None)]),
        ({"A,1,pack,,": "A,1,pack,lid-mould,"}, {}, [("option", 4, None)]),
        ({"B,1,pack,,,106,126": "B,1,pack,,,106,116"}, {}, [("duration", 9, 1)]),
        ({"service,40,71": "service,40,61"}, {}, [("service", 3, 10)]),
        ({}, {"downtime": [{"of": "setters", "start": 80, "end": 83}, {"of": "pack", "start": 115, "end": 125}]},
         [("setup", 6, 3)]),
        ({"B,2,P2,,,106,126\n": ""}, {}, [("missing", None, 40)]),
        ({}, {"pins": [{"order": "B", "machine": "P1"}]}, [("pin", 6, None)]),
        ({}, {"pins": [{"order": "C", "machine": "P1", "rank": 1}]}, [("pin", 8, None)]),
        ({}, {"waiting": False}, []),
        (NO_SETUP_ROWS, {"waiting": False}, []),
        ({"86,94": "89,97", "94,134": "97,137"}, {"waiting": False}, [("hold", 8, 3)]),
        ({"94,134": "99,139", **NO_SETUP_ROWS}, {"waiting": False}, [("hold", 6, 5)]),
    ],
)  # fmt: skip
def test_breaches_of_the_worked_hall(edits, changes, expected):
    assert broken(worked(edits, **changes)) == expected


def two_presses(moulds=("die",), **order):
    return mouldtwin.Shop(
        machines=[{"name": name, "stage": "presses"} for name in ("P1", "P2")],
        moulds=[{"name": name, "limit": 100} for name in moulds],
        steps=[
            {"product": "cap", "machine": "presses", "mould": name, "unit_time": time}
            for time, name in enumerate(moulds, 1)
        ],
        orders=[{"name": "A", "product": "cap", "quantity": 20, "lot_size": 10, "due": 0, **order}],
    )


@pytest.mark.parametrize(
    ("rows", "order", "expected"),
    [
        ("A,1,P1,,,0,10\nA,2,P2,,,6,16", {}, [("overlap", 3, 4)]),
        ("A,1,P1,,,0,10\nA,2,P1,,,10,20\nA,1,P2,,,20,30", {}, [("duplicate", 4, 1)]),
        ("A,1,P1,,,0,12,12\nA,2,P2,,,12,20,8", {"max_lot": 12}, []),
        ("A,1,P1,,,0,12,12\nA,2,P2,,,12,20,8", {"max_lot": 11}, [("lots", 2, None)]),
        ("A,1,P1,,,0,12,12\nA,2,P2,,,12,20,8", {}, [("lots", 2, None)]),
        ("A,1,P1,,,0,12,12\nA,2,P2,,,12,22", {"max_lot": 12}, [("lots", 2, None)]),
    ],
)
def test_one_mould_on_two_presses_and_the_sizes_of_lots(rows, order, expected):
    assert broken(mouldtwin.validate(two_presses(**order), typed(rows))) == expected


def test_a_sublot_keeps_its_size_down_the_line():
    assert broken(worked({"A,1,pack,,,40,50": "A,1,pack,,,40,49,36"}))[0][0] == "lots"
    assert ("lots", 4, 4) in broken(worked({"0,40": "0,40,40", "40,50": "40,49,36"}))


def test_the_mould_is_needed_only_to_tell_options_apart():
    shop = two_presses(("die", "spare"))
    verdict = mouldtwin.validate(shop, typed("A,1,P1,die,,0,10\nA,2,P2,spare,,0,20\nA,2,P2,,service,20,20"))
    assert verdict.valid and verdict.utilisation == pytest.approx(0.3 / 1.1)
    with pytest.raises(mouldtwin.InputError, match=r'row 3, column "mould".*"die" or "spare"'):
        mouldtwin.validate(shop, typed("A,1,P1,die,,0,10\nA,2,P2,,,0,20"))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (",,press,,machine_service,10,18\nA,1,press,,service,10,15\nA,2,press,,,18,28", []),
        (",,press,,Machine service,10,16\nA,2,press,,,16,26", [("service", 3, 2)]),
        (",,press,,machine_service,10,18\nA,2,press,,,17,27", [("overlap", 4, 1)]),
        ("A,2,press,,,10,20", [("age", 3, 5)]),
    ],
)
def test_a_machine_that_wears(rows, expected):
    machine = {"limit": 20, "age": 5, "service_base": 5, "service_per_age": 0.2}
    shop = one_press(machine=machine, mould={"limit": 50, "service_base": 5}, order={"quantity": 2})
    assert broken(mouldtwin.validate(shop, typed(f"A,1,press,,,0,10\n{rows}"))) == expected


@pytest.mark.parametrize(
    ("row", "word"), [("A,1,press,,,0,10,-1", "size"), (",,press,,machine_service,0,5", "has no limit")]
)
def test_rows_that_make_no_sense(row, word):
    with pytest.raises(mouldtwin.InputError, match=f"row 2.*{word}"):
        mouldtwin.validate(one_press(), typed(row))


def logged(hall, activities, seed):
    rows = [[*each[1:5], each.kind, each.start, each.end, each.size] for each in activities]
    with Path("log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([HEADER.split(","), *random.Random(seed).sample(rows, len(rows))])
    return read_schedule(Path("log.csv"), LoadedShop(hall, Habits()))


def has_ties(activities):
    """Times alone cannot always tell the order of things that take no time."""
    instants = Counter(each.start for each in activities if each.duration == 0)
    return any(each.kind == "run" and each.duration == 0 and instants[each.start] > 1 for each in activities)


@pytest.mark.parametrize("has_setup_rows", [True, False])
def test_any_plans_log_validates_to_its_figures_and_gives_them_back_as_a_plan(has_setup_rows):
    compared = 0
    for seed in (*range(200), 963):  # the last has six runs at one instant
        hall = Hall(random_hall(seed, waiting=seed % 3 > 0))
        expected = judge_plan(hall, random_plan(hall, seed))
        rows = [each for each in expected.activities if has_setup_rows or each.kind != "setup"]
        schedule = logged(hall, rows, seed)
        verdict = judge_schedule(hall, schedule)
        assert verdict.valid and verdict.completion == expected.completion, (seed, verdict.violations)
        assert figures(judge_schedule(hall, logged(hall, rows, seed + 1))) == pytest.approx(figures(verdict)), seed
        if not has_ties(rows):
            compared += 1
            assert figures(verdict) == pytest.approx(figures(expected)), seed
        again = judge_plan(hall, plan_of(hall, schedule))
        assert again.valid, seed
        if has_setup_rows or not hall.setters:
            assert figures(again) == pytest.approx(figures(verdict)), seed
    assert compared > 100


def test_setups_with_no_rows_are_put_in_an_order_that_the_setter_can_keep():
    worked(NO_SETUP_ROWS)
    again = mouldtwin.validate(WORKED_HALL, mouldtwin.log(WORKED_HALL, "schedule.csv", out="log.csv"))
    assert again.valid and again.penalty == 59
