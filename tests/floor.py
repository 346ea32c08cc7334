"""Follow a record as `replan` does, without the search."""

from pathlib import Path
from typing import NamedTuple

from mouldtwin.api.floor_inputs import moment_of
from mouldtwin.api.inputs import load_shop
from optimizer.changes.continuation import OldPlan, expected_completions
from twin.analysis.drift import compare_with_plan
from twin.files.export.finishing import finishing_of
from twin.files.export.writing import exported_shop
from twin.files.record.reading import book_log
from twin.files.shop.loaded import LoadedShop
from twin.floor.model import replay


class Followed(NamedTuple):
    left: object
    """The export."""
    state: object
    past: list
    finishing: list
    """What has not started of the begun sublots' routes, at its stored times."""


def loaded(shop):
    return shop if isinstance(shop, LoadedShop) else load_shop(shop)


def followed(shop, log, at):
    shop = loaded(shop)
    booking = book_log(Path(log), shop, None, moment_of(shop, at))
    finishing = [each for each in finishing_of(booking.hall) if not each.in_progress]
    return Followed(exported_shop(shop.after(booking)), booking.hall.state, booking.floor.past, finishing)


def actuals_of(hall, plan, log, at=None):
    shop = LoadedShop(hall)
    booking = book_log(Path(log), shop, None, None if at is None else moment_of(shop, at))
    return compare_with_plan(
        hall, plan, replay(hall, plan), booking, expected_completions(OldPlan(hall, plan), booking)
    )
