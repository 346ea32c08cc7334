"""Columns whose headers are not ours, judged by what they hold.

"Rejects" is read as scrap only if it holds numbers. "Rejected parts, line 2" is not read, but is too like scrap to pass
in silence.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time, timedelta

from twin.basics.words import quoted
from twin.files.tables import dates, numbers
from twin.files.tables.cells import Shown
from twin.files.tables.layouts import OWN_MARK, Kind, Layout
from twin.files.tables.strays import warn
from twin.files.tables.weeks import week_of

MOST_CELLS_JUDGED = 2000
FLAGS = dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", "j", "ja", "wahr"), True)
FLAGS |= dict.fromkeys(("no", "n", "false", "0", "0.0", "nein", "falsch", "-"), False)


def vetted(
    label: str,
    header: Sequence[object],
    rows: Sequence[Sequence[object]],
    layout: Layout,
    columns: Mapping[str, int],
    own: Mapping[int, str],
) -> tuple[dict[str, int], dict[int, str]]:
    """Our columns and the user's own, once the usual words that hold something else are given back."""
    columns, own = dict(columns), dict(own)

    def share_like(key: str, index: int) -> float | None:
        cells = list(_cells(rows, index, header[index]))
        return sum(_is_like(layout.kinds[key], cell) for cell in cells) / len(cells) if cells else None

    for key, index in list(columns.items()):
        if not layout.is_usual(header[index]) or layout.lacking([each for each in columns if each != key]):
            continue
        share = share_like(key, index)
        # A log can name the rows that it cannot use. A shop with one such cell would be refused.
        is_ours = share is None or share >= (0.5 if layout.expects_more else 1.0)
        if not is_ours:
            del columns[key]
        if (share or layout.kinds[key] == "flag" or key == "open") and not is_ours:
            warn_of_column(
                f"{label}, column {quoted(header[index])}", key, layout, "some of its cells are of another kind"
            )
        if layout.keeps_own and (key in layout.incidental or not is_ours):
            own[index] = str(header[index])
    absent = [key for key in layout.telltales if key in layout.kinds and key not in columns]
    for index, name in enumerate(header):
        if not isinstance(name, str) or OWN_MARK.match(name) or layout.key_and_unit(name)[0]:
            continue
        meant = None if layout.keeps_own and layout.mentioned_in(name, absent) else layout.hinted_at(name, absent)
        if meant and (share_like(meant, index) or 0.0) >= 0.5:
            warn_of_column(f"{label}, column {quoted(name)}", meant, layout, "mouldtwin does not know this header")
    return columns, own


def warn_of_column(place: str, key: str, layout: Layout, reason: str) -> None:
    mapping = ", or map it with --columns" * (layout.expects_more or layout.name == "orders")
    warn(
        f"{place}: this looks like the column {quoted(key)}, but it is not used, as {reason}. If it is that, "
        f'rename it{mapping}. If not, put "extra:" before its header'
    )


def _cells(rows: Sequence[Sequence[object]], index: int, header: object) -> Iterator[object]:
    sample = rows[:: 1 + len(rows) // MOST_CELLS_JUDGED]
    return (row[index] for row in sample if index < len(row) and row[index] not in (None, header))


def _is_like(kind: Kind, cell: object) -> bool:
    cell = cell.value if isinstance(cell, Shown) else cell
    is_a_number = bool(numbers.readings(cell)) if isinstance(cell, str) else type(cell) in (int, float)
    if kind in ("number", "whole", "share"):
        return is_a_number
    if kind == "flag":
        return str(cell).lower() in FLAGS
    if kind in ("moment", "date") and isinstance(cell, str):
        return bool(dates.readings(cell) or week_of(cell) or dates.time_of_day(cell) is not None) or is_a_number
    return kind not in ("moment", "date") or isinstance(cell, date | time | timedelta) or is_a_number
