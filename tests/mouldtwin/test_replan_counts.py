"""Records that count pieces, and records that are kept as floors really keep them. Figures are worked out by hand."""

import warnings
from pathlib import Path

import pytest

import mouldtwin
from tests.floor import followed
from twin.files.record.reading import read_log
from twin.files.shop.loaded import LoadedShop
from twin.files.tables.habits import Habits
from twin.plant.hall import Hall

SHIFTS = [
    {"name": "early", "days": "mon-fri", "from": "06:00", "to": "14:00"},
    {"name": "late", "days": "mon-fri", "from": "14:00", "to": "22:00"},
]
COUNTS = "date,shift,machine,order,mould,shots,cavities,good,scrap"
TIMES = "order,sublot,machine,activity,start,end,quantity"


@pytest.fixture(autouse=True)
def in_an_empty_folder(run):
    pass


def shop(age_in="shots", **changes):
    """Cups are moulded and printed. Lids are only moulded, and only on P1."""
    document = {
        "machines": [{"name": "P1", "stage": "press"}, {"name": "P2", "stage": "press"}, {"name": "printer"}],
        "moulds": [
            {"name": "die", "limit": 5000, "age_in": age_in, "cavities": 4},
            {"name": "lid-die", "limit": 5000, "age_in": age_in, "cavities": 2, "fits": ["P1"]},
        ],
        "steps": [
            {"product": "cup", "machine": "press", "mould": "die", "unit_time": 1},
            {"product": "cup", "machine": "printer", "unit_time": 0.5},
            {"product": "lid", "machine": "press", "mould": "lid-die", "unit_time": 2},
        ],
        "orders": [
            {"name": "A", "product": "cup", "quantity": 1000, "lot_size": 200, "due": 5000},
            {"name": "B", "product": "lid", "quantity": 240, "lot_size": 60, "due": 5000},
        ],
        "calendar": {"start": "2027-03-05T06:00", "shifts": SHIFTS},  # a Friday
    }
    return LoadedShop(Hall(mouldtwin.Shop(**{**document, **changes})), Habits())


def record(*lines):
    Path("log.csv").write_text("\n".join(lines))
    return Path("log.csv")


def state(loaded, at, *lines):
    """The progress, the quantities left, the moulds' ages, and what was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = followed(loaded, record(*lines), at)
    ages = [mould.age for mould in found.left.moulds]
    return found, {each.name: each.quantity for each in found.left.orders}, ages, str([each.message for each in caught])


def test_rows_divide_a_shift_by_their_planned_times():
    rows = "2027-03-05,late,P1,A,,,,90,10", "2027-03-05,2,P1,B,,,,150,", "2027-03-08,early,P2,,,,,,"
    log = read_log(record(COUNTS, *rows), shop())
    assert [(each.start, each.end) for each in log.rows] == [(480, 600), (600, 960), (960, 1440)]
    assert not log.faults and not log.doubts


@pytest.mark.parametrize("when", ["2027-03-05,late", ","])
@pytest.mark.parametrize(("place", "age"), [(0, 70), (1, 30), (2, 0)])
def test_a_service_needs_only_its_place_among_the_counts(when, place, age):
    rows = [f"{when},P1,B,,,,80,,", f"{when},P1,B,,,,60,,"]
    rows.insert(place, f"{when},,,lid-die,,,,,service")
    _, _, ages, said = state(shop(), 960, COUNTS + ",activity", *rows)
    assert (ages[1], said) == (age, "[]")


def test_a_mould_that_the_record_takes_past_its_limit_is_named():
    _, _, ages, said = state(shop(), 960, COUNTS, ",,P1,B,,5001,,80,")
    assert ages[1] == 5001 and "lid-die (5,001 of 5,000) ran past the limit" in said


def test_scrap_is_made_again_and_pieces_between_stages_finish():
    rows = (
        "2027-03-05,early,P1,A,,110,4,400,30",
        "2027-03-05,late,P1,A,,,3,90,10",
        "2027-03-05,late,printer,A,,,,200,20",
    )
    found, left, ages, said = state(shop(), 960, COUNTS, *rows, "2027-03-08,early,P1,A,,50,4,200,0")
    assert (left, ages) == ({"A": 510, "B": 240}, [110 + 34, 0]) and "short: A by 20 pieces" in said
    assert [(each.machine, each.size, each.end) for each in found.finishing] == [
        ("printer", 200, 1060),
        ("printer", 70, 1095),
    ]


def test_the_last_row_says_what_is_mounted_even_if_it_made_nothing():
    rows = "2027-03-05,early,P1,B,,,,100,", "2027-03-05,late,P1,A,die,7,,0,0", "2027-03-08,early,P1,,,,,,"
    found, _, ages, _ = state(shop(), 1440, COUNTS, *rows)
    assert (found.left.machines[0].mounted_mould, ages) == ("die", [7, 50])
    found = state(shop(), 10, "order,machine,good", "B,P1,10", "A,P1,10")[0]
    assert found.left.machines[0].mounted_mould == "die"


def test_a_mould_on_a_press_that_it_is_not_listed_for_still_happened():
    _, left, ages, said = state(shop(), 480, COUNTS, "2027-03-05,early,P2,B,lid-die,,,100,")
    assert (left["B"], ages[1]) == (140, 50) and "not listed" in said and "row 2" in said


def test_orders_and_good_pieces_are_enough():
    loaded = shop()
    found, left, _, said = state(loaded, 100, "order,good", "A,300", "B,240", "A,100")
    assert (left, found.finishing, said) == ({"A": 600}, [], "[]")
    assert not any(each.mounted for each in found.left.machines)
    assert {name: each.completion for name, each in found.state.done.items()} == {"B": 100}


def test_a_dispatch_list_with_counts_filled_in():
    rows = "A,1,P1,200,180,20", "A,2,P1,200,,", "A,1,printer,200,100,"
    found, left, ages, _ = state(shop(), 300, "order,sublot,machine,quantity,good,scrap", *rows)
    assert (left["A"], ages[0]) == (820, 50)
    assert [(each.sublot, each.size) for each in found.finishing] == [(1, 80)]


def test_bad_counts_are_named():
    rows = "2027-03-05,night,P1,B,,,,10,", "2027-03-05,1,P1,B,,,,2.5,", "2027-03-05,1,P1,B,,,,10,"
    _, left, _, said = state(shop(), 960, COUNTS, *rows)
    assert left["B"] == 220 and 'no shift "night"' in said and "2.5 is not a count" in said
    with pytest.raises(mouldtwin.InputError, match='row 2, column "order"'):
        state(shop(), 10, "order,good", "X,5")


def test_replan_and_report_take_counts(run):
    loaded, log = shop(), record(COUNTS, "2027-03-05,early,P1,A,,,,300,5", "2027-03-05,late,P2,B,lid-die,,,70,")
    front = mouldtwin.solve(loaded.hall.shop, generations=0, workers=1)
    with pytest.warns(mouldtwin.InputWarning, match="not listed"):
        result = mouldtwin.replan(loaded.hall.shop, log, at=960, start_from=front, generations=0, workers=1)
        mouldtwin.report(loaded.hall.shop, front, actual=log, out="report.html")
    assert [each.quantity for each in result.shop.orders] == [700, 170] and result.carrying_on


@pytest.mark.parametrize(
    ("rows", "at", "quantity", "age", "available"),
    [
        (["B,1,P1,run,0,", ",,P1,breakdown,20,300"], 100, 180, 120, 400),
        (["B,1,P1,run,0,120", "B,2,P1,run,,240"], 250, 120, 240, 250),
        (["B,1,P1,run,120,120", "B,2,P1,run,240,240.5"], 250, 120, 240, 250),
        (["B,1,P1,run,0,40", "B,1,P1,run,100,180"], 120, 180, 120, 180),
        (["B,1,P1,run,0,40", "B,1,P1,run,100,"], 120, 180, 120, 180),
        (["B,1,P1,run,0,40,20", "B,1,P1,run,100,160,30"], 200, 190, 100, 200),
        (["B,1,P1,run,0,70,35"], 100, 205, 70, 100),
        (["B,1,P1,run,2027-03-05 21:00,2027-03-05 23:10"], "2027-03-06 12:00", 180, 130, 960),
        (["B,1,P1,run,2027-03-06 09:00,2027-03-06 11:30"], "2027-03-06 12:00", 180, 150, 960),
        (
            [
                "B,2,P1,run,2027-03-06 07:00,2027-03-06 09:00",
                "B,2,P1,service,2027-03-06 09:00,2027-03-06 10:00",
                "B,1,P1,run,2027-03-06 10:00,2027-03-06 11:40",
            ],
            "2027-03-08 06:00",
            120,
            100,
            960,
        ),
    ],
    ids=["stop", "no-start", "one-click", "paused", "resumed", "parts", "short", "late", "saturday", "serviced"],
)
def test_every_run_that_was_made_counts_once_and_wears(rows, at, quantity, age, available):
    found, left, ages, _ = state(shop("time"), at, TIMES, *rows)
    assert (left["B"], ages[1], found.left.machines[0].available) == (quantity, age, available)


def test_the_hour_that_occurs_twice():
    loaded = shop(calendar={"start": "2027-10-31T00:00", "timezone": "Europe/Berlin"})
    first, second = "B,1,P1,run,2027-10-31 01:00,2027-10-31 02:40", "B,2,P1,run,2027-10-31 02:10,2027-10-31 04:00"
    found, _, _, said = state(loaded, 400, TIMES, first, second)
    assert ([each.activity.start for each in found.past], said) == ([60, 190], "[]")
    assert "occurs twice" in state(loaded, 400, TIMES, second)[3]


@pytest.mark.parametrize(
    ("rows", "skipped", "added"),
    [
        ([60], 0, 0),
        ([61], 1, 0),
        ([30, 100], 1, 0),
        ([60, "service", 60], 0, 0),
        ([55, "service", 60], 0, 0),
        ([70, "service", 60], 0, 0),
        ([60, "service", 60, "service"], 0, 1),
    ],
)
def test_counts_show_which_services_were_skipped(rows, skipped, added):
    plan = mouldtwin.Plan(
        runs=[
            {"order": order, "sublot": sublot + 1, "machine": machine}
            for order, count, machine in (("B", 4, "P1"), ("A", 5, "P2"), ("A", 5, "printer"))
            for sublot in range(count)
        ],
        services=[{"order": "B", "sublot": 1, "machine": "P1"}],
    )
    lines = (",,,lid-die,service" if row == "service" else f"P1,B,{row},," for row in rows)
    log = record("machine,order,good,mould,activity", *lines)
    page = mouldtwin.report(shop().hall.shop, plan, actual=log, out="page.html").read_text(encoding="utf-8")
    assert f"{skipped} service{'s' * (skipped != 1)} skipped and {added} added" in page


def test_the_plans_of_a_replan_are_not_taken_for_the_first_shops(run):
    first = shop().hall.shop
    mouldtwin.replan(first, record("order,good", "B,60"), at=500, out="next", generations=1, workers=1)
    with pytest.warns(mouldtwin.InputWarning, match="does not know of the work done by then"):
        mouldtwin.validate(first, "next/plans.json")
    assert run("validate", "next/shop.json", "next/plans.json").err == ""


def test_a_replanned_shop_is_charted_and_measured_from_then_on():
    left = state(shop(), 500, "order,good", "A,1000")[0].left
    plan = mouldtwin.Plan(runs=[{"order": "B", "sublot": sublot + 1, "machine": "P1"} for sublot in range(4)])
    assert mouldtwin.gantt_figure(left, plan).axes[0].get_xlim() == pytest.approx((500, 500 + 1.02 * 480))
    assert "P1, which is busy 100.0%" in mouldtwin.report(left, plan, out="page.html").read_text(encoding="utf-8")


def test_scrap_at_no_machine_is_made_again():
    assert state(shop(), 960, "order,good,scrap", "A,400,80")[1:] == ({"A": 600, "B": 240}, [120, 0], "[]")


def test_an_orders_quantity_never_stands_for_a_blank_good():
    rows = "order,machine,good,scrap,quantity", "A,P1,400,0,1000", "A,P1,,40,1000"
    assert state(shop(), 960, *rows)[1:3] == ({"A": 600, "B": 240}, [110, 0])


@pytest.mark.parametrize(
    ("goods", "left", "word"),
    [
        ((None, 20), 20, "are added to"),
        ((None, 120), 20, "replace"),
        ((100, 20), 120, "replace"),
        ((100, 120), 20, "[]"),
    ],
)
def test_a_shift_that_is_given_again_is_added_or_corrected_in_the_open(goods, left, word):
    def rows(*goods):
        shifts = zip(("early", "late"), goods, strict=True)
        return COUNTS, *(f"2027-03-05,{shift},P1,B,,,,{good}," for shift, good in shifts if good)

    first = state(shop(), 960, *rows(100, 100))[0].left
    _, quantities, _, said = state(first, 960, *rows(*goods))
    assert quantities["B"] == left and word in said
