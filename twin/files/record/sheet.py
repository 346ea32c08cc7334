"""Find a log's table in a file, and read its cells."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.record.dispatch import Dispatch, dispatch_of
from twin.files.record.repeated_hour import settle_repeated_hour
from twin.files.record.signoff import UnplacedRows, is_a_dispatch_sheet, signed_sheet, warn_of_blank_sheets
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, csv_grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.units import Dimension
from twin.files.tables.values import convert

COLUMNS = ("order", "sublot", "product", "machine", "mould", "activity", "start", "end")
_TIMED: dict[str, Any] = {
    **dict.fromkeys((*COLUMNS, "replication", "item"), "name"),
    "sublot": "whole",
    "quantity": "whole",
    "activity": "choice",
    "start": "moment",
    "end": "moment",
}
_COUNTED: dict[str, Any] = {
    **dict.fromkeys(("good", "scrap", "shots", "cavities"), "whole"),
    "date": "date",
    "shift": "name",
}
KNOWN_COLUMNS = (*COLUMNS, "quantity", "item", *_COUNTED)
_REQUIRED = ("order", "sublot", "machine", "start", "end")


def log_sheet(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None, may_count: bool) -> Sheet | Dispatch:
    """Dispatch sheets that are filled in are the whole record, since the rest of their workbook is the plan."""
    counting = Layout(
        _TIMED | _COUNTED,
        ("order", "good"),
        {theirs: ours for ours, theirs in (columns or {}).items()},
        expects_more=True,
        dimensions=dict.fromkeys(("start", "end"), Dimension("time")),
        stand_ins={"good": "quantity"},
    )
    book = workbooks.Workbook(path) if path.suffix.lower() in workbooks.SUFFIXES else None
    text = "" if book else decoded({path: read_bytes(path)}, shop.habits.encoding)[0]

    def grid_of(name: str) -> Grid:
        return book.grid(name) if book else csv_grid(str(path), text, counting.words)

    names = book.sheet_names if book else [""]
    signed = [each for name in names if (each := signed_sheet(name, grid_of(name)))] if may_count else []
    if dispatch := dispatch_of(str(path), signed, replace(counting, kinds={**counting.kinds, "pieces": "whole"})):
        _convert(dispatch.sheet, shop)
        return dispatch
    if signed and len(signed) == len(names):
        raise InputError(f"{path}: no counts are filled in. Fill in Good for the runs that were made")
    grid = grid_of(_log_among(path, book, counting) if book else "")
    top = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
    keys = max((counting.keys_in(cells) for _, cells in top), key=len, default=set())
    if signed and "replication" not in keys:
        warn_of_blank_sheets(grid.label)
    if may_count and _counts(keys):
        layout = counting
    else:  # here a column such as "Date" or "Shift" is the user's own
        aliases = {theirs: ours for theirs, ours in counting.aliases.items() if ours in _TIMED}
        layout = replace(counting, kinds=_TIMED, required=_REQUIRED, aliases=aliases, stand_ins={})
    sheet = sheet_of(grid._replace(rows=chain(top, grid.rows)), layout)
    _convert(sheet, shop)
    return sheet


def is_filled_in(path: Path) -> bool:
    """Whether a file is a dispatch workbook that holds the floor's figures."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            book = workbooks.Workbook(path)
            sheets = (signed_sheet(name, book.grid(name)) for name in book.sheet_names)
            return any(line.is_filled for each in sheets if each for line in each.lines)
    except InputError as error:
        return isinstance(error, UnplacedRows)


def _convert(sheet: Sheet, shop: LoadedShop) -> None:
    hall, habits = shop.hall, shop.habits
    measures = take_units([sheet])
    convert([sheet], habits, one_date_order=True, near=hall.shop.calendar.start if hall.shop.calendar else None)
    apply_units(measures, hall.shop.time_unit)
    if hall.shop.calendar:
        warn_of_day_numbers([sheet], hall.shop.calendar.start)
    if hours := hall.shop.clock.working_time:
        settle_repeated_hour(sheet, hours.zone)


def has_counts(sheet: Sheet) -> bool:
    return "good" in sheet.layout.kinds


def _counts(keys: Collection[str]) -> bool:
    """Beside sublots and their times, `quantity` alone is a sublot's size."""
    is_timed = "sublot" in keys and ("start" in keys or "end" in keys)
    return "good" in keys or ("quantity" in keys and (not is_timed or "scrap" in keys or "shots" in keys))


def _log_among(path: Path, book: workbooks.Workbook, layout: Layout) -> str:
    def has_the_columns(name: str) -> bool:
        top = list(islice(book.grid(name).rows, MOST_ROWS_ABOVE_HEADER))
        return not is_a_dispatch_sheet(top) and any(
            keys >= set(_REQUIRED) or ("order" in keys and "good" in keys)
            for keys in (layout.keys_in(cells) for _, cells in top)
        )

    filled = [name for name in book.sheet_names if not book.is_empty(name)] or book.sheet_names[:1]
    logs = [name for name in filled if has_the_columns(name)]
    names = [name for name in book.sheet_names if plain_name(name) in ("log", "schedule")] or logs or filled
    if len(names) != 1:
        raise InputError(
            f"{path}: cannot tell which of the sheets {listed([quoted(name) for name in names])} to read. "
            'Name one "log"'
        )
    # The other sheets of our own floor workbook only show the log in other ways.
    is_ours = {"Orders", "Toolroom", "Log"} <= set(book.sheet_names)
    if unread := [quoted(name) for name in (logs if is_ours else filled) if name != names[0]]:
        message = (
            f"{path}: only the sheet {quoted(names[0])} is read, not {listed(unread)}. Move there what should count"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return names[0]
