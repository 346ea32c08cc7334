"""Each file's own evidence settles its numbers and dates, and a guess is announced."""

import warnings
from datetime import date, datetime

import pytest

from twin.basics.fields import Unreadable
from twin.files.tables.habits import Habits
from twin.files.tables.lost_dates import warn_of_day_numbers
from twin.files.tables.sheets import Layout, Sheet
from twin.files.tables.values import convert

START = date(2027, 3, 1)
WORKBOOK = None


def sheet(label, delimiter, is_log=False, **columns):
    """Each column is named after its kind."""
    kinds = {key: key.rstrip("_") for key in columns}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    layout = Layout(kinds, (), expects_more=is_log)
    return Sheet(label, layout, delimiter, {key: key for key in kinds}, list(range(2, len(rows) + 2)), rows)


def read(first, *others, **habits):
    """The first column of the first sheet, and all the warnings."""
    is_log = first.layout.expects_more
    with warnings.catch_warnings(record=True, action="always") as caught:
        settings = [] if is_log else [sheet("settings", ",", date=[START.isoformat()])]
        convert([*settings, first, *others], Habits(**habits), one_date_order=is_log)
        warn_of_day_numbers([first], START)
    return [next(iter(row.values())) for row in first.rows], [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("delimiter", "columns", "values", "is_guess"),
    [
        (";", {"whole": ["20.000", "1.200"]}, [20000, 1200], False),
        (";", {"whole": ["20.000"], "number": ["0,5"]}, [20000], False),
        (";", {"whole": ["20.000"]}, [20000], True),
        (",", {"whole": ["20.000"]}, [20000], True),
        (",", {"whole": ["20,000"]}, [20000], False),
        (",", {"whole": ["20.000", "2000.000"]}, [20, 2000], False),
        (",", {"whole": ["20.000"], "number": ["0.5"]}, [20], True),
        (";", {"number": ["48.500"], "number_": ["0,5"]}, [48500], False),
        (";", {"number": ["1,250"]}, [1.25], True),
        (",", {"number": ["48.500"]}, [48.5], True),
        (",", {"number": ["1.250", "1.125"]}, [1.25, 1.125], False),
        (WORKBOOK, {"whole": ["1.200"]}, [1200], False),
        (WORKBOOK, {"number": ["1.200"]}, [1.2], True),
    ],
)
def test_numbers(delimiter, columns, values, is_guess):
    found, said = read(sheet("a", delimiter, **columns))
    assert (found, len(said)) == (values, is_guess)
    assert all("a, row 2" in each and "setting decimal" in each for each in said)


def test_a_file_of_another_make_is_no_evidence():
    points = sheet("steps", ",", number=["0.03"])
    (age,), _ = read(sheet("moulds", ";", number=["48.500"]), points)
    assert isinstance(age, Unreadable) and "decimal" in age.reason
    assert read(sheet("moulds", ";", number=["48.500"]), points, decimal="comma") == ([48500], [])


def test_our_own_points_survive_the_setting():
    assert read(sheet("log", ",", True, moment=["1.125", "0.125"]), decimal="comma") == ([1.125, 0.125], [])


@pytest.mark.parametrize(
    ("texts", "days", "word"),
    [
        (["27/03/04", "27/03/15"], [4, 15], "year-first"),
        (["27-03-04"], [4], "year-first"),
        (["04/03/27", "27/03/27"], [4, 27], None),
        (["04.03.2027"], [4], "day-first"),
        (["2027-03-04 00:00:00", "15/03/2027 12:00 AM"], [4, 15], None),
    ],
)
def test_dates(texts, days, word):
    found, said = read(sheet("a", ",", moment=texts))
    assert found == [date(2027, 3, day) for day in days]
    assert [word in each for each in said] == [True] * bool(word)


def test_the_setting_puts_the_year_first():
    found = read(sheet("log", ",", True, moment=["27/03/04 06:00"]), date_order="year-first")
    assert found == ([datetime(2027, 3, 4, 6)], [])


def test_a_midnight_that_is_meant_stays():
    texts = ["2027-03-04T00:00:00", "2027-03-03 24:00"]
    assert read(sheet("a", ",", moment=texts)) == ([datetime(2027, 3, 4)] * 2, [])


@pytest.mark.parametrize(
    ("delimiter", "is_log", "cells", "word"),
    [
        (WORKBOOK, False, [date(2027, 4, 3), "15/03/2027"], "could be 4 March 2027"),
        (WORKBOOK, False, [46450, 46900], "46450 is read as working time"),
        (WORKBOOK, False, [4.03, 15.03], "a day and a month"),
        (",", False, ["4.3", "15.3"], "a day and a month"),
        (",", False, ["04.03", "15.03"], "part of a date"),
        (",", False, ["20270304"], "lost its format"),
        (",", False, ["150327"], "lost its format"),
        (",", False, ["2027-03-04 00:00", "2027-03-05 14:00"], "2027-03-04T00:00"),
        (",", True, ["0600", "0730"], "clock time"),
        (",", True, ["1400", "1530"], "clock time"),
        (",", True, ["27/03/01 06:00"], "27 March 2001"),
    ],
)
def test_what_may_be_misread_gets_one_warning(delimiter, is_log, cells, word):
    _, (said,) = read(sheet("a", delimiter, is_log, moment=cells))
    assert word in said


@pytest.mark.parametrize("is_log", [False, True])
def test_ordinary_working_times_pass(is_log):
    assert read(sheet("a", ",", is_log, moment=["0", "15.03", "480", "1.250", "46450"]))[1] == []
