"""Turn the arguments that concern the floor's record into checked data."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PathLike, PlansSource
from twin.choice import PlanChoice
from twin.errors import InputError, InputWarning, hint, raise_problems
from twin.fields import finite, iso_date
from twin.files.logs import COLUMNS, read_log, read_schedule
from twin.files.plans import StoredPlans
from twin.files.tables import dates
from twin.files.tables.grids import plain_name
from twin.line import Line
from twin.plan import Plan
from twin.schedules.progress import NOT_LOGGED, Progress, progress_at
from twin.schedules.record import summarised, tidied, unreadable_rows
from twin.schedules.remainder import remainder
from twin.validation import miscounted_orders
from twin.words import counted, quoted
from twin.working_time import as_working_time

Columns = Mapping[str, str] | str | Sequence[str] | None
"""Our columns and a file's own headers: a mapping, or text such as "order=Job No,start=Begin"."""


class Moment(NamedTuple):
    time: float
    is_in_a_break: bool
    """If so, what starts with the next shift has the same working time, and yet is later."""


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


def moment_of(line: Line, at: float | date | str) -> Moment:
    value: object = at
    if isinstance(at, str):
        try:
            value = float(at)
        except ValueError:
            reading = dates.readings(at)
            orders = dates.orders_in_use(line.habits.date_order, [reading])
            value = dates.date_from(at, reading, orders) if reading else at
    try:
        time = finite(as_working_time(value, line.clock.working_time))
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    if time < 0:
        raise InputError(f"--at: {quoted(at)} is before the plan's start. Use 0 or more")
    hours, day = line.clock.working_time, iso_date(value)
    if hours is None or day is None:
        return Moment(time, False)
    return Moment(
        time, hours.off_shift(day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)) > 0
    )


def progress_of(line: Line, path: PathLike, columns: Columns, moment: Moment | None = None) -> Progress:
    """By default, at the latest time in the log."""
    log = read_log(Path(path), line, column_map(columns))
    schedule = log.one_schedule()
    if len(schedule.entries) < len(log.faults):  # carrying on would plan finished work again
        raise_problems(log.faults[:10], log.locate)
    times = (
        max(each.start, each.end) for each in (entry.activity for entry in schedule.entries) if each.kind != "outage"
    )
    at, is_in_a_break = moment or Moment(max([0.0, *times]), False)
    schedule.entries[:] = [
        entry
        for entry in schedule.entries
        if entry.activity.start < at or (entry.activity.start == at and not (is_in_a_break and schedule.is_dated))
    ]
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


def plans_with_new_work(line: Line, plans: PlansSource) -> PlanChoice:
    """The plans as they stand in a shop that may have changed since: orders that are new to them come last."""
    stored, nothing_done = _stored_plans(line, plans), Progress(0.0, [], [], set(), line.shop)
    if not any(violation for plan in stored.plans for violation in miscounted_orders(line, plan)):
        return stored.checked(line)
    warnings.warn(
        f"{stored.locate(())}: the orders have changed since this was planned. New work is put last",
        InputWarning,
        stacklevel=3,
    )
    return replace(stored, plans=[remainder(line, line, plan, nothing_done) for plan in stored.plans]).checked(line)


def _stored_plans(line: Line, plans: PlansSource) -> StoredPlans:
    """A timed schedule is read against just the orders that it has."""
    if path := inputs.schedule_path(plans):
        named = {entry.activity.order for entry in read_schedule(path, line).entries}
        orders = tuple(order for order in line.shop.orders if order.name in named) or line.shop.orders
        line = Line(line.shop.model_copy(update={"orders": orders}), line.habits)
    return inputs.stored_plans(line, plans)


def old_plan(line: Line, plans: PlansSource, plan: int | str) -> Plan:
    """It is not checked against the shop, which may have changed since."""
    stored = _stored_plans(line, plans)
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
