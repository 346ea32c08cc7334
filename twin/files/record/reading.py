"""Read a timed schedule or a floor log."""

import warnings
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from twin.basics.errors import InputError, InputWarning, KeyPath, Problem, describe, raise_problems
from twin.checks.schedule import Schedule
from twin.files.export.schedules import open_work_of
from twin.files.record.cells import restore_names
from twin.files.record.counts import CountReader
from twin.files.record.dispatch import Dispatch, DispatchReader
from twin.files.record.sheet import has_counts, log_sheet
from twin.files.record.shifts import place_undated_services
from twin.files.record.stock_rows import with_own_sublots
from twin.files.record.timed_rows import complete, run_without_an_order, timed_row, unserviceable
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall, SublotKey
from twin.record.booking import Booking, book
from twin.record.doubts import overmade
from twin.record.keeping import AS_IN_A_SHOP, OrderKeeping
from twin.record.remarks import Remark, warn_of
from twin.record.row import Cut, RecordRow

SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES)
MOST_NAMED = 200
"""Naming a row can mean a slow search for what was meant, so later ones get no such hint."""


@dataclass(frozen=True)
class Log:
    """A file's rows: those that name something in the shop, by replication, and the faults of the rest."""

    sheet: Sheet
    replications: dict[object, list[RecordRow]] = field(default_factory=dict)
    faults: list[Problem] = field(default_factory=list)
    doubts: list[Remark] = field(default_factory=list)
    """About rows that are used all the same."""

    def locate(self, path: KeyPath) -> str:
        return self.sheet.place(*path)  # type: ignore[arg-type]

    def unreadable_rows(self) -> list[Remark]:
        return [
            Remark(
                f"{'unknown' if problem.value else 'unusable'} {problem.path[-1]}",
                describe(problem if index < MOST_NAMED else problem._replace(choices=()), self.locate),
            )
            for index, problem in enumerate(self.faults)
        ]

    @property
    def faulty_rows(self) -> set[int]:
        return {self.sheet.numbers[int(problem.path[0])] for problem in self.faults}

    @property
    def rows(self) -> list[RecordRow]:
        """In the file's order."""
        if len(self.replications) > 1:
            raise InputError(
                f"{self.sheet.place(column='replication')}: the log holds {len(self.replications):,} "
                "replications. Keep the rows of one"
            )
        return next(iter(self.replications.values()), [])


def read_schedule(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Schedule:
    """Every row must make sense, and have an end."""
    sheet = log_sheet(path, shop, columns, may_count=False)
    assert isinstance(sheet, Sheet)
    restore_names(sheet, shop.hall, {name: order.product for name, order in shop.hall.orders.items()})
    sheet, implied = open_work_of(sheet, shop)
    hall, sheet = with_own_sublots(shop.hall, sheet)
    log = log_of(hall, sheet, None)
    endless = [
        Problem((index, "end"), "this is required but missing. Add it")
        for index, row in enumerate(sheet.rows)
        if "end" not in row
    ]
    raise_problems(sorted(log.faults + endless, key=lambda problem: problem.path[0]), log.locate)
    is_dated = any(isinstance(row.get("start"), date) for row in sheet.rows)
    entries = [*implied, *(row.as_entry() for row in log.rows if not row.is_cancelled)]
    return Schedule(sheet.label, entries, is_dated, None if hall is shop.hall else hall)


def read_log(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Log:
    """Against the shop at the start of its record. `columns` maps our columns to the file's own headers."""
    sheet = log_sheet(path, shop, columns, may_count=True)
    if isinstance(sheet, Dispatch):
        log = Log(sheet.sheet)
        return replace(log, replications={None: DispatchReader(shop.first, sheet, log.faults, log.doubts).read()})
    known = {(name, each.number) for name, own in shop.hall.sublots.items() for each in own}
    known |= {(row.order or "", row.sublot or 0) for row in shop.record.rows}
    closed = {order.name: order.product for order in shop.closed if order.name not in shop.first.orders}
    restore_names(sheet, shop.first, closed | {name: order.product for name, order in shop.first.orders.items()})
    return log_of(shop.first, sheet, known, closed, shop.record.rows)


def book_log(
    path: Path,
    shop: LoadedShop,
    columns: Mapping[str, str] | None,
    cut: Cut | None,
    keeping: OrderKeeping = AS_IN_A_SHOP,
) -> Booking:
    """The shop's record with this file in it, up to the cut, and the state that it leads to."""
    log = read_log(path, shop, columns)
    faulty = log.faulty_rows
    # A row for an order that has left the book is of use if it tells what it wore. One such row among others is usual.
    has_orders = any(row.order for row in log.rows)
    usable = sum(
        bool(row.order or row.number not in faulty or (row.unit_time is not None and (has_orders or row.mould)))
        for row in log.rows
    )
    faulty -= {
        row.number for row in log.rows if row.is_count and row.unit_time is not None and (has_orders or row.mould)
    }
    if usable < len(faulty):  # carrying on would plan finished work again
        raise_problems(log.faults[:10], log.locate)
    if cut and not any(isinstance(row.get("start"), date) for row in log.sheet.rows):
        cut = cut._replace(is_in_a_break=False)  # a number does not tell the evening from the next morning
    warn_of(f"{path}: some rows are doubtful, and are used all the same.", log.doubts, 1)
    warn_of(f"{path}: some rows could not be used as they stand.", log.unreadable_rows())
    stated = shop.habits.quantities
    net = {order.name: order.quantity for order in (shop.source or shop.hall.shop).orders} if stated == "net" else None
    booking = book(shop.hall, shop.first, shop.record, log.rows, log.sheet.label, cut, keeping, net)
    for doubt in overmade(booking.floor.state) if stated is None and shop.counted is None else ():
        warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=2)
    return booking


def log_of(
    hall: Hall,
    sheet: Sheet,
    known: Container[SublotKey] | None,
    closed: Mapping[str, str] | None = None,
    earlier: Sequence[RecordRow] = (),
) -> Log:
    """`known` has the sublots that a record may name besides the hall's, and is None for a schedule."""
    log, closed = Log(sheet), closed or {}
    reader = CountReader(hall, sheet, log.faults, log.doubts, closed) if has_counts(sheet) else None
    for index, cells in enumerate(sheet.rows):
        if reader and reader.takes(cells):
            reader.add(index, cells)
            continue
        row, fault = timed_row(hall, index, cells, sheet.numbers[index], known)
        if fault and known is not None and fault.path[-1] == "order" and "order" in cells:
            row = run_without_an_order(hall, cells, sheet.numbers[index], closed)
            fault = None if cells["order"] in closed else fault
        if fault:
            log.faults.append(fault)
        if row:
            log.replications.setdefault(cells.get("replication"), []).append(row)
    indices = {number: index for index, number in enumerate(sheet.numbers)}
    if reader and (counts := reader.counts(earlier)):
        rows = log.replications.setdefault(next(iter(log.replications), None), [])
        rows[:] = sorted(rows + counts, key=lambda row: row.number)
        place_undated_services(rows)
    for rows in log.replications.values():
        complete(hall, rows)
        if faulty := {row.number: reason for row in rows if (reason := unserviceable(row))}:
            log.faults.extend(Problem((indices[row], "machine"), reason) for row, reason in faulty.items())
            rows[:] = [row for row in rows if row.number not in faulty]
    if "activity" not in sheet.headers and _many_runs_repeat(log):
        message = (
            f"{sheet.label}: there is no activity column, so every row is a run, and many repeat. Map it with "
            "--columns activity=HEADER"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return log


def _many_runs_repeat(log: Log) -> bool:
    runs = [(key, *row[2:5]) for key, rows in log.replications.items() for row in rows if not row.is_count]
    return len(set(runs)) < 0.9 * len(runs) - 2
