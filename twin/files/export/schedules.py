"""A timed schedule for an export, as the rows of its open work."""

from dataclasses import replace
from typing import Any

from twin.checks.schedule import NOT_LOGGED, Entry
from twin.files.export.finishing import finishing_of
from twin.files.record.timed_rows import time_in
from twin.files.shop.loaded import LoadedShop
from twin.files.tables.sheets import Sheet
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES
from twin.record.state_at import margin


def open_work_of(sheet: Sheet, shop: LoadedShop) -> tuple[Sheet, list[Entry]]:
    """The sheet without the setups, services and stops that the state has, and the rows that it leaves to the export.

    A schedule for just the export's `orders` counts their sublots from 1, and the begun pieces keep their stored times.
    """
    hall = shop.hall
    if shop.counted is None:
        return sheet, []
    kept = [
        (number, row) for number, row in zip(sheet.numbers, sheet.rows, strict=True) if not _is_in_the_state(hall, row)
    ]
    sheet = replace(sheet, numbers=[number for number, _ in kept], rows=[row for _, row in kept])
    named = {(row.get("order"), row.get("sublot")) for row in sheet.rows if row.get("activity", "run") == "run"}
    numbers = {(name, k): each.number for name in hall.orders for k, each in enumerate(hall.sublots_to_begin(name), 1)}
    open_sublots = {(name, each.number) for name, own in hall.sublots.items() for each in own}
    if not named <= numbers.keys() or named == open_sublots or (named < open_sublots and named != numbers.keys()):
        return sheet, []
    rows = [row | {"sublot": numbers[key]} if (key := _sublot_of(row)) in numbers else row for row in sheet.rows]
    running = (each for each in finishing_of(hall) if each.kind == "run" and each.in_progress)
    stored = (Activity(*each[:7], size=each.size) for each in (*running, *shop.finishing))
    unnamed = (each if each.kind in ("run", "setup") else each._replace(order=None, sublot=None) for each in stored)
    return replace(sheet, rows=rows), [Entry(each, NOT_LOGGED) for each in unnamed]


def _sublot_of(row: dict[str, Any]) -> Any:
    return row.get("order"), row.get("sublot")


def _is_in_the_state(hall: Hall, row: dict[str, Any]) -> bool:
    kind, rounding = str(row.get("activity")).replace(" ", "_"), margin(hall, hall.now)
    for work in hall.state.work:
        column = "mould" if work.kind in (*MOULD_SERVICES, "repair") else "machine"
        if work.kind == kind and row.get(column) == getattr(work, column):
            try:
                return abs(time_in(hall, row.get("start")) - work.start) <= rounding
            except ValueError:  # that is reported with the other mistakes
                break
    return False
