"""The dispatch workbook, filled in and given back. Figures are worked out by hand."""

import csv
import warnings
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin.api.inputs import load_shop
from tests.floor import followed
from twin.files.record.reading import read_log

pytestmark = pytest.mark.usefixtures("run")
SHOP = mouldtwin.Shop(
    name="Cups & lids",
    machines=[{"name": "press/1"}, {"name": "printer"}],
    moulds=[
        {
            "name": "die",
            "limit": 500,
            "age_in": "shots",
            "cavities": 2,
            "service_base": 10,
            "service_place": "toolroom",
        },
        {"name": "lid-die", "limit": 500, "age_in": "shots"},
    ],
    steps=[
        {"product": "cup", "machine": "press/1", "mould": "die", "unit_time": 1},
        {"product": "cup", "machine": "printer", "unit_time": 0.5},
        {"product": "lid", "machine": "press/1", "mould": "lid-die", "unit_time": 1, "setup": 5},
    ],
    orders=[
        {"name": "A", "product": "cup", "quantity": 400, "lot_size": 100, "due": 5000},
        {"name": "B", "product": "lid", "quantity": 60, "due": "2027-03-05T12:00"},
    ],
    calendar={"start": "2027-03-05T06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "13:00"}]},  # a Friday
)
PLAN = mouldtwin.Plan(sequence=[*"AAAAB"], services=[{"order": "A", "sublot": 1, "machine": "press/1"}])
# The press's rows: 2 is A/1, 3 its mould's way to the toolroom, 4 to 6 A/2 to A/4, 7 the setup for B, and 8 B.


def filled(*entries, shop=SHOP, plan=PLAN):
    book = openpyxl.load_workbook(mouldtwin.log(shop, plan, out="blank.xlsx"))
    for sheet, row, cells in entries:
        headers = [cell.value for cell in book[sheet][1]]
        for header, value in cells.items():
            book[sheet].cell(row, headers.index(header) + 1, value)
    book.save("floor.xlsx")
    return Path("floor.xlsx")


def good(row, count, sheet="press 1", **more):
    return sheet, row, {"Good": count, **more}


def state(path, shop=SHOP, at=400):
    """The shop that is left, its quantities, the die's age, and what was said."""
    loaded = load_shop(shop)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        left = followed(loaded, path, at).left
    said = "".join(str(each.message) for each in caught)
    return left, {each.name: each.quantity for each in left.orders}, left.moulds[0].age, said


def waiting(left):
    return sum(each.size for each in left.progress.finishing if each.kind == "run")


def test_sheets_are_ready_to_print():
    book = openpyxl.load_workbook(mouldtwin.log(SHOP, PLAN, out="floor.xlsx"))
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        assert sheet.print_title_rows == "$1:$1" and "Cups && lids" in sheet.oddHeader.center.text
        assert "Plan 1" in sheet.oddHeader.right.text and "Issued" in sheet.oddFooter.left.text
    late = dict(zip(*list(book["Orders"].values)[::2], strict=True))
    assert (late["Late by (min)"], late["Late on the calendar"]) == (115, "2 d 19 h")  # Monday at 06:55


def test_only_counted_rows_are_done_and_the_plan_is_still_in_the_workbook():
    path = filled(good(2, 90, Scrap=10), good(8, 0), good(2, 40, "printer"))
    left, quantities, age, said = state(path)
    assert (quantities, age, waiting(left), said) == ({"A": 310, "B": 60}, 50, 50, "")
    assert left.machines[0].mounted == "cup"
    assert mouldtwin.validate(SHOP, path).makespan == 475


@pytest.mark.parametrize(
    ("sheet", "row", "mark", "age"), [("Toolroom", 2, "JS", 30), ("Toolroom", 2, "no", 80), ("press 1", 3, "JS", 80)]
)
def test_a_service_counts_in_its_turn_if_the_toolroom_signs_it(sheet, row, mark, age):
    _, _, found, said = state(filled(good(2, 100), good(4, 60), (sheet, row, {"Signed": mark})))
    assert found == age and ("service not signed" in said) == (age == 80)


def test_pieces_may_pass_a_later_stage_in_other_portions():
    rows = good(2, 130), good(4, 70), good(2, 100, "printer"), good(3, 100, "printer")
    left, quantities, _, _ = state(filled(*rows))
    assert (quantities["A"], waiting(left)) == (200, 0)
    assert state(filled(good(2, 100), good(9, 100, "printer", Order="A")))[1]["A"] == 300


def test_a_new_workbook_each_morning_or_one_all_week():
    monday = good(2, 100), ("Toolroom", 2, {"Signed": "JS"}), good(8, 60)
    first = state(filled(*monday), at=200)[0]
    assert state(Path("floor.xlsx"), first)[1:3] == ({"A": 300}, 0)
    assert state(filled(*monday, good(4, 100)), first)[1:3] == ({"A": 200}, 50)
    assert state(filled(good(2, 0)), first)[1] == {"A": 400}
    # Its sublot 1 is the order's second, with the very figures of the first.
    path = filled(good(2, 100), good(2, 100, "printer"), shop=first, plan=mouldtwin.Plan(sequence=[*"AAA"]))
    second, quantities, age, said = state(path, first)
    assert (quantities, age, said) == ({"A": 200}, 50, "")
    assert [(each.sublot, each.size) for each in second.progress.finishing] == [(2, 100)]
    assert {each.order.name: each.completion for each in second.progress.orders} == {"A": None, "B": 200}
    assert state(path, second)[1:3] == ({"A": 200}, 50)
    with pytest.raises(mouldtwin.InputError, match="issued from a later shop"):
        state(path)


def test_a_run_that_a_log_has_counted_is_not_counted_again():
    Path("log.csv").write_text("order,sublot,machine,start,end\nA,1,press/1,0,")
    first = state(Path("log.csv"), at=50)[0]
    _, quantities, age, said = state(filled(good(2, 100), shop=first, plan=mouldtwin.Plan(sequence=[*"AAAB"])), first)
    assert (quantities["A"], age) == (300, 50) and "in the record already" in said


def test_a_signed_service_that_gains_its_times_counts_once():
    monday = good(2, 100), ("Toolroom", 2, {"Signed": "JS"}), good(4, 100)
    first, _, age, _ = state(filled(*monday), at=300)
    times = {"Actual start": datetime(2027, 3, 5, 8), "Actual end": datetime(2027, 3, 5, 9)}
    timed = good(2, 100), ("Toolroom", 2, times), good(4, 100, **{"Actual end": datetime(2027, 3, 5, 11)})
    second, _, later_age, _ = state(filled(*timed), first)
    assert (age, later_age) == (50, 50)
    assert [row.start for row in second.progress.rows if row.activity == "service"] == [120]


def test_times_are_the_floors_own():
    def between(start, end):
        return {"Actual start": datetime(2027, 3, 5, start), "Actual end": datetime(2027, 3, 5, end)}

    path = filled(good(2, 100), ("Toolroom", 2, between(8, 9)), good(4, 80, **between(9, 11)))
    log = read_log(path, load_shop(SHOP))
    assert [(each.start, each.end) for each in log.rows] == [(None, None), (120, 180), (180, 300)]
    assert state(path)[1:] == ({"A": 220, "B": 60}, 40, "")


def test_slips_are_named_with_their_sheet():
    rows = good(2, 1000), good(4, "all"), good(5, 10, **{"Actual end": time(9)}), good(6, None, Signed="JS"), good(7, 5)
    said = state(filled(*rows, good(2, 5, "printer")))[3]
    for text in ("far more", 'row 4 of sheet "press 1", column "Good"', "has no date", "no count", "makes no pieces"):
        assert text in said


def test_one_sheet_as_csv_and_without_its_key():
    rows = [list(row) for row in openpyxl.load_workbook(filled(good(2, 90)))["press 1"].values]

    def saved(rows):
        with open("press.csv", "w", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
        return Path("press.csv")

    assert state(saved([rows[0], *rows[:0:-1]]))[1:] == ({"A": 310, "B": 60}, 45, "")
    with pytest.raises(mouldtwin.InputError, match="hidden last column"):
        state(saved(row[:-1] for row in rows))


def test_a_workbook_that_is_filled_in_is_not_written_over():
    before = filled(good(2, 90)).read_bytes()
    mouldtwin.log(SHOP, PLAN, out="blank.xlsx")  # that one may be replaced
    with pytest.raises(mouldtwin.InputError, match="figures are filled in"):
        mouldtwin.log(SHOP, PLAN, out="floor.xlsx")
    assert Path("floor.xlsx").read_bytes() == before


@pytest.mark.parametrize(("moulded", "short"), [(100, "A by 30 pieces"), (420, "A by 10 pieces"), (430, None)])
def test_scrap_at_a_later_stage_leaves_an_order_short_unless_it_has_pieces_to_spare(moulded, short):
    said = state(filled(good(2, moulded), good(2, 70, "printer", Scrap=30)))[3]
    assert short in said if short else "short" not in said


def test_pieces_that_no_press_has_counted_are_named():
    assert "40 of A on press/1" in state(filled(good(2, 60), good(2, 100, "printer")))[3]


def test_a_week_that_went_to_plan_calibrates_as_planned():
    shop = SHOP.edited("the shop", moulds=[each | {"service_per_age": 0.2} for each in SHOP.to_dict()["moulds"]])
    book = openpyxl.load_workbook(mouldtwin.log(shop, PLAN, out="floor.xlsx"))
    for name in ("press 1", "printer", "Toolroom"):
        header, *rows = book[name].rows
        for row in ({title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows):
            row["Actual start"].value, row["Actual end"].value = row["Start"].value, row["End"].value
            if "Good" in row:
                row["Good"].value = row["Pieces"].value
    book.save("floor.xlsx")
    fitted = mouldtwin.calibrate(shop, "floor.xlsx")
    scales = {(row.on, row.per): row.scale for row in fitted.scenario.variation}
    assert not fitted.unused
    for key in (("service", "activity"), ("setup", "activity"), ("run", "replication")):
        assert scales[key] == pytest.approx(1, abs=0.02)
