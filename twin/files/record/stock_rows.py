"""The runs of a timed schedule that make products in stock. Their sublots are whatever its rows say."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall, SublotKey
from twin.plant.netting import as_stock_leaves, with_sublots
from twin.plant.shop_checks import MOST_SUBLOTS
from twin.plant.state import Sublot

Row = dict[str, Any]


def with_own_sublots(hall: Hall, sheet: Sheet) -> tuple[Hall, Sheet]:
    """The hall with the schedule's sublots, and the sheet with one row for each run of a family."""
    if not hall.products:
        return hall, sheet
    runs: list[Row] = [row for row in sheet.rows if _is_a_run_for_stock(hall, row)]
    riding = _riding(hall, runs)
    kept = [pair for pair in zip(sheet.numbers, sheet.rows, strict=True) if id(pair[1]) not in riding]
    runs = [row for row in runs if id(row) not in riding]
    with suppress(TypeError, KeyError):  # a wrong start is reported with the other mistakes
        runs = sorted(runs, key=lambda row: row["start"])
    first_runs = {_key(row) for row in runs if hall.visit_of(row["order"], row["machine"]) == 0}
    sublots: dict[str, dict[int, Sublot]] = {name: {} for name in hall.netting.sublots}
    for row in runs:
        name, number = _key(row)
        if number not in hall.order_state(name).used_numbers and (size := _size(hall, row)):
            sublots[name].setdefault(
                number, Sublot(number, size, int(hall.may_ride(name) and _key(row) not in first_runs))
            )
    own = {name: sorted(each.values()) for name, each in sublots.items()}
    if own != hall.netting.sublots:
        hall = hall.with_netting(with_sublots(hall, own, [_key(row) for row in runs]))
    return hall, replace(sheet, numbers=[number for number, _ in kept], rows=[row for _, row in kept])


def _is_a_run_for_stock(hall: Hall, row: Row) -> bool:
    is_known = row.get("order") in hall.netting.sublots and row.get("machine") in hall.machines
    has_a_number = type(row.get("sublot")) is int and 0 < row["sublot"] <= MOST_SUBLOTS
    return is_known and has_a_number and row.get("activity", "run") == "run"


def _key(row: Row) -> SublotKey:
    return row["order"], row["sublot"]


def _size(hall: Hall, row: Row) -> int:
    if type(quantity := row.get("quantity")) is int and quantity > 0:
        return quantity
    name, number = _key(row)
    sublot = hall.sublot(name, number)
    return sublot.size if sublot else next(iter(as_stock_leaves(hall, name)[number - 1 :]), 0)


def _riding(hall: Hall, runs: list[Row]) -> set[int]:
    """By identity, the rows that repeat a family's run for another of its products."""
    found, together = set(), dict[object, list[Row]]()
    for row in runs:
        product = hall.orders[row["order"]].product
        if product not in hall.families or hall.visit_of(row["order"], row["machine"]) != 0:
            continue
        if row.get("product", product) != product and row["product"] in hall.families[product]:
            found.add(id(row))
        else:
            together.setdefault((row["machine"], hall.kin(product, row["machine"]), row.get("start")), []).append(row)

    def shots(row: Row) -> float:
        option = hall.likest_option(hall.orders[row["order"]].product, row["machine"], None)
        return option.pieces_for(_size(hall, row)) / option.cavities

    for rows in together.values():
        leading = hall.orders[max(rows, key=shots)["order"]].product
        found.update(id(row) for row in rows if hall.orders[row["order"]].product != leading)
    return found
