"""Find a log's table in a file, and read its cells."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.record.cells import give_back_what_counts_no_shots, join_dates_and_times, read_statuses
from twin.files.record.columns import COLUMNS, REQUIRED, counting_layout, layout_for
from twin.files.record.dispatch import Dispatch, dispatch_of
from twin.files.record.repeated_hour import settle_repeated_hour
from twin.files.record.signoff import UnplacedRows, is_a_dispatch_sheet, signed_sheet, warn_of_blank_sheets
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.dates import time_of_day
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, csv_grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.lost_dates import warn_of_day_numbers
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.values import convert


def log_sheet(
    path: Path, shop: LoadedShop, columns: Mapping[str, str] | None, may_count: bool, needs_all_columns: bool = True
) -> Sheet | Dispatch:
    """Dispatch sheets that are filled in are the whole record, since the rest of their workbook is the plan."""
    counting = counting_layout(columns or {}, needs_all_columns)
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
    header = max((cells for _, cells in top), key=lambda cells: len(counting.keys_in(cells)), default=[])
    if set(COLUMNS) <= set(header):  # in one of our own logs, the further columns describe the orders
        counting = replace(counting, usual=_without(counting.usual, shop.hall.shop.extra_columns), telltales={})
    keys = counting.keys_in(header)
    if signed and "replication" not in keys:
        warn_of_blank_sheets(grid.label)
    has_clock_times = any(time_of_day(cell) is not None for _, cells in top for cell in cells)
    sheet = sheet_of(grid._replace(rows=chain(top, grid.rows)), layout_for(counting, keys, may_count, has_clock_times))
    _convert(sheet, shop)
    read_statuses(sheet)
    give_back_what_counts_no_shots(sheet, shop.hall)
    return sheet


def _without(usual: Mapping[str, Sequence[str]], headers: Iterable[str]) -> dict[str, list[str]]:
    taken = set(map(plain_name, headers))
    return {key: [word for word in words if plain_name(word) not in taken] for key, words in usual.items()}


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
    join_dates_and_times(sheet, hall)
    if hall.shop.calendar:
        warn_of_day_numbers([sheet], hall.shop.calendar.start)
    if hours := hall.shop.clock.working_time:
        settle_repeated_hour(sheet, hours.zone)


def has_counts(sheet: Sheet) -> bool:
    return "good" in sheet.layout.kinds


def _log_among(path: Path, book: workbooks.Workbook, layout: Layout) -> str:
    def has_the_columns(name: str) -> bool:
        top = list(islice(book.grid(name).rows, MOST_ROWS_ABOVE_HEADER))
        return not is_a_dispatch_sheet(top) and any(
            keys >= set(REQUIRED) or ("order" in keys and "good" in keys)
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
