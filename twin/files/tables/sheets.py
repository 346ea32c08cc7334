"""Find a grid's header, and give its cells the names of our columns."""

import difflib
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Literal

from twin.basics.errors import InputError, InputWarning, hint
from twin.basics.words import listed, quoted
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, Row, plain_name

Kind = Literal["name", "number", "whole", "moment", "date", "flag", "choice", "time of day"]


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    kinds: Mapping[str, Kind]
    required: Collection[str]
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other headers that stand for ours. They come first."""
    expects_more: bool = False
    """Whether further columns are normal, and so pass without a warning."""
    most_rows: int = 1_000_000

    @property
    def words(self) -> dict[str, str]:
        return {plain_name(key): key for key in self.kinds} | {
            plain_name(alias): key for alias, key in self.aliases.items()
        }


@dataclass
class Sheet:
    label: str
    layout: Layout
    delimiter: str | None
    headers: dict[str, str]
    """Our columns, each with its header as typed."""
    numbers: list[int]
    rows: list[dict[str, object]]

    def place(self, index: int | None = None, column: str | None = None) -> str:
        row = "" if index is None else f", row {self.numbers[index]}"
        return self.label + row + ("" if column is None else f", column {quoted(self.headers.get(column, column))}")


def sheet_of(grid: Grid, layout: Layout) -> Sheet:
    words, top = layout.words, list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER))
    sheet = Sheet(grid.label, layout, grid.delimiter, {}, [], [])
    if not top:
        return sheet
    at = max(range(len(top)), key=lambda index: len({words.get(plain_name(cell)) for cell in top[index][1]} - {None}))
    number, header = top[at]
    columns = _columns(f"{grid.label}, row {number}", header, layout)
    sheet.headers = {key: str(header[index]) for key, index in columns.items()}
    unheaded: dict[int, str] = {}
    for number, cells in _within_limits(chain(top[at + 1 :], grid.rows), grid, len(header), layout.most_rows):
        filled = {index: cell for index, cell in enumerate(cells) if cell is not None}
        if row := {key: filled[index] for key, index in columns.items() if index in filled}:
            sheet.numbers.append(number)
            sheet.rows.append(row)
        for index in () if layout.expects_more else filled:
            if index >= len(header) or header[index] is None:
                unheaded.setdefault(
                    index, f"{grid.label}, row {number}: {quoted(filled[index])} stands in column {index + 1}"
                )
    for place in list(unheaded.values())[:3]:
        warnings.warn(f"{place}, which has no header, so it is not used", InputWarning, stacklevel=2)
    return sheet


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


def _columns(place: str, header: list[object], layout: Layout) -> dict[str, int]:
    words, problems = layout.words, []
    names = {index: str(cell) for index, cell in enumerate(header) if cell is not None}
    aliased = {
        words[plain_name(alias)] for alias in layout.aliases if plain_name(alias) in map(plain_name, names.values())
    }
    for alias, key_meant in layout.aliases.items():
        if layout.expects_more and key_meant not in aliased:
            raise InputError(
                f"{place}: --columns names {quoted(alias)}, but there is no such column{hint(alias, names.values())}"
            )
    columns: dict[str, int] = {}
    for index, name in list(names.items()):
        key = words.get(plain_name(name))
        is_displaced = (
            key in aliased and layout.expects_more and plain_name(name) not in map(plain_name, layout.aliases)
        )
        if key and not is_displaced:
            if columns.setdefault(key, index) != index:
                problems.append(f"{place}, column {quoted(name)}: {key} has two columns. Remove or rename one")
            del names[index]
    absent = [key for key in layout.kinds if key not in columns]
    # A log has all sorts of further columns, so only a near miss of one that it cannot do without counts.
    suspects = (
        ([key for key in absent if key in (*layout.required, "activity")], ())
        if layout.expects_more
        else (layout.kinds, absent)
    )
    for index, name in list(names.items()):
        if meant := near_miss(name, *suspects):
            problems.append(
                f"{place}, column {quoted(name)}: no such column (did you mean {quoted(meant)}?). Rename it"
                + ", or map it with --columns" * layout.expects_more
            )
            absent = [key for key in absent if key != meant]
            del names[index]
    for key in absent:
        if key in layout.required:
            found = listed([quoted(cell) for cell in header if cell is not None], most=12)
            cure = "Add it, or name yours with --columns" if layout.expects_more else "Add it"
            problems.append(f"{place}: the column {quoted(key)} is missing from the header, which has {found}. {cure}")
    if problems:
        raise InputError(*problems)
    if names and not layout.expects_more:
        warnings.warn(
            f"{place}: mouldtwin does not use {listed([quoted(name) for name in names.values()])}",
            InputWarning,
            stacklevel=2,
        )
    return columns


def near_miss(name: str, known: Collection[str], absent: Collection[str] = ()) -> str | None:
    """The known name of which this is a slip of the hand, or a longer form of one that is `absent`."""
    plain, by_plain = plain_name(name)[:100], {plain_name(each): each for each in known}
    close = difflib.get_close_matches(plain, by_plain, 1, 0.8) or [
        each for each in by_plain if sorted(each) == sorted(plain)
    ]
    longer = [each for each in absent if len(each) > 3 and plain.startswith(plain_name(each))]
    return by_plain[close[0]] if close else next(iter(longer), None)
