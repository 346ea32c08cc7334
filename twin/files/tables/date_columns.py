"""Settle what the dates of a column leave open: the order of their parts, and what midnight means."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime

from twin.basics.words import quoted
from twin.files.tables import dates

Readings = Mapping[str, dict[str, date]]
_MIDNIGHT = re.compile(r"[ ,](?:0?0:00(?::00(?:[.,]0+)?)?|12:00(?::00)? ?am)$", re.IGNORECASE)
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d")
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d")
_SETTING = "Write it like 2027-03-01, or add the setting date_order to the shop"


def years_first(file: Readings, stated: str | None, near: date | None) -> dict[str, date]:
    """The dates such as 27/03/04 of a file, if their years come first.

    They do if that puts them much closer to `near`, or failing that to each other.
    """
    if stated in dates.ORDERS:
        return {}
    found = {text: day for text in file if text[4:5] != "-" and (day := dates.year_first(text))}
    if stated or not found:
        return found
    if any(text not in found and _DAY_OR_MONTH_FIRST.match(text) for text in file):
        return {}

    def spread(days: Iterable[date]) -> int:
        ordinals = [day.toordinal() for day in (*days, *([near] if near else []))]
        return max(ordinals) - min(ordinals)

    rivals = [
        spread(file[text][order] for text in found)
        for order in dates.ORDERS
        if all(order in file[text] for text in found)
    ]
    return found if rivals and min(rivals) > max(300, 3 * spread(found.values())) else {}


def read_column(
    column: Readings, orders: set[str], elsewhere: set[str], year_first: Mapping[str, date], stated: str | None
) -> tuple[dict[str, object], dict[str, str]]:
    """The value of each text, and what to say about those that are guesses.

    `orders` is what the setting or the file shows, and `elsewhere` what the files beside it show.
    """
    values: dict[str, object] = {}
    guesses = {}
    for text, reading in column.items():
        if text in year_first:
            order, guess = "year-first", year_first[text]
        elif not orders and len(set(reading.values())) > 1 and (len(elsewhere) == 1 or _DOTTED.match(text)):
            order = min(elsewhere, default="day-first")  # hardly anyone writes 03.15.2027
            guess = reading[order]
        else:
            values[text] = dates.date_from(text, reading, orders)
            continue
        values[text] = guess
        if not stated:
            guesses[text] = f"{quoted(text)} is read {order}, as {_spelt(guess)}. {_SETTING}"
    return values, guesses


def drop_midnights(values: dict[str, object]) -> dict[str, str]:
    """Programs export a bare date with 00:00, and a workbook cannot tell the two apart. ISO's T00:00 is meant.

    Returns what to say where other cells have times, so that midnight may be meant too.
    """
    timed = {text: value for text, value in values.items() if isinstance(value, datetime)}
    midnights = {text: value.date() for text, value in timed.items() if _MIDNIGHT.search(text)}
    values.update(midnights)
    return {
        text: f"{quoted(text)} is read as a date with no time. If its first moment is meant, write {day}T00:00"
        for text, day in midnights.items()
        if len(midnights) < len(timed)
    }


def half_converted(texts: Collection[str], cells: Iterable[object]) -> dict[str, str]:
    """Excel with another country's habits swaps day and month where it can, and leaves the other dates as text."""
    typed = [text for text in texts if _DAY_OR_MONTH_FIRST.match(text)]
    converted = [cell for cell in cells if isinstance(cell, date)] if typed else []
    # A day past 12 was not swapped, but may have been typed in later, so it clears no other cell.
    suspect = next((day for day in converted if day.day <= 12 and day.day != day.month), None)
    if suspect is None:
        return {}
    swapped = suspect.replace(month=suspect.day, day=suspect.month)
    return {
        text: f"{quoted(text)} is text, in a column that also has date cells. Excel may have swapped their days and "
        f"months: {_spelt(suspect)} is read as it stands, but could be {_spelt(swapped)}. Check them, and "
        "type them all like 2027-03-01"
        for text in typed
    }


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B} {day.year}"
