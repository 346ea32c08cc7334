"""Exports as they come, for shops and plants alike. A press makes 4 cups in 24 s, so 4,800 in a shift."""
# ruff: noqa: E501  (a case reads best on one line)

import json
import warnings
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest

import mouldtwin

SHIFTS = [("early", "06:00", "14:00"), ("late", "14:00", "22:00"), ("night", "22:00", "06:00")]
SHOP = {
    "machines": [{"name": "press"}],
    "moulds": [{"name": "die", "limit": 50_000, "age": 1000, "age_in": "shots", "cavities": 4}],
    "steps": [{"product": "cup", "machine": "press", "mould": "die", "cycle_time": 24}],
    "orders": [{"name": "0042", "product": "cup", "quantity": 20_000, "due": "2027-03-05"}],
    "calendar": {
        "start": "2027-03-01T06:00:00",
        "shifts": [{"name": name, "days": "mon-fri", "from": start, "to": end} for name, start, end in SHIFTS],
    },
}
AT = "2027-03-02 06:00"
D = "2027-03-01"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.json").write_text(json.dumps(SHOP))


def heard(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*arguments, **options), "\n".join(str(each.message) for each in caught)


def by_a_shop(log, at=AT, **options):
    result, said = heard(mouldtwin.replan, "shop.json", log, at=at, generations=0, workers=1, **options)
    return 20_000 - result.shop.orders[0].quantity, result.shop.moulds[0].age - 1000, said


def by_a_plant(log, at=AT, **options):
    _, said = heard(mouldtwin.update, "a.plant", shop="shop.json", record=log, as_of=at, **options)
    status = mouldtwin.status("a.plant")
    return 20_000 - status.orders["0042"].left, status.moulds["die"].age - 1000, said


def csv(*lines, name="log.csv"):
    Path(name).write_text("\n".join(lines) + "\n")
    return name


RECORDS = {
    "usual words": (["Posting date,Work centre,Job No.,OK qty,Rejects", f"{D},press,42,3200,1200"], 3200, 1100),
    "cavity": (["date,machine,order,good,Cavity", f"{D},press,42,1000,2"], 1000, 500),
    "status": (["date,machine,order,good,Status", f"{D},press,42,4400,Cancelled", f"{D},press,42,400,Posted"], 400, 100),
    "a mark": (["date,machine,order,good,Reversed", f"{D},press,42,4400,X", f"{D},press,42,400,"], 400, 100),
    "marked and reversed": (["date,machine,order,good,Reversed", f"{D},press,42,44,yes", f"{D},press,42,-44,no", f"{D},press,42,400,no"], 400, 100),
    "reversal": (["date,shift,machine,order,good", f"{D},1,press,42,24000", f"{D},1,press,42,24000-", f"{D},1,press,42,2400"], 2400, 600),
    "a part taken back": (["date,shift,machine,order,good,shots", f"{D},1,press,42,4000,1000", f"{D},1,press,42,-400,"], 3600, 900),
    "good becomes scrap": (["date,shift,machine,order,good,scrap", f"{D},1,press,42,4000,0", f"{D},1,press,42,-400,400"], 3600, 1000),
    "clock times": (["date,machine,order,start,end,good", f"{D},press,42,22:00,02:00,1000", "2027-03-02,press,42,02:00,06:00,2000", "2027-03-02,press,42,06:30,08:00,8"], 3000, 750),
    "a night's clock times": (["date,shift,machine,order,start,end,good", "2027-03-02,night,press,42,01:00,03:00,8", f"{D},night,press,42,01:00,03:00,400"], 400, 100),
    "apart": (["machine,order,Start date,Start time,End date,End time,good", f"press,42,{D},10:00 PM,2027-03-02,02:00,2400", "press,42,2027-03-02,07:00,2027-03-02,08:00,8"], 2400, 600),
    "stamps": (["date,machine,order,good", f"{D} 13:55,press,42,4000", "2027-03-02 05:55,press,42,4200", "2027-03-02 06:05,press,42,8"], 8200, 2050),
    "a stamp and its shift": (["date,time,shift,machine,order,good", "2027-03-02,05:55,night,press,42,4200"], 4200, 1050),
    "counter": (["date,shift,machine,order,Shots (running total),good", f"{D},2,press,42,3060,4200", f"{D},1,press,42,2000,4000", f"{D},3,press,42,1030,4100"], 12_300, 3090),
    "an order that is gone": (["date,shift,machine,order,good", f"{D},1,press,Z,4000", f"{D},2,press,Z,4400", f"{D},3,press,42,2000"], 2000, 2600),
    "a mark that says nothing": (["date,machine,order,good,Reversed", f"{D},press,42,4000,NULL", f"{D},press,42,400,0", f"{D},press,42,44,WAHR"], 4400, 1100),
    "a reversal with the mark": (["date,shift,machine,order,good,Status", f"{D},1,press,42,4000,", f"{D},2,press,42,3000,", f"{D},2,press,42,-3000,Reversed"], 4000, 1000),
    "both with the mark": (["date,machine,order,good,Reversed", f"{D},press,42,400,", f"{D},press,42,3000,X", f"{D},press,42,-3000,X"], 400, 100),
    "a reason": (["date,machine,order,good,Entry status", f"{D},press,42,4400,Cancelled by user", f"{D},press,42,400,"], 400, 100),
    "a row's number": (["date,shift,machine,order,good,Counter,Cycles", f"{D},1,press,42,4000,1,24", f"{D},2,press,42,4000,2,24"], 8000, 2000),
    "a counter unread": (["date,shift,machine,order,good,Shot counter", f"{D},1,press,42,4000,501000", f"{D},2,press,42,4000,", f"{D},3,press,42,4000,503000"], 12_000, 3000),
    "a total mended": (["date,shift,machine,order,Good (cumulative)", f"{D},1,press,42,4000", f"{D},2,press,42,8000", f"{D},3,press,42,7990"], 8000, 2000),
    "a duration": (["date,shift,machine,order,good,Time", f"{D},late,press,42,4000,7:45"], 4000, 1000),
    "exponent": (["date,machine,order,shots,good", f"{D},press,42,1.240E+03,4900"], 4900, 1240),
}  # fmt: skip


@pytest.mark.parametrize("read", [by_a_shop, by_a_plant])
@pytest.mark.parametrize("name", RECORDS)
def test_a_record_gives_its_pieces_and_shots(name, read):
    lines, pieces, shots = RECORDS[name]
    assert read(csv(*lines))[:2] == (pieces, shots)


@pytest.mark.parametrize("read", [by_a_shop, by_a_plant])
def test_a_workbook_may_have_its_dates_and_times_in_cells_of_their_own(read):
    book = openpyxl.Workbook()
    book.active.append(["Press", "Order", "Date", "From", "To", "Good"])
    book.active.append(["press", 42, date(2027, 3, 1), time(22), time(2), 2400])
    book.save("log.xlsx")
    assert read("log.xlsx")[:2] == (2400, 600)


@pytest.mark.parametrize("read", [by_a_shop, by_a_plant])
def test_what_looks_as_if_it_mattered_is_pointed_out(read):
    log = csv("date,shift,machine,order,good,shots,Rejected at press,Comment", f"{D},1,press,42,4000,2000,12,cancel?")
    said = read(log)[2]
    assert 'looks like the column "scrap"' in said and "counter=shots" in said and "Comment" not in said


def test_a_reversal_in_a_file_of_new_rows_reaches_what_a_shop_has_counted_once():
    header, options = "date,shift,machine,order,good", {"at": AT, "generations": 0, "workers": 1, "out": "day"}
    mouldtwin.replan("shop.json", csv(header, f"{D},1,press,42,4000"), **options)
    for _ in range(2):
        result = mouldtwin.replan(
            "day/shop.json", csv(header, f"{D},1,press,42,-4000", f"{D},1,press,42,400"), **options
        )
        assert (result.shop.orders[0].quantity, result.shop.moulds[0].age) == (19_600, 1100)


def test_net_quantities_do_not_have_the_record_taken_off_twice():
    Path("shop.json").write_text(json.dumps(SHOP | {"orders": [SHOP["orders"][0] | {"quantity": 1880}]}))
    log, options = csv("date,machine,order,good", f"{D},press,42,1920"), {"at": AT, "generations": 0, "workers": 1}
    assert "give --net" in heard(mouldtwin.replan, "shop.json", log, **options)[1]
    assert mouldtwin.replan("shop.json", log, net=True, **options).shop.orders[0].quantity == 1880


def test_a_remnant_is_closed_within_its_share_or_pointed_out():
    steps = [SHOP["steps"][0] | {"setup": 20}, {"product": "lid", "machine": "press", "unit_time": 1}]
    orders = [SHOP["orders"][0] | {"quantity": 1000}, {"name": "B", "product": "lid", "quantity": 500, "due": 900}]
    log = csv("date,shift,machine,order,good", f"{D},1,press,42,999", f"{D},1,press,B,40")
    for share, left, is_named in ((0, ["0042", "B"], True), ("0.1%", ["B"], False)):
        shop = mouldtwin.Shop(**SHOP | {"steps": steps, "orders": orders, "close_within": share})
        result, said = heard(mouldtwin.replan, shop, log, at=AT, generations=0, workers=1, out=f"day{len(left)}")
        assert ([each.name for each in result.shop.orders], "0042 (1 piece)" in said) == (left, is_named)
    again = mouldtwin.replan("day1/shop.json", log, at="2027-03-03 06:00", generations=0, workers=1)
    assert [each.name for each in again.shop.orders] == ["B"]


def folder(*orders, columns=None, **tables):
    Path("shop").mkdir()
    tables = {
        "machines": ["name", "press"],
        "steps": ["product,machine,unit_time", "007,press,0.1"],
        "settings": ["key,value", f"start,{D} 06:00"],
        "shifts": ["days,from,to", "mon-fri,06:00,22:00"],
        "orders": orders,
    } | tables
    for name, lines in tables.items():
        csv(*lines, name=f"shop/{name}.csv")
    return heard(mouldtwin.check, "shop", columns=columns)


ORDERS = {
    "status": (["name,product,quantity,due,Status", f"A,7,5,{D},Partly completed", f"B,7,6,{D},Closed", "C,gone,0,,90 - Cancelled"], {"A": (5, 960)}),
    "a mark": (["name,product,quantity,due,Cancelled", f"A,7,5,{D},", f"B,7,6,{D},x"], {"A": (5, 960)}),
    "open": (["Order No,Item,Order Qty,Remaining,Ship date", f"A,7,12,3,{D}", f"B,7,6,0,{D}"], {"A": (3, 960)}),
    "delivered": (["name,product,quantity,due,Delivered qty", f"A,7,12,{D},9", f"B,7,6,{D},"], {"A": (3, 960), "B": (6, 960)}),
    "lines": (["order,line,product,quantity,due", f"S,010,7,2,{D}", f"S,020,7,3,{D}", f"T,010,7,4,{D}"], {"S/10": (2, 960), "S/20": (3, 960), "T": (4, 960)}),
    "weeks": (["name,product,quantity,due", "A,7,1,2027-W10", "B,7,1,2027-W09-3", "C,7,1,KW 9/2027"], {"A": (1, 9600), "B": (1, 2880), "C": (1, 4800)}),
    "a bare week": (["name;product;quantity;due", "A;7;1;10.2027"], {"A": (1, 9600)}),
    "a flag": (["name,product,quantity,due,Open,Done", f"A,7,5000,{D},1,1"], {"A": (5000, 960)}),
    "money": (["name,product,quantity,due,Outstanding,Balance,Made", f"A,7,5000,{D},12500,40,2026"], {"A": (5000, 960)}),
    "codes": (["name,product,quantity,due,Status", f"A,7,5,{D},REL PCNF", f"B,7,6,{D},REL CNF DLV TECO"], {"A": (5, 960)}),
    "hour 24": (["name;product;quantity;due", "A;7;1;15.03.2027 24:00:00"], {"A": (1, 10_560)}),
    "a time apart": (["name,product,quantity,Due date,Due time", f"A,7,1,{D},14:00"], {"A": (1, 480)}),
}  # fmt: skip


@pytest.mark.parametrize("name", ORDERS)
def test_an_order_book_gives_its_open_orders(name):
    lines, expected = ORDERS[name]
    shop, _ = folder(*lines)
    assert {each.name: (each.quantity, each.due) for each in shop.orders if not each.status} == expected
    for form in ("copy.xlsx", "copy.toml", "copy"):
        heard(mouldtwin.check, "shop", out=form)
        assert [(each.quantity, each.status) for each in heard(mouldtwin.check, form)[0].orders] == [
            (each.quantity, each.status) for each in shop.orders
        ]
    heard(mouldtwin.update, "a.plant", shop="shop", orders="shop/orders.csv", net=True, as_of=f"{D} 06:00")
    assert {each.name: (each.quantity, each.due) for each in mouldtwin.check("a.plant").orders} == expected


def test_a_column_of_the_users_own_stays_one_and_a_doubtful_one_is_named_in_every_command(run):
    shop, said = folder("name,product,quantity,due,Remaining,Pieces still open,Phase", f"A,7,5,{D},ask Tom,2,Closed")
    assert shop.orders[0].quantity == 5 and shop.orders[0].extra["Remaining"] == "ask Tom"
    assert '"Pieces still open": this looks like the column "open"' in said and 'column "Phase"' in said
    assert "Pieces still open" in run("solve", "shop", "--out", "out", "--generations", 0).err
    assert heard(mouldtwin.check, "shop", columns="open=Pieces still open")[0].orders[0].quantity == 2


@pytest.mark.parametrize(
    ("header", "due", "holiday", "named"),
    [("Due week", 10, D, "column of weeks"), ("Due week", 202710, D, "column of weeks"), ("due", D, "2027-W10", "W10")],
)
def test_a_week_is_never_taken_for_minutes_or_for_its_monday(header, due, holiday, named):
    with pytest.raises(mouldtwin.InputError, match=named):
        folder(f"name,product,quantity,{header}", f"A,7,1,{due}", holidays=["date", holiday])


def test_a_range_of_holidays_and_a_short_day():
    shifts = ["days,date,from,to", "mon-fri,,06:00,22:00", ",2027-03-05,06:00,12:00"]
    holidays = ["date,End date,name", "2027-03-02,2027-03-04,Shutdown"]
    shop, said = folder("name,product,quantity,due", "A,7,1,2027-03-05", shifts=shifts, holidays=holidays)
    assert shop.orders[0].due == 1920 and shop.date_of(960).replace(tzinfo=None) == datetime(2027, 3, 5, 6)
    assert "make 2027-03-05 a holiday too" in said


def test_a_list_with_no_machine_asks_for_just_that():
    with pytest.raises(mouldtwin.InputError, match='the column "machine" is missing') as error:
        mouldtwin.validate("shop.json", csv("order,position", "0042,1"))
    assert len(error.value.problems) == 1
