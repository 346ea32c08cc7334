"""`replan`."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Unpack

from mouldtwin.api import inputs
from mouldtwin.api.floor_inputs import Columns, moment_of, progress_of
from mouldtwin.api.inputs import PathLike, ShopSource
from mouldtwin.api.old_plans import carried_on, followed_plan, refuse_a_freeze_without_plans
from mouldtwin.api.replanned_shop import CHECKSUM, SHOP, is_file, refuse_another_shop, write_replanned_shop
from mouldtwin.api.search_options import SearchOptions, one_scenario, search_settings, with_search_options
from mouldtwin.api.solve import OUTPUTS, Solution, search_and_write
from twin.checks.plan_rules import priced_if_valid
from twin.files.output import prepare_outputs, warn_of_leftovers
from twin.files.staging import together
from twin.plans.front import Front, PricedPlan
from twin.plant.hall import Hall
from twin.plant.memory import Begun
from twin.plant.shop import Shop


@dataclass(frozen=True)
class Replan:
    """The result of `replan`. Once every sublot has begun, there is no `shop` left and no `front`."""

    at: float
    shop: Shop | None
    front: Front | None
    carrying_on: PricedPlan | None
    """What remains of the plan that was given as `start_from`."""
    settled: dict[str, float]
    """The completion of each order that has dropped out."""
    begun: tuple[Begun, ...] = field(default=(), repr=False)
    """Each order that the record has touched, as it was at first."""


@with_search_options
def replan(
    shop: ShopSource,
    log: PathLike,
    *,
    at: float | date | str,
    out: PathLike | None = None,
    columns: Columns = None,
    **options: Unpack[SearchOptions],
) -> Replan:
    """Plan the work that the log leaves at the time `at`. `plan` says which of `start_from` the floor was following."""
    return run_replan(shop, log, at, out, columns, options)[0]


def run_replan(
    shop: ShopSource,
    log: PathLike,
    at: float | date | str,
    out: PathLike | None,
    columns: Columns,
    options: SearchOptions,
    began: float | None = None,
) -> tuple[Replan, Solution | None]:
    settings, loaded = search_settings(options, began), inputs.load_shop(shop)
    hall, start_from = loaded.hall, options.get("start_from")
    state = progress_of(loaded, log, columns, moment_of(loaded, at))
    if start_from is None:
        refuse_a_freeze_without_plans(options.get("freeze"))
    followed = None if start_from is None else followed_plan(loaded, start_from, options.get("plan", "recommended"))
    scenarios = one_scenario(hall, options)
    settled = {each.order.name: each.completion for each in state.orders if each.completion is not None}
    folder = None if out is None else Path(out)
    outputs = [folder / name for name in (SHOP, *OUTPUTS)] if folder else []
    if state.left is None:
        warn_of_leftovers(outputs, "Nothing is left to plan, so nothing was written")
        return Replan(state.at, None, None, None, settled, state.orders), None
    if folder:
        # Yesterday's results may be today's inputs: all that the shop holds, edits too, goes on into the new one.
        is_carried_on = hall.shop.progress is not None and is_file(shop, folder / SHOP)
        sources: list[object] = [None if is_carried_on else shop, log, options.get("scenario")]
        sources += [] if is_file(start_from, folder / "plans.json") and (folder / CHECKSUM).exists() else [start_from]
        prepare_outputs([*outputs, folder / CHECKSUM], sources)
        if not is_carried_on:
            refuse_another_shop(folder)

    left = Hall(state.left)
    old = carried_on(loaded, left, followed, state, options.get("freeze")) if followed else None
    carrying_on = priced_if_valid(left, old.plan) if old else None
    with together([folder / SHOP, folder / "plans.json"] if folder else []):
        if folder:
            write_replanned_shop(folder, state.left, loaded.habits)
        solution = search_and_write(left, settings, scenarios, folder, old)
    return Replan(state.at, state.left, solution.front, carrying_on, settled, state.orders), solution
