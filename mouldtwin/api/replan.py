"""`replan`."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple, Unpack

from mouldtwin.api import inputs, plant_inputs
from mouldtwin.api.floor_inputs import Columns, column_map, freeze_time, moment_of
from mouldtwin.api.inputs import PathLike, ShopSource
from mouldtwin.api.search_options import SearchOptions, one_scenario, search_settings, with_search_options
from mouldtwin.api.solve import OUTPUTS, Solution, search_and_write
from optimizer.changes.carry_over import with_due_services
from optimizer.changes.continuation import OldPlan, carried_on, followed_plan, planned_ends
from twin.basics.errors import InputError
from twin.checks.plan_rules import priced_if_valid
from twin.files.export.folder import (
    CHECKSUM,
    PLANS,
    SHOP,
    WatchedFolder,
    is_file,
    refuse_another_shop,
    write_shop_with_checksum,
)
from twin.files.export.plans import exported_plan
from twin.files.export.writing import exported_shop
from twin.files.output import prepare_outputs, warn_of_leftovers
from twin.files.record.reading import book_log
from twin.files.shop.loaded import LoadedShop
from twin.plans.front import Front, PricedPlan
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.record.booking import Booking
from twin.record.keeping import OrderKeeping
from twin.store.database import is_a_plant
from twin.store.loaded import LoadedPlant


@dataclass(frozen=True)
class Replan:
    """The result of `replan`. Once every order is done, there is no `shop` left and no `front`."""

    at: float
    shop: Shop | None
    front: Front | None
    carrying_on: PricedPlan | None
    """What remains of the plan that was given as `start_from`."""
    settled: dict[str, float]
    """The completion of each order that has dropped out of `shop.orders`. For one under way, the recommended plan's."""


class Replanning(NamedTuple):
    result: Replan
    hall: Hall
    solution: Solution | None


@with_search_options
def replan(
    shop: ShopSource,
    log: PathLike | None = None,
    *,
    at: float | date | str | None = None,
    out: PathLike | None = None,
    columns: Columns = None,
    net: bool = False,
    **options: Unpack[SearchOptions],
) -> Replan:
    """Plan the work that the log leaves at the time `at`. `plan` says which of `start_from` the floor was following.

    With `net`, the shop's quantities are what is still open at that time, so the log is not taken off them again.
    A plant has its own record, and needs neither a log nor a time.
    """
    return run_replan(shop, log, at, out, columns, net, options).result


def run_replan(
    shop: ShopSource,
    log: PathLike | None,
    at: float | date | str | None,
    out: PathLike | None,
    columns: Columns,
    net: bool,
    options: SearchOptions,
    began: float | None = None,
) -> Replanning:
    folder = None if out is None else WatchedFolder(Path(out))
    settings, start_from = search_settings(options, began), options.get("start_from")
    given = inputs.load_shop(shop, at if is_a_plant(shop) else None, columns)
    stored = inputs.start_of_a_search(given, start_from)
    freeze = freeze_time(given, options.get("freeze"), stored is not None)
    followed = followed_plan(given.hall, stored, options.get("plan", "recommended")) if stored else None
    booking = _booking(given, log, at, columns, net, followed)
    hall = booking.hall
    settled = {name: each.completion for name, each in hall.state.done.items()}
    if not hall.orders:
        outputs = [folder.path / name for name in (SHOP, *OUTPUTS)] if folder else []
        warn_of_leftovers(outputs, "Nothing is left to plan, so nothing was written")
        return Replanning(Replan(hall.now, None, None, None, settled), hall, None)
    scenarios = one_scenario(hall, options)
    if folder:
        _prepare(
            folder.path,
            shop if given.counted and not given.stamp else None,
            [shop, log, options.get("scenario"), start_from],
        )
    if followed:
        hall = with_due_services(hall, followed.plan, given.hall, booking.since)
    left = replace(given.after(booking).with_hall(hall), stamp=given.stamp)
    old = carried_on(followed, hall, booking.since, freeze) if followed else None
    if old and stored:
        old = replace(old, new=[*old.new, *stored.added], dropped=[*old.dropped, *stored.dropped])
    carrying_on, export = priced_if_valid(hall, old.plan) if old else None, exported_shop(left)
    with folder.replacing() if folder else nullcontext():
        if folder:
            write_shop_with_checksum(folder.path, export, given.habits)
        solution = search_and_write(left, settings, scenarios, folder.path if folder else None, old)
    completion = solution.judged.outcome(solution.front.recommended)[0].completion
    settled |= {
        name: end for name, end in completion.items() if name not in hall.unbegun and name not in hall.netting.sublots
    }
    result = Replan(hall.now, export, solution.front, carrying_on and exported_plan(left, carrying_on), settled)
    return Replanning(result, hall, solution)


def _booking(
    given: LoadedShop,
    log: PathLike | None,
    at: float | date | str | None,
    columns: Columns,
    net: bool,
    followed: OldPlan | None,
) -> Booking:
    if isinstance(given, LoadedPlant):
        plant_inputs.refuse_a_log(given.path, log)
        return Booking(given.record, given.derived.floor, given.hall, [])
    if log is None or at is None:
        raise InputError(
            f"{'LOG' if log is None else '--at'}: this is missing. Add it. Only a plant file can do without"
        )
    if net:
        given = replace(given, habits=given.habits.model_copy(update={"quantities": "net"}))
    keeping = OrderKeeping(planned_ends(followed) if followed else {})
    return book_log(Path(log), given, column_map(columns), moment_of(given, at), keeping)


def _prepare(folder: Path, export: ShopSource | None, sources: list[object]) -> None:
    """Yesterday's results may be today's inputs: all that the export holds, edits too, goes on into the new one."""
    is_carried_on, has_our_plans = is_file(export, folder / SHOP), (folder / CHECKSUM).exists()
    shop, *others, plans = sources
    others += [shop] * (not is_carried_on) + [plans] * (not (has_our_plans and is_file(plans, folder / PLANS)))
    prepare_outputs([folder / name for name in (SHOP, *OUTPUTS, CHECKSUM)], others)
    if not is_carried_on:
        refuse_another_shop(folder)
