"""A file as people save or type it gives the same shop as a clean one."""

import zipfile
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from tests.shops import WORKED_SHOP, awkward_shop, one_press, random_shop

CALENDAR = {
    "start": "2027-03-26T06:00",
    "timezone": "Europe/Berlin",
    "shifts": [{"days": "mon-sun", "from": "22:00", "to": "06:30"}],
    "holidays": ["2027-03-29"],
}
TABLES = {
    "machines": "name\npress",
    "steps": "product,machine,unit_time\ncap,press,0.5",
    "orders": "name,product,quantity,due\nA,cap,1200,90",
}
DATED = "key,value\nstart,2027-03-01"


def folder(encoding="utf-8", **tables):
    Path("shop").mkdir(exist_ok=True)
    for name, text in {**TABLES, **tables}.items():
        if text is not None:
            Path("shop", f"{name}.csv").write_bytes(text.encode(encoding))
    return "shop"


def workbook(change):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for row in text.splitlines():
            sheet.append(row.split(","))
    change(book)
    book.save("shop.xlsx")
    return "shop.xlsx"


@pytest.mark.parametrize("form", ["copy.toml", "copy.json", "copy.xlsx", "copy"])
def test_a_shop_means_the_same_in_all_four_forms(tmp_path, form):
    shops = [random_shop(seed, calendar=CALENDAR if seed % 2 else None, waiting=seed % 3 > 0) for seed in range(30)]
    for shop in [
        *shops,
        awkward_shop(),
        one_press(step={"unit_time": 0.1 + 0.2, "setup": 1.234}, order={"name": "007"}),
    ]:
        mouldtwin.check(shop, out=tmp_path / form)
        assert mouldtwin.check(tmp_path / form).to_dict() == shop.to_dict()


@pytest.mark.parametrize("form", ["shop.toml", "shop.xlsx", "shop"])
def test_the_starter_shop_solves_and_is_never_overwritten(run, form):
    assert run("init", form).code == 0 and run("check", form).err == ""
    assert mouldtwin.check(form).to_dict() == mouldtwin.init("other.json").to_dict()
    assert mouldtwin.solve(form, generations=1).plans and run("init", form).code == 2


def test_the_starter_workbook_explains_itself(run):
    run("init", "shop.xlsx")
    sheet = openpyxl.load_workbook("shop.xlsx")["moulds"]
    assert all(cell.comment.text for cell in sheet[1])
    assert '"machine,toolroom"' in [rule.formula1 for rule in sheet.data_validations.dataValidation]


@pytest.mark.parametrize(
    "orders",
    [
        "name;product;quantity;due\r\nA;cap;1.200;90,0\r\n",
        "sep=;\nname;product;quantity;due\nA;cap;1 200;90",
        "name\tproduct\tquantity\tdue\rA\tcap\t1200.0\t90\r",
        'name,product,quantity,due\nA,cap,"1,200",9e1',
        "name,product,quantity,due\nA,cap,1\u00a0200,\uff19\uff10",
        "Week 9 orders\n\n DUE , Quantity,NAME,Product,Late Cost\n,,,,\n 90 , 1200 , A ,cap,\n\n",
    ],
)
def test_typed_csv(run, orders):
    clean = mouldtwin.check(folder()).to_dict()
    assert mouldtwin.check(folder(orders=orders)).to_dict() == clean


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Düse 模") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(("cp1252", name) for name in ("Düse", "Größe", "Café", "PRODUÇÃO", "Öl 5°C", "Ñandú")),
        *(("gb18030", name) for name in ("模具", "订单一", "A线", "注塑机1号")),
    ],
)
def test_encodings(run, encoding, name):
    assert mouldtwin.check(folder(encoding, orders=f"name,product,quantity,due\n{name},cap,1,9")).orders[0].name == name
    Path("shop.toml").write_bytes(WORKED_SHOP.read_text().replace("worked example", name).encode(encoding))
    assert mouldtwin.check("shop.toml").name == name


def test_the_us_spelling_and_words_for_flags(run):
    shop = mouldtwin.check(
        folder(
            MOLDS="Name,Limit,Age In\ndie,5000,Shots",
            steps="Product,Machine,Unit Time,Mold\ncap,press,1,die",
            Settings="Waiting,NO\nTime Unit,Hours",
        )
    )
    assert (shop.steps[0].mould, shop.moulds[0].age_in, shop.waiting, shop.time_unit) == ("die", "shots", False, "h")


@pytest.mark.parametrize(
    ("first", "second", "setting"),
    [
        ("02/03/2027", "13/03/2027", ""),
        ("3/2/27", "3/13/27", ""),
        ("02.03.2027", "", "date_order,day-first"),
        ("3/2/2027 11:00 PM", "2027/3/13", "date_order,month-first"),
        ("2 Mar 2027", "2027-03-13", ""),
        ("2027年3月2日", "", ""),
    ],
)
def test_dates(run, first, second, setting):
    orders = f"name,product,quantity,due\nA,cap,1,{first}\nB,cap,1,{second or 5}"
    assert mouldtwin.check(folder(orders=orders, settings=f"{DATED}\n{setting}")).orders[0].due == 60 * (
        47 if "PM" in first else 48
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"orders": "name,product,quantity,due,late_cots\nA,cap,1,9,1"},
            ['orders.csv, row 1, column "late_cots"', 'did you mean "late_cost"'],
        ),
        (
            {"orders": "title\n\nname,Product,quantity,due\n\nA,Cap,1,9"},
            ['orders.csv, row 5, column "Product"', 'did you mean "cap"'],
        ),
        ({"orders": "name,product,quantity\nA,cap,1"}, ['"due" is missing']),
        ({"orders": "name,product,quantity,due\nA,cap,1,9,5"}, ["row 2", "past the last column"]),
        ({"orders": 'name,product,quantity,due\nA,"cap,1,9\nB,cap,1,9\n'}, ["never closed"]),
        ({"orders": "name,product,quantity,due\nA,cap,#REF!,9"}, ["#REF!"]),
        (
            {"orders": "name,product,quantity,due\nA,cap,1,02/03/2027", "settings": DATED},
            ["2 March or 3 February", "date_order"],
        ),
        ({"orders": "name,product,quantity,due\nA,cap,1,13/03/2027\nB,cap,1,03/13/2027", "settings": DATED}, ["mixes"]),
        ({"steps": "product;machine;unit_time\ncap;press;1.250"}, ["1.25 or 1250", "decimal"]),
        ({"Shift pattern": "days,from,to"}, ['did you mean "shifts.csv"']),
        ({"machines": None}, ['"machines.csv" is missing']),
        ({"chnageovers": "machine,from,to,time"}, ['did you mean "changeovers.csv"']),
        ({"settings": "key,value\nwating,no"}, ["settings.csv, row 2", 'did you mean "waiting"']),
        ({"settings": "key,value\nwaiting,maybe"}, ['settings.csv, row 2, setting "waiting"', "neither yes nor no"]),
        ({"shifts": "days,from,to\nmon,06:00,14:00"}, ['setting "start"', "missing"]),
    ],
)
def test_what_cannot_be_settled_is_named(run, tables, words):
    outcome = run("check", folder(**tables))
    assert outcome.code == 2 and all(word in outcome.err for word in words), outcome.err


@pytest.mark.parametrize(
    ("encoding", "row", "word"),
    [
        ("utf-8", "A,cap,1,46447.5", "lost its format"),
        ("cp1251", "Заказы,cap,1,9", "save it as UTF-8"),
        ("cp932", "注文セット,cap,1,9", "save it as UTF-8"),
    ],
)
def test_what_may_be_misread_is_a_warning(run, encoding, row, word):
    outcome = run("check", folder(encoding, orders=f"name,product,quantity,due\n{row}", settings=DATED))
    assert outcome.code == 0 and word in outcome.err


def test_data_under_no_header_is_a_warning(run):
    assert "column 5, which has no header" in run("check", workbook(lambda book: book["orders"].cell(2, 5, 3))).err


def test_a_due_date_at_midnight_survives_a_workbook(tmp_path):
    shop = one_press(order={"due": "2027-03-03T00:00"}, calendar={"start": "2027-03-01"})
    mouldtwin.check(shop, out=tmp_path / "shop.xlsx")
    assert mouldtwin.check(tmp_path / "shop.xlsx").orders[0].due == 2880


def test_a_stray_byte_in_utf8_is_named(run):
    Path(folder(), "orders.csv").write_bytes("name,product,quantity,due\nÄöüßéñ,cap,1,9\nB".encode() + b"\xe9,cap,1,9")
    assert "orders.csv, line 3" in run("check", "shop").err


def test_check_names_a_column_of_the_users_own(run):
    outcome = run("check", folder(orders="name,product,quantity,due,Customer\nA,cap,1,9,Acme"))
    assert (outcome.code, outcome.err) == (0, "") and "orders: Customer" in outcome.out


def test_excel_cells(run):
    def change(book):
        book["machines"]["A2"], book["steps"]["B2"] = 1001, "1001"
        book["orders"].append(["007", "cap", 100.0, datetime(2027, 3, 1)])
        book["orders"].append([8, "cap", "5", datetime(2027, 3, 1, 7)])
        book["orders"]["A4"].number_format = "000"
        book.create_sheet("Settings").append(["start", datetime(2027, 3, 1)])
        for row in (["days", "from", "to"], ["mon", time(6), time(14)]):
            (book["shifts"] if "shifts" in book else book.create_sheet("shifts")).append(row)

    orders = mouldtwin.check(workbook(change)).orders
    assert [(order.name, order.quantity, order.due) for order in orders[1:]] == [("007", 100, 480), ("008", 5, 60)]


@pytest.mark.parametrize(("value", "word"), [("=600*2", "no saved value"), ("#REF!", "#REF!")])
def test_a_broken_formula_is_named(run, value, word):
    outcome = run("check", workbook(lambda book: book["orders"].cell(2, 3, value)))
    assert outcome.code == 2 and 'sheet "orders", row 2, column "quantity"' in outcome.err and word in outcome.err


def test_a_formula_gives_its_saved_value(run):
    with (
        zipfile.ZipFile(workbook(lambda book: book["orders"].cell(2, 3, "=600*2"))) as old,
        zipfile.ZipFile("saved.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"</f><v />", b"</f><v/>")
                .replace(b"</f><v></v>", b"</f><v/>")
                .replace(b"</f><v/>", b"</f><v>1200</v>"),
            )
    assert mouldtwin.check("saved.xlsx").orders[0].quantity == 1200


def test_workbooks_that_cannot_be_read_are_refused(run):
    Path("old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(500))
    Path("cut.xlsx").write_bytes(Path(workbook(lambda book: None)).read_bytes()[:2000])
    with zipfile.ZipFile("huge.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(60_000_000))
    for name, word in (("old.xls", "Save it as .xlsx"), ("cut.xlsx", "damaged"), ("huge.xlsx", "unpacks to 60 MB")):
        outcome = run("check", name)
        assert outcome.code == 2 and word in outcome.err
