"""Write a shop in any of its four forms."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import tomli_w

from twin.basics.errors import InputError
from twin.basics.own_columns import headers_in
from twin.files.output import json_text, write_csv, write_text
from twin.files.shop.columns import (
    MACHINES,
    PRODUCTS,
    REMEMBERED,
    REMEMBERED_COLUMNS,
    SETTINGS,
    STAGES,
    STAND_INS,
    TABLES,
    WITH_OWN_COLUMNS,
    layout_of,
    tables_in,
)
from twin.files.shop.progress_table import progress_rows
from twin.files.shop.tables import could_end_at_midnight
from twin.files.spreadsheets import Spreadsheet, spreadsheet
from twin.files.tables.habits import Habits
from twin.files.tables.own_cells import own_header
from twin.plant.equipment import joined_names
from twin.plant.shop import DATED_KEYS, Shop, drop_unused_keys
from twin.plant.status import ending_of
from twin.time.moments import DatedTime
from twin.time.working_time import TooFar, is_a_day_end

SUFFIXES = (".xlsx", ".toml", ".json")
LAST_GUIDED_ROW = 20_000
_LEFT_EMPTY_IF_0 = ("setup_cost", "age", "service_base", "service_per_age", "service_cost")


def files_of(path: Path) -> list[Path]:
    if path.suffix.lower() in SUFFIXES:
        return [path]
    if path.suffix[1:].isalpha() and not path.is_dir():
        raise InputError(
            f"{path}: a shop cannot be written in this form. End the name in .xlsx, .toml or .json, or give "
            "a folder for CSV files"
        )
    return [path / f"{table}.csv" for table in ("settings", *TABLES)]


def write_shop(path: Path, shop: Shop, habits: Habits) -> None:
    suffix = path.suffix.lower()
    shop = (
        shop
        if suffix in (".json", ".toml")
        else _with_status_column(shop.model_copy(update={"format": shop.table_format}))
    )
    if suffix == ".json":
        write_text(path, shop_as_json(shop, habits, keeps_dates=shop.progress is not None))
    elif suffix == ".toml":
        write_text(path, tomli_w.dumps(_document(shop, habits)))
    elif suffix == ".xlsx":
        with spreadsheet(path) as book:
            _write_workbook(book, shop, *_tables(shop, habits))
            if shop.progress:
                book.add_table(REMEMBERED, list(REMEMBERED_COLUMNS), progress_rows(shop))
    else:
        settings, tables = _tables(shop, habits)
        write_csv(path / "settings.csv", ["key", "value"], settings.items())
        for table, rows in tables.items():  # empty ones too, or an old file there would count
            write_csv(path / f"{table}.csv", _headers(shop, table), rows)
        if shop.progress or (path / f"{REMEMBERED}.csv").exists():
            write_csv(path / f"{REMEMBERED}.csv", list(REMEMBERED_COLUMNS), progress_rows(shop))


def shop_as_json(shop: Shop, habits: Habits, keeps_dates: bool = True) -> str:
    """Unless it `keeps_dates`, times are numbers, except for a date that its number would not give back."""
    return json_text({**_json_document(shop, keeps_dates), **habits.model_dump(exclude_none=True)}) + "\n"


def _document(shop: Shop, habits: Habits) -> dict[str, Any]:
    document = {**habits.model_dump(exclude_none=True), **shop.model_dump(by_alias=True, exclude_none=True)}
    if shop.progress:
        document["progress"] = shop.to_dict()["progress"]
    drop_unused_keys(document)
    for step in document["steps"]:
        if "cycle_time" in step:  # or it would contradict a cycle or cavities that someone edits
            del step["unit_time"]
    for machine in document["machines"]:
        for key in _LEFT_EMPTY_IF_0:
            if not machine[key]:
                del machine[key]
    for table, row, key, time in _times(shop, document):
        if isinstance(time, DatedTime):
            row[key] = time.typed
        elif time or TABLES[table][key].is_required:
            row[key] = next(iter(_exact_dates(shop, time, is_a_day_end(table, key))), time)
        else:
            del row[key]
    return document


def _json_document(shop: Shop, keeps_dates: bool) -> dict[str, Any]:
    document = shop.to_dict()
    for table, row, key, time in _times(shop, document):
        if not isinstance(time, DatedTime):
            continue
        if keeps_dates or time.typed not in _exact_dates(shop, time, is_a_day_end(table, key)):
            row[key] = time.typed.isoformat()
    return document


def _times(shop: Shop, document: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], str, float]]:
    for table, keys in DATED_KEYS.items():
        for record, row in zip(getattr(shop, table), document.get(table, ()), strict=True):
            yield from ((table, row, key, time) for key in keys if (time := getattr(record, key)) is not None)


def _exact_dates(shop: Shop, time: float, ending: bool) -> list[date]:
    """The dates that give just this working time, the plainest first."""
    if (working_time := shop.clock.working_time) is None:
        return []
    try:
        moment = working_time.date_of(time, ending).replace(tzinfo=None, microsecond=0, fold=0)
        forms = [(moment - timedelta(seconds=1)).date(), moment] if ending else [moment]
        return [each for each in forms if each.year > 1900 and working_time.time_of(each, ending) == time]
    except TooFar:
        return []


def own_columns(shop: Shop, table: str) -> tuple[str, ...]:
    return headers_in(row.extra for row in getattr(shop, table)) if table in WITH_OWN_COLUMNS else ()


def _with_status_column(shop: Shop) -> Shop:
    """In a table, the status is a column of the user's own, in which closed and cancelled mean something."""
    if not any(order.status for order in shop.orders):
        return shop
    header = _status_header(shop) or "status"
    orders = (
        order.model_copy(update={"extra": {**order.extra, header: order.status}})
        if order.status != ending_of(order.extra.get(header, ""))
        else order
        for order in shop.orders
    )
    return shop.model_copy(update={"orders": tuple(orders)})


def _status_header(shop: Shop) -> str | None:
    """Not one that calls an open order closed, which the user must have marked as their own."""
    names = (name for name in own_columns(shop, "orders") if layout_of("orders").key_and_unit(name)[0] == "status")
    open_orders = [order for order in shop.orders if not order.status]
    return next((name for name in names if not any(ending_of(each.extra.get(name)) for each in open_orders)), None)


def _headers(shop: Shop, table: str) -> list[str]:
    layout, status = layout_of(table, version=shop.format), _status_header(shop) if table == "orders" else None
    return [
        *tables_in(shop.format)[table],
        *(name if name == status else own_header(name, layout) for name in own_columns(shop, table)),
    ]


def _tables(shop: Shop, habits: Habits) -> tuple[dict[str, object], dict[str, list[list[object]]]]:
    document = _document(shop, habits)
    document |= document.pop("calendar", {})
    document |= {
        "holidays": [{"date": day} for day in document.get("holidays", ())],
        "waiting": "yes" if shop.waiting else "no",
    }
    for mould in document["moulds"]:
        mould["fits"] = joined_names(mould.get("fits", ())) or None
    for stop in document["downtime"]:
        if could_end_at_midnight(stop.get("start"), stop.get("end")):  # as text, it leaves no doubt
            stop["end"] = stop["end"].isoformat()
    for row in (row for row in document["changeovers"] if "setter" in row):
        row["setter"] = "no"
    tables = {}
    for table, columns in tables_in(shop.format).items():
        own = own_columns(shop, table)
        tables[table] = [
            [*map(row.get, columns), *map(row.get("extra", {}).get, own)] for row in document.get(table, ())
        ]
    return {key: document.get(key) for key in SETTINGS}, tables


def _write_workbook(
    book: Spreadsheet, shop: Shop, settings: dict[str, object], tables: dict[str, list[list[object]]]
) -> None:
    sheet = book.add_table(
        "settings", ["key", "value", "meaning"], [[key, value, SETTINGS[key].help] for key, value in settings.items()]
    )
    sheet.set_column(2, 2, 90)
    for row, column in enumerate(SETTINGS.values(), 1):
        if column.choices:
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(column.choices)})
    for table, rows in tables.items():
        columns, headers = tables_in(shop.format)[table], _headers(shop, table)
        texts = [index for index, column in enumerate(columns.values()) if column.kind == "name"]
        texts += range(len(columns), len(headers))
        sheet = book.add_table(table, headers, [[_exact(cell) for cell in row] for row in rows], texts)
        for index, key in enumerate(columns):
            sheet.write_comment(0, index, _explained(table, key), {"width": 260, "height": 70, "font_size": 10})
            sheet.data_validation(1, index, LAST_GUIDED_ROW, index, _guidance(table, key, tables))
    rows = [
        [table, key, _explained(table, key)] for table, columns in tables_in(shop.format).items() for key in columns
    ]
    book.add_table("help", ["sheet", "column", "meaning"], rows).set_column(2, 2, 90)


def _exact(cell: object) -> object:
    """As text where a cell would lose something: a float's 17th digit, a zone, or that midnight is not a whole day."""
    if isinstance(cell, datetime) and (cell.tzinfo or not (cell.hour or cell.minute or cell.second)):
        return cell.isoformat(" ")
    return repr(cell) if isinstance(cell, float) and float(f"{cell:.16g}") != cell else cell


def _explained(table: str, key: str) -> str:
    column, other = TABLES[table][key], STAND_INS.get(table, {}).get(key)
    return column.help + (f' Leave it empty if "{other}" is given.' if other else " Required." * column.is_required)


def _guidance(table: str, key: str, tables: dict[str, list[list[object]]]) -> dict[str, object]:
    column, hint = TABLES[table][key], {"input_title": key, "input_message": _explained(table, key)}
    if column.choices:
        return {**hint, "validate": "list", "source": list(column.choices)}
    if column.listed_in is None:
        return {**hint, "validate": "any"}
    sheet, name = column.listed_in
    index = list(TABLES[sheet]).index(name)
    if name in ("stage", "group") and not any(row[index] for row in tables[sheet]):  # a list shows one column only
        index = list(TABLES[sheet]).index((MACHINES if column.listed_in == STAGES else PRODUCTS)[1])
    letter = chr(ord("A") + index)
    source = f"={sheet}!${letter}$2:${letter}${LAST_GUIDED_ROW}"
    return {**hint, "validate": "list", "source": source, "show_error": False}
