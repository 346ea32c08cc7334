"""Weeks in place of dates: 2027-W10, 2027-W09-3, CW 10/2027, or the bare 10.2027 of some ERP systems."""

import re
from collections.abc import Iterable
from datetime import date

_WORD = r"(?:w|wk|cw|kw|week)\.? ?"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}})[-/. ]?{_WORD}(?P<week>\d\d?)(?:-(?P<day>[1-7]))?", re.IGNORECASE)
_WEEK_FIRST = re.compile(rf"{_WORD}(?P<week>\d\d?)[-/., ]+(?P<year>\d{{4}}|\d\d)", re.IGNORECASE)
_BARE = re.compile(r"(?P<week>\d\d?)[./,](?P<year>20\d\d)")


def week_of(text: str, day_end: bool = False) -> date | None:
    """The day that the text names, or else the week's first, or for a `day_end` its last."""
    match = _YEAR_FIRST.fullmatch(text) or _WEEK_FIRST.fullmatch(text)
    return _day(match, day_end) if match else None


def bare_weeks(cells: Iterable[object], start: date, day_end: bool) -> dict[object, date]:
    """The cells such as 10.2027, if no other number among them shows that they are working time."""
    found = {}
    for cell in (cell for cell in cells if type(cell) in (int, float, str)):
        text = f"{cell:.4f}" if isinstance(cell, float) and round(cell, 4) == cell else str(cell)
        day = _day(match, day_end) if (match := _BARE.fullmatch(text)) else None
        if day and -1 <= day.year - start.year <= 3:
            found[cell] = day
        elif not isinstance(cell, str):
            return {}
    return found


def _day(match: re.Match[str], day_end: bool) -> date | None:
    year, day = int(match["year"]) + 2000 * (len(match["year"]) == 2), match.groupdict().get("day")
    try:
        return date.fromisocalendar(year, int(match["week"]), int(day) if day else 7 if day_end else 1)
    except ValueError:
        return None
