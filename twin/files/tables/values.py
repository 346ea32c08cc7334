"""Turn the cells of sheets into the values that their columns stand for."""

from collections.abc import Sequence
from datetime import date, time, timedelta

from twin.basics.fields import Unreadable, plain_spaces
from twin.basics.words import quoted
from twin.files.tables import dates, numbers
from twin.files.tables.grids import Padded, plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.sheets import Kind, Sheet

_FLAGS = {**dict.fromkeys(("yes", "y", "true", "1"), True), **dict.fromkeys(("no", "n", "false", "0"), False)}
_SPELLINGS = {
    "s": "sec second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "toolroom": "toolroom",
    "day-first": "dayfirst dmy",
    "month-first": "monthfirst mdy",
    "point": ". dot",
    "comma": ",",
    "run": "running production",
    "setup": "setup changeover",
    "service": "maintenance",
}
_SYNONYMS = {word: choice for choice, words in _SPELLINGS.items() for word in words.split()}
_NUMERIC = ("number", "whole", "moment")
_ERRORS = ("#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")


def convert(sheets: Sequence[Sheet], habits: Habits, one_date_order: bool = False) -> None:
    """In place. A cell that cannot be read becomes `Unreadable`.

    What one cell leaves open, its neighbours may settle.
    """
    columns = [(sheet, key, sheet.layout.kinds[key], _texts(sheet, key)) for sheet in sheets for key in sheet.headers]
    as_numbers = {text: numbers.readings(text) for *_, kind, texts in columns if kind in _NUMERIC for text in texts}
    as_dates = {
        text: dates.readings(text)
        for *_, kind, texts in columns
        if kind in ("moment", "date")
        for text in texts
        if not as_numbers.get(text)
    }
    stated_marks = {numbers.MARKS[habits.decimal]} if habits.decimal else set()
    marks_anywhere = numbers.marks_in_use(as_numbers.values())

    for sheet, key, kind, texts in columns:
        marks = stated_marks or numbers.marks_in_use(as_numbers.get(text, {}) for text in texts) or marks_anywhere
        settled = (as_dates.get(text, {}) for text in (as_dates if one_date_order else texts))
        orders = dates.orders_in_use(habits.date_order, settled)
        values: dict[str, object] = {}
        for text in texts:
            if text in _ERRORS:
                values[text] = Unreadable(f"the cell shows the error {text}. Mend its formula, or type the value")
            elif kind in _NUMERIC and as_numbers[text]:
                values[text] = numbers.number_from(text, as_numbers[text], marks, kind == "whole", sheet.delimiter)
            elif kind in ("moment", "date") and as_dates.get(text):
                values[text] = dates.date_from(text, as_dates[text], orders)
            else:
                values[text] = _from_other(kind, text)
        for row in sheet.rows:
            if (cell := row.get(key)) is not None:
                row[key] = values[cell] if isinstance(cell, str) else _from_other(kind, cell)


def _texts(sheet: Sheet, key: str) -> set[str]:
    return {cell for row in sheet.rows if isinstance(cell := row.get(key), str)}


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
        return (
            cell.text
            if isinstance(cell, Padded)
            else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        )
    if kind == "flag":
        return _FLAGS.get(str(cell).lower(), Unreadable(f"{quoted(cell)} is neither yes nor no. Write one of them"))
    if kind == "choice":
        return _SYNONYMS.get(plain_name(cell), str(cell).lower())
    if kind == "time of day" and cell == date(1900, 1, 1):  # how Excel stores 24:00
        return "24:00"
    if kind == "time of day" and isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell
