"""Read a shop from a workbook or a folder of CSV files, into the same document that TOML would give."""

import warnings
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning, KeyPath, Locator
from twin.basics.fields import FORMAT, SECONDS_IN, SHOP_FORMAT
from twin.basics.words import listed, quoted
from twin.files.shop import order_rows
from twin.files.shop.columns import REMEMBERED, layout_of
from twin.files.shop.grids import shop_grids
from twin.files.shop.progress_table import progress_from
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid
from twin.files.tables.habits import Habits
from twin.files.tables.lost_dates import warn_of_day_numbers
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.names import KnownNames
from twin.files.tables.settings import settings_of
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.strays import warn
from twin.files.tables.values import convert
from twin.plant.shop import FORMAT_2_KEYS

LONGEST_HOLIDAY = 366
_REFERENCES = {
    ("steps", "product"): (("orders", "product"), ("machines", "mounted"), ("products", "name")),
    ("moulds", "name"): (("steps", "mould"), ("machines", "mounted_mould")),
    ("machines", "name"): (("steps", "machine"), ("pins", "machine"), ("downtime", "of")),
    ("orders", "name"): (("pins", "order"),),
}


def read_shop_tables(
    path: Path, columns: Mapping[str, str] | None = None, needs_orders: bool = True
) -> tuple[dict[str, Any], Locator]:
    """`columns` maps our columns of the orders to the table's own headers."""
    grids = shop_grids(path, needs_orders)
    settings, places = settings_of(grids.pop("settings", Grid(f"{path}, settings", iter(()))), layout_of("settings"))
    sheets, version = {}, _format_of(settings)
    grids = dict(_of_this_format(grids, version))
    problems: list[str] = []
    for table, grid in grids.items():
        try:
            sheets[table] = sheet_of(grid, layout_of(table, columns if table == "orders" else None, version))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    def locate(keys: KeyPath) -> str:
        table, *rest = (keys[1:] if keys[:1] == ("calendar",) else keys) or [""]
        if table == "progress":
            return grids[REMEMBERED].label
        if table in sheets:
            is_in_a_range = table == "holidays" and "last_day" in sheets["holidays"].headers
            return sheets[str(table)].place(*rest[: 0 if is_in_a_range else 2])
        return f"{places.get(str(table), settings.label)}, setting {quoted(table)}" if table else str(path)

    habits = _habits(settings, locate)
    progress = progress_from(sheets.pop(REMEMBERED)) if REMEMBERED in sheets else None
    if "downtime" in sheets:
        _warn_of_midnight_ends(sheets["downtime"])
    measures = take_units([settings, *sheets.values()])
    convert([settings, *sheets.values()], habits)
    if (time_unit := str(settings.rows[0].get("time_unit", "min"))) in SECONDS_IN:  # any other is refused later
        apply_units(measures, time_unit)
    if isinstance(start := settings.rows[0].get("start"), date):
        warn_of_day_numbers(sheets.values(), start)
    if "orders" in sheets and _read_as_an_export(sheets["orders"]):
        settings.rows[0]["quantities"] = "net"
    for (table, key), references in _REFERENCES.items():
        known = KnownNames(row.get(key) for row in (sheets[table].rows if table in sheets else ()))
        for other, column in (each for each in references if each[0] in sheets):
            known.restore(sheets[other], column)
    for sheet in sheets.values():
        keep_own_columns(sheet)
    document: dict[str, Any] = {**settings.rows[0], **{table: sheet.rows for table, sheet in sheets.items()}}
    document["holidays"] = list(_holidays(sheets["holidays"])) if "holidays" in sheets else []
    calendar = {
        key: value for key in ("start", "timezone", "shifts", "holidays") if (value := document.pop(key, [])) != []
    }
    return {**document, "calendar": calendar or None, "progress": progress}, locate


def _format_of(settings: Sheet) -> int:
    """Any mistake in it is reported later."""
    return SHOP_FORMAT if str(settings.rows[0].get("format")).strip() in ("2", "2.0", "2,0") else FORMAT


def _of_this_format(grids: Mapping[str, Grid], version: int) -> Iterator[tuple[str, Grid]]:
    """A stored workbook may have a column of its own called Scrap, or a sheet called Products."""
    for table, grid in grids.items():
        if version >= SHOP_FORMAT or table not in ("products", *FORMAT_2_KEYS):
            yield table, grid
        elif table != "products":
            yield table, warned_of_later_columns(grid, table)
        elif next(grid.rows, None):
            warn(f"{grid.label}: this is not read. If it holds the stock to plan with, add the setting format = 2")


def warned_of_later_columns(grid: Grid, table: str) -> Grid:
    top, layout = list(islice(grid.rows, MOST_ROWS_ABOVE_HEADER)), layout_of(table, version=SHOP_FORMAT)
    header = max((cells for _, cells in top), key=lambda cells: len(layout.keys_in(cells)), default=[])
    if later := [quoted(name) for name in header if name and layout.key_and_unit(name)[0] in FORMAT_2_KEYS[table]]:
        warn(f"{grid.label}: plans do not allow for {listed(later)}. If they should, add the setting format = 2")
    return grid._replace(rows=chain(top, grid.rows))


def keep_own_columns(sheet: Sheet) -> None:
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        if number in sheet.extras:
            row["extra"] = sheet.extras[number]


def _read_as_an_export(orders: Sheet) -> bool:
    """In place. Return whether the quantities are now what is still open."""
    order_rows.read_statuses_and_times(orders)
    order_rows.name_by_line(orders)
    if (key := order_rows.take_open_quantities(orders)) and "quantity" in orders.headers:
        how = "is planned in place of" if key == "open" else "is taken off"
        message = f"{orders.place(column=key)}: this {how} the quantity. If it should not be, call it"
        warnings.warn(f"{message} {quoted('extra: ' + orders.headers[key])}", InputWarning, stacklevel=2)
    order_rows.fill_closed_rows(orders)
    return key is not None


def _holidays(sheet: Sheet) -> Iterator[object]:
    """A row with a last day stands for every day up to that."""
    for index, row in enumerate(sheet.rows):
        first, last = row.get("date"), row.get("last_day", row.get("date"))
        if first is last or not isinstance(first, date):
            yield first
        elif isinstance(last, date) and 0 <= (days := last.toordinal() - first.toordinal()) <= LONGEST_HOLIDAY:
            yield from (first + timedelta(days=count) for count in range(days + 1))
        else:
            raise InputError(
                f"{sheet.place(index, 'last_day')}: {quoted(getattr(last, 'reason', last))} cannot end a holiday that "
                f"begins on {first}. Give a date from then, and within a year"
            )


def _habits(settings: Sheet, locate: Locator) -> Habits:
    keys = [key for key in Habits.model_fields if key in settings.headers]
    rows = [{key: settings.rows[0][key] for key in keys}]
    convert([Sheet(settings.label, settings.layout, None, {key: key for key in keys}, [0], rows)], Habits())
    return Habits.parse(rows[0], locate)


def _warn_of_midnight_ends(downtime: Sheet) -> None:
    """Excel stores 00:00 as it does a bare date, so a stop until midnight would last a day longer."""
    for index, row in enumerate(downtime.rows):
        if could_end_at_midnight(row.get("start"), day := row.get("end")):
            message = (
                f"{downtime.place(index, 'end')}: {day} is read as the end of that day. Type {day}T00:00 for its "
                f"first moment, or {day}T24:00 for its end"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return


def could_end_at_midnight(start: object, end: object) -> bool:
    return isinstance(start, datetime) and type(end) is date and (end - start.date()).days == 1
