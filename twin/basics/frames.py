"""Read a pandas DataFrame into plain rows, as a sheet would be read. pandas itself is never imported."""

import re
import warnings
from collections.abc import Collection
from datetime import datetime, time
from typing import Any, get_args

from pydantic import BaseModel

from twin.basics.errors import InputError, InputWarning, closest
from twin.basics.fields import plain_value
from twin.basics.words import listed, quoted

Cells = list[object]
"""A column. None is a blank."""


def cells_of(column: Any) -> Cells:
    """Of a Series, an Index or an array. Blanks turn whole numbers into floats, and this turns them back."""
    if hasattr(column, "isna"):
        column = [None if is_blank else cell for cell, is_blank in zip(column.array, column.isna(), strict=True)]
    return [_cell(plain_value(cell)) for cell in column]


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if isinstance(value, str) and not value.strip() else value


def rows_of(frame: Any, model: type[BaseModel], place: str) -> list[dict[str, object]]:
    """Blank cells and rows are left out. Further columns go to the model's `extra`, if it has one."""
    named = [(level, name) for level, name in enumerate(frame.index.names) if name is not None]
    columns = [
        *((str(name), frame.index.get_level_values(level)) for level, name in named if name not in frame.columns),
        *((str(header), column) for header, column in frame.items()),
    ]
    if not columns:
        return []
    keys = _keys_of([header for header, _ in columns], model, place)
    ours, others = {}, {}
    for header, column in columns:
        if header in keys:
            ours[keys[header]] = cells_of(column)
        else:
            others[header] = cells_of(column)
    for key, field in model.model_fields.items():
        if key in ours and _holds_text(field.annotation):
            ours[key] = [str(cell) if type(cell) in (int, float) else cell for cell in ours[key]]
    _drop_midnights(ours, place)
    if others and "extra" not in model.model_fields:
        _warn(f"{place}: mouldtwin does not use {listed([quoted(header) for header in others])}")
        others = {}
    others = {header: cells if _has_times(cells) else _as_days(cells) for header, cells in others.items()}
    rows = [(_row(ours, index), _row(others, index)) for index in range(len(frame))]
    return [{**row, "extra": extra} if extra else row for row, extra in rows if row or extra]


def _row(columns: dict[str, Cells], index: int) -> dict[str, object]:
    return {key: cells[index] for key, cells in columns.items() if cells[index] is not None}


def _holds_text(annotation: object) -> bool:
    return annotation is str or any(map(_holds_text, get_args(annotation)))


def _plain(header: str) -> str:
    return re.sub(r"[\s_\-]+", "", header.casefold()).replace("mold", "mould").rstrip("*:")


def _keys_of(headers: list[str], model: type[BaseModel], place: str) -> dict[str, str]:
    """Our key for each header that names one."""
    spelt = {field.serialization_alias or key: field for key, field in model.model_fields.items() if key != "extra"}
    words = {_plain(key): key for key in spelt}
    given = {_plain(header) for header in headers}
    for alias, key in ((model.__name__.lower(), "name"), ("qty", "quantity")):
        if key in spelt and key not in given:
            words.setdefault(alias, key)
    keys = {header: words[_plain(header)] for header in headers if _plain(header) in words}
    meanings = [keys.get(header, header) for header in headers]
    problems = [
        f"{place}: {quoted(name)} has two columns. Remove or rename one"
        for name in dict.fromkeys(meanings)
        if meanings.count(name) > 1
    ]
    absent = [key for key in spelt if key not in keys.values()]
    slips = {header: meant for header in headers if header not in keys and (meant := _near_miss(header, words, absent))}
    problems += [
        f"{place}, column {quoted(header)}: no such column (did you mean {quoted(meant)}?). Rename it"
        for header, meant in slips.items()
    ]
    found = listed([quoted(header) for header in headers], most=12)
    problems += [
        f"{place}: the column {quoted(key)} is missing from the frame, which has {found}. Add it"
        for key in absent
        if spelt[key].is_required() and key not in slips.values()
    ]
    if problems:
        raise InputError(*problems)
    return keys


def _near_miss(header: str, words: dict[str, str], absent: Collection[str]) -> str | None:
    """The key of which this is a slip of the hand, or a longer form of one that is `absent`."""
    plain = _plain(header)
    close = closest(plain, words, 0.8) or next((word for word in words if sorted(word) == sorted(plain)), None)
    longer = (key for key in absent if len(key) > 2 and plain.startswith(_plain(key)))
    return words[close] if close else next(longer, None)


def _is_midnight(cell: object) -> bool:
    return isinstance(cell, datetime) and not cell.tzinfo and cell.time() == time()


def _has_times(cells: Cells) -> bool:
    return any(isinstance(cell, datetime) and not _is_midnight(cell) for cell in cells)


def _as_days(cells: Cells) -> Cells:
    return [cell.date() if isinstance(cell, datetime) and _is_midnight(cell) else cell for cell in cells]


def _drop_midnights(columns: dict[str, Cells], place: str) -> None:
    """pandas stores a bare date as its midnight. But a stop from 22:00 to 00:00 does not end a day later."""
    if "end" in columns and any(map(_has_times, columns.values())):
        return
    for key, cells in columns.items():
        if _has_times(cells) and (midnight := next(filter(_is_midnight, cells), None)):
            _warn(
                f"{place}, column {quoted(key)}: {midnight} is read as a date with no time. If its first moment is "
                f'meant, give it as the text "{midnight:%Y-%m-%d}T00:00"'
            )
        columns[key] = _as_days(cells)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
