"""Rows that may not be data: above the header, totals, hidden or struck through. None goes unmentioned."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

from twin.basics.errors import InputWarning
from twin.basics.words import listed, quoted
from twin.files.tables.grids import Grid, Row, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.units import mentions_a_unit

_TOTAL = re.compile(
    r"(?:.* )?(?:(?:sub-?)?total[es]?|sum|summe|gesamt|suma|razem|celkem|toplam|合计|总计|合計|합계)\b", re.I
)
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[-+\d\s.,:/TZ]*(?:[AP]M)?|\d\d?[- ]\w{3,9}[- ]\d{2,4}.*")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def rows_of(label: str, numbers: Sequence[int]) -> str:
    return f"{label}, {listed([f'row {number}' for number in numbers])}"


def data_above_header(label: str, rows: Iterable[Row], columns: Mapping[str, int], layout: Layout) -> list[Row]:
    """Sorting a table with its header leaves whole rows above it. Those are returned."""
    data, unused = [], []
    for number, cells in rows:
        row = {key: cells[index] for key, index in columns.items() if index < len(cells) and cells[index] is not None}
        figures = [cell for key, cell in row.items() if layout.kinds[key] not in ("name", "choice", "flag")]
        filled = [cell for cell in cells if cell is not None]
        if (
            figures
            and not layout.lacking(row)
            and all(not isinstance(cell, str) or _NUMBER_OR_DATE.fullmatch(cell) for cell in figures)
        ):
            data.append((number, cells))
        elif len(filled) > 1 or not _is_title(filled[0], layout):
            unused.append((number, cells))
    if data:
        warn(
            f"{rows_of(label, [number for number, _ in data])}: above the header, but read as part of the table. "
            "Move the header to the top"
        )
    warn_of_unused(label, unused, "stands above the header")
    return data


def _is_title(cell: object, layout: Layout) -> bool:
    """In a table of one column, a lone cell could as well be a row."""
    if not isinstance(cell, str) or mentions_a_unit(cell):
        return False
    return len(layout.required) > 1 or layout.name.removesuffix("s") in plain_name(cell)


def warn_of_unused(label: str, rows: Sequence[Row], reason: str) -> None:
    if rows:
        first = ", ".join([quoted(cell) for cell in rows[0][1] if cell is not None][:3])
        warn(
            f"{rows_of(label, [number for number, _ in rows])}: {first} {reason}, so it is not used. "
            "If it is data, move it into the table"
        )


def is_labelled_total(cells: Iterable[object], row: Mapping[str, object], layout: Layout) -> bool:
    """A complete row is data, whatever its name. A log's row may lack its end."""
    missing = [layout.kinds[key] for key in layout.lacking(row)]
    if len(missing) <= layout.expects_more:
        return False
    label = next((cell for cell in cells if isinstance(cell, str)), "")[:60].rstrip(":")
    return bool(_TOTAL.match(label) if "name" in missing else _TOTAL.fullmatch(label))  # "Total Oil" is a customer


def ends_in_a_sum(rows: Sequence[Mapping[str, object]], layout: Layout) -> bool:
    """Whether the last row names nothing, and adds up a column."""

    def amount(cell: object) -> float:
        try:
            return float(str(cell or 0).replace(",", "."))
        except ValueError:
            return math.nan

    if len(rows) < 3 or any(layout.kinds[key] not in ("number", "whole") for key in rows[-1]):
        return False
    return any(
        math.isclose(amount(cell), sum(amount(row.get(key)) for row in rows[:-1])) for key, cell in rows[-1].items()
    )


def warn_of_marks(grid: Grid, numbers: Sequence[int], headers: Mapping[int, str]) -> None:
    """Hidden may mean filtered, and struck through may mean done or cancelled. So all is read, and the user told."""
    if not (marks := grid.marks) or not numbers:
        return
    cure = "but read all the same. Delete what should not count"
    if marks.is_hidden:
        warn(f"{grid.label}: the sheet is hidden, {cure}")
    if hidden := [number for number in numbers if number in marks.hidden_rows]:
        warn(f"{rows_of(grid.label, hidden)}: hidden or filtered out, {cure}")
    if names := [quoted(name) for index, name in headers.items() if index in marks.hidden_columns]:
        warn(f"{grid.label}, column {listed(names)}: hidden, {cure}")
    if struck := [number for number in numbers if marks.struck.get(number, set()) & headers.keys()]:
        warn(f"{rows_of(grid.label, struck)}: struck through, {cure}")
    used = set(numbers)
    for merge in marks.merges:
        covered = [quoted(name) for index, name in sorted(headers.items()) if merge.left <= index <= merge.right]
        if len(covered) > 1 and merge.top in used:
            warn(
                f"{grid.label}, row {merge.top}: a cell is merged across {listed(covered)}, and counts only for its "
                "first column. Unmerge it, and fill in each"
            )
            break
