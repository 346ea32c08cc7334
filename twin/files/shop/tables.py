"""Read a shop from a workbook or a folder of CSV files, into the same document that TOML would give."""

import warnings
from datetime import date, datetime
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning, KeyPath, Locator
from twin.basics.fields import SECONDS_IN
from twin.basics.words import quoted
from twin.files.shop.columns import REMEMBERED, layout_of
from twin.files.shop.grids import shop_grids
from twin.files.shop.progress_table import progress_from
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import Grid
from twin.files.tables.habits import Habits
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.settings import settings_of
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.values import convert


def read_shop_tables(path: Path) -> tuple[dict[str, Any], Locator]:
    grids = shop_grids(path)
    settings, places = settings_of(grids.pop("settings", Grid(f"{path}, settings", iter(()))), layout_of("settings"))
    sheets = {}
    problems: list[str] = []
    for table, grid in grids.items():
        try:
            sheets[table] = sheet_of(grid, layout_of(table))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    def locate(keys: KeyPath) -> str:
        table, *rest = (keys[1:] if keys[:1] == ("calendar",) else keys) or [""]
        if table == "progress":
            return grids[REMEMBERED].label
        if table in sheets:
            return sheets[str(table)].place(*rest[:2])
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
    for sheet in sheets.values():
        for number, row in zip(sheet.numbers, sheet.rows, strict=True):
            if number in sheet.extras:
                row["extra"] = sheet.extras[number]
    document: dict[str, Any] = {**settings.rows[0], **{table: sheet.rows for table, sheet in sheets.items()}}
    document["holidays"] = [row["date"] for row in document.get("holidays", ())]
    calendar = {
        key: value for key in ("start", "timezone", "shifts", "holidays") if (value := document.pop(key, [])) != []
    }
    return {**document, "calendar": calendar or None, "progress": progress}, locate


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
