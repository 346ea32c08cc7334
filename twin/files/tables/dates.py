"""Dates as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from twin.basics.fields import Unreadable, iso_date
from twin.basics.words import quoted

_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_FORM = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})[-/. 年년]+(\d\d?|[a-z]{3,9})[-/., 月월]+(\d{1,4})[.日일]?"
    r"(?:[ t,]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)? ?([ap]m)?)?",
    re.ASCII,
)
_SHORT_YEAR = re.compile(r"\D*\d\d\D+\d\d?\D+\d\d?(?!\d)")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?([ap]m)?", re.ASCII)
ORDERS = ("day-first", "month-first")


def readings(text: str) -> dict[str, date]:
    """The date under each order of day and month with which the text makes sense."""
    if found := iso_date(text):
        return dict.fromkeys(ORDERS, found)
    if not (match := _FORM.fullmatch(_plain(text))):
        return {}
    a, b, c = match.group(1, 2, 3)
    if len(a) == 4 and a.isdigit():
        candidates = [(a, b, c)] * 2
    elif a.isalpha() or b.isalpha():
        candidates = [(c, a, b) if a.isalpha() else (c, b, a)] * 2
    else:
        candidates = [(c, b, a), (c, a, b)]
    return {order: found for order, parts in zip(ORDERS, candidates, strict=True) if (found := _date(*parts, match))}


def time_of_day(cell: object) -> timedelta | None:
    """The time since midnight, if the cell is a clock time with no date."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, str) and (match := _CLOCK.fullmatch(cell.lower())):
        hours = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
        cell = timedelta(hours=hours, minutes=int(match[2]), seconds=int(match[3] or 0))
    return cell if isinstance(cell, timedelta) and timedelta() <= cell <= timedelta(days=1) else None


def year_first(text: str) -> date | None:
    """The further reading of a date such as 27/03/04."""
    if not _SHORT_YEAR.match(text) or not (match := _FORM.fullmatch(_plain(text))):
        return None
    return _date(match[1], match[2], match[3], match)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def orders_in_use(stated: str | None, neighbours: Iterable[dict[str, date]]) -> set[str]:
    """What the setting says, or else what the dates that can be read only one way say."""
    if stated is not None and stated in ORDERS:
        return {stated}
    shown = {order for reading in neighbours if len(reading) == 1 for order in reading}
    return shown | {stated} if stated else shown  # year-first says nothing about 13/03/2027


def date_from(text: str, reading: dict[str, date], orders: set[str]) -> object:
    """`orders` comes from `orders_in_use`."""
    if "year-first" in orders:
        return year_first(text) or date_from(text, reading, orders - {"year-first"})
    if len(reading) == 2 and len(set(reading.values())) == 1:
        return reading[ORDERS[0]]
    if len(orders) == 1 and (order := next(iter(orders))) in reading:
        return reading[order]
    if len(orders) == 1:
        return Unreadable(f"{quoted(text)} is not {order}, as the setting date_order says. Write it like 2027-03-01")
    if orders:
        return Unreadable(
            f"{quoted(text)} stands in a table that mixes day-first and month-first dates. Write them like 2027-03-01"
        )
    both = " or ".join(f"{each.day} {each:%B}" for each in reading.values())
    return Unreadable(
        f"{quoted(text)} could be {both}. Add the setting date_order, as day-first or month-first, to the shop"
    )


def _date(year: str, month: str, day: str, match: re.Match[str]) -> date | None:
    hour, minute, second, fraction, half = match.group(4, 5, 6, 7, 8)
    try:
        number = int(month) if month.isdigit() else 1 + [name[: len(month)] for name in _MONTHS].index(month)
        found = date(int(year) + 2000 * (len(year) == 2), number, int(day))
        if len(year) not in (2, 4) or hour is None:
            return found if len(year) in (2, 4) else None
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        if (hours, int(minute), int(second or 0)) == (24, 0, 0):
            return datetime.combine(found + timedelta(days=1), time())
        return datetime(
            found.year,
            found.month,
            found.day,
            hours,
            int(minute),
            int(second or 0),
            int((fraction or "").ljust(6, "0")),
        )
    except (ValueError, OverflowError):
        return None
