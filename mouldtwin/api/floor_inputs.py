"""Turn the arguments that concern the floor's record into checked data."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from mouldtwin.api import inputs
from twin.basics.errors import InputError, hint
from twin.basics.fields import finite, iso_date
from twin.basics.words import quoted
from twin.files.record.columns import KINDS
from twin.files.shop.columns import layout_of
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import dates
from twin.files.tables.grids import plain_name
from twin.record.row import Cut
from twin.time.working_time import as_working_time, time_of_date

Time = float | date | str
Columns = Mapping[str, str] | str | Sequence[str] | None
"""Our columns and a file's own headers: a mapping, or text such as "order=Job No,start=Begin"."""
KNOWN_COLUMNS = tuple({**KINDS, **layout_of("orders").kinds})
_KEYS = {plain_name(key): key for key in KNOWN_COLUMNS}


def column_map(columns: Columns) -> dict[str, str]:
    if isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        texts: list[str] = inputs.listed_sources(columns or [])
        pairs = [pair.partition("=")[::2] for text in texts for pair in text.split(",") if pair.strip()]
    found = {}
    for ours, theirs in pairs:
        if plain_name(ours) not in _KEYS or (ours.strip() not in KNOWN_COLUMNS and theirs.strip() in KNOWN_COLUMNS):
            ours, theirs = theirs, ours
        if plain_name(ours) not in _KEYS or not theirs.strip():
            raise InputError(
                f"--columns: {quoted(f'{theirs}={ours}')} does not pair one of our "
                f'columns{hint(theirs, KNOWN_COLUMNS)} with a header. Write it like "order=Job No,start=Begin"'
            )
        found[_KEYS[plain_name(ours)]] = theirs.strip()
    return found


def moment_of(shop: LoadedShop, at: Time, option: str = "--at") -> Cut:
    hall, habits = shop.hall, shop.habits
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
        return Cut(time)
    return Cut(
        time, day, hours.off_shift(day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)) > 0
    )


def freeze_time(shop: LoadedShop, freeze: Time | None, has_a_plan: bool = True) -> float | None:
    if freeze is not None and not has_a_plan:
        raise InputError(f"--freeze: {quoted(freeze)} needs a plan to keep. Give it with --start-from")
    return None if freeze is None else moment_of(shop, freeze, "--freeze").time
