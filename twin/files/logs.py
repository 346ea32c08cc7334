"""Read a timed schedule or a floor log."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any, get_args

from twin.basics.errors import InputError, InputWarning, KeyPath, Problem, describe, raise_problems, unknown_name
from twin.basics.fields import Unreadable, finite
from twin.basics.words import listed, quoted
from twin.checks.schedule import Entry, Schedule
from twin.files.documents import read_bytes
from twin.files.encodings import decoded
from twin.files.shops import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.dates import warn_of_day_numbers
from twin.files.tables.grids import MOST_ROWS_ABOVE_HEADER, Grid, csv_grid, plain_name
from twin.files.tables.layouts import Layout
from twin.files.tables.measures import apply_units, take_units
from twin.files.tables.sheets import Sheet, sheet_of
from twin.files.tables.units import Dimension
from twin.files.tables.values import convert
from twin.plans.activity import Activity, Kind
from twin.plans.plan_checks import unknown_operation
from twin.plant.hall import Hall
from twin.progress.remarks import Remark
from twin.time.working_time import time_of_date

COLUMNS = ("order", "sublot", "product", "machine", "mould", "activity", "start", "end")
SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES)
_KINDS: dict[str, Any] = {
    **dict.fromkeys((*COLUMNS, "replication"), "name"),
    "sublot": "whole",
    "activity": "choice",
    "start": "moment",
    "end": "moment",
}
MOST_NAMED = 200
"""Naming a row can mean a slow search for what was meant, so later ones get no such hint."""
OVERTIME_SECONDS = 900
_REQUIRED = ("order", "sublot", "machine", "start", "end")
_ACTIVITIES = get_args(Kind)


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
        found = _entry(hall, index, row, sheet.numbers[index])
        if isinstance(found, Problem):
            log.faults.append(found)
            if found.path[-1] == "end" and not isinstance(row["end"], Unreadable):  # NULL, say: it did begin
                found = _entry(hall, index, {key: row[key] for key in row if key != "end"}, sheet.numbers[index])
        if isinstance(found, Entry):
            log.schedules.setdefault(row.get("replication"), Schedule(sheet.label, [], is_dated)).entries.append(found)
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


def _entry(hall: Hall, index: int, row: Mapping[str, Any], number: int) -> Entry | Problem:
    for key, value in row.items():
        if isinstance(value, Unreadable):
            return Problem((index, key), value.reason)
    kind = row.get("activity", "run")
    if kind not in _ACTIVITIES:
        return unknown_name((index, "activity"), "such activity as", kind, _ACTIVITIES)
    subject = _subject(hall, index, kind, row)
    if isinstance(subject, Problem):
        return subject
    times = {}
    for key in ("start", "end"):
        try:
            times[key] = _time(hall, row[key]) if key in row else None
        except ValueError as error:
            return Problem((index, key), str(error))
    start, end = times["start"], times["end"]
    if start is None:
        return Problem((index, "start"), "this is required but missing. Add it")
    order, sublot, machine, mould = subject
    activity, hours = (
        Activity(kind, order, sublot, machine, mould, start, start if end is None else end),
        hall.shop.clock.working_time,
    )
    is_overtime = hours is not None and any(
        isinstance(row.get(key), datetime) and hours.off_shift(row[key]) > OVERTIME_SECONDS for key in times
    )
    return Entry(activity, number, end is None, is_overtime)


def _time(hall: Hall, value: object) -> float:
    return time_of_date(value, hall.shop.clock.working_time) if isinstance(value, str | date) else finite(value)


def _subject(hall: Hall, index: int, kind: str, row: Mapping[str, Any]) -> list[Any] | Problem:
    """The order, sublot, machine and mould of a row, with those that follow from the others filled in."""
    order, sublot, machine, mould = (row.get(key) for key in ("order", "sublot", "machine", "mould"))
    for key, name, known in (
        ("order", order, hall.orders),
        ("machine", machine, hall.machines),
        ("mould", mould, hall.moulds),
    ):
        if name is not None and name not in known:
            return unknown_name((index, key), key, name, known)
    if kind in ("service", "repair") and machine is None:
        machine = hall.machine_of_mould.get(mould or "")
    is_on_a_mould = kind in ("service", "repair") and mould is not None
    names_a_run = kind == "run" or (kind == "service" and mould is None) or None not in (order, sublot, machine)
    for key, value in (
        ("machine", machine or is_on_a_mould),
        ("order", order or not names_a_run),
        ("sublot", sublot is not None or not names_a_run),
    ):
        if not value:
            return Problem(
                (index, key),
                f"this is required for a {kind}, but missing. Add it" + ", or the mould" * (kind == "service"),
            )
    if not names_a_run:
        return [None, None, hall.machine_of_mould.get(mould or "") if is_on_a_mould else machine, mould]

    if type(sublot) is not int:
        return Problem((index, "sublot"), f"{quoted(sublot)} is not a sublot. Give its number, from 1")
    if problem := unknown_operation(hall, (index,), str(order), sublot, str(machine)):
        return problem
    step = hall.operation(str(order), sublot, str(machine)).step
    for key, given, true in (("product", row.get("product"), step.product), ("mould", mould, step.mould)):
        if given not in (None, true) and not (is_on_a_mould and key == "mould"):
            return Problem(
                (index, key),
                f"the shop has {quoted(true) if true else 'none'} here, not {quoted(given)}. Mend the cell, "
                "or empty it",
            )
    if is_on_a_mould and mould != step.mould:
        return [None, None, hall.machine_of_mould.get(mould or ""), mould]
    if kind == "service" and step.mould is None:
        return Problem(
            (index, "machine"),
            f"order {quoted(order)} uses no mould on {quoted(machine)}, so none can be serviced. Remove the row",
        )
    return [order, sublot, machine, step.mould]
