"""Bring a log's converted cells into one form, however its export had them.

Afterwards `start` and `end` are whole moments, `cancelled` is all that is left of a status, and names are the shop's.
"""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from twin.basics.words import listed, quoted
from twin.files.record.shifts import ShiftTimes
from twin.files.shop.order_rows import with_line
from twin.files.tables.dates import time_of_day
from twin.files.tables.foreign_columns import warn_of_column
from twin.files.tables.grids import plain_name
from twin.files.tables.names import KnownNames
from twin.files.tables.sheets import Sheet
from twin.files.tables.strays import warn
from twin.plant.hall import Hall
from twin.plant.status import ending_of

Row = dict[str, Any]
_UNSURE = ("draft", "planned", "pending", "rejected", "error", "failed", "blocked", "invalid")
_REVERSED = re.compile("revers|storn", re.IGNORECASE)


def join_dates_and_times(sheet: Sheet, hall: Hall) -> None:
    """In place."""
    shifts, is_a_stamp = ShiftTimes(hall), False
    for row in sheet.rows if sheet.headers.keys() & {"start", "end", "start_time", "end_time", "date"} else ():
        if (clock := time_of_day(row.pop("time", None))) is not None and (day := _day(row.get("date"))):
            # Beside a shift, a bare "Time" may be a duration, and so moves the date only within a night shift.
            is_plain = "shift" in row and plain_name(sheet.headers["time"]) == "time"
            row["date"] = day if is_plain and not shifts.is_after_midnight(clock, str(row["shift"])) else day + clock
        _join(row, shifts)
        is_a_stamp |= isinstance(stamp := row.get("date"), datetime) and stamp.time() != time()
    for row in sheet.rows if is_a_stamp else ():
        if isinstance(stamp := row.get("date"), datetime) and not row.keys() & {"start", "end"}:
            if "shift" in row and (own_day := shifts.day_of(stamp, str(row["shift"]))):
                row["date"] = own_day
            elif "shift" not in row:  # the moment of booking, by which the pieces were made
                row["start"] = row["end"] = row.pop("date")


def _join(row: Row, shifts: ShiftTimes) -> None:
    """A clock time takes the date beside it. An end that would then come before its start is on the next day."""
    day = _day(row.get("date"))
    for key in ("start", "end"):
        own = row.pop(f"{key}_time", None)
        given = row.get(key, own)
        clock = time_of_day(given if own is None else own)
        if clock is not None and (own_day := _day(given)):
            row[key] = own_day + clock
        elif clock is not None and key == "end" and isinstance(start := row.get("start"), datetime):
            end = datetime.combine(start.date(), time(), start.tzinfo) + clock
            row[key] = end + timedelta(days=end < start)
        elif clock is not None and day and time_of_day(given) is not None:
            is_after_midnight = "shift" in row and shifts.is_after_midnight(clock, str(row["shift"]))
            row[key] = day + clock + timedelta(days=is_after_midnight)
        elif given is not None:
            row[key] = own if isinstance(own, datetime) else given


def _day(cell: object) -> datetime | None:
    """The first moment of a date that has no time of its own."""
    if not isinstance(cell, date) or (isinstance(cell, datetime) and cell.time() != time()):
        return None
    return cell if isinstance(cell, datetime) else datetime.combine(cell, time())


def read_statuses(sheet: Sheet) -> None:
    """In place. A cancelled row stays, with `cancelled`, since it may take the place of one that was counted."""
    unsure, reversals, key = set(), [], "status" if "status" in sheet.headers else "cancelled"
    for row in sheet.rows if key in sheet.headers else ():
        status, mark = str(row.pop("status", "")), row.pop("cancelled", False)
        if mark is True or ending_of(status) == "cancelled":
            row["cancelled"] = True
            word = sheet.headers["cancelled"] if mark is True else status
            reversals += [row] * bool(_REVERSED.search(word) and min(_figures(row)[2:]) < 0)
        elif mark is not False:
            unsure.add("marked with neither yes nor no")
            key = "cancelled"
        elif status.casefold() in _UNSURE:
            unsure.add(quoted(status))
    marked = {_figures(row, -1) for row in sheet.rows if "cancelled" in row} if reversals else set()
    for row in reversals:  # where only the negative row has the mark, it says what the row is
        if _figures(row) not in marked:
            del row["cancelled"]
    if unsure:
        warn(
            f"{sheet.place(column=key)}: the rows that are {listed(sorted(unsure), 'or')} count like any other. "
            "If they should not, mark them as cancelled"
        )


def _figures(row: Row, sign: int = 1) -> tuple[Any, ...]:
    counts = (row.get(key) for key in ("good", "quantity", "scrap"))
    return (
        row.get("order"),
        row.get("machine"),
        *(sign * each if isinstance(each, int | float) else 0 for each in counts),
    )


def give_back_what_counts_no_shots(sheet: Sheet, hall: Hall) -> None:
    """In place. "Cycles" may be seconds, and "Counter" a row's number. Too few shots would hide a mould's wear."""
    most = 2 * max((mould.cavities for mould in hall.moulds.values()), default=1)
    for key in (key for key in ("shots", "counter") if key in sheet.headers):
        if key == "shots" and not sheet.layout.is_usual(sheet.headers[key]):
            continue
        pairs: list[tuple[Any, float]] = [
            (row[key], sum(_figures(row)[2:])) for row in sheet.rows if type(row.get(key)) in (int, float)
        ]
        if pairs and max(shots for shots, _ in pairs) * most < max(pieces for _, pieces in pairs):
            warn_of_column(sheet.place(column=key), key, sheet.layout, "so few shots cannot have made these pieces")
            for row in sheet.rows:
                row.pop(key, None)


def restore_names(sheet: Sheet, hall: Hall, products: Mapping[str, str]) -> None:
    """In place. `products` has every order that a row may name, open or not."""
    for key in ("machine", "mould"):
        KnownNames(getattr(hall, key + "s")).restore(sheet, key)
    for key in ("product", "item"):
        KnownNames(hall.routes).restore(sheet, key)
    orders, lines = KnownNames(products), _lines_of(products)
    for row in sheet.rows if "line" in sheet.headers else ():
        if "line" in row and (name := orders.meant_by(with_line(row.get("order"), row["line"]))):
            row["order"] = name
    orders.restore(sheet, "order")
    numbers = KnownNames(lines)
    for row in sheet.rows if lines else ():
        if row.get("order") not in products and "line" not in row and (number := numbers.meant_by(row.get("order"))):
            product = row.get("product", row.get("item"))
            if len(meant := [name for name in lines[number] if product in (None, products[name])]) == 1:
                row["order"] = meant[0]


def _lines_of(names: Iterable[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name in (name for name in names if "/" in name):
        found.setdefault(name.rpartition("/")[0], []).append(name)
    return found
