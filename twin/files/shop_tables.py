"""Read a shop from a workbook or a folder of CSV files, into the same document that TOML would give."""

import warnings
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning, KeyPath, Locator
from twin.basics.fields import SECONDS_IN
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shop_columns import REQUIRED_TABLES, TABLES, layout_of
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import Grid, csv_grid, plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.layouts import near_miss
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.settings import settings_of
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.values import convert
from twin.files.tables.workbooks import SUFFIXES, Workbook

_ALL_TABLES = ("settings", *TABLES)
_TEXT_SUFFIXES = (".csv", ".tsv")


def read_shop_tables(path: Path) -> tuple[dict[str, Any], Locator]:
    grids = _folder_grids(path) if path.is_dir() else _workbook_grids(path)
    settings, places = settings_of(grids.pop("settings", Grid(f"{path}, settings", iter(()))), layout_of("settings"))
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
    measures = take_units([settings, *sheets.values()])
    convert([settings, *sheets.values()], habits)
    if (time_unit := str(settings.rows[0].get("time_unit", "min"))) in SECONDS_IN:  # any other is refused later
        apply_units(measures, time_unit)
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
    tables = _tables_among(path, book.sheet_names, "sheet", "")
    others = [name for name in book.sheet_names if name not in tables.values() and plain_name(name) != "help"]
    _warn_of_unread(path, "sheet", [name for name in others if not book.is_empty(name)], tables, "")
    return {table: book.grid(name) for table, name in tables.items()}


def _folder_grids(path: Path) -> dict[str, Grid]:
    files = [file for file in sorted(path.iterdir()) if file.name[0] not in ".~"]
    tables = _tables_among(path, [file.name for file in files if file.suffix.lower() in _TEXT_SUFFIXES], "file", ".csv")
    others = [
        file.name
        for file in files
        if file.name not in tables.values()
        and (
            file.suffix.lower() in (*_TEXT_SUFFIXES, *SUFFIXES) or _table_named(file.name.split(".")[0]) in _ALL_TABLES
        )
    ]
    _warn_of_unread(path, "file", others, tables, ".csv")
    contents = {path / name: read_bytes(path / name, may_be_empty=True) for name in tables.values()}
    encoding = _stated_encoding(file := path / tables["settings"], contents[file]) if "settings" in tables else None
    return {
        table: _csv_grid(table, path / name, text)
        for (table, name), text in zip(tables.items(), decoded(contents, encoding), strict=True)
    }


def _csv_grid(table: str, file: Path, text: str) -> Grid:
    return csv_grid(str(file), text, {*layout_of(table).words, "key", "value"})


def _stated_encoding(file: Path, content: bytes) -> str | None:
    """A first look at the settings, for the one that says how to read them. It is plain ASCII in any encoding."""
    text = content.replace(b"\0", b"").decode("ascii", "ignore")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # they come with the second look
        try:
            settings, places = settings_of(_csv_grid("settings", file, text), layout_of("settings"))
        except InputError:
            return None
    stated = {key: value for key, value in settings.rows[0].items() if key == "encoding"}
    return Habits.parse(stated, lambda keys: f'{places["encoding"]}, setting "encoding"').encoding


def _table_named(stem: str) -> str:
    return plain_name(stem).removesuffix("s") + "s"


def _warn_of_unread(path: Path, kind: str, names: list[str], tables: dict[str, str], suffix: str) -> None:
    unrelated = []
    for name in names:
        table = next((table for table in _ALL_TABLES if table.removesuffix("s") in plain_name(name)), None)
        if table is None:
            unrelated.append(quoted(name))
            continue
        if table in tables:
            cure = f"The {table} come from {quoted(tables[table])} alone: put there whatever should count"
        else:
            cure = f"If it holds the {table}, {'save it as' if suffix else 'rename it'} {quoted(table + suffix)}"
        warnings.warn(f"{path}, {kind} {quoted(name)}: this is not read. {cure}", InputWarning, stacklevel=2)
    if unrelated:
        message = f"{path}: mouldtwin does not read the {kind}{'s' * (len(unrelated) > 1)} {listed(unrelated, most=30)}"
        warnings.warn(message, InputWarning, stacklevel=2)


def _tables_among(path: Path, names: Iterable[str], kind: str, suffix: str) -> dict[str, str]:
    """The sheet or file of each table. A near miss of one that is missing is refused."""
    found: dict[str, str] = {}
    others, problems = {}, []
    for name in names:
        stem = Path(name).stem if suffix else name
        table = _table_named(stem)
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
