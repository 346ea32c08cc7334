"""Read a timed schedule or a floor log."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from twin.basics.errors import InputError, InputWarning, KeyPath, Problem, describe, raise_problems
from twin.checks.schedule import Schedule
from twin.files.record.counts import CountReader
from twin.files.record.dispatch import Dispatch, DispatchReader
from twin.files.record.sheet import COLUMNS, KNOWN_COLUMNS, has_counts, log_sheet
from twin.files.record.timed_rows import complete, entry_of, unserviceable
from twin.files.shop.reading import LoadedShop
from twin.files.tables import workbooks
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall
from twin.progress.counts import Count
from twin.record.remarks import Remark

__all__ = ["COLUMNS", "KNOWN_COLUMNS", "SUFFIXES", "Log", "read_log", "read_schedule"]

SUFFIXES = (".csv", ".tsv", ".txt", *workbooks.SUFFIXES)
MOST_NAMED = 200
"""Naming a row can mean a slow search for what was meant, so later ones get no such hint."""


@dataclass(frozen=True)
class Log:
    """A file's rows: those that name something in the shop, by replication, and the faults of the rest."""

    sheet: Sheet
    schedules: dict[object, Schedule]
    faults: list[Problem]
    counts: list[Count] = field(default_factory=list)
    """The rows that count pieces, in the file's order. They are in no schedule."""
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

    def one_schedule(self) -> Schedule:
        if len(self.schedules) > 1:
            raise InputError(
                f"{self.sheet.place(column='replication')}: the log holds {len(self.schedules):,} "
                "replications. Keep the rows of one"
            )
        return next(iter(self.schedules.values()), Schedule(self.sheet.label, [], False))


def read_schedule(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Schedule:
    """Every row must make sense, and have an end."""
    log = _log_of(shop.hall, log_sheet(path, shop, columns, may_count=False))
    endless = [
        Problem((index, "end"), "this is required but missing. Add it")
        for index, row in enumerate(log.sheet.rows)
        if "end" not in row
    ]
    raise_problems(sorted(log.faults + endless, key=lambda problem: problem.path[0]), log.locate)
    return log.one_schedule()


def read_log(path: Path, shop: LoadedShop, columns: Mapping[str, str] | None = None) -> Log:
    """`columns` maps our columns to the file's own headers."""
    return _log_of(shop.hall, log_sheet(path, shop, columns, may_count=True))


def _log_of_dispatch(hall: Hall, dispatch: Dispatch) -> Log:
    log = Log(dispatch.sheet, {}, [])
    entries, counts = DispatchReader(hall, dispatch, log.faults, log.doubts).read()
    log.counts.extend(counts)
    if entries:
        log.schedules[None] = Schedule(dispatch.sheet.label, entries, hall.shop.calendar is not None)
    return log


def _log_of(hall: Hall, sheet: Sheet | Dispatch) -> Log:
    if isinstance(sheet, Dispatch):
        return _log_of_dispatch(hall, sheet)
    is_dated = any(isinstance(row.get("start"), date) for row in sheet.rows)
    log = Log(sheet, {}, [])
    reader = CountReader(hall, sheet, log.faults, log.doubts) if has_counts(sheet) else None
    for index, row in enumerate(sheet.rows):
        if reader and reader.takes(row):
            reader.add(index, row)
            continue
        entry, fault = entry_of(hall, index, row, sheet.numbers[index])
        if fault:
            log.faults.append(fault)
        if entry:
            log.schedules.setdefault(row.get("replication"), Schedule(sheet.label, [], is_dated)).entries.append(entry)
    log.counts.extend(reader.counts() if reader else ())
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
