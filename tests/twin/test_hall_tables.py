"""A hall in a workbook or a CSV folder."""

import random
import warnings
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin import Shop
from tests.shops import one_press, random_hall
from tests.twin.test_tables import DATED, folder, workbook
from twin.files.shop.columns import TABLES

FORMS = ["copy.toml", "copy.json", "copy.xlsx", "copy"]
CALENDAR = {
    "start": "2027-03-26T06:00",
    "timezone": "Europe/Berlin",
    "shifts": [
        {"name": "Early", "days": "mon-sat", "from": "06:00", "to": "14:00"},
        {"date": "2027-03-28", "from": "00:00", "to": "24:00"},
    ],
}
STOPS = [
    {"of": "S0", "start": 0, "end": 480},
    {"of": "toolroom", "start": "2027-03-27", "end": "2027-03-27"},
    {"of": "M00", "start": "2027-03-27T22:00", "end": "2027-03-28T00:00"},
    {"of": "M00", "start": "2027-03-29T10:00", "end": "2027-03-30"},
    {"of": "setters", "days": "mon, wed", "from": "12:00", "to": "24:00"},
]


def full_hall(seed):
    rng, shop = random.Random(seed), random_hall(seed).to_dict()
    for step in shop["steps"]:
        if rng.random() < 0.3:
            step["cycle_time"] = step.pop("unit_time") * 7
    for order in shop["orders"]:
        order |= rng.choice([{}, {"min_lot": 2, "lot_step": 2}])
    if seed % 2:
        shop |= {"calendar": CALENDAR, "downtime": shop["downtime"] + STOPS}
    return Shop(**shop)


def strictly(path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", mouldtwin.InputWarning)
        warnings.filterwarnings("ignore", ".*never changes from")  # random halls have such rows
        warnings.filterwarnings("ignore", ".*12.02 is read as working time")  # rightly: it looks like 12 February
        return mouldtwin.check(path)


@pytest.mark.parametrize("form", FORMS)
def test_a_hall_means_the_same_in_all_four_forms(tmp_path, form):
    for shop in map(full_hall, range(40)):
        mouldtwin.check(shop, out=tmp_path / form)
        copy = strictly(tmp_path / form)
        assert copy.to_dict() == shop.to_dict()
        if shop.calendar and form != "copy.json":
            assert [row.end.typed for row in copy.downtime[-4:-1]] == [row.end.typed for row in shop.downtime[-4:-1]]


def test_every_key_has_a_column():
    records = {"machines": "Machine", "stages": "Stage", "moulds": "Mould", "steps": "Step", "orders": "Order"}
    for table, record in {
        **records,
        "products": "Product",
        "pins": "Pin",
        "downtime": "Downtime",
        "shifts": "Shift",
    }.items():
        assert {key.rstrip("_") for key in getattr(mouldtwin, record).model_fields} - {"extra", "status"} == set(
            TABLES[table]
        )


@pytest.mark.parametrize("form", FORMS)
def test_any_name_can_stand_in_fits(tmp_path, form):
    names = ["press", "left, old", 'the "5;6"', "=1", "007"]
    shop = {**one_press(mould={"limit": 99}).to_dict(), "machines": [{"name": name, "stage": "S"} for name in names]}
    shop["moulds"][0]["fits"] = names[::-1]
    mouldtwin.check(Shop(**shop), out=tmp_path / form)
    assert list(strictly(tmp_path / form).moulds[0].fits) == names[::-1]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("cycle_time", "30"),
        ("Cycle time (min)", "0.5"),
        ("cycle time [s/shot]", "30"),
        ("cycle_time", "30 s"),
        ("cycle_time", "0:00:30"),
        ("cycle_time (mm:ss)", "0:30"),
    ],
)
def test_a_cycle_is_in_seconds_whatever_the_time_unit(run, header, cell):
    steps = f"product,machine,mould,{header}\ncap,press,die,{cell}"
    shop = strictly(folder(steps=steps, moulds="name,limit,cavities\ndie,99,4", settings="time_unit,h"))
    assert (shop.steps[0].cycle_time, shop.steps[0].unit_time) == (30, pytest.approx(30 / 4 / 3600))


@pytest.mark.parametrize("cell", [time(0, 0, 30), timedelta(seconds=30)])
def test_a_cycle_in_a_duration_cell(run, cell):
    def change(book):
        book["steps"]["C1"], book["steps"]["C2"] = "cycle_time", cell

    assert strictly(workbook(change)).steps[0].unit_time == 0.5


def test_editing_cavities_in_the_starter_changes_the_run_time(run):
    before = mouldtwin.init("shop.xlsx")
    book = openpyxl.load_workbook("shop.xlsx")
    book["moulds"].cell(2, 1 + list(TABLES["moulds"]).index("cavities")).value //= 2
    book.save("shop.xlsx")
    assert strictly("shop.xlsx").steps[0].unit_time == 2 * before.steps[0].unit_time
    lists = {str(rule.sqref)[0]: rule.formula1 for rule in book["steps"].data_validations.dataValidation}
    assert book["machines"]["B1"].value == "stage" and lists["B"].startswith("machines!$B$2")


@pytest.mark.parametrize(
    ("row", "hours"),
    [
        ("2027-03-01,2027-03-01", (0, 24)),
        ("2027-03-01 22:00,2027-03-02 00:00", (22, 24)),
        ("2027-03-01 00:00,2027-03-02 00:00", (0, 48)),  # as programs export bare dates
        ("0,120", (0, 2)),
    ],
)
def test_the_end_of_a_stop(run, row, hours):
    (stop,) = strictly(folder(downtime=f"of,start,end\npress,{row}", settings=DATED)).downtime
    assert (stop.start / 60, stop.end / 60) == hours


def test_a_stop_that_may_end_at_midnight_in_excel_is_a_warning(run):
    def change(book):
        book.create_sheet("settings").append(["start", date(2027, 3, 1)])
        sheet = book.create_sheet("Downtime")
        sheet.append(["Of", "Start", "End"])
        sheet.append(["press", datetime(2027, 3, 1, 22), datetime(2027, 3, 2)])

    assert "2027-03-02 is read as the end of that day" in run("check", workbook(change)).err


@pytest.mark.parametrize(
    "tables",
    [
        {"Downtime": "Machine,Start,End,Reason\npress,0,60,leak"},
        {"Downtime": "Ask Jo about the chiller"},
        {"Downtime log": "Date,Minutes\n2027-01-04,30"},
        {"Pins": "Mould,Diameter\ndie,3"},
        {"Stages": "Name,Owner\nTrial,Jo"},
        {"Pages": "a,b\n1,2"},
    ],
)
def test_a_plants_own_sheets_are_only_mentioned(run, tables):
    plain = strictly(folder()).to_dict()
    outcome = run("check", folder(**tables), "--json")
    assert outcome.json == plain and ("not read" in outcome.err or "does not use" in outcome.err)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"downtme": "of,start,end\npress,0,9"}, 'did you mean "downtime.csv"'),
        ({"downtime": "start,end\n0,9"}, '"of" is missing'),
        ({"pins": "order,machnie\nA,press"}, 'did you mean "machine"'),
        ({"machines": "name,stgae\npress,a"}, 'did you mean "stage"'),
        ({"steps": "product,machine\ncap,press"}, 'Add it, or "cycle_time"'),
        ({"moulds": "name,limit,fits\ndie,9,press; pres"}, 'moulds.csv, row 2, column "fits": no machine "pres"'),
        ({"settings": "safety,-1"}, 'settings.csv, row 1, setting "safety": -1 is negative'),
    ],
)
def test_slips_are_refused(run, tables, words):
    outcome = run("check", folder(**tables))
    assert outcome.code == 2 and words in outcome.err, outcome.err


def test_units_of_the_new_columns(run):
    machines = "name,limit (h),age (h),setup_cost (EUR/h),service_per_age (min/h)\npress,20,1,30,3"
    shop = strictly(folder(machines=machines, settings="Safety (h),2"))
    press = shop.machines[0]
    assert (shop.safety, press.limit, press.age, press.setup_cost, press.service_per_age) == (120, 1200, 60, 0.5, 0.05)
    Path("shop/machines.csv").write_text("name,limit (h),age\npress,20,1")
    assert "Give both headers a unit" in run("check", "shop").err
