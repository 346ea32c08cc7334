"""The order book, and later shops."""

import pytest

import mouldtwin
from mouldtwin import InputError
from tests.store.works import FRI, MON, THU, TUE, WED, age, book, create, left, shop, shop_file, table, update

pytestmark = pytest.mark.usefixtures("plant")


def orders(*rows, header="name,product,quantity"):
    return table(f"{header},due", *(f"{row},{FRI}" for row in rows), name="orders.csv")


def test_the_first_order_book_must_say_what_its_quantities_are():
    with pytest.raises(InputError, match=r"--gross.*--net"):
        update(TUE, orders=orders("A,cup,8000"))


def test_a_net_export_does_not_have_production_taken_off_twice():
    book(TUE, f"{MON},early,P1,A,1920", orders=orders("A,cup,6080", "B,cup,2000"), net=True)
    assert left() == {"A": 6080, "B": 2000}
    update(WED, orders=orders("A,cup,5000", "B,cup,2000"))
    book(THU, f"{TUE},late,P1,A,1080", f"{WED},early,P1,A,100")  # Tuesday's row comes late, and was in that export
    assert left() == {"A": 4900, "B": 2000}


def test_a_gross_export_changes_the_total_and_a_column_open_is_always_net():
    done = book(TUE, f"{MON},early,P1,A,1000", orders=orders("A,cup,9000"), gross=True)
    assert (left(), done.orders_closed) == ({"A": 8000}, ("B", "L"))
    update(WED, orders=orders("A,cup,9000,7500", header="name,product,quantity,Open qty"))
    assert left() == {"A": 7500}


def test_an_order_that_is_gone_is_closed_and_named_and_opens_again(plant):
    done = book(TUE, f"{MON},early,P1,B,500", orders=orders("A,cup,8000", "N,lid,10"), gross=True)
    assert (done.orders_new, done.orders_closed) == (("N",), ("B", "L")) and "B (1,500) and L (1,000)" in done.said
    assert mouldtwin.status(plant).orders["B"] == (0, True)
    done = update(WED, orders=orders("A,cup,8000,Cancelled", "B,cup,2000,Firm", header="name,product,quantity,Status"))
    assert (done.orders_reopened, done.orders_closed, left()) == (("B",), ("A", "N"), {"B": 1500})
    assert left(f"{TUE} 12:00") == {"A": 8000, "N": 10}


def test_a_fall_that_no_row_explains_is_taken_from_the_waiting_pieces(plant):
    book(TUE, f"{MON},early,P2,L,400", orders=orders("L,lid,1000"), net=True)
    done = update(WED, orders=orders("L,lid,700"))
    assert left() == {"L": 600} and "300 of L" in done.said
    waiting = mouldtwin.validate(plant, mouldtwin.solve(plant, generations=0, workers=1)).activities
    assert sorted(each.size for each in waiting if each.kind == "run" and each.machine == "pack") == [100, 600]
    assert "of L" not in book(WED, f"{TUE},early,pack,L,300").said and left() == {"L": 600}
    update(THU, orders=orders("L,lid,550"))
    assert left() == {"L": 550}


def test_the_plant_remembers_the_columns_and_keeps_what_an_export_lacks(plant):
    rich = shop()["orders"][0] | {"late_cost": 7, "lot_size": 500}
    update(MON, orders=shop_file("rich.json", orders=[rich]), gross=True)
    theirs = table("Beleg;Teil;Soll;Termin", "A;cup;8000;12.03.2027 14:00", name="erp.csv")
    update(TUE, orders=theirs, columns="order=Beleg,product=Teil,quantity=Soll,due=Termin")
    assert update(WED, orders=theirs).lines() == ["Nothing has changed."]
    (order,) = mouldtwin.check(plant).orders
    assert (order.late_cost, order.lot_size, order.due) == (7, 500, 9 * 960 + 480)
    with pytest.raises(InputError, match='"Bestellung"'):
        update(WED, orders=theirs, columns="release=Bestellung")


def test_the_lines_of_an_order_keep_their_names_as_others_come_and_go():
    header = "order,line,product,quantity"
    update(MON, orders=orders("S,10,cup,1000", header=header), gross=True)
    book(TUE, f"{MON},early,P1,S,400", orders=orders("S,10,cup,1000", "S,20,cup,300", "S,30,cup,50", header=header))
    assert left() == {"S": 600, "S/20": 300, "S/30": 50}
    rows = table("date,machine,order,line,good", f"{TUE},P1,S,0020,100")
    update(WED, record=rows, orders=orders("S,20,cup,300", header=header))
    assert left() == {"S/20": 200}


def test_an_order_too_large_for_one_life_of_its_mould_is_cut_into_lots(plant):
    update(MON, orders=orders("Big,cup,500000"), gross=True)
    assert mouldtwin.check(plant).orders[0].equal_sizes == [166_667, 166_667, 166_666]


def test_a_name_that_is_used_again_for_another_product_starts_afresh():
    book(TUE, f"{MON},early,P1,A,1000")
    update(WED, orders=orders("A,lid,300"), gross=True)
    assert (left(), age("TC"), age("TL")) == ({"A": 300}, 350, 100)


def test_an_older_order_book_does_not_replace_a_later_one():
    update(WED, orders=orders("A,cup,500"), net=True)
    assert "not used" in update(TUE, orders=orders("A,cup,900", "B,cup,5")).said and left() == {"A": 500}


def test_close_within_ends_an_order_once_its_machine_has_gone_on(plant):
    plant.unlink()
    create(close_within="1%")
    book(f"{MON} 22:00", f"{MON},early,P1,B,1000", f"{MON},late,P1,B,980")
    assert left()["B"] == 20
    book(f"{MON} 22:00", f"{MON},late,P1,B,980", f"{MON},late,P1,A,100")
    assert "B" not in left()
    book(f"{MON} 22:00", f"{MON},late,P1,B,979", f"{MON},late,P1,A,100")
    assert left()["B"] == 21


def test_a_later_shop_changes_only_the_master_data(plant):
    book(TUE, f"{MON},early,P1,A,1200")
    moulds = [each | {"age": 9, "cavities": 2} for each in shop()["moulds"]] + [{"name": "TN", "limit": 99, "age": 5}]
    calendar = shop()["calendar"] | {"start": f"{WED}T06:00:00", "shifts": None}
    later = shop_file(moulds=moulds, calendar=calendar, orders=shop()["orders"][:1])
    done = update(WED, shop=later)
    assert all(words in done.said for words in ("the age of TC and TL", "its 1 order (A)", "its start"))
    assert (left(), age(), age("TN")) == ({"A": 6800, "B": 2000, "L": 1000}, 400, 5)
    assert mouldtwin.status(plant).at == 2 * 24 * 60
    book(THU, f"{WED},,P1,A,1000")
    update("2027-05-03")  # past several checkpoints
    assert age() == 900 and update("2027-05-03", shop=later).lines() == ["Nothing has changed."]


def test_rows_on_a_machine_that_is_gone_still_count_and_an_open_order_keeps_its_steps(plant):
    book(TUE, f"{MON},early,P2,A,1200")
    update(WED, shop=shop_file(machines=[each for each in shop()["machines"] if each["name"] != "P2"]))
    status = mouldtwin.status(plant)
    assert (status.orders["A"].left, status.moulds["TC"], list(status.machines)) == (6800, (400, None), ["P1", "pack"])
    with pytest.raises(InputError, match='order "L" is open'):
        update(WED, shop=shop_file(steps=shop()["steps"][:1]))
    update(WED, shop=shop_file(steps=shop()["steps"][:1]), orders=orders("A,cup,8000"), gross=True)
    assert left() == {"A": 6800}


def test_a_plant_needs_a_calendar_but_no_orders(plant):
    plant.unlink()
    with pytest.raises(InputError, match="needs a calendar"):
        create(calendar=None, orders=[])
    assert not list(plant.parent.glob("*plant*"))
    create(orders=[])
    with pytest.raises(InputError, match="no order is open"):
        mouldtwin.solve(plant)


def test_a_shop_that_replan_left_brings_its_record(plant):
    plant.unlink()
    log = table("date,shift,machine,order,good", f"{MON},early,P1,A,1200", f"{MON},early,P2,L,400")
    mouldtwin.replan(shop_file(), log, at=f"{TUE} 06:00", out="day", generations=0, workers=1)
    update(TUE, shop="day/shop.json")
    assert (left(), age()) == ({"A": 6800, "B": 2000, "L": 600}, 400)
    assert update(TUE, record=log).pieces == 0
