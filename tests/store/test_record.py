"""Each row counts once, and nothing is guessed."""

import pytest

import mouldtwin
from mouldtwin import InputError
from tests.store.works import FRI, HEADER, MON, THU, TUE, WED, age, book, left, table, update

pytestmark = pytest.mark.usefixtures("plant")
EARLY, LATE = f"{MON},early,P1,A,1200", f"{MON},late,P1,A,1600"


def test_a_file_may_hold_the_whole_record_or_only_new_shifts_and_may_come_twice(plant):
    first = book(TUE, EARLY, LATE)
    assert (first.pieces, first.rows_new, left()["A"], age()) == (2800, 2, 5200, 800)
    stored = plant.read_bytes()
    assert book(TUE, LATE, EARLY).rows_known == 2 and mouldtwin.status(plant).orders["A"].left == 5200
    assert len(plant.read_bytes()) == len(stored)
    assert book(WED, f"{TUE},early,P1,A,400").pieces == 400
    again = book(THU, EARLY, LATE, f"{TUE},early,P1,A,400", f"{WED},1,P1,A,800")
    assert (again.pieces, again.rows_known, left()["A"], age()) == (800, 3, 4000, 1100)
    assert left(f"{TUE} 06:00")["A"] == 5200 and left(f"{MON} 14:00")["A"] == 6800


def test_a_figure_is_corrected_by_giving_it_again_and_can_be_put_back():
    book(TUE, EARLY, LATE)
    done = book(TUE, f"{MON},early,P1,A,120")
    assert (done.pieces, done.rows_corrected, done.rows_new, left()["A"], age()) == (-1080, 1, 0, 6280, 530)
    book(TUE, EARLY, LATE)
    assert left()["A"] == 5200


@pytest.mark.parametrize(("flag", "expected"), [("add", (6800, 1600)), ("replace", (8000, 1600))])
def test_a_file_that_would_drop_an_order_needs_a_flag(flag, expected):
    book(TUE, EARLY)
    with pytest.raises(InputError, match=r'(?s)row 2: for "P1".*1,200 pieces of "A".*--replace.*--add.*--whole'):
        book(TUE, f"{MON},early,P1,B,400")
    assert left()["B"] == 2000
    for options in ({flag: True}, {flag: True}, {}):
        book(TUE, f"{MON},early,P1,B,400", **options)
        assert (left()["A"], left()["B"]) == expected


def test_the_whole_record_speaks_for_every_machine_between_its_first_and_last_row():
    book(WED, EARLY, f"{MON},late,P2,A,100", f"{TUE},early,P1,A,200", f"{TUE},late,P1,A,40")
    done = book(WED, EARLY, f"{TUE},early,P1,A,200", whole=True)
    assert (done.rows_removed, left()["A"]) == (1, 8000 - 1440)


def test_a_row_that_a_repeated_record_lacks_is_pointed_out():
    rows = EARLY, LATE, f"{TUE},early,P1,A,200", f"{TUE},late,P1,A,40"
    book(WED, *rows, f"{MON},late,P2,B,100")
    assert "table.csv, row 6. Those still count" in book(WED, *rows).said and left()["B"] == 1900


def test_a_row_with_an_id_is_known_by_it_wherever_it_moves():
    header = "id,date,shift,machine,order,good,Status"
    book(TUE, f"7,{EARLY},", f"8,{MON},early,P1,A,100,", header=header)
    book(TUE, f"7,{MON},late,P2,B,1000,", header=header)
    assert (left()["A"], left()["B"]) == (7900, 1000)
    book(TUE, f"8,{MON},early,P1,A,100,Cancelled", header=header)
    assert (left()["A"], age()) == (8000, 350)
    with pytest.raises(InputError, match="id=none"):
        book(TUE, f"9,{EARLY},", f"9,{LATE},", header=header)


def test_rows_with_no_time_need_a_flag_and_are_new_at_a_later_time():
    with pytest.raises(InputError, match=r"(?s)no date or time.*--add.*--whole"):
        book(TUE, "A,400", header="order,good")
    for as_of, expected in ((TUE, 7600), (TUE, 7600), (WED, 7200)):
        book(as_of, "A,400", header="order,good", add=True)
        assert left()["A"] == expected
    book(THU, "A,1000", "B,200", header="order,good", whole=True)
    assert (left()["A"], left()["B"], age()) == (7000, 1800, 400)
    book(FRI, "A,600", header="order,good", whole=True)
    assert (left()["A"], left()["B"], age()) == (7400, 2000, 250)


def test_only_what_a_total_gains_comes_after_a_reading():
    book(TUE, "A,1200", header="order,good", whole=True, readings=table("of,age", "TC,0", name="seen.csv"))
    book(WED, "A,2000", header="order,good", whole=True)
    assert (left()["A"], age()) == (6000, 200)


def test_a_negative_count_takes_back_what_it_reverses_even_past_a_service():
    book(TUE, f"{EARLY},run,", f"{MON},late,,,,service,TC", header=f"{HEADER},activity,mould")
    reversal = f"{TUE},early,P1,A,-1200"
    with pytest.raises(InputError, match="-1,200 pieces"):
        book(WED, reversal)
    book(WED, reversal, f"{TUE},late,P1,A,400", add=True)
    assert (left()["A"], age()) == (7600, 100)


def test_a_slip_with_its_reversal_is_not_set_aside():
    done = book(TUE, f"{MON},early,P1,A,24000", f"{MON},early,P1,A,-24000", f"{MON},early,P1,A,1200")
    assert (done.rows_set_aside, left()["A"], age()) == (0, 6800, 400)


def test_an_impossible_count_is_set_aside_until_it_is_corrected_or_trusted(plant):
    done = book(TUE, f"{MON},early,P1,A,5761", f"{MON},early,P2,B,5760")  # three times 1,920 is the most
    assert done.rows_set_aside == 1 and "row 2: it counts 5,761 pieces" in done.said and left()["A"] == 8000
    assert "5,761" in mouldtwin.status(plant).doubts[-1]
    book(TUE, f"{MON},early,P1,A,576")
    assert left()["A"] == 7424 and "5,761" not in str(mouldtwin.status(plant).doubts)
    book(TUE, f"{MON},early,P1,A,5761")
    assert left()["A"] == 7424  # the booked figure stands
    for options in ({"trust": True}, {}):
        book(TUE, f"{MON},early,P1,A,5761", **options)
        assert left()["A"] == 2239


def test_a_count_may_cover_all_the_time_since_the_row_before():
    book(TUE, EARLY)
    assert book(THU, f"{WED},late,P1,A,6400").rows_set_aside == 0


def test_a_row_from_the_future_does_not_count_just_because_time_passes(plant):
    assert "after the time of its update" in book(TUE, f"{WED},early,P1,A,400").said
    update(FRI)
    assert left()["A"] == 8000
    book(FRI, f"{WED},early,P1,A,400")
    assert left()["A"] == 7600 and not mouldtwin.status(plant).doubts
    book(FRI, "2028-03-01,early,P1,A,100", trust=True)
    assert left()["A"] == 7500


def test_rows_of_closed_and_unknown_orders_wear_their_moulds():
    update(MON, orders=table("name,product,quantity,due", f"A,cup,8000,{FRI}"), gross=True)
    done = book(TUE, f"{MON},early,P1,B,400,", f"{MON},late,P1,Z,800,cup", header=f"{HEADER},item")
    assert (left(), age()) == ({"A": 8000}, 400) and '"Z"' in done.said
    update(WED, orders=table("name,product,quantity,due", f"Z,cup,1000,{FRI}"))
    assert (left(), age()) == ({"Z": 200}, 400)


def test_planned_times_follow_the_cavities_that_a_row_gives(plant):
    book(TUE, f"{MON},early,P1,A,960,2", f"{MON},late,P1,A,800,", header=f"{HEADER},cavities")
    assert age() == 100 + 480 + 400
    plan = mouldtwin.solve(plant, generations=0, workers=1)
    runs = [each for each in mouldtwin.validate(plant, plan).activities if each.kind == "run" and each.order == "A"]
    assert (sum(each.work for each in runs), sum(each.wear for each in runs)) == (6240 / 2, 6240 / 2)
    update(WED, readings=table("of,cavities", "TC,4"))
    assert {step.unit_time for step in mouldtwin.check(plant).steps if step.product == "cup"} == {0.25}


def test_counters_go_on_from_file_to_file_through_resets_and_late_rows():
    header = "date,shift,machine,order,Good (cumulative),Shot counter"
    book(TUE, f"{MON},early,P1,A,1000,70250", header=header)
    assert (left()["A"], age()) == (7000, 350)  # the first reading of shots tells nothing
    book(WED, f"{TUE},early,P1,A,3000,70760", header=header)
    assert (left()["A"], age()) == (5000, 860)
    book(WED, f"{MON},late,P1,A,1800,70450", header=header)
    assert (left()["A"], age(), left(f"{TUE} 06:00")["A"]) == (5000, 860, 6200)
    assert "reset" in book(THU, f"{WED},early,P1,A,400,101", header=header).said
    assert (left()["A"], age()) == (4600, 961)


def test_a_days_total_replaces_its_shifts_and_a_shift_within_a_booked_day_is_a_question():
    book(TUE, EARLY, LATE)
    book(TUE, f"{MON},,P1,A,3000")
    assert left()["A"] == 5000
    with pytest.raises(InputError, match="--add"):
        book(TUE, LATE)


def test_later_stamps_in_a_booked_shift_are_a_question():
    header = "date,machine,order,good"
    book(f"{MON} 10:00", f"{MON} 09:55,P1,A,500", header=header)
    with pytest.raises(InputError, match="no row has the time"):
        book(TUE, f"{MON} 13:55,P1,A,700", header=header)
    book(TUE, f"{MON} 09:55,P1,A,550", f"{MON} 13:55,P1,A,700", header=header)
    assert left()["A"] == 6750


def test_a_run_with_no_end_is_under_way_until_its_row_comes_again(plant):
    header = "order,sublot,machine,start,end"
    book(f"{MON} 10:00", f"B,1,P1,{MON} 07:00,", header=header)
    status = mouldtwin.status(plant)
    assert (status.orders["B"], status.moulds["TC"]) == ((0, False), (280, "P1"))
    book(TUE, f"B,1,P1,{MON} 07:00,{MON} 16:00", header=header)
    assert mouldtwin.status(plant).orders["B"] == (0, True) and age() == 600


def test_scrap_at_a_later_stage_is_made_again():
    book(TUE, f"{MON},early,P2,L,1000,0", f"{MON},late,pack,L,500,70", header=f"{HEADER},scrap")
    assert left()["L"] == 70


def test_a_reading_includes_the_rows_that_end_by_then_whenever_they_arrive(plant):
    update(f"{MON} 16:00", readings=table("of,age,mounted_mould,stock", "TC,5000,,", "P2,,TL,", "lid,,,40"))
    status = mouldtwin.status(plant)
    assert (status.moulds["TC"].age, status.machines["P2"].mould, status.stock) == (5000, "TL", {"lid": 40})
    book(TUE, EARLY, LATE)
    assert age() == 5400


def test_over_a_weekend_readings_and_services_keep_their_order():
    update("2027-03-06 10:00", readings=table("of,age", "TC,900", "TL,900"))
    rows = "service,TC,2027-03-06 08:00,2027-03-06 09:00", "service,TL,2027-03-06 11:00,2027-03-06 12:00"
    book("2027-03-08", *rows, header="activity,mould,start,end")
    assert (age("TC"), age("TL")) == (900, 0)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f"{MON},late,P1,A,4o0", 'row 3, column "good": "4o0" is not a count'),
        (f"{MON},noon,P1,A,400", 'row 3, column "shift": the calendar has no shift "noon"'),
        ("2027-02-30,late,P1,A,400", 'row 3, column "date": "2027-02-30" is not a date'),
    ],
)
def test_one_bad_cell_books_nothing_of_any_file(plant, row, words):
    before = mouldtwin.status(plant)
    with pytest.raises(InputError, match=words):
        book(TUE, EARLY, row, orders=table("name,product,quantity,due", f"N,cup,5,{FRI}", name="o.csv"), gross=True)
    assert mouldtwin.status(plant) == before


def test_undo_takes_back_the_updates_in_turn_but_not_the_first_shop(plant):
    states = [mouldtwin.status(plant)]
    book(TUE, EARLY, LATE)
    states.append(mouldtwin.status(plant))
    orders = table("name,product,quantity,due", f"N,cup,5,{FRI}", name="o.csv")
    book(WED, f"{MON},early,P1,A,7", orders=orders, net=True, readings=table("of,age", "TL,3", name="r.csv"))
    book(WED, f"{MON},early,P1,A,7")  # this changes nothing, and so is no update
    for before in reversed(states):
        assert mouldtwin.update(plant, undo=True).undone and mouldtwin.status(plant) == before
    with pytest.raises(InputError, match="no update to take back"):
        mouldtwin.update(plant, undo=True)
    with pytest.raises(InputError, match="--gross"):  # the flag is forgotten too
        update(TUE, orders=orders)
