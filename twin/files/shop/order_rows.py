"""The rows of an order book as an ERP system exports it: with a status, line numbers, and what is still open."""

from collections import Counter
from datetime import date, datetime, time
from typing import Any

from twin.basics.fields import Unreadable
from twin.basics.words import listed, quoted
from twin.files.tables.dates import time_of_day
from twin.files.tables.foreign_columns import warn_of_column
from twin.files.tables.sheets import Sheet
from twin.files.tables.strays import warn
from twin.plant.status import ending_of

Row = dict[str, Any]
_PERHAPS_OVER = ("ended", "reported as finished", "invoiced", "delivered", "shipped", "fulfilled")


def read_statuses_and_times(sheet: Sheet) -> None:
    """In place, once the cells are converted. A row's `status` is then closed, cancelled or absent."""
    unsure = set()
    _give_back_what_counts_no_pieces(sheet)
    for row in sheet.rows:
        flags = [key for key in ("closed", "cancelled") if row.pop(key, None) is True]
        if str(status := row.pop("status", "")).casefold() in _PERHAPS_OVER:
            unsure.add(quoted(status))
        if ending := ending_of(status) or (flags and "closed"):
            row["status"] = "cancelled" if "cancelled" in flags else ending
        if (clock := time_of_day(row.pop("due_time", None))) and type(due := row.get("due")) is date:
            row["due"] = datetime.combine(due, time()) + clock
    if unsure:
        warn(
            f"{sheet.place(column='status')}: orders that are {listed(sorted(unsure), 'or')} are planned all the same. "
            "If they are over, leave them out, or call them closed"
        )
    if "status" not in sheet.headers:
        for header, text in {each for extra in sheet.extras.values() for each in extra.items() if ending_of(each[1])}:
            if not sheet.layout.key_and_unit(header)[0]:
                warn(
                    f"{sheet.label}, column {quoted(header)}: orders that are {quoted(text)} here are planned all the "
                    'same. If this is their status, call it "status", or map it with --columns'
                )
                break


def _give_back_what_counts_no_pieces(sheet: Sheet) -> None:
    """A column "Open" may be a flag, and "Outstanding" money."""
    for key in (
        key for key in ("open", "delivered") if key in sheet.headers and sheet.layout.is_usual(sheet.headers[key])
    ):
        given = ((row.get(key), row.get("quantity")) for row in sheet.rows)
        pairs = [
            (count, total)
            for count, total in given
            if isinstance(count, int | float) and isinstance(total, int | float)
        ]
        is_a_flag = {count for count, _ in pairs} <= {0, 1} and any(count == 1 and total > 10 for count, total in pairs)
        if is_a_flag or (key == "open" and 2 * sum(count > total for count, total in pairs) > len(pairs)):
            reason = "it holds only 0 and 1" if is_a_flag else "it is more than the quantity"
            warn_of_column(sheet.place(column=key), key, sheet.layout, reason)
            del sheet.headers[key]
            for row in sheet.rows:
                row.pop(key, None)


def take_open_quantities(sheet: Sheet) -> str | None:
    """In place: `quantity` becomes what is still open, if a column tells. Return that column's key.

    An order with nothing open is closed.
    """
    key = next((key for key in ("open", "delivered") if key in sheet.headers), None)
    for row in sheet.rows if key else ():
        rest, delivered, total = row.pop("open", None), row.pop("delivered", 0), row.get("quantity")
        if rest is None and isinstance(total, int | float) and isinstance(delivered, int | float):
            rest = total - delivered
        if isinstance(rest, int | float) and rest <= 0:
            row.setdefault("status", "closed")
        elif rest is not None or isinstance(delivered, Unreadable):
            row["quantity"] = delivered if rest is None else rest
    return key


def name_by_line(sheet: Sheet) -> None:
    """In place. Orders that share a number are told apart by their line, as S-41/10 and S-41/20."""
    counts = Counter(row.get("name") for row in sheet.rows)
    for row in sheet.rows:
        if (line := row.pop("line", None)) and isinstance(row.get("name"), str) and counts[row["name"]] > 1:
            row["name"] = with_line(row["name"], line)


def with_line(name: object, line: object) -> str:
    return f"{name}/{str(line).removesuffix('.0').lstrip('0') or 0}"


def fill_closed_rows(sheet: Sheet) -> None:
    """In place. An export may leave the figures of a closed order empty, or at 0."""
    for row in (row for row in sheet.rows if "status" in row):
        if not isinstance(quantity := row.get("quantity"), int | float) or quantity < 1:
            row["quantity"] = 1
        row.setdefault("due", 0)
