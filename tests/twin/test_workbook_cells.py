"""A cell is its value and its format, and nothing that was typed vanishes."""

import time as clock
import warnings
import zipfile
from datetime import date, time, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

import mouldtwin
from twin.files.record.reading import read_log
from twin.files.shop.reading import read_shop

TABLES = {
    "machines": [["name"], ["press"]],
    "moulds": [["name", "limit"], ["die", 5000]],
    "steps": [
        ["product", "machine", "unit_time", "setup", "mould"],
        ["cap", "press", 1, 5, "die"],
        ["lid", "press", 2],
    ],
    "orders": [["name", "product", "quantity", "due"], ["A", "cap", 20, 90], ["B", "lid", 10, 70]],
}
ORDERS = TABLES["orders"]
LOG = [["order", "sublot", "machine", "start", "end"], ["A", 1, "press", 0, 30]]

pytestmark = pytest.mark.usefixtures("run")


def workbook(change=None, path="shop.xlsx", base=TABLES, **tables):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    for name, rows in {**base, **tables}.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, form = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, column, value)
                written.number_format = form or written.number_format
    if change:
        change(book)
    book.save(path)
    return Path(path)


def folder(encoding="utf-8", **tables):
    Path("shop").mkdir()
    for name, rows in {**TABLES, **tables}.items():
        Path("shop", f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), encoding)
    return Path("shop")


def told(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", mouldtwin.InputWarning)
        return action(), "\n".join(str(each.message) for each in caught)


def read(path):
    return told(lambda: read_shop(path).hall.shop)


def with_column(table, key, header, cell):
    """The table's first row, with this column in place of `key`."""
    row = {name: value for name, value in zip(*TABLES[table][:2], strict=True) if name != key} | {header: cell}
    return {"orders": ORDERS[:2], table: [list(row), list(row.values())]}


@pytest.mark.parametrize(
    ("table", "key", "header", "cell", "value"),
    [
        ("steps", "unit_time", "unit_time (s)", 18, 0.3),
        ("steps", "unit_time", "Unit time (min)", 0.03, 0.03),
        ("steps", "unit_time", "unit time [min/1000 pcs]", 30, 0.03),
        ("steps", "setup", "setup [h]", "1,5", 90),
        ("steps", "setup", "setup_hours", 0.1, 6),
        ("steps", "setup", "Setup / h", 2, 120),
        ("steps", "setup", "setup (h)", (time(0, 45), "h:mm"), 45),
        ("steps", "setup", "setup", timedelta(hours=26), 1560),
        ("steps", "setup", "setup", (1.25, "h:mm"), 1800),
        ("steps", "setup", "setup", (time(0, 1, 30), "mm:ss"), 1.5),
        ("steps", "setup", "setup", (2, '0.0" h"'), 120),
        ("steps", "setup", "setup", "1:30:00", 90),
        ("steps", "setup", "setup (mm:ss)", "1:30", 1.5),
        ("steps", "setup", "setup", "1.5 h", 90),
        ("orders", "quantity", "qty (1000)", 1.1, 1100),
        ("orders", "quantity", "quantity", 3000 * 1.1, 3300),
        ("orders", "quantity", "quantity", (2000, '#,##0,"k"'), 2000),
        ("orders", "due", "due (h)", 2, 120),
        ("orders", "late_cost", "late cost (€/h)", 120, 2),
        ("orders", "late_cost", "late cost per hour", 30, 0.5),
        ("orders", "late_cost", "late_cost", "$0.5", 0.5),
        ("orders", "name", "name", (1001.1, "0.00"), "1001.10"),
        ("orders", "name", "name", (12, '"M-"000'), "M-012"),
        ("orders", "name", "name", (12345, r"000\-000"), "012-345"),
        ("orders", "name", "name", (1001, "#,##0"), "1001"),
        ("moulds", "limit", "limit (k shots)", 50, 50_000),
        ("moulds", "age", "age (shots)", 100, 100),
        ("moulds", "age", "age (h)", 2, 120),
        ("moulds", "service_per_age", "service_per_age (s/shot)", 6, 0.1),
    ],
)
def test_units_and_formats_are_read(table, key, header, cell, value):
    shop, said = read(workbook(**with_column(table, key, header, cell)))
    assert getattr(getattr(shop, table)[0], key) == value
    assert shop.moulds[0].age_in == ("shots" if "shot" in header else "time")
    assert "Give both headers a unit" in said if header == "age (h)" else said == ""


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (with_column("steps", "setup", "setup (kg)", 1), r'"setup \(kg\)".*Use s, min or h'),
        (with_column("steps", "unit_time", "unit_time (s/shot)", 1), "not a unit"),
        (with_column("orders", "due", "due (days)", 1), "not a unit"),
        (with_column("steps", "setup", "setup (h:mm)", 45), "not a duration"),
        (with_column("moulds", "age", "age", (0.8, "0%")), 'row 2, column "age".*percentage 80%'),
        ({"moulds": [["name", "limit (shots)", "age_in"], ["die", 5000, "time"]]}, "given in shots"),
        ({"moulds": [["name", "limit", "age_in"], ["die", time(9), "shots"]]}, "given in time"),
        ({"orders": [*ORDERS, ["Total Oil", "cap", 5]]}, 'row 4, column "due"'),
    ],
)
def test_what_does_not_suit_its_column_is_refused(tables, words):
    with pytest.raises(mouldtwin.InputError, match=words):
        read(workbook(**tables))


def test_units_follow_the_time_unit_and_may_stand_under_the_header():
    steps = [["product", "machine", "unit_time", "setup"], ["", "", "[s]", "min"], ["cap", "press", 36, 30]]
    shop, _ = read(folder(steps=steps, orders=ORDERS[:2], settings=[["time_unit", "h"]]))
    assert (shop.steps[0].unit_time, shop.steps[0].setup) == (0.01, 0.5)


def test_a_merged_cell_counts_for_each_row():
    shop, said = read(workbook(lambda book: [book["steps"].merge_cells(area) for area in ("B2:B3", "E2:E4")]))
    assert [(step.machine, step.mould) for step in shop.steps] == [("press", "die")] * 2 and said == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda book: setattr(book["orders"].row_dimensions[3], "hidden", True), '"orders", row 3: hidden'),
        (lambda book: setattr(book["steps"].column_dimensions["D"], "hidden", True), 'column "setup": hidden'),
        (lambda book: setattr(book["moulds"], "sheet_state", "hidden"), '"moulds": the sheet is hidden'),
        (lambda book: setattr(book["orders"]["A3"], "font", Font(strike=True)), "row 3: struck through"),
        (lambda book: book["steps"].merge_cells("C2:D2"), 'merged across "unit_time" and "setup"'),
    ],
)
def test_marked_cells_are_read_and_mentioned(change, words):
    shop, said = read(workbook(change))
    assert len(shop.orders) == 2 and words in said


@pytest.mark.parametrize("form", [workbook, folder])
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"orders": [ORDERS[1], ORDERS[0], ORDERS[2]]}, "row 1: above the header, but read"),
        ({"orders": [["All times in hours"], *ORDERS]}, '"All times in hours" stands above'),
        ({"machines": [["trim"], ["name"], ["press"]]}, '"trim" stands above'),
        ({"orders": [*ORDERS, ["Total", "", 30]]}, "row 4: taken for a totals row"),
        ({"orders": [*ORDERS, ["", "", 30]]}, "row 4: taken for a totals row"),
        ({"Public holidays": [["date"], ["2027-03-02"]]}, "If it holds the holidays"),
        ({"Notes": [["ring Jo"]]}, '"Notes'),
        ({"settings": [["time_unit"], ["s"]]}, '"s" stands alone'),
        ({"settings": [["name", "x", "time_unit", "s"]]}, '"time_unit" in column 3 is not used'),
        ({"orders": [["Week 9"], *ORDERS[:2], ORDERS[0], ORDERS[2]]}, ""),
    ],
)
def test_what_is_typed_is_used_or_mentioned(form, tables, words):
    shop, said = read(form(**tables))
    assert [order.name for order in shop.orders] == ["A", "B"] and (words in said if words else not said)


def test_a_workbook_saved_among_csv_files_is_mentioned():
    path = folder()
    workbook(path="shop/orders.xlsx")
    assert '"orders.xlsx": this is not read' in read(path)[1]


@pytest.mark.parametrize("header", [[], [["key", None, "value"]], [["key", "value"]]])
def test_a_setting_apart_from_its_key(header):
    assert read(workbook(settings=[*header, ["time_unit", None, "s"]]))[0].time_unit == "s"


def test_holidays_may_have_names():
    shop, _ = read(workbook(settings=[["start", "2027-03-01"]], holidays=[["Holiday", "Date"], ["May", "2027-05-01"]]))
    assert shop.calendar.holidays == (date(2027, 5, 1),)


def test_the_encoding_setting_serves_the_folder_and_its_logs():
    orders, settings = [ORDERS[0], ["Łódź", "cap", 20, 90]], [["name", "Żar"], ["encoding", "cp1250"]]
    path = folder("cp1250", orders=orders, settings=settings)
    Path("log.csv").write_text("order,sublot,machine,start,end\nŁódź,1,press,0,9", "cp1250")
    log, said = told(lambda: read_log(Path("log.csv"), read_shop(path)))
    assert log.sheet.rows[0]["order"] == "Łódź" and not log.faults and said == ""


def test_a_formula_that_was_never_calculated_is_not_zero():
    with xlsxwriter.Workbook("shop.xlsx") as book:
        for name, rows in (TABLES | with_column("steps", "setup", "setup", "=18/4")).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    with pytest.raises(mouldtwin.InputError, match=r'row 2, column "setup".*never calculated'):
        read(Path("shop.xlsx"))


def test_a_log_has_units_and_loses_no_rows():
    rows = [LOG[1], ["order", "sublot", "machine", "start (h)", "End [h]"], ["B", 1, "press", 31, 32]]
    path = workbook(path="log.xlsx", base={"Monday": rows, "Notes": [["ring Jo"]]})
    log, said = told(lambda: read_log(path, read_shop(workbook())))
    assert [row["end"] for row in log.sheet.rows] == [1800, 1920] and "row 1: above" in said and '"Notes"' in said


def test_our_own_floor_workbook_is_not_taken_for_a_record_in_silence():
    mouldtwin.log(workbook(), mouldtwin.Plan(sequence=["A", "B"]), out="floor.xlsx")
    said = told(lambda: read_log(Path("floor.xlsx"), read_shop(Path("shop.xlsx"))))[1]
    assert "no counts are filled in" in said and "only the sheet" not in said


def test_a_sheet_formatted_to_its_last_row_reads_in_seconds():
    empty = b"".join(b'<row r="%d"><c r="A%d" s="0"/><c r="B%d" s="0"/></row>' % (n, n, n) for n in range(4, 2**20))
    last = b'<row r="1048576"><c r="E1048576"><v>7</v></c></row></sheetData>'
    with zipfile.ZipFile(workbook()) as old, zipfile.ZipFile("long.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1) as new:
        for name in old.namelist():
            xml = old.read(name)
            new.writestr(name, xml.replace(b"</sheetData>", empty + last) if name.endswith("sheet5.xml") else xml)
    start = clock.process_time()
    shop, said = read(Path("long.xlsx"))
    assert len(shop.orders) == 2 and "row 1048576: 7" in said and clock.process_time() - start < 10


def test_an_ods_workbook_is_read_and_its_limits_told():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in TABLES.items()
    )
    with zipfile.ZipFile("shop.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{body}</office:spreadsheet>")
    shop, said = read(Path("shop.ods"))
    assert shop.to_dict() == read(workbook())[0].to_dict() and "hidden rows" in said
