"""Turn the cells of sheets into the values that their columns stand for."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from twin.basics.errors import InputWarning
from twin.basics.fields import Unreadable, plain_spaces
from twin.basics.words import quoted
from twin.files.tables import date_columns, dates, lost_dates, numbers
from twin.files.tables.foreign_columns import FLAGS
from twin.files.tables.grids import plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.sheets import Kind, Sheet
from twin.files.tables.weeks import week_of

_SPELLINGS = {
    "s": "sec second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "toolroom": "toolroom",
    "day-first": "dayfirst dmy",
    "month-first": "monthfirst mdy",
    "year-first": "yearfirst ymd",
    "point": ". dot",
    "comma": ",",
    "run": "running production",
    "setup": "setup changeover",
    "service": "maintenance",
}
_SYNONYMS = {word: choice for choice, words in _SPELLINGS.items() for word in words.split()}
_NUMERIC = ("number", "whole", "moment", "share")
_ERRORS = ("#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")


class _Column(NamedTuple):
    """A column's distinct texts, with the readings of those that are numbers or dates."""

    sheet: Sheet
    key: str
    kind: Kind
    texts: set[str]
    numbers: dict[str, dict[str, float]]
    dates: dict[str, dict[str, date]]
    marks: set[str]


def convert(sheets: Sequence[Sheet], habits: Habits, one_date_order: bool = False, near: date | None = None) -> None:
    """In place. A cell that cannot be read becomes `Unreadable`, and a guess is announced once for its column.

    What one cell leaves open, its column may settle, and then its file. `near` is a date that the others lie near.
    """
    files: dict[str | None, list[_Column]] = {}
    known: tuple[dict[str, dict[str, float]], dict[str, dict[str, date]]] = {}, {}
    for sheet in sheets:  # sheets with no delimiter are those of one workbook
        files.setdefault(sheet.delimiter and sheet.label, []).extend(
            _column(sheet, key, *known) for key in sheet.headers
        )
    columns = [column for file in files.values() for column in file]
    near = near or _plain_date(columns)
    all_dates = {text: each for column in columns for text, each in column.dates.items()}
    all_orders = dates.orders_in_use(habits.date_order, all_dates.values())
    for file in files.values():
        file_dates = {text: reading for column in file for text, reading in column.dates.items()}
        year_first = date_columns.years_first(file_dates if near else all_dates, habits.date_order, near)
        file_orders = dates.orders_in_use(habits.date_order, file_dates.values())
        for column in file:
            delimiter = column.sheet.delimiter
            evidence = numbers.Evidence(
                column.marks,
                {mark for other in file for mark in other.marks},
                {mark for other in columns if other.sheet.delimiter == delimiter for mark in other.marks},
                numbers.MARKS.get(habits.decimal or ""),
                delimiter,
            )
            values, number_guesses = numbers.read_column(column.numbers, column.kind == "whole", evidence)
            orders = (
                file_orders
                if one_date_order
                else dates.orders_in_use(habits.date_order, column.dates.values()) or file_orders
            )
            days, date_guesses = date_columns.read_column(
                column.dates, orders, all_orders, year_first, habits.date_order
            )
            cells = (row.get(column.key) for row in column.sheet.rows)
            doubts = [number_guesses, date_guesses, {} if delimiter else date_columns.half_converted(days, cells)]
            if column.kind == "moment":
                doubts.append(lost_dates.query_leading_zeros(values, column.numbers))
                # In a record every moment is an instant, and in a workbook text is the only way to say midnight.
                if delimiter and not column.sheet.layout.expects_more and not _has_timed_periods(column.sheet, file):
                    doubts.append(date_columns.drop_midnights(days))
            for messages in doubts:
                _announce(column, messages)
            _fill(column, values | days)


def _column(
    sheet: Sheet, key: str, known_numbers: dict[str, dict[str, float]], known_dates: dict[str, dict[str, date]]
) -> _Column:
    """Readings are shared between columns, since in a log most ends are also starts."""
    kind, texts = sheet.layout.kinds[key], {cell for row in sheet.rows if isinstance(cell := row.get(key), str)}
    as_numbers, as_dates = {}, {}
    if kind in _NUMERIC:
        known_numbers.update({text: numbers.readings(text) for text in texts if text not in known_numbers})
        as_numbers = {text: reading for text in texts if (reading := known_numbers[text])}
    if kind in ("moment", "date"):
        rest = texts.difference(as_numbers)
        known_dates.update({text: dates.readings(text) for text in rest if text not in known_dates})
        as_dates = {text: days for text in rest if (days := known_dates[text])}
        weeks = ((text, week_of(text, key in sheet.layout.day_ends)) for text in rest.difference(as_dates))
        as_dates |= {
            text: dict.fromkeys(dates.ORDERS, day)
            for text, day in weeks
            if day and (kind == "moment" or day == week_of(text, True))
        }  # a week is no single day
    return _Column(sheet, key, kind, texts, as_numbers, as_dates, numbers.marks_in_use(as_numbers.values()))


def _has_timed_periods(sheet: Sheet, file: Sequence[_Column]) -> bool:
    """A stop from 22:00 to 00:00 ends at midnight, and not a day later."""
    columns = [column for column in file if column.sheet is sheet and sheet.layout.has_periods]
    days = (day for column in columns for reading in column.dates.values() for day in reading.values())
    return any(isinstance(day, datetime) and day.time() != time() for day in days)


def _plain_date(columns: Sequence[_Column]) -> date | None:
    """The first date whose year is beyond doubt, in a column that holds only dates."""
    for column in (column for column in columns if column.kind == "date"):
        for cell in (row.get(column.key) for row in column.sheet.rows):
            if isinstance(cell, date):
                return cell
            if isinstance(cell, str) and cell in column.dates and not dates.year_first(cell):
                return next(iter(column.dates[cell].values()))
    return None


def _announce(column: _Column, messages: Mapping[str, str]) -> None:
    if not messages:
        return
    found = [
        (index, cell)
        for index, row in enumerate(column.sheet.rows)
        if isinstance(cell := row.get(column.key), str) and cell in messages
    ]
    index, text = found[0]
    more = f" (and {len(found) - 1:,} more like it)" if len(found) > 1 else ""
    place = column.sheet.place(index if column.sheet.numbers[index] else None, column.key)  # settings have no one row
    warnings.warn(f"{place}{more}: {messages[text]}", InputWarning, stacklevel=3)


def _fill(column: _Column, values: dict[str, object]) -> None:
    key, kind = column.key, column.kind
    for text in column.texts.difference(values):
        values[text] = (
            Unreadable(f"the cell shows the error {text}. Mend its formula, or type the value")
            if text in _ERRORS
            else _from_other(kind, text)
        )
    for row in column.sheet.rows:
        if (cell := row.get(key)) is not None:
            row[key] = values[cell] if isinstance(cell, str) else _from_other(kind, cell)


def _from_other(kind: Kind, cell: object) -> object:
    if isinstance(cell, Unreadable):
        return cell
    if kind == "name":
        if isinstance(cell, str):
            return plain_spaces(cell)
        if isinstance(cell, date | time | timedelta):
            return Unreadable(
                f"{quoted(cell)} is a date or a time, not a name. Format the cell as text, and type it again"
            )
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if kind == "flag":
        return FLAGS.get(str(cell).lower(), Unreadable(f"{quoted(cell)} is neither yes nor no. Write one of them"))
    if kind == "choice":
        return _SYNONYMS.get(plain_name(cell), str(cell).lower())
    if kind == "time of day" and cell == date(1900, 1, 1):  # how Excel stores 24:00
        return "24:00"
    if kind == "time of day" and isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell
