"""Find a grid's header, and give its cells the names of our columns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.files.tables import foreign_columns, strays
from twin.files.tables.cells import as_meant
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, Row
from twin.files.tables.layouts import Kind, Layout, columns_of
from twin.files.tables.own_cells import own_names, own_text
from twin.files.tables.units import unit_of

__all__ = ["Kind", "Layout", "Sheet", "sheet_of"]


@dataclass
class Sheet:
    label: str
    layout: Layout
    delimiter: str | None
    headers: dict[str, str]
    """Our columns, each with its header as typed."""
    numbers: list[int]
    rows: list[dict[str, object]]
    units: dict[str, str] = field(default_factory=dict)
    """The units that the headers state."""
    extras: dict[int, dict[str, str]] = field(default_factory=dict)
    """By a row's number, what it has in the user's own columns, if the layout keeps them."""

    def place(self, index: int | None = None, column: str | None = None) -> str:
        row = "" if index is None else f", row {self.numbers[index]}"
        return self.label + row + ("" if column is None else f", column {quoted(self.headers.get(column, column))}")


def sheet_of(grid: Grid, layout: Layout) -> Sheet:
    """Every row is either taken or mentioned, but for a title and repeats of the header."""
    top = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
    sheet = Sheet(grid.label, layout, grid.delimiter, {}, [], [])
    if not top:
        return sheet
    at = max(range(len(top)), key=lambda index: len(layout.keys_in(top[index][1])))
    number, header = top[at]
    below = top[at + 1 :]
    if below and (joined := _with_units_from(below[0][1], header, layout)):
        header, below = joined, below[1:]
    columns, own = columns_of(f"{grid.label}, row {number}", header, layout)
    rows = list(_within_limits(chain(below, grid.rows), grid, len(header), layout.most_rows))
    columns, own = foreign_columns.vetted(grid.label, header, [cells for _, cells in rows], layout, columns, own)
    own = own_names(own)
    sheet.headers = {key: str(header[index]) for key, index in columns.items()}
    sheet.units = {key: layout.key_and_unit(name)[1] for key, name in sheet.headers.items()}
    above = strays.data_above_header(grid.label, top[:at], columns, layout)
    unheaded: dict[int, str] = {}
    totals, notes = [], []
    for number, cells in chain(_within_limits(iter(above), grid, len(header), layout.most_rows), _used_up(rows)):
        filled = {index: cell for index, cell in enumerate(cells) if cell is not None}
        row = {key: filled[index] for key, index in columns.items() if index in filled}
        if len(row) > 1 and row == sheet.headers:  # as on each page of a printed report
            continue
        if strays.is_labelled_total(filled.values(), row, layout):
            totals.append(number)
            continue
        if row:
            if grid.marks:
                row = {key: as_meant(cell, layout.kinds[key], key in layout.dimensions) for key, cell in row.items()}
            sheet.numbers.append(number)
            sheet.rows.append(row)
            if extra := {name: own_text(filled[index]) for index, name in own.items() if index in filled}:
                sheet.extras[number] = extra
        elif layout.expects_more or filled.keys() & own.keys():  # elsewhere the further columns are mentioned
            notes.append((number, cells))
        for index in () if layout.expects_more else filled:
            if index >= len(header) or header[index] is None:
                unheaded.setdefault(
                    index, f"{grid.label}, row {number}: {quoted(filled[index])} stands in column {index + 1}"
                )
    if strays.ends_in_a_sum(sheet.rows, layout):
        totals.append(sheet.numbers.pop())
        sheet.rows.pop()
    for place in list(unheaded.values())[:3]:
        strays.warn(f"{place}, which has no header, so it is not used")
    if totals:
        strays.warn(f"{strays.rows_of(grid.label, totals)}: taken for a totals row, and not used")
    strays.warn_of_unused(grid.label, notes, "has nothing in the columns that are read")
    strays.warn_of_marks(grid, sheet.numbers, {index: sheet.headers[key] for key, index in columns.items()})
    return sheet


def _with_units_from(cells: list[object], header: list[object], layout: Layout) -> list[object] | None:
    """The header joined with the row under it, if that holds only units."""
    joined = list(header)
    for index, (name, cell) in enumerate(zip(header, cells, strict=False)):
        if cell is None or cell in (name, "-"):
            continue
        key, unit = layout.key_and_unit(name)[0], str(cell).strip("()[]")
        if key and (key not in layout.dimensions or not unit_of(unit) or unit.isdigit()):
            return None
        if key:
            joined[index] = f"{name} ({unit})"
    return joined if joined != header or set(cells) <= {None, "-"} else None


def _used_up(rows: list[Row]) -> Iterator[Row]:
    """A long table is then held in memory only once."""
    rows.reverse()
    while rows:
        yield rows.pop()


def _within_limits(rows: Iterator[Row], grid: Grid, width: int, most_rows: int) -> Iterator[Row]:
    for count, (number, cells) in enumerate(rows):
        if count == most_rows:
            raise InputError(f"{grid.label}, row {number}: the table is over the limit of {most_rows:,} rows. Split it")
        if grid.delimiter and len(cells) > width and (extra := next(filter(None, cells[width:]), None)):
            raise InputError(
                f"{grid.label}, row {number}: {quoted(extra)} stands past the last column. "
                f"Put a value that holds {quoted(grid.delimiter)} in quotation marks, or give the column a header"
            )
        yield number, cells
