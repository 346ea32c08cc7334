"""Lateness as the customer sees it, and the nights and weekends behind it. British clocks go forward on 28 March."""

from datetime import timedelta

import pytest

from twin.time.calendar import Calendar
from twin.time.clock import Clock
from twin.time.closures import closures
from twin.time.working_time import as_working_time

EARLIES = [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]
MONDAY_0947 = 5 * 480 + 227


def clock_of(shifts, **more):
    return Clock(Calendar(start="2027-03-22 06:00", timezone="Europe/London", shifts=shifts, **more), "min", "shop")


@pytest.mark.parametrize(
    ("due", "hours", "words"),
    [
        ("2027-03-26 14:00", 66, "2 d 19 h late (227 min of working time)"),
        (2400, 66, "2 d 19 h late (227 min of working time)"),
        ("2027-03-26", 56, "2 d 9 h late (227 min of working time)"),
        ("2027-03-28", 9, "9 h 47 min late (227 min of working time)"),
        ("2027-03-29 07:00", 2, "2 h 47 min late"),
        ("2027-03-20", 200, "8 d 9 h late (2,627 min of working time)"),
    ],
)
def test_lateness_counts_from_the_date_as_typed(due, hours, words):
    clock = clock_of(EARLIES)
    due = as_working_time(due, clock.working_time, is_due=True)
    assert clock.calendar_lateness(due, MONDAY_0947) == timedelta(hours=hours, minutes=47)
    assert clock.lateness(due, MONDAY_0947, "late") == words


def test_ending_with_fridays_shift_is_early_for_a_sunday():
    clock = clock_of(EARLIES)
    due = as_working_time("2027-03-28", clock.working_time, is_due=True)
    assert clock.calendar_lateness(due, 2400) == timedelta(hours=-57)


def test_without_a_calendar_lateness_is_a_span():
    clock = Clock(None, "h", "shop")
    assert (clock.lateness(4, 100), clock.calendar_lateness(4, 100)) == ("96 h", None)


def test_nights_weekends_holidays_and_breaks_are_told_apart():
    found = closures(clock_of(EARLIES, holidays=["2027-03-24"]).working_time, 2000)
    assert found == [(480, "night"), (960, "closed"), (1440, "night"), (1920, "weekend")]
    split = [{"days": "daily", "from": "06:00", "to": "12:00"}, {"days": "daily", "from": "13:00", "to": "15:00"}]
    assert closures(clock_of(split).working_time, 500) == [(360, "break"), (480, "night")]


def test_a_clock_change_closes_nothing():
    assert closures(clock_of(None).working_time, 20_000) == []
