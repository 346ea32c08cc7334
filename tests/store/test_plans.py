"""A plant in every other command, and its released plan."""

import json
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin import InputError
from tests.store.works import FRI, MON, TUE, WED, age, book, create, left, shop, shop_file, table, update

QUICK = "--generations", 1, "--workers", 1
pytestmark = pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")


def runs(plant, plans=None, **options):
    activities = mouldtwin.validate(plant, plans, **options).activities
    return {each.run_key: (each.start, each.end) for each in activities if each.kind == "run"}


@pytest.fixture
def released(plant, run):
    plant.unlink()
    create(change_cost=1000, orders=[each | {"lot_size": 1000} for each in shop()["orders"]])
    assert run("solve", plant, "--out", "monday", *QUICK).code == 0
    assert run("release", plant, "monday/plans.json").code == 0
    return plant


def test_a_floor_that_keeps_to_the_released_plan_sees_no_change(released):
    planned = runs(released)
    mouldtwin.log(released, out="log.csv")
    header, *rows = Path("log.csv").read_text().splitlines()
    for as_of in (f"{MON} 11:00", f"{MON} 17:30", f"{TUE} 07:00"):
        update(as_of, record=table(header, *(row for row in rows if row.split(",")[6] < as_of.replace(" ", "T"))))
        front = mouldtwin.solve(released, generations=2, workers=1)
        ahead = runs(released, front)
        assert ahead and ahead.items() <= planned.items() and "keeps" in front.reason
        mouldtwin.release(released, front)


def test_every_command_takes_a_plant(released, run):
    book(TUE, f"{MON},early,P1,A,1500", f"{MON},late,P1,A,1700", f"{MON},early,P2,L,600")
    assert run("check", released, "--json").json["orders"][0]["quantity"] == 4800
    assert run("check", released, "--json", "--at", f"{MON} 14:00").json["orders"][0]["quantity"] == 6500
    for arguments in (
        ["validate"],
        ["whatif", "normal-week", "--runs", 5, "--workers", 1, "--json"],
        ["log", "--out", "log.xes"],
        ["report", "--out", "report.html"],
        ["calibrate", "--out", "fit.toml"],
        ["replan", "--out", "tuesday", *QUICK],
        ["solve", "--out", "afresh", "--start-from", "none", *QUICK],
        ["solve", "--out", "frozen", "--freeze", f"{TUE} 14:00", *QUICK],
        ["promise", "--product", "cup", "--quantity", 100, "--time-limit", 0.5, "--out", "promised"],
        ["status"],
    ):
        done = run(arguments[0], released, *arguments[1:])
        assert done.code == 0, (arguments, done.err)
    assert "What happened" in Path("report.html").read_text()
    assert runs("tuesday/shop.json", "tuesday/plans.json") == runs(released, "tuesday/plans.json")
    assert mouldtwin.validate("promised/shop.json", "promised/plans.json").valid
    assert "has its own record" in run("replan", released, "table.csv", "--out", "x").err
    assert "only one state" in run("check", "shop.json", "--at", 5).err


def test_plans_remember_their_moment(released, run):
    monday = runs(released)
    book(TUE, f"{MON},early,P1,A,1000")
    done = run("validate", released, "monday/plans.json")
    assert done.code == 0 and "planned for Mon 1 Mar 2027 06:00, and is carried on" in done.err
    assert runs(released, "monday/plans.json", at=f"{MON} 06:00") == monday
    mouldtwin.solve(released, out="tuesday", generations=0, workers=1)
    assert json.loads(Path("tuesday/plans.json").read_text())["at"] == 960
    with pytest.raises(InputError, match="these plans are for Tue 2 Mar"):
        mouldtwin.validate(released, "tuesday/plans.json", at=f"{MON} 12:00")


def test_an_invalid_plan_is_not_released(plant, run):
    Path("plan.json").write_text(json.dumps({"runs": [{"order": "A", "sublot": 1, "machine": "P1"}]}))
    assert run("release", plant, "plan.json").code == 1
    assert "no plan has been released" in run("log", plant, "--out", "dispatch.xlsx").err


def test_a_new_shift_moves_no_hold_of_the_released_plan(plant):
    lists = [("A", "P1"), ("B", "P1"), ("L", "P2"), ("L", "pack")]
    hold = {"order": "L", "sublot": 1, "machine": "P2", "until": 2 * 960}
    mouldtwin.release(
        plant, mouldtwin.Plan(runs=[{"order": o, "sublot": 1, "machine": m} for o, m in lists], holds=[hold])
    )
    update(MON, shop=shop_file(calendar=shop()["calendar"] | {"shifts": None}))
    assert runs(plant)["L", 1, "P2"][0] == 2 * 24 * 60


def fill_in(order, counts):
    workbook = openpyxl.load_workbook("dispatch.xlsx")
    counts = iter(counts)
    for sheet in (workbook[name] for name in ("P1", "P2")):
        header, *rows = sheet.iter_rows()
        column = {cell.value: index for index, cell in enumerate(header)}
        for row in (
            row for row in rows if (row[column["Order"]].value, row[column["Activity"]].value) == (order, "run")
        ):
            row[column["Good"]].value = next(counts, None)
    workbook.save("dispatch.xlsx")
    return "dispatch.xlsx"


def test_a_dispatch_workbook_can_be_filled_in_all_week(released):
    mouldtwin.log(released, out="dispatch.xlsx")
    for as_of, counts in ((TUE, [1000, 400]), (TUE, [1000, 400]), (WED, [1000, 1000, 200]), (FRI, [960, 1000, 200])):
        update(as_of, record=fill_in("A", counts))
        assert (left()["A"], age()) == (8000 - sum(counts), 100 + sum(counts) / 4)
    assert left(f"{TUE} 06:00")["A"] == 8000 - 1360


def test_an_order_within_close_within_is_done_once_its_planned_end_has_passed(plant):
    plant.unlink()
    create(orders=[shop()["orders"][1] | {"close_within": 0.05}])
    hold = {"order": "B", "sublot": 1, "machine": "P1", "until": 1000}
    mouldtwin.release(plant, mouldtwin.Plan(runs=[{"order": "B", "sublot": 1, "machine": "P1"}], holds=[hold]))
    book(TUE, f"{MON},early,P1,B,1950")
    assert (left(), left(f"{TUE} 14:59"), left(f"{TUE} 15:00")) == ({"B": 50}, {"B": 50}, {})


def test_the_exported_plan_is_released_again(released):
    book(TUE, f"{MON},early,P1,A,1500", f"{MON},early,P2,L,600")
    mouldtwin.release(released, mouldtwin.solve(released, generations=1, workers=1))
    assert Path("out/earlier-plans/0001.json") in mouldtwin.export(released, out="out")
    mouldtwin.update("new.plant", as_of=f"{TUE} 06:00", shop="out/shop.xlsx", record="out/record.csv")
    mouldtwin.release("new.plant", "out/plans.json")
    assert runs("new.plant") == runs(released)
