import random
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

import mouldtwin
from tests.shops import one_press, random_plan, random_shop
from twin.plant.hall import Hall
from twin.time.calendar import Calendar, weekdays
from twin.time.working_time import WorkingTime

DAYS = [{"days": "mon-fri", "from": "06:00", "to": "22:00"}]
NIGHTS = [{"days": "daily", "from": "22:00", "to": "06:00"}]
MONDAY = "2027-03-01T06:00"


def hours(start=MONDAY, **calendar):
    return WorkingTime(Calendar(start=start, **calendar), "h")


def local(moment):
    return f"{moment:%a %d %H:%M}"


def test_a_weekend_and_a_holiday_do_not_count():
    assert hours(shifts=DAYS).time_of(datetime(2027, 3, 8, 7)) == 81
    assert hours(shifts=DAYS, holidays=["2027-03-03"]).time_of(datetime(2027, 3, 8, 7)) == 65


def test_a_night_shift_belongs_to_the_day_that_it_starts_on():
    clock = hours(shifts=[{**NIGHTS[0], "days": "mon-fri"}], holidays=["2027-03-02"])
    assert [clock.time_of(datetime(2027, 3, day, 12)) for day in (2, 3, 4, 6, 8)] == [8, 8, 16, 32, 32]


@pytest.mark.parametrize(("evening", "length"), [("2027-03-27", 7), ("2027-10-30", 9), ("2027-06-05", 8)])
def test_a_clock_change_shortens_or_lengthens_a_shift(evening, length):
    clock = hours(f"{evening}T22:00", shifts=NIGHTS, timezone="Europe/Berlin")
    assert clock.time_of(datetime.fromisoformat(f"{evening}T12:00") + timedelta(days=1)) == length
    assert clock.date_of(length, ending=True).hour == 6


def test_on_a_shifts_edge_work_ends_in_the_evening_and_starts_in_the_morning():
    clock = hours(shifts=DAYS)
    assert [local(clock.date_of(80, ending)) for ending in (True, False)] == ["Fri 05 22:00", "Mon 08 06:00"]
    assert local(clock.date_of(80 + 1e-12, ending=True)) == "Fri 05 22:00"


def test_overlapping_shifts_count_once():
    assert hours(shifts=[*DAYS, {"days": "mon", "from": "20:00", "to": "23:00"}]).time_of(date(2027, 3, 2)) == 17


@pytest.mark.parametrize(
    ("due", "expected"),
    [
        ("2027-03-02", 32),
        ("2027-03-02T00:00", 16),
        ("2027-03-06T12:00", 80),
        ("2027-02-26T20:00", -2),
        ("2027-03-01T09:00+02:00", 1),
    ],
)
def test_due_dates_outside_working_time_or_before_the_start(due, expected):
    shop = one_press(
        order={"due": due, "release": "2027-02-01"}, time_unit="h", calendar={"start": MONDAY, "shifts": DAYS}
    )
    assert (shop.orders[0].due, shop.orders[0].release) == (expected, 0)


def test_a_run_spans_a_break_and_an_outage_may_be_dated(run):
    shop = one_press(order={"release": "2027-03-05T18:00"}, time_unit="h", calendar={"start": MONDAY, "shifts": DAYS})
    Path("off.toml").write_text(
        'outages = [{machine = "press", start = 2027-03-05T21:00:00, end = 2027-03-08T08:00:00}]'
    )
    log = mouldtwin.log(shop, mouldtwin.Plan(sequence=["A"]), out="log.csv", scenario="off.toml").read_text()
    assert "run,2027-03-05T18:00:00+00:00,2027-03-08T15:00:00+00:00" in log


def test_working_time_matches_counting_half_hours():
    rng = random.Random(0)
    for _ in range(15):
        shifts = [
            {
                "days": rng.choice(["mon-fri", "sat", "fri-mon"]),
                "from": f"{rng.randint(4, 23)}:00",
                "to": f"{rng.randint(4, 23)}:30",
            }
            for _ in range(2)
        ]
        clock = hours("2027-03-20T00:00", shifts=shifts, timezone="Europe/Berlin")
        worked, start = 0, datetime(2027, 3, 20, tzinfo=clock.zone).astimezone(UTC)
        for step in range(48 * 100):
            now = (start + timedelta(minutes=30 * step)).astimezone(clock.zone)
            assert clock.time_of(now) == worked
            at, day = now.hour + now.minute / 60, now.weekday()
            for shift in shifts:
                begin, end, days = int(shift["from"][:-3]), int(shift["to"][:-3]) + 0.5, weekdays(shift["days"])
                if (day in days and begin <= at < end + 24 * (end < begin)) or (
                    (day - 1) % 7 in days and at < end < begin
                ):
                    assert clock.date_of(worked) == now
                    worked += 0.5
                    break


def test_a_calendar_that_is_always_open_changes_no_number():
    for seed in range(10):
        plain, dated = (
            random_shop(seed),
            random_shop(seed, calendar={"start": "2027-03-28T00:30", "timezone": "Europe/London"}),
        )
        plan = random_plan(Hall(plain), seed)
        assert mouldtwin.validate(plain, plan) == mouldtwin.validate(dated, plan)
    assert hours().time_of(datetime(2031, 3, 1, 6)) == 24 * 1461


@pytest.mark.parametrize(
    ("calendar", "word"),
    [
        ({"start": MONDAY, "shifts": []}, "no working time"),
        ({"start": MONDAY, "timezone": "Europe/Berlim"}, '"Europe/Berlin"'),
        ({"start": MONDAY, "shifts": [{**DAYS[0], "days": "mon-fry"}]}, "as days"),
        ({"start": MONDAY, "shifts": [{**DAYS[0], "to": "25:00"}]}, "time of day"),
        ({"start": "soon"}, "not a date"),
        ({"start": "1910-01-01"}, "100 years"),
        (None, "no calendar"),
    ],
)
def test_a_bad_calendar_is_explained_once(calendar, word):
    with pytest.raises(mouldtwin.InputError, match=word) as error:
        one_press(order={"due": "2027-03-02"}, calendar=calendar)
    assert len(error.value.problems) == 1


def test_a_one_off_shift_is_worked_once_even_on_a_holiday():
    saturday = {"date": "2027-03-06", "from": "06:00", "to": "12:00"}
    clock = hours(shifts=[*DAYS, saturday], holidays=["2027-03-06"])
    assert [clock.time_of(date(2027, 3, day)) for day in (6, 8, 15)] == [80, 86, 166]
    assert local(clock.date_of(83)) == "Sat 06 09:00"


def test_a_one_off_shift_far_ahead_counts_only_where_it_adds_time():
    longer = {"date": "2027-09-03", "from": "20:00", "to": "02:00"}
    monday = date(2027, 9, 6)
    assert hours(shifts=[*DAYS, longer]).time_of(monday) == hours(shifts=DAYS).time_of(monday) + 4


@pytest.mark.parametrize(("start", "lost"), [("2027-03-20", -1), ("2027-10-23", 1)])
def test_weekly_downtime_keeps_to_the_wall_clock_across_a_clock_change(start, lost):
    """The clocks change on the second Sunday, within the stop."""
    downtime = [{"of": "press", "days": "sun", "from": "00:00", "to": "06:00"}]
    shop = one_press(time_unit="h", calendar={"start": start, "timezone": "Europe/Berlin"}, downtime=downtime)
    pauses = Hall(shop).timetables.machine["press"].pauses(0, 400)
    assert pauses == [(24, 30), (192, 198 + lost), (360 + lost, 366 + lost)]
