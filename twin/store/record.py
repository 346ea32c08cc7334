"""Stored rows as the floor's record. They pass through the same reader as the rows of a file."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from twin.files.record.cells import restore_names
from twin.files.record.columns import KINDS, counting_layout
from twin.files.record.reading import Log, log_of
from twin.files.record.signoff import RowOnSheet
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall, SublotKey
from twin.record.row import RecordRow
from twin.store.master import Master
from twin.store.rows import BookedOrder, Posting

_COLUMNS = ("activity", "order", "sublot", "product", "machine", "mould", "quantity", "cavities")
_JUST_BEFORE_THE_SHIFT = 1e-9


def in_turn(postings: Iterable[Posting]) -> list[Posting]:
    return sorted(postings, key=lambda each: (each.slot, each.place, each.id))


def sheet_of(master: Master, postings: Sequence[Posting], label: str, names_files: bool = True) -> Sheet:
    """A row's number is its place in the list, from 1, and reads as the row that it came from."""
    moment, rows, numbers = cache(master.moment), [], []
    for count, each in enumerate(postings, 1):
        row: dict[str, Any] = {key: cell for key, cell in zip(_COLUMNS, each, strict=False) if cell is not None}
        if each.activity == "run" and not each.is_sublot_run:
            row["good"] = each.good or 0
            row |= {key: count for key, count in (("scrap", each.scrap), ("shots", each.shots)) if count is not None}
        if each.timing == "none" or (each.start or 0.0) > each.ends:  # or from the future, and trusted
            row["done_by"] = moment(each.ends)
            row |= {"good": each.quantity or each.size or 0} if each.is_sublot_run else {}
        elif each.timing == "clock":
            row |= {key: moment(time) for key, time in (("start", each.start), ("end", each.finish)) if time}
        else:
            row["period"] = row["date"] = moment(each.start), moment(each.finish)
        number = RowOnSheet(count)
        number.place = f"{each.row} of {each.file}" if names_files else each.row
        rows.append(row)
        numbers.append(number)
    return Sheet(label, counting_layout({}), None, {key: key for key in KINDS}, list(numbers), rows)


def log_from(
    master: Master, hall: Hall, postings: Sequence[Posting], orders: Mapping[str, BookedOrder], label: str
) -> Log:
    """`hall` has those of the `orders` that still have steps."""
    sheet, products = sheet_of(master, postings, label), {name: each.product for name, each in orders.items()}
    restore_names(sheet, hall, products)
    closed = {name: product for name, product in products.items() if name not in hall.orders}
    for each, row in zip(postings, sheet.rows, strict=True):
        if (order := orders.get(str(row.get("order")))) and order.since and each.ends <= order.since:
            row["order"] = name = order.former_name
            closed[name] = order.was_for or ""
    known = {(str(row.get("order")), each.sublot or 0) for each, row in zip(postings, sheet.rows, strict=True)}
    return log_of(hall, sheet, known, closed)


def rows_from(master: Master, log: Log, postings: Sequence[Posting], at: float) -> list[RecordRow]:
    """`at` is a working time. What is retired can have nothing going on."""
    retired = {each.name for things in (master.retired_machines, master.retired_moulds) for each in things}
    rows = []
    for row in log.rows:
        if row.start is not None and row.start == row.end:
            row = row._replace(lead=max(_JUST_BEFORE_THE_SHIFT, master.lead(postings[row.number - 1].ends)))
        if row.start is not None and retired and not retired.isdisjoint((row.machine, row.mould)):
            row = row._replace(end=row.start if row.end is None else min(row.end, max(at, row.start)))
        rows.append(row)
    return rows


def handed_out_sizes(postings: Iterable[Posting]) -> dict[SublotKey, int]:
    return {(each.order_name or "", each.sublot or 0): each.size for each in postings if each.size}
