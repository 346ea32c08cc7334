"""Read an order book on its own: a table, or the orders of a shop."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from twin.basics.errors import InputError, KeyPath, Locator
from twin.basics.fields import SHOP_FORMAT
from twin.basics.words import listed, quoted
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shop import order_rows
from twin.files.shop.columns import layout_of
from twin.files.shop.reading import shop_document
from twin.files.shop.tables import keep_own_columns, warned_of_later_columns
from twin.files.tables import workbooks
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, csv_grid, plain_name
from twin.files.tables.habits import Habits
from twin.files.tables.layouts import Layout
from twin.files.tables.lost_dates import warn_of_day_numbers
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.strays import warn
from twin.files.tables.values import convert
from twin.plant.shop import Shop
from twin.time.calendar import Calendar
from twin.time.working_time import WorkingTime

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class OrderFile(NamedTuple):
    label: str
    rows: Sequence[Mapping[str, Any]]
    """Not yet checked."""
    locate: Locator
    is_net: bool
    """Whether the file itself says that its quantities are what is still open."""
    keys: Sequence[str] | None = None
    """The columns that a table has."""
    headers: Sequence[str] = ()
    hours: WorkingTime | None = None
    """Of a shop's own calendar, from whose start its numbers count."""


def read_orders(
    path: Path, shop: Shop, habits: Habits, columns: Mapping[str, str], takes_deliveries_off: bool
) -> OrderFile:
    """`shop` gives the unit and the calendar."""
    layout = layout_of("orders", columns, shop.table_format)
    if (grid := _table_in(path, layout, habits)) is None:
        return orders_of_a_shop(str(path), *shop_document(path, columns), shop.time_unit)
    grid = grid if shop.table_format >= SHOP_FORMAT else warned_of_later_columns(grid, "orders")
    sheet = read_table(grid, layout, shop, habits)
    if not sheet.headers:
        raise InputError(f"{path}: the file is empty. An order book with no orders still needs its header")
    order_rows.read_statuses_and_times(sheet)
    if ("open" in sheet.headers or takes_deliveries_off) and order_rows.take_open_quantities(sheet) == "delivered":
        warn(f"{sheet.place(column='delivered')}: this is taken off the quantity, which leaves what is still open")
    elif "open" in sheet.headers and "open" not in sheet.headers["open"].casefold() and not takes_deliveries_off:
        warn(f"{sheet.place(column='open')}: this is read as the pieces not yet finished, in place of the quantity")
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        row.pop("delivered", None)
        if (line := row.pop("line", None)) and not layout.is_usual(sheet.headers["line"]):  # it was mapped
            sheet.extras.setdefault(number, {})["line"] = str(line)
        if takes_deliveries_off and row.get("quantity") == 0:
            row.setdefault("status", "closed")
    order_rows.fill_closed_rows(sheet)
    for key in ("open", "delivered"):  # they change every day, and the order does not
        for extra in sheet.extras.values():
            extra.pop(" ".join(sheet.headers.get(key, "").split()), None)
    keep_own_columns(sheet)

    def locate(keys: KeyPath) -> str:
        column = "open" if keys[2:3] == ("quantity",) and "open" in sheet.headers else next(iter(keys[2:3]), None)
        return sheet.place(*keys[1:2], column=column)  # type: ignore[arg-type, misc]

    keys = [*sheet.headers, *["extra"] * any(sheet.extras.values())]
    return OrderFile(str(path), sheet.rows, locate, "open" in sheet.headers, keys, list(sheet.headers.values()))


def orders_of_a_shop(label: str, document: Any, habits: Habits, locate: Locator, time_unit: str) -> OrderFile:
    rows = document.get("orders") if isinstance(document, dict) else None
    if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"{label}: it has no list of orders. Give a shop, or a table with a row for each order")
    if document.get("progress"):
        raise InputError(
            f"{label}: replan wrote this shop, and it lacks the orders under way. Give the order book itself"
        )
    if (unit := document.get("time_unit", time_unit)) != time_unit:
        raise InputError(
            f"{locate(('time_unit',))}: {quoted(unit)} is not the plant's unit. Give its times in {time_unit}"
        )
    calendar = document.get("calendar") and Calendar.parse(
        document["calendar"], lambda keys: locate(("calendar", *keys))
    )
    hours = WorkingTime(calendar, time_unit) if calendar else None
    return OrderFile(label, rows, locate, habits.quantities == "net", hours=hours)


def read_table(grid: Grid, layout: Layout, shop: Shop, habits: Habits) -> Sheet:
    sheet, start = sheet_of(grid, layout), shop.calendar.start if shop.calendar else None
    measures = take_units([sheet])
    convert([sheet], habits, near=start)
    apply_units(measures, shop.time_unit)
    if start:
        warn_of_day_numbers([sheet], start)
    return sheet


def _table_in(path: Path, layout: Layout, habits: Habits) -> Grid | None:
    """None for a shop."""
    is_a_workbook = path.suffix.lower() in workbooks.SUFFIXES
    if is_a_workbook and {"machines", "steps"} <= set(map(plain_name, workbooks.Workbook(path).sheet_names)):
        return None
    return one_table(path, layout, habits) if is_a_workbook or path.suffix.lower() in TEXT_SUFFIXES else None


def one_table(path: Path, layout: Layout, habits: Habits) -> Grid:
    """Of a CSV file, or of a workbook's sheet that has the layout's name or else its columns."""
    if path.suffix.lower() not in workbooks.SUFFIXES:
        return csv_grid(str(path), decoded({path: read_bytes(path)}, habits.encoding)[0], layout.words)
    book = workbooks.Workbook(path)

    def has_the_columns(name: str) -> bool:
        top = islice(book.grid(name).rows, MOST_ROWS_ABOVE_HEADER)
        return any(not layout.lacking(keys) and len(keys) > 1 for keys in (layout.keys_in(cells) for _, cells in top))

    filled = [name for name in book.sheet_names if not book.is_empty(name)] or book.sheet_names[:1]
    names = (
        [name for name in filled if plain_name(name) == layout.name] or list(filter(has_the_columns, filled)) or filled
    )
    if len(names) != 1:
        sheets = listed([quoted(name) for name in names])
        raise InputError(f"{path}: cannot tell which of the sheets {sheets} to read. Name one {quoted(layout.name)}")
    if unread := [quoted(name) for name in filled if name != names[0]]:
        warn(f"{path}: only the sheet {quoted(names[0])} is read, not {listed(unread)}. Move there what should count")
    return book.grid(names[0])
