"""What goes wrong only once something is booked: the master data change, or the same work comes in another form."""

import shlex
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin import InputError
from tests.store.works import FRI, MON, THU, TUE, WED, age, book, left, shop, shop_file, table, update

pytestmark = pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")
CLOCK = "machine,order,start,end,good"


def changed(as_of, table_name, change):
    return update(as_of, shop=shop_file("later.json", **{table_name: change(shop()[table_name])}))


@pytest.mark.parametrize(
    ("row", "header"),
    [(f"{MON},late,P1,A,1000", "date,shift,machine,order,good"), (f"P1,A,{MON} 14:10,{MON} 20:00,1000", CLOCK)],
)
def test_a_file_counts_once_though_the_shifts_have_moved(plant, row, header):
    book(TUE, row, header=header)
    calendar = shop()["calendar"]
    calendar["shifts"][0]["to"] = calendar["shifts"][1]["from"] = "15:00"
    update(TUE, shop=shop_file("later.json", calendar=calendar))
    book(WED, row, header=header)
    assert (left()["A"], age()) == (7000, 350)


def test_a_row_that_follows_a_booked_one_is_no_correction_of_it(plant):
    book(TUE, f"P1,A,{MON} 06:00,{MON} 08:00,400", header=CLOCK)
    with pytest.raises(InputError, match="no row has the time"):
        book(TUE, f"P1,A,{MON} 08:00,{MON} 10:00,400", header=CLOCK)
    book(TUE, f"P2,L,{MON} 12:00,{MON} 13:00,100", header=CLOCK, whole=True)
    assert left()["A"] == 7600


@pytest.mark.parametrize(("flag", "rest"), [("replace", 6300), ("add", 4500)])
def test_counts_for_a_signed_dispatch_line_need_a_flag(plant, flag, rest):
    front = mouldtwin.solve(plant, generations=0, workers=1)
    machine = next(each.machine for each in mouldtwin.validate(plant, front).activities if each.order == "A")
    mouldtwin.log(plant, front, out="lists.xlsx")
    workbook = openpyxl.load_workbook("lists.xlsx")
    rows = list(workbook[machine].iter_rows())
    column = next(cell.column - 1 for row in rows for cell in row if cell.value == "Good")
    next(row for row in rows if {"A", "run"} <= {cell.value for cell in row})[column].value = 1800
    workbook.save("lists.xlsx")
    update(TUE, record="lists.xlsx")
    with pytest.raises(InputError, match="may be the same work as the 1,800 pieces"):
        book(TUE, f"{MON},early,{machine},A,1700")
    book(TUE, f"{MON},early,{machine},A,1700", **{flag: True})
    book(WED, f"{TUE},early,{machine},A,100")
    assert left()["A"] == rest - 100


def test_finished_pieces_for_a_day_that_is_booked_by_machine_need_a_flag(plant):
    book(TUE, f"{MON},early,P1,A,1500", f"{MON},early,P2,L,600")
    with pytest.raises(InputError, match="may be the same work"):
        book(TUE, f"{MON},A,1500", header="date,order,good")
    assert book(TUE, f"{MON},L,500", header="date,order,good").pieces == 500  # those were only moulded


def test_a_reversal_of_more_than_was_booked_is_named(plant):
    book(TUE, f"{MON},early,P1,A,1000")
    assert "3,000 pieces more than are booked" in book(TUE, f"{MON},early,P1,A,-4000", add=True).said


@pytest.mark.parametrize("when", [f"{MON},late", f"{TUE},early"])
def test_reversing_a_row_that_is_set_aside_takes_nothing_from_the_others(plant, when):
    book(TUE, f"{MON},early,P1,A,1000", f"{MON},late,P1,A,15000")
    for _ in range(2):
        book(WED, f"{when},P1,A,-15000", f"{when},P1,A,1500", add=True)
        assert (left()["A"], age()) == (5500, 725)


def test_old_rows_keep_their_mould_when_their_product_is_removed(plant):
    book(TUE, f"{MON},early,P1,A,400", f"{MON},early,P2,L,900")
    update(TUE, orders=table("name,product,quantity,due", f"A,cup,8000,{FRI}"), gross=True)
    update(WED, shop=shop_file("later.json", steps=shop()["steps"][:1], orders=[]))
    book(THU, f"{MON},early,P2,L,800")
    moulds = mouldtwin.status(plant).moulds
    assert [(moulds[name].age, moulds[name].machine) for name in ("TC", "TL")] == [(200, "P1"), (300, "P2")]


def test_a_late_row_wears_by_the_master_data_of_its_time(plant):
    book(TUE, f"{MON},early,P1,A,1600")
    changed(WED, "moulds", lambda moulds: [moulds[0] | {"cavities": 8}, moulds[1]])
    book(THU, f"{MON},early,P1,A,1200", f"{WED},early,P1,A,800")
    assert age() == 100 + 1200 / 4 + 800 / 8
    changed(THU, "steps", lambda steps: [steps[0] | {"mould": "TL"}, *steps[1:]])
    book(FRI, f"{TUE},early,P1,A,400")
    assert (age(), age("TL")) == (600, 100)


def test_a_shift_that_was_booked_in_part_before_a_reading_is_named(plant):
    book(f"{MON} 10:00", f"{MON},early,P1,A,800", readings=table("of,age", "TC,300", name="seen.csv"))
    assert "800 of these pieces were booked before the reading of TC" in book(TUE, f"{MON},early,P1,A,1600").said


def test_an_order_whose_end_is_unknown_is_not_late_in_silence(plant):
    book("2027-03-09", "B,2000", header="order,good", add=True)
    assert "with no time to go by, B" in " ".join(mouldtwin.status(plant).doubts)


def test_a_mapped_line_tells_orders_apart(plant):
    rows = table("name,Foo,product,quantity,due", f"S,10,cup,5,{FRI}", f"S,20.0,cup,6,{FRI}")
    update(TUE, orders=rows, gross=True, columns="line=Foo")
    assert left() == {"S/10": 5, "S/20": 6}


def test_the_printed_commands_make_the_same_plant(plant, run):
    orders = "name,product,quantity,due"
    book(TUE, f"{MON},early,P1,A,1000", f"{MON},early,P2,B,400")
    update(WED, orders=table(orders, f"A,cup,7000,{FRI}", f"B,lid,4000,{FRI}"), net=True)
    changed(WED, "machines", lambda machines: [machines[0], machines[2]])
    update(THU, readings=table("of,age", "TL,7"))
    mouldtwin.release(plant, mouldtwin.solve(plant, generations=0, workers=1))
    mouldtwin.update(plant, undo=True)
    printed = run("export", plant, "--out", "out").out.replace("\n", " ").split("mouldtwin ")[1:]
    assert [run(*shlex.split(command)).code for command in printed] == [0, 0]
    for each in (plant, Path("new.plant")):
        mouldtwin.update(each, as_of=THU, orders=table(orders, f"A,cup,7000,{FRI}", f"B,lid,4000,{FRI}"))
        status = mouldtwin.status(each)
        assert [status.orders[name].left for name in "AB"] == [7000, 4000]
        assert ([*status.machines], status.moulds["TC"].age, status.moulds["TL"].age) == (["P1", "pack"], 450, 100)
