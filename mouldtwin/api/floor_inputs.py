"""Turn the arguments that concern the floor's record into checked data."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from twin.basics.errors import InputError, hint
from twin.basics.fields import finite, iso_date
from twin.basics.words import quoted
from twin.files.record.columns import KINDS
from twin.files.shop.columns import layout_of
from twin.files.shop.loaded import LoadedShop
from twin.files.tables import dates
from twin.files.tables.grids import plain_name
from twin.files.tables.habits import Habits
from twin.plant.shop import Shop
from twin.record.row import Cut
from twin.store.intake.readings import READING_KINDS
from twin.time.working_time import as_working_time, time_of_date

Time = float | date | str
Columns = Mapping[str, str] | str | Sequence[str] | None
"""Our columns and a file's own headers: a mapping, or text such as "order=Job No,start=Begin"."""
KNOWN_COLUMNS = tuple({**KINDS, **layout_of("orders").kinds, **READING_KINDS})
_KEYS = {plain_name(key): key for key in KNOWN_COLUMNS}


def column_map(columns: Columns) -> dict[str, str]:
    if isinstance(columns, Mapping):
        pairs = list(columns.items())
    else:
        texts = [columns] if isinstance(columns, str) else columns or []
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


def typed_moment(shop: Shop, habits: Habits, at: Time, option: str) -> float | date:
    """A working time, or a date that the calendar reaches."""
    value: object = at
    if isinstance(at, str):
        try:
            value = float(at)
        except ValueError:
            reading = dates.readings(at)
            orders = dates.orders_in_use(habits.date_order, [reading])
            value = dates.date_from(at, reading, orders) if reading else at
    hours = shop.clock.working_time
    try:
        time = finite(as_working_time(value, hours))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    return iso_date(value) or time


def moment_of(shop: LoadedShop, at: Time, option: str = "--at") -> Cut:
    hall = shop.hall
    value = typed_moment(hall.shop, shop.habits, at, option)
    time = time_of_date(value, hall.shop.clock.working_time) if isinstance(value, date) else value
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
