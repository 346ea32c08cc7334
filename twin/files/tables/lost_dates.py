"""Notice dates and clock times that have turned into plain numbers, which count as working time."""

import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime

from twin.basics.errors import InputWarning
from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.tables.sheets import Sheet
from twin.files.tables.weeks import bare_weeks

_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_NEAR_DAYS = 1100
_FAR_YEARS = 5
_ZERO_LED = re.compile(r"0\d(?:[.,]\d\d|[0-5]\d(?:[0-5]\d)?)")
_PACKED = {
    6: ("%y%m%d", "%d%m%y", "%m%d%y"),
    8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"),
    12: ("%Y%m%d%H%M",),
    14: ("%Y%m%d%H%M%S",),
}
_CURE = "If so, write it like 2027-03-01 or 2027-03-01 14:00"


class _Queried(float):
    """A number that has had its warning."""


def query_leading_zeros(values: dict[str, object], texts: Iterable[str]) -> dict[str, str]:
    """What to say of texts such as 0600 and 04.03. Nobody writes working time so, with a calendar or without."""
    doubts = {}
    for text in texts:
        if text[0] == "0" and _ZERO_LED.fullmatch(text) and isinstance(value := values[text], int | float):
            values[text] = _Queried(value)
            doubts[text] = (
                f"{quoted(text)} is read as a working time of {value}, but looks like a clock time or a part of a "
                f"date. {_CURE}"
            )
    return doubts


def warn_of_day_numbers(sheets: Iterable[Sheet], start: date) -> None:
    """Once for each column. Any of these numbers could be working time too, so none is refused."""
    for sheet in sheets:
        for key in (key for key in sheet.headers if sheet.layout.kinds[key] == "moment"):
            _read_bare_weeks(sheet, key, start)
            cells = {index: cell for index, row in enumerate(sheet.rows) if (cell := row.get(key))}
            numbers = {index: cell for index, cell in cells.items() if isinstance(cell, int | float)}
            for found in (_far_date(cells, start), _lost_format(numbers, start, sheet.layout.expects_more)):
                if found:
                    warnings.warn(f"{sheet.place(found[0], key)}: {found[1]}", InputWarning, stacklevel=2)


def _read_bare_weeks(sheet: Sheet, key: str, start: date) -> None:
    if sheet.layout.expects_more:  # nothing is booked by the week
        return
    weeks = bare_weeks((row.get(key) for row in sheet.rows), start, key in sheet.layout.day_ends)
    found = [(index, row[key]) for index, row in enumerate(sheet.rows) if row.get(key) in weeks]
    for index, cell in found:
        sheet.rows[index][key] = weeks[cell]
    for row in sheet.rows if "week" in sheet.headers[key].casefold() else ():
        if type(number := row.get(key)) in (int, float):
            row[key] = Unreadable(f"{quoted(number)} is in a column of weeks, but names none. Write it like 2027-W10")
    for index, cell in found[:1]:
        year, week, _ = weeks[cell].isocalendar()
        message = (
            f"{sheet.place(index, key)}: {quoted(cell)} is read as week {week} of {year}, and so as {weeks[cell]}. "
            f"If it is a month, or anything else, write a date. For a week, write {year}-W{week:02}"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _far_date(cells: Mapping[int, object], start: date) -> tuple[int, str] | None:
    """Only the past: a far due date is a common way to say that there is no hurry."""
    for index, cell in cells.items():
        if isinstance(cell, date) and cell.year < start.year - _FAR_YEARS:
            return index, (
                f"this is read as {cell.day} {cell:%B} {cell.year}, years before the calendar's start. If that is "
                "wrong, write it like 2027-03-01, or add the setting date_order to the shop"
            )
    return None


def _lost_format(numbers: Mapping[int, float], start: date, is_record: bool) -> tuple[int, str] | None:
    if not numbers or any(isinstance(number, _Queried) for number in numbers.values()):
        return None
    sample = list(numbers.items())[:: len(numbers) // 200 + 1]
    suspects = [(index, number) for index, number in sample if _could_be_a_date(number, start)]
    if 2 * len(suspects) >= len(sample):
        (index, number), likeness = suspects[0], "a date that lost its format"
    elif all(_could_be_day_and_month(number, start) for _, number in sample):
        (index, number), likeness = sample[0], "a day and a month"
    elif is_record and all(_could_be_a_clock_time(number) for _, number in sample):
        (index, number), likeness = sample[0], "a clock time"
    else:
        return None
    return index, f"{number} is read as working time, but looks like {likeness}. {_CURE}"


def _could_be_a_date(number: float, start: date) -> bool:
    """Excel's count of days, Unix time, or digits such as 20270301."""
    if not 0 < number < 1e15:
        return False
    unix_days = start.toordinal() - date(1970, 1, 1).toordinal()
    distances = [number + _EXCEL_EPOCH - start.toordinal(), *(number / day - unix_days for day in (864e2, 864e5))]
    digits = str(int(number))
    digits = digits.zfill(len(digits) + len(digits) % 2)
    for form in _PACKED.get(len(digits), ()) if number == int(number) else ():
        with suppress(ValueError):
            distances.append(datetime.strptime(digits, form).toordinal() - start.toordinal())
    return min(map(abs, distances)) < _NEAR_DAYS


def _could_be_day_and_month(number: float, start: date) -> bool:
    """As 15.03, from the month before the start to half a year after, or as 15.3 in February or March."""
    if not 1 < number < 32 or round(number, 2) != number:
        return False
    month = round(number % 1 * 100)
    if month > 12 and month % 10 == 0:
        return (month // 10 - start.month) % 12 <= 1
    return 1 <= month <= 12 and (month - start.month + 1) % 12 <= 7


def _could_be_a_clock_time(number: float) -> bool:
    """As 1430, or as Excel's fraction of a day. Working time would begin near 0, and use all the digits."""
    return 0 < number < 1 or (100 <= number <= 2400 and number % 100 < 60 and number == int(number))
