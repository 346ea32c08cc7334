"""The columns in which the floor signs off a dispatch sheet, and the rows that it has filled in.

The planned times are never read. A hidden column says whose sheet it is, and gives each line its turn in the plan.
"""

import json
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import quoted
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, Row, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.units import Dimension

GOOD, SCRAP, STARTED, ENDED, SIGNED = "Good", "Scrap", "Actual start", "Actual end", "Signed"
IN_THE_RECORD = "recorded"
"""Stands for the signature of work under way that the shop has counted already."""
_ENTERED = ("good", "scrap", "start", "end", "signed")
_KEY = "mouldtwin"
_NOT_DONE = (
    "no",
    "n",
    "false",
    "0",
    "",
    "n/a",
    "na",
    "notdone",
    "skipped",
    "\N{EN DASH}",
    "\N{EM DASH}",
    IN_THE_RECORD,
)
_TIMES = {"actual_start": "start", "actual_end": "end"}
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("order", "product", "machine", "mould", "activity", "signed", _KEY), "name"),
    **dict.fromkeys(("sublot", "pieces", "good", "scrap"), "whole"),
    **dict.fromkeys(_TIMES, "moment"),
}
_DIMENSIONS = {**dict.fromkeys(_TIMES, Dimension("time")), "good": Dimension("pieces"), "scrap": Dimension("pieces")}
_LAYOUT = Layout(_KINDS, ("signed",), expects_more=True, dimensions=_DIMENSIONS)


def sheet_key(counted_to: float | None, activity: str, machine: str | None = None) -> str:
    """The hidden column's header: how far the shop had counted, and what a row is about unless it says so."""
    return f"{_KEY} {json.dumps([counted_to, activity, machine], ensure_ascii=False)}"


def line_key(turn: int, sublot: int | None = None, is_recorded: bool = False) -> str:
    """A cell of the hidden column. `sublot` is its number in the whole order, which no replan changes."""
    return json.dumps([turn, sublot, is_recorded])


class UnplacedRows(InputError):
    """A sheet has been worked on, and has lost what its rows are known by."""


class RowOnSheet(int):
    """A row among those of several sheets. It sorts by its turn, and reads as the user finds it."""

    place = ""

    def __str__(self) -> str:
        return self.place


class Line(NamedTuple):
    turn: float
    """One that the user has added follows the line above it."""
    place: str
    cells: dict[str, Any]
    counted_to: float | None
    is_recorded: bool

    @property
    def is_filled(self) -> bool:
        return not self.cells.keys().isdisjoint(_ENTERED)


class SignedSheet(NamedTuple):
    sheet: Sheet
    lines: list[Line]


def is_a_dispatch_sheet(top: Iterable[Row]) -> bool:
    return _header(top) is not None


def signed_sheet(name: str, grid: Grid) -> SignedSheet | None:
    """None if it is no dispatch sheet."""
    top = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
    if (header := _header(top)) is None:
        return None
    at = next((index for index, cell in enumerate(header) if _is_the_key(cell)), None)
    key = None if at is None else _parsed(str(header[at]).removeprefix(_KEY), float | int | None, str, str | None)
    if at is not None:
        header[at] = _KEY
    if grid.marks:
        grid.marks.hidden_columns.clear()
    sheet = sheet_of(grid._replace(rows=chain(top, grid.rows)), _LAYOUT)
    tables: list[dict[str, Any]] = [sheet.headers, sheet.units, *sheet.rows]
    for names in tables:
        names.update({ours: names.pop(theirs) for theirs, ours in _TIMES.items() if theirs in names})
    lines = list(_lines(name, sheet, *(key or (None, "run", None))))
    if key is None and any(line.is_filled for line in lines):
        raise UnplacedRows(
            f"{grid.label}: its hidden last column is gone or changed, so its rows cannot be placed. Write the "
            "workbook again with mouldtwin log, and copy the counts into that"
        )
    if key and key[2] and "good" not in sheet.headers:
        raise UnplacedRows(f"{grid.label}: the column {quoted(GOOD)} is missing. Put its header back")
    return SignedSheet(sheet, lines)


def warn_of_blank_sheets(label: str) -> None:
    message = (
        f"{label}: no counts are filled in, so this is taken for what happened. Unless you have edited it, "
        "that is the plan. Fill in Good on the machines' sheets, and save the workbook"
    )
    warnings.warn(message, InputWarning, stacklevel=2)


def _header(top: Iterable[Row]) -> list[object] | None:
    for _, cells in top:
        names = {plain_name(cell) for cell in cells if isinstance(cell, str)}
        if any(map(_is_the_key, cells)) or ("signed" in names and names & {"waitsfor", "lifeused(%)"}):
            return cells
    return None


def _is_the_key(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(f"{_KEY} [")


def _parsed(text: object, *kinds: Any) -> list[Any] | None:
    try:
        parts = json.loads(str(text))
        return parts if all(isinstance(part, kind) for part, kind in zip(parts, kinds, strict=True)) else None
    except (ValueError, TypeError):
        return None


def _lines(name: str, sheet: Sheet, counted_to: float | None, activity: str, machine: str | None) -> Iterator[Line]:
    turn = -1.0
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        is_recorded = False
        if key := _parsed(row.pop(_KEY, None), int, int | None, bool):
            turn, row["sublot"], is_recorded = key
        else:
            turn += 1e-6
            if counted_to is not None:  # an older sheet may number its sublots afresh
                row["sublot"] = None
        if plain_name(row.get("signed", "")) in _NOT_DONE:
            row["signed"] = None
        row["activity"] = str(row.get("activity", activity)).lower().removesuffix(" (under way)")
        row["machine"] = machine or row.get("machine")
        cells = {column: cell for column, cell in row.items() if cell is not None}
        yield Line(turn, f"{number} of sheet {quoted(name)}" if name else str(number), cells, counted_to, is_recorded)
