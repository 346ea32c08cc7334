"""Cells as they stand in a file, and CSV text as such cells."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from twin.basics.errors import InputError
from twin.files.formulas import unguarded

DELIMITERS = ",;\t|"
MOST_ROWS_ABOVE_HEADER = 30
MOST_COLUMNS = 256
LAST_ROW = 1_048_576

Row = tuple[int, list[object]]
"""The row's number as the user sees it, and its cells. An empty cell is None, and empty rows are left out."""


class Merge(NamedTuple):
    """Rows by their numbers and columns by their indices, the last ones included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Marks:
    """How a workbook's sheet looks. It is filled in as the rows are read."""

    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)
    """The struck-through columns of each row."""
    merges: list[Merge] = field(default_factory=list)


class Grid(NamedTuple):
    label: str
    rows: Iterator[Row]
    delimiter: str | None = None
    marks: Marks | None = None


@lru_cache(4096)
def plain_name(name: object) -> str:
    """The name of a sheet, file, column or setting, without the differences that do not matter."""
    return re.sub(r"[\s_\-]+", "", str(name).casefold()).replace("mold", "mould").rstrip("*:")


def csv_grid(label: str, text: str, words: Collection[str]) -> Grid:
    """The delimiter is the one that Excel's sep= line names, or else the one that reveals the most known `words`."""
    if stated := re.match(r'"?sep=(.)"?[^\S\r\n]*[,;]*(?:\r\n?|\n)', text, re.I):
        return Grid(label, _rows(label, text[stated.end() :], stated[1]), stated[1])

    def known_words(delimiter: str) -> int:
        try:
            top = islice(
                csv.reader(io.StringIO(text[:20_000], newline=""), delimiter=delimiter), MOST_ROWS_ABOVE_HEADER
            )
            return max(
                (
                    sum(plain_name(re.split(r"[(\[]", cell)[0]) in words for cell in row) * 100 + min(99, len(row))
                    for row in top
                ),
                default=0,
            )
        except csv.Error:
            return 0

    delimiter = max(DELIMITERS, key=known_words)
    return Grid(label, _rows(label, text, delimiter), delimiter)


def _rows(label: str, text: str, delimiter: str) -> Iterator[Row]:
    text = text.rstrip("\x1a")
    number, stream, ends_in_a_quote = 0, io.StringIO(text, newline=""), text.rstrip().endswith('"')
    try:
        for number, row in enumerate(csv.reader(stream, delimiter=delimiter, skipinitialspace=True), 1):
            cells: list[object] = [unguarded(cell.strip()) or None for cell in row]
            if row and ("\n" in row[-1] or "\r" in row[-1]) and stream.tell() == len(text) and not ends_in_a_quote:
                raise csv.Error("a quotation mark is never closed")
            if any(cells):
                yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{label}, near row {max(1, number)}: not valid CSV: {error}. Check the quotation marks"
        ) from None
