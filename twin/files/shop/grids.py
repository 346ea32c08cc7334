"""Find the sheet or the file that holds each of a shop's tables."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shop.columns import LATER_TABLES, LIST_SHEETS, REMEMBERED, REQUIRED_TABLES, TABLES, layout_of
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, Row, csv_grid, plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.layouts import near_miss
from twin.files.tables.settings import settings_of
from twin.files.tables.workbooks import SUFFIXES, Workbook

_ALL_TABLES = ("settings", *TABLES, REMEMBERED)
_BY_SINGULAR = {table.removesuffix("s"): table for table in _ALL_TABLES}
_TEXT_SUFFIXES = (".csv", ".tsv")


def shop_grids(path: Path, needs_orders: bool = True) -> dict[str, Grid]:
    required = [table for table in REQUIRED_TABLES if needs_orders or table != "orders"]
    names, grids = _folder_grids(path, required) if path.is_dir() else _workbook_grids(path, required)
    return dict(_without_namesakes(grids, names, ".csv" if path.is_dir() else ""))


def _without_namesakes(grids: dict[str, Grid], names: dict[str, str], suffix: str) -> Iterator[tuple[str, Grid]]:
    """A stored workbook may have a sheet of the plant's own called "Downtime". It must open, and not be misread."""
    for table, grid in grids.items():
        if table not in LATER_TABLES:
            yield table, grid
            continue
        top = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
        is_named = _table_named(Path(names[table]).stem if suffix else names[table]) == table
        if top and not _has_our_header(table, top):
            columns = listed([quoted(key) for key in TABLES[table]])
            rename = "" if is_named else f", and the name {quoted(table + suffix)}"
            message = f"{grid.label}: this is not read. If it holds the {table} to plan with, give it the columns"
            warnings.warn(f"{message} {columns}{rename}", InputWarning, stacklevel=2)
        elif is_named:
            yield table, grid._replace(rows=chain(top, grid.rows))
        elif top:
            raise InputError(f"{grid.label}: no such table (did you mean {quoted(table + suffix)}?). Rename it")


def _has_our_header(table: str, top: list[Row]) -> bool:
    """It has the telling columns, or else nothing but ours and slips of the hand."""
    layout = layout_of(table)
    header = max((cells for _, cells in top), key=lambda cells: len(layout.keys_in(cells)))
    found, typed = layout.keys_in(header), [str(cell) for cell in header if cell is not None]
    is_all_ours = all(layout.key_and_unit(name)[0] or near_miss(name, layout.kinds) for name in typed)
    return LATER_TABLES[table] <= found or (bool(found) and is_all_ours)


def _workbook_grids(path: Path, required: list[str]) -> tuple[dict[str, str], dict[str, Grid]]:
    book = Workbook(path)
    tables = _tables_among(path, book.sheet_names, "sheet", "", required)
    others = [name for name in book.sheet_names if name not in tables.values() and plain_name(name) != "help"]
    _warn_of_unread(path, "sheet", [name for name in others if not book.is_empty(name)], tables, "")
    return tables, {table: book.grid(name) for table, name in tables.items()}


def _folder_grids(path: Path, required: list[str]) -> tuple[dict[str, str], dict[str, Grid]]:
    files = [file for file in sorted(path.iterdir()) if file.name[0] not in ".~"]
    texts = [file.name for file in files if file.suffix.lower() in _TEXT_SUFFIXES]
    tables = _tables_among(path, texts, "file", ".csv", required)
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
    return tables, {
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


def _table_named(stem: str) -> str | None:
    return _BY_SINGULAR.get(plain_name(stem).removesuffix("s"))


def _mentions(name: str, table: str) -> bool:
    word = table.removesuffix("s")
    return plain_name(name).startswith(word) if word in ("pin", "stage") else word in plain_name(name)  # as in shipping


def _warn_of_unread(path: Path, kind: str, names: list[str], tables: dict[str, str], suffix: str) -> None:
    unrelated = []
    for name in names:
        if plain_name(Path(name).stem if suffix else name) in LIST_SHEETS:  # the planner's own list
            continue
        table = next((table for table in _ALL_TABLES if table != "products" and _mentions(name, table)), None)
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


def _tables_among(path: Path, names: Iterable[str], kind: str, suffix: str, required: list[str]) -> dict[str, str]:
    """The sheet or file of each table. A near miss of one that is missing is refused."""
    found: dict[str, str] = {}
    others, problems = {}, []
    for name in names:
        stem = Path(name).stem if suffix else name
        table = _table_named(stem)
        if table is None:
            others[name] = stem
        elif found.setdefault(table, name) != name:
            problems.append(
                f"{path}: the {kind}s {quoted(found[table])} and {quoted(name)} both hold {table}. Remove or rename one"
            )
    for table in (
        table for table in _ALL_TABLES if table not in found and table != "products"
    ):  # "Production" is no slip
        if misses := [
            name
            for name, stem in others.items()
            if near_miss(
                stem, [table], [table.removesuffix("s")] if table in ("shifts", "holidays", "changeovers") else ()
            )
        ]:
            if table in LATER_TABLES:  # its header will tell whether it is one
                found[table] = misses[0]
                continue
            problems.append(
                f"{path}, {kind} {quoted(misses[0])}: no such table (did you mean {quoted(table + suffix)}?). Rename it"
            )
        elif table in required:
            has = listed([quoted(name) for name in (*found.values(), *others)]) or "none"
            problems.append(
                f"{path}: the {kind} {quoted(table + suffix)} is missing, among {has}. Add it, or start "
                "from mouldtwin init"
            )
    if problems:
        raise InputError(*problems)
    return found
