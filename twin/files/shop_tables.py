"""Read a shop from a workbook or a folder of CSV files, into the same document that TOML would give."""

import warnings
from collections.abc import Iterable
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning, KeyPath, Locator
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shop_columns import REQUIRED_TABLES, SETTINGS, TABLES, layout_of
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import Grid, csv_grid, plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.sheets import Sheet, near_miss, sheet_of
from twin.files.tables.values import convert
from twin.files.tables.workbooks import Workbook

_ALL_TABLES = ("settings", *TABLES)
_MOST_SETTINGS_ROWS = 1000


def read_shop_tables(path: Path) -> tuple[dict[str, Any], Locator]:
    grids = _folder_grids(path) if path.is_dir() else _workbook_grids(path)
    settings, places = _settings(grids.pop("settings", Grid(f"{path}, settings", iter(()))))
    sheets = {}
    problems: list[str] = []
    for table, grid in grids.items():
        try:
            sheets[table] = sheet_of(grid, layout_of(table))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    def locate(keys: KeyPath) -> str:
        table, *rest = (keys[1:] if keys[:1] == ("calendar",) else keys) or [""]
        if table in sheets:
            return sheets[str(table)].place(*rest)  # type: ignore[arg-type]
        return f"{places.get(str(table), settings.label)}, setting {quoted(table)}" if table else str(path)

    habits = _habits(settings, locate)
    convert([settings, *sheets.values()], habits)
    if isinstance(start := settings.rows[0].get("start"), date):
        warn_of_day_numbers(sheets.values(), start)
    document: dict[str, Any] = {**settings.rows[0], **{table: sheet.rows for table, sheet in sheets.items()}}
    document["holidays"] = [row["date"] for row in document.get("holidays", ())]
    calendar = {
        key: value for key in ("start", "timezone", "shifts", "holidays") if (value := document.pop(key, [])) != []
    }
    return {**document, "calendar": calendar or None}, locate


def _habits(settings: Sheet, locate: Locator) -> Habits:
    keys = [key for key in Habits.model_fields if key in settings.headers]
    rows = [{key: settings.rows[0][key] for key in keys}]
    convert([Sheet(settings.label, settings.layout, None, {key: key for key in keys}, [0], rows)], Habits())
    return Habits.parse(rows[0], locate)


def _workbook_grids(path: Path) -> dict[str, Grid]:
    book = Workbook(path)
    return {table: book.grid(name) for table, name in _tables_among(path, book.sheet_names, "sheet", "").items()}


def _folder_grids(path: Path) -> dict[str, Grid]:
    files = {
        file.name: file
        for file in sorted(path.iterdir())
        if file.suffix.lower() in (".csv", ".tsv") and file.name[0] not in ".~"
    }
    chosen = {table: files[name] for table, name in _tables_among(path, files, "file", ".csv").items()}
    texts = decoded({file: read_bytes(file, may_be_empty=True) for file in chosen.values()})
    return {
        table: csv_grid(str(file), text, {*layout_of(table).words, "key", "value"})
        for (table, file), text in zip(chosen.items(), texts, strict=True)
    }


def _tables_among(path: Path, names: Iterable[str], kind: str, suffix: str) -> dict[str, str]:
    """Other sheets and files are passed over, unless one is a near miss of a table that is missing."""
    found: dict[str, str] = {}
    others, problems = {}, []
    for name in names:
        stem = Path(name).stem if suffix else name
        table = plain_name(stem).removesuffix("s") + "s"
        if table not in _ALL_TABLES:
            others[name] = stem
        elif found.setdefault(table, name) != name:
            problems.append(
                f"{path}: the {kind}s {quoted(found[table])} and {quoted(name)} both hold {table}. Remove or rename one"
            )
    for table in (table for table in _ALL_TABLES if table not in found):
        if misses := [
            name
            for name, stem in others.items()
            if near_miss(
                stem, [table], [table.removesuffix("s")] if table in ("shifts", "holidays", "changeovers") else ()
            )
        ]:
            problems.append(
                f"{path}, {kind} {quoted(misses[0])}: no such table (did you mean {quoted(table + suffix)}?). Rename it"
            )
        elif table in REQUIRED_TABLES:
            has = listed([quoted(name) for name in (*found.values(), *others)]) or "none"
            problems.append(
                f"{path}: the {kind} {quoted(table + suffix)} is missing, among {has}. Add it, or start "
                "from mouldtwin init"
            )
    if problems:
        raise InputError(*problems)
    return found


def _settings(grid: Grid) -> tuple[Sheet, dict[str, str]]:
    """The rows of keys and values as one row of a sheet, and where each setting stands."""
    layout, values, places = layout_of("settings"), {}, {}
    for number, cells in islice(grid.rows, _MOST_SETTINGS_ROWS):
        first = next(index for index, cell in enumerate(cells) if cell is not None)
        name, value = [*cells[first:], None][:2]
        key, place = layout.words.get(plain_name(name)), f"{grid.label}, row {number}"
        if value is None or plain_name(value) == "value":  # a title, a header, or a setting left at its default
            continue
        if key in places:
            raise InputError(f"{place}: the setting {quoted(name)} is repeated. Remove one of the two")
        if key and plain_name(value) in layout.words and key != plain_name(value):
            raise InputError(
                f"{place}: {quoted(name)} and {quoted(value)} stand side by side. Give each setting a row: "
                "its key, then its value"
            )
        if key:
            values[key], places[key] = value, place
        elif meant := near_miss(str(name), SETTINGS, SETTINGS):
            raise InputError(f"{place}: no such setting as {quoted(name)} (did you mean {quoted(meant)}?). Rename it")
        else:
            warnings.warn(f"{place}: mouldtwin does not use the setting {quoted(name)}", InputWarning, stacklevel=2)
    return Sheet(grid.label, layout, grid.delimiter, {key: key for key in values}, [0], [values]), places
