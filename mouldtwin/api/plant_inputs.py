"""A plant in the place of a shop, and plans that were made for it."""

import warnings
from dataclasses import replace
from datetime import date
from pathlib import Path

from mouldtwin.api.floor_inputs import Time, typed_moment
from twin.basics.errors import InputError, InputWarning
from twin.basics.fields import iso_date
from twin.basics.words import listed, quoted
from twin.files.plans import StoredPlans, plans_in
from twin.record.booking import Booking
from twin.store import database
from twin.store.history import derived
from twin.store.ledger import Ledger
from twin.store.loaded import LoadedPlant, loaded_plant
from twin.store.master import JUST_AFTER, Master
from twin.store.releases import releases
from twin.time.working_time import TooFar

RELEASED = "released"
"""In place of a plans file, the plan that the floor was given."""


def seconds_of(master: Master, at: Time, option: str) -> float:
    """Never before the plant's start."""
    moment = typed_moment(master.shop, master.habits, at, option)
    try:
        return max(master.seconds(moment, ending=True), master.start + JUST_AFTER)
    except TooFar as error:
        raise InputError(f"{option}: {quoted(at)} cannot be used: {error}") from None


def time_in(ledger: Ledger, at: Time | None) -> float:
    return ledger.now if at is None else seconds_of(ledger.master(), at, "--at")


def plant_at(ledger: Ledger, at: Time | None) -> LoadedPlant:
    return loaded_plant(ledger, derived(ledger, time_in(ledger, at)))


def load_plant(path: Path, at: Time | None) -> LoadedPlant:
    with database.reading(path) as connection:
        ledger = Ledger(connection, path)
        plant = plant_at(ledger, at)
        (aside,) = connection.execute(
            "SELECT count(*) FROM postings WHERE aside IS NOT NULL AND superseded IS NULL AND added = ?",
            (ledger.latest.id,),
        ).fetchone()
    if aside:
        message = f"{path}: its last update set {aside:,} of its rows aside, so they do not count. status names them"
        warnings.warn(message, InputWarning, stacklevel=2)
    if not plant.hall.orders:
        raise InputError(
            f"{path}: no order is open, so there is nothing to plan. Give the order book with update --orders"
        )
    return plant


def released_plans(plant: LoadedPlant) -> StoredPlans | None:
    with database.reading(plant.path) as connection:
        found = releases(Ledger(connection, plant.path), plant.derived.at, most=1)
    return plans_in(found[0].plans, f"{plant.path}, released plan") if found else None


def as_they_were_made(plant: LoadedPlant, stored: StoredPlans) -> tuple[LoadedPlant, StoredPlans]:
    """The plant as it was known when the plans were made, and the plans for that, both under today's calendar."""
    from optimizer.changes.continuation import is_outdated
    from optimizer.changes.moving_on import retimed

    stamp, today = stored.stamp, plant.derived.master
    if stamp == plant.stamp or (
        stamp is None and not any(is_outdated(plant.hall, each) for each in stored.imported(plant).plans)
    ):
        return plant, stored.imported(plant)
    # Plans with no moment were made from a shop, which stands for the plant's start.
    moment = today.start if stamp is None else today.seconds(iso_date(stamp.at_date) or date.min)
    if moment > plant.derived.at + 1:
        raise InputError(
            f"{stored.locate(())}: these plans are for {today.in_words(moment)}, and the plant is read at "
            f"{today.in_words(plant.derived.at)}. Give --at {quoted(today.in_iso(moment))}, or plan anew"
        )
    with database.reading(plant.path) as connection:
        ledger, moment = Ledger(connection, plant.path, stamp and stamp.revision), max(moment, today.start + JUST_AFTER)
        master = ledger.master(ledger.in_force(moment))
        under_today = replace(master, shop=master.shop.model_copy(update={"calendar": today.shop.calendar}))
        is_same = master.shop.calendar == today.shop.calendar
        then = loaded_plant(
            ledger,
            derived(ledger, moment, master=master if is_same else Master.stored(*under_today.texts, str(plant.path))),
        )
    imported = stored.imported(then)
    if not is_same:
        imported = retimed(imported, lambda time: max(0.0, today.working_time(master.seconds(time))))
    elif stamp and abs(shift := then.hall.now - stamp.at) > 1e-6:  # the calendar of that time is no longer known
        imported = retimed(imported, lambda time: max(0.0, time + shift))
    return then, imported


def for_the_present(plant: LoadedPlant, stored: StoredPlans, is_a_start: bool) -> StoredPlans:
    """Plans that are only a search's start need no word about being old."""
    from optimizer.changes.continuation import is_outdated
    from optimizer.changes.moving_on import moved_on

    then, stored = as_they_were_made(plant, stored)
    if then is plant or (then.hall.state == plant.hall.state and then.hall.shop == plant.hall.shop):
        return stored
    if not any(is_outdated(then.hall, each) for each in stored.plans):
        stored.checked(then.hall).runnable(range(1, len(stored.plans) + 1))
    moved = moved_on(stored, then.hall, plant.hall, plant.booking_since(then.hall).since)
    is_released, master = stored.locate(()).endswith("released plan"), plant.derived.master
    if not is_a_start and (moved.added or not is_released):
        new = f" It lacks {listed(moved.added)}, which it puts last." * bool(moved.added)
        message = (
            f"{stored.locate(())}: this was planned for {master.in_words(then.derived.at)}, and is carried on to the "
            f"plant as it stands at {master.in_words(plant.derived.at)}.{new}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return moved


def with_what_happened(plant: LoadedPlant, stored: StoredPlans) -> tuple[LoadedPlant, StoredPlans, Booking | None]:
    """The plans as they were made, with the record since. If there is none, they are for the present."""
    then, as_made = as_they_were_made(plant, stored)
    if then.derived.at < plant.derived.at:
        with database.reading(plant.path) as connection:
            ledger = Ledger(connection, plant.path)
            booking = loaded_plant(ledger, derived(ledger, plant.derived.at, then.derived.at)).booking_since(then.hall)
        if booking.since:
            return then, as_made, booking
    return plant, for_the_present(plant, stored, False), None


def refuse_a_log(plant: Path, log: object) -> None:
    if log:
        raise InputError(
            f"{log}: a plant has its own record, so this is not read. Book it with update {plant} --record, and "
            "leave it out here"
        )
