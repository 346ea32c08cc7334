"""Turn the arguments that concern the floor's record into checked data."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from mouldtwin.api import inputs
from mouldtwin.api.floor_memory import at_the_start_of_its_record, complete_record
from mouldtwin.api.inputs import PathLike
from twin.basics.errors import InputError, InputWarning, hint, raise_problems
from twin.basics.fields import finite, iso_date
from twin.basics.words import quoted
from twin.files.record.reading import KNOWN_COLUMNS, read_log
from twin.files.shop.reading import LoadedShop
from twin.files.tables import dates
from twin.files.tables.grids import plain_name
from twin.progress.counts import entries_by
from twin.progress.state import Progress, progress_at
from twin.record.doubts import doubts_about, gaps_between_stages
from twin.record.remarks import summarised, tidied
from twin.time.working_time import as_working_time, time_of_date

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
        if plain_name(ours) not in KNOWN_COLUMNS or (
            ours.strip() not in KNOWN_COLUMNS and theirs.strip() in KNOWN_COLUMNS
        ):
            ours, theirs = theirs, ours
        if plain_name(ours) not in KNOWN_COLUMNS or not theirs.strip():
            raise InputError(
                f"--columns: {quoted(f'{theirs}={ours}')} does not pair one of our "
                f'columns{hint(theirs, KNOWN_COLUMNS)} with a header. Write it like "order=Job No,start=Begin"'
            )
        found[plain_name(ours)] = theirs.strip()
    return found


def moment_of(shop: LoadedShop, at: float | date | str, option: str = "--at") -> Moment:
    hall, habits = shop
    value: object = at
    if isinstance(at, str):
        try:
            value = float(at)
        except ValueError:
            reading = dates.readings(at)
            orders = dates.orders_in_use(habits.date_order, [reading])
            value = dates.date_from(at, reading, orders) if reading else at
    try:
        time = finite(as_working_time(value, hall.shop.clock.working_time))
        if iso_date(value):  # a date before the start would count as the start
            time = time_of_date(value, hall.shop.clock.working_time)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if time < 0:
        raise InputError(
            f"{option}: {quoted(at)} is before the plan's start. Give the start, {hall.shop.clock.moment(0)}, or later"
        )
    hours, day = hall.shop.clock.working_time, iso_date(value)
    if hours is None or day is None:
        return Moment(time, False)
    return Moment(
        time, hours.off_shift(day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)) > 0
    )


def progress_of(shop: LoadedShop, path: PathLike, columns: Columns, moment: Moment | None = None) -> Progress:
    """By default, at the latest time in the log."""
    given, now, shop = shop.hall.shop, shop.hall.now, at_the_start_of_its_record(shop)
    log = read_log(Path(path), shop, column_map(columns))
    schedule = log.one_schedule()
    faulty = {log.sheet.numbers[int(problem.path[0])] for problem in log.faults}
    usable = len(schedule.entries) + sum(each.order is not None or each.row not in faulty for each in log.counts)
    if usable < len(faulty):  # carrying on would plan finished work again
        raise_problems(log.faults[:10], log.locate)
    whole = complete_record(given, shop.hall, log)
    schedule = log.one_schedule()
    times = (
        max(each.start, each.end) for each in (entry.activity for entry in schedule.entries) if each.kind != "outage"
    )
    count_times = (time for each in log.counts for time in (each.start, each.end) if time is not None)
    at, is_in_a_break = moment or Moment(max([now, *times, *count_times]), False)
    schedule.entries[:] = [
        entry
        for entry in schedule.entries
        if entry.activity.start < at
        or (entry.activity.start == at and (entry.lead > 0 or not (is_in_a_break and schedule.is_dated)))
    ]
    entries, remarks = tidied(shop.hall, schedule)
    entries += entries_by(shop.hall, log.counts, at)
    if log.doubts:
        lines = [f"{path}: some rows are doubtful, and are used all the same.", *summarised(log.doubts, 1)]
        warnings.warn("\n".join(lines), InputWarning, stacklevel=3)
    if remarks := log.unreadable_rows() + remarks:
        warnings.warn(
            "\n".join([f"{path}: some rows could not be used as they stand.", *summarised(remarks)]),
            InputWarning,
            stacklevel=3,
        )
    so_far = progress_at(shop.hall, entries, at)
    progress = whole.remembered_in(so_far)
    for doubt in (*gaps_between_stages(so_far, log.counts), *doubts_about(progress, log.counts)):
        warnings.warn(f"{path}: {doubt}", InputWarning, stacklevel=3)
    return progress
