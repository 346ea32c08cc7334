"""Read a timed schedule or a floor log."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, InputWarning, KeyPath, Problem, describe, raise_problems
from twin.basics.words import listed, quoted
from twin.checks.schedule import Schedule
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.log_rows import complete, entry_of, unserviceable
from twin.files.shops import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, csv_grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.units import Dimension
from twin.files.tables.values import convert
from twin.progress.remarks import Remark

COLUMNS = ("order", "sublot", "product", "machine", "mould", "activity", "start", "end")
KNOWN_COLUMNS = (*COLUMNS, "quantity")
SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES)
_KINDS: dict[str, Any] = {
    **dict.fromkeys((*COLUMNS, "replication"), "name"),
    "sublot": "whole",
    "quantity": "whole",
    "activity": "choice",
    "start": "moment",
    "end": "moment",
}
MOST_NAMED = 200
"""Naming a row can mean a slow search for what was meant, so later ones get no such hint."""
_REQUIRED = ("order", "sublot", "machine", "start", "end")


@dataclass(frozen=True)
class Log:
    """A file's rows: those that name something in the shop, by replication, and the faults of the rest."""

    sheet: Sheet
    schedules: dict[object, Schedule]
    faults: list[Problem]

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

    def one_schedule(self) -> Schedule:
        if len(self.schedules) > 1:
            raise InputError(
                f"{self.sheet.place(column='replication')}: the log holds {len(self.schedules):,} "
                "replications. Keep the rows of one"
            )
        return next(iter(self.schedules.values()), Schedule(self.sheet.label, [], False))


def read_schedule(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Schedule:
    """Every row must make sense, and have an end."""
    log = read_log(path, shop, columns)
    endless = [
        Problem((index, "end"), "this is required but missing. Add it")
        for index, row in enumerate(log.sheet.rows)
        if "end" not in row
    ]
    raise_problems(sorted(log.faults + endless, key=lambda problem: problem.path[0]), log.locate)
    return log.one_schedule()


def read_log(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Log:
    """`columns` maps our columns to the file's own headers."""
    hall, habits = shop
    layout = Layout(
        _KINDS,
        _REQUIRED,
        {theirs: ours for ours, theirs in (columns or {}).items()},
        expects_more=True,
        dimensions=dict.fromkeys(("start", "end"), Dimension("time")),
    )
    sheet = sheet_of(_grid(path, layout, habits.encoding), layout)
    measures = take_units([sheet])
    convert([sheet], habits, one_date_order=True, near=hall.shop.calendar.start if hall.shop.calendar else None)
    apply_units(measures, hall.shop.time_unit)
    if hall.shop.calendar:
        warn_of_day_numbers([sheet], hall.shop.calendar.start)
    is_dated = any(isinstance(row.get("start"), date) for row in sheet.rows)
    log = Log(sheet, {}, [])
    for index, row in enumerate(sheet.rows):
        entry, fault = entry_of(hall, index, row, sheet.numbers[index])
        if fault:
            log.faults.append(fault)
        if entry:
            log.schedules.setdefault(row.get("replication"), Schedule(sheet.label, [], is_dated)).entries.append(entry)
    indices = {number: index for index, number in enumerate(sheet.numbers)}
    for entries in (schedule.entries for schedule in log.schedules.values()):
        complete(hall, entries)
        if faulty := {entry.row: reason for entry in entries if (reason := unserviceable(entry))}:
            log.faults.extend(Problem((indices[row], "machine"), reason) for row, reason in faulty.items())
            entries[:] = [entry for entry in entries if entry.row not in faulty]
    if "activity" not in sheet.headers and _many_runs_repeat(log):
        message = (
            f"{sheet.label}: there is no activity column, so every row is a run, and many repeat. Map it with "
            "--columns activity=HEADER"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return log


def _many_runs_repeat(log: Log) -> bool:
    rows = sum(len(each.entries) for each in log.schedules.values())
    distinct_runs = sum(len({entry.activity.run_key for entry in each.entries}) for each in log.schedules.values())
    return distinct_runs < 0.9 * rows - 2


def _grid(path: Path, layout: Layout, encoding: str | None) -> Grid:
    if path.suffix.lower() not in workbooks.SUFFIXES:
        return csv_grid(str(path), decoded({path: read_bytes(path)}, encoding)[0], layout.words)
    book = workbooks.Workbook(path)

    def has_the_columns(name: str) -> bool:
        top = islice(book.grid(name).rows, MOST_ROWS_ABOVE_HEADER)
        return any(layout.keys_in(cells) >= set(layout.required) for _, cells in top)

    filled = [name for name in book.sheet_names if not book.is_empty(name)] or book.sheet_names[:1]
    logs = [name for name in filled if has_the_columns(name)]
    names = [name for name in book.sheet_names if plain_name(name) in ("log", "schedule")] or logs or filled
    if len(names) != 1:
        raise InputError(
            f"{path}: cannot tell which of the sheets {listed([quoted(name) for name in names])} to read. "
            'Name one "log"'
        )
    # The other sheets of our own floor workbook only show the log in other ways.
    is_ours = {"Orders", "Toolroom", "Log"} <= set(book.sheet_names)
    if unread := [quoted(name) for name in (logs if is_ours else filled) if name != names[0]]:
        message = (
            f"{path}: only the sheet {quoted(names[0])} is read, not {listed(unread)}. Move there what should count"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    return book.grid(names[0])
