"""Turn the arguments that concern the floor's record into checked data."""

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PathLike, PlansSource
from twin.errors import InputError, InputWarning, hint
from twin.fields import Unreadable, finite
from twin.files.logs import COLUMNS, read_log
from twin.files.plans import PlanChoice
from twin.files.tables import dates
from twin.files.tables.grids import plain_name
from twin.line import Line
from twin.plan import Plan
from twin.schedules.progress import NOT_LOGGED, Progress, progress_at
from twin.schedules.record import summarised, tidied, unreadable_rows
from twin.words import counted, quoted
from twin.working_time import as_working_time

Columns = Mapping[str, str] | str | Sequence[str] | None
"""Our columns and a file's own headers: a mapping, or text such as "order=Job No,start=Begin"."""


def column_map(columns: Columns) -> dict[str, str]:
    if isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        texts: list[str] = inputs.listed_sources(columns or [])
        pairs = [pair.partition("=")[::2] for text in texts for pair in text.split(",") if pair.strip()]
    found = {}
    for ours, theirs in pairs:
        if plain_name(ours) not in COLUMNS or (ours.strip() not in COLUMNS and theirs.strip() in COLUMNS):
            ours, theirs = theirs, ours
        if plain_name(ours) not in COLUMNS or not theirs.strip():
            raise InputError(
                f"--columns: {quoted(f'{theirs}={ours}')} does not pair one of our "
                f'columns{hint(theirs, COLUMNS)} with a header. Write it like "order=Job No,start=Begin"'
            )
        found[plain_name(ours)] = theirs.strip()
    return found


def moment_of(line: Line, at: float | date | str) -> float:
    value: object = at
    if isinstance(at, str):
        try:
            value = float(at)
        except ValueError:
            reading = dates.readings(at)
            orders: set[str] = (
                {line.habits.date_order} if line.habits.date_order else set(reading) if len(reading) == 1 else set()
            )
            value = dates.date_from(at, reading, orders) if reading else at
    try:
        time = finite(value if isinstance(value, Unreadable) else as_working_time(value, line.clock.working_time))
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    if time < 0:
        raise InputError(f"--at: {quoted(at)} is before the plan's start. Use 0 or more")
    return time


def progress_of(line: Line, path: PathLike, columns: Columns, at: float | None = None) -> Progress:
    """By default, at the latest time in the log."""
    log = read_log(Path(path), line, column_map(columns))
    schedule = log.one_schedule()
    if at is None:
        at = max(
            [
                0.0,
                *(
                    max(entry.activity.start, entry.activity.end)
                    for entry in schedule.entries
                    if entry.activity.kind != "outage"
                ),
            ]
        )
    schedule.entries[:] = [entry for entry in schedule.entries if entry.activity.start <= at]
    entries, remarks = tidied(schedule)
    if remarks := unreadable_rows(log) + remarks:
        warnings.warn(
            "\n".join([f"{path}: some rows could not be used as they stand.", *summarised(remarks)]),
            InputWarning,
            stacklevel=3,
        )
    progress = progress_at(line, entries, at)
    if unlogged := sum(entry.row == NOT_LOGGED for entry in progress.past):
        message = (
            f"{path}: {counted(unlogged, 'run')} had no row, though the sublot is logged further down the line. "
            "They count as done"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return progress


def old_plan(line: Line, plans: PlansSource, plan: int | str) -> Plan:
    """It is not checked against the shop, which may have changed since."""
    stored = inputs.stored_plans(line, plans)
    label = os.fspath(plans) if isinstance(plans, str | os.PathLike) else "start_from"
    if len(stored.plans) > 1 and not stored.recommended and str(plan).strip().lower() == "recommended":
        raise InputError(
            f"{label}: none of its plans is marked as recommended. Say with --plan which one the floor followed"
        )
    (number,) = PlanChoice(line, label, stored.plans, stored.recommended, is_ranked=True).numbers(plan)
    chosen = stored.plans[number - 1]
    if gone := [name for name in dict.fromkeys(chosen.sequence) if name not in line.orders]:
        warnings.warn(
            f"{label}: the shop no longer has {counted(len(gone), 'order')} of this plan, such as {quoted(gone[0])}",
            InputWarning,
            stacklevel=3,
        )
    return chosen
