"""Turn arguments, which may be paths or objects, into checked data."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from mouldtwin.api import plant_inputs
from mouldtwin.api.floor_inputs import Columns, Time, column_map
from scenarios.bundled import NAMED_SCENARIOS
from scenarios.files import fitted, read_scenario
from scenarios.scenario import LARGEST, Scenario, Variation
from twin.basics.checked import document_locator
from twin.basics.errors import InputError, InvalidPlanWarning, hint
from twin.basics.words import distinct, quoted
from twin.checks.judged_plans import JudgedPlans
from twin.checks.schedule import Schedule
from twin.files.export.folder import warn_of_a_later_shop
from twin.files.export.reading import opened
from twin.files.machine_lists import read_lists
from twin.files.plans import StoredPlans, read_plans
from twin.files.record.reading import SUFFIXES, read_schedule
from twin.files.shop.loaded import LoadedShop
from twin.files.shop.reading import read_shop
from twin.files.tables.habits import Habits
from twin.plans.front import Front
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.store.database import is_a_plant
from twin.store.loaded import LoadedPlant

PathLike = str | os.PathLike[str]
ShopSource = Shop | PathLike
ScenarioSource = Scenario | PathLike
PlansSource = Plan | Front | Sequence[Plan] | PathLike
ProgressCallback = Callable[[float, str], None]
Source = TypeVar("Source")
AFRESH = "none"


class ShopFile(os.PathLike[str]):
    """The path of a shop or a plant, which is read only once, however many functions it is passed to."""

    def __init__(self, path: PathLike, at: Time | None = None, columns: Columns = None) -> None:
        self.path, self._at, self._columns = Path(path), at, columns

    def __fspath__(self) -> str:
        return str(self.path)

    @cached_property
    def loaded(self) -> LoadedShop:
        if is_a_plant(self.path):
            return plant_inputs.load_plant(self.path, self._at)
        _refuse_a_time(self._at)
        return read_shop(self.path, column_map(self._columns))

    @property
    def hall(self) -> Hall:
        return self.loaded.hall


def load_shop(shop: ShopSource, at: Time | None = None, columns: Columns = None) -> LoadedShop:
    """`at` is for a plant, and `columns` for the orders of a shop's tables."""
    if isinstance(shop, Shop):
        _refuse_a_time(at)
        return opened(shop, Habits(), shop.name)
    return (shop if isinstance(shop, ShopFile) else ShopFile(shop, at, columns)).loaded


def refuse_a_shop_with_no_runs(hall: Hall) -> None:
    if not hall.jobs:
        raise InputError(f"{hall.shop.name}: the stock covers every order, so nothing is to be run. Add an order")


def _refuse_a_time(at: Time | None) -> None:
    if at is not None:
        raise InputError(f"--at: {quoted(at)} is for a plant file, and a shop has only one state. Leave it out")


def released_unless(shop: LoadedShop, plans: PlansSource | None) -> StoredPlans | None:
    """A plant's released plan, if no other plans are given."""
    is_asked_for = (
        isinstance(plans, str | os.PathLike) and str(plans) == plant_inputs.RELEASED and not os.path.exists(plans)
    )
    if plans is not None and not is_asked_for:
        return None
    if not isinstance(shop, LoadedPlant):
        raise InputError("PLANS: none were given. Name a plans file. Only a plant file has a released plan")
    if (released := plant_inputs.released_plans(shop)) is None:
        raise InputError(
            f"{shop.path}: no plan has been released by this time. Name a plans file, or run release first"
        )
    return released


def start_of_a_search(shop: LoadedShop, start_from: PlansSource | None) -> StoredPlans | None:
    """A plant starts from its released plan, unless it is told "none"."""
    if isinstance(start_from, str | os.PathLike) and str(start_from) == AFRESH and not os.path.exists(start_from):
        return None
    if start_from is None and not (isinstance(shop, LoadedPlant) and plant_inputs.released_plans(shop)):
        return None
    return stored_plans(shop, start_from, may_be_old=True)


def schedule_path(plans: PlansSource | None) -> Path | None:
    """A table is a timed schedule or a planner's own list, and any other file holds plans."""
    return Path(plans) if isinstance(plans, str | os.PathLike) and Path(plans).suffix.lower() in SUFFIXES else None


def plans_of(shop: LoadedShop, plans: PlansSource | None) -> JudgedPlans:
    return stored_plans(shop, plans).checked(shop.hall)


def stored_plans(shop: LoadedShop, plans: PlansSource | None, may_be_old: bool = False) -> StoredPlans:
    """For all of the shop's open work. A timed schedule that `may_be_old` is read against just its own orders."""
    given = given_plans(shop, plans, may_be_old)
    if schedule_path(plans):
        return given
    return (
        plant_inputs.for_the_present(shop, given, may_be_old) if isinstance(shop, LoadedPlant) else given.imported(shop)
    )


def given_plans(shop: LoadedShop, plans: PlansSource | None, may_be_old: bool) -> StoredPlans:
    if released := released_unless(shop, plans):
        return released
    if path := schedule_path(plans):
        return listed_plan(shop, path) or _schedule_as_plans(shop.hall, read_schedule(path, shop), path, may_be_old)
    if isinstance(plans, str | os.PathLike):
        stored = read_plans(Path(plans))
        warn_of_a_later_shop(shop, Path(plans))
    elif isinstance(plans, Plan):
        stored = StoredPlans([plans], document_locator("the plan", None), bare=True)
    elif isinstance(plans, Front):
        by_scenario = plans.recommended_plan.expected is not None
        stored = StoredPlans(
            plans.plans, document_locator("the front", None), False, plans.recommended, by_scenario, stamp=plans.stamp
        )
    elif plans:
        stored = StoredPlans(list(plans), document_locator("the plans", None))
    else:
        raise InputError("the plans: the list is empty. Give at least one plan")
    return stored


def listed_plan(shop: LoadedShop, path: Path, columns: Mapping[str, str] | None = None) -> StoredPlans | None:
    """If the table is a planner's own list, and not a timed schedule."""
    if (rows := read_lists(path, shop, columns)) is None:
        return None
    from optimizer.changes.own_list import filled_in

    return StoredPlans([filled_in(shop.hall, rows)], document_locator(str(path), None), bare=True)


def _schedule_as_plans(hall: Hall, schedule: Schedule, path: Path, may_be_old: bool) -> StoredPlans:
    from twin.checks.schedule_plan import plan_of

    named = {entry.activity.order for entry in schedule.entries}
    if (
        may_be_old
        and not hall.products
        and (orders := tuple(order for order in hall.shop.orders if order.name in named))
    ):
        hall = hall.with_shop(orders=orders)
    return StoredPlans([plan_of(hall, schedule)], document_locator(str(path), None), bare=True)


def warn_of_invalid(choice: JudgedPlans, numbers: Sequence[int]) -> None:
    """An invalid plan can still be replayed, and seeing it run is a way to find what to mend."""
    choice.runnable(numbers)
    for number in numbers:
        for violation in choice.verdict(number).violations[:1]:
            warnings.warn(
                f"{choice.label}, plan {number} is invalid: {violation.message}", InvalidPlanWarning, stacklevel=3
            )


def scenarios_of(
    hall: Hall, sources: ScenarioSource | Sequence[ScenarioSource] | None, cv: float | None = None
) -> list[Scenario]:
    """Each with a name of its own. `cv` adds one with lognormal run times."""
    given: list[ScenarioSource] = [] if sources is None else listed_sources(sources)
    if cv is not None:
        if not 0 <= cv <= LARGEST["cv"]:
            raise InputError(
                f"--cv: {quoted(cv)} cannot be used. Give a spread from 0 to {LARGEST['cv']:g}, such as 0.2"
            )
        given.append(Scenario(name=f"cv {cv:g}", variation=(Variation(distribution="lognormal", cv=cv),)))
    found = [_scenario(hall, source) for source in given]
    return [
        each.model_copy(update={"name": name})
        for each, name in zip(found, distinct(each.name for each in found), strict=True)
    ]


def _scenario(hall: Hall, source: ScenarioSource) -> Scenario:
    if isinstance(source, Scenario):
        return fitted(source, hall, document_locator(f"scenario {quoted(source.name)}", None))
    path = Path(source)
    if path.is_file() or path.suffix:
        return read_scenario(path, hall)
    if str(path) not in NAMED_SCENARIOS:
        raise InputError(
            f"{path}: no such file, and no bundled scenario has this name{hint(str(path), NAMED_SCENARIOS)}"
        )
    return read_scenario(NAMED_SCENARIOS[str(path)], hall)


def listed_sources(sources: Source | Sequence[Source]) -> list[Source]:
    """For an argument that takes one or several."""
    return list(sources) if isinstance(sources, list | tuple) else [sources]  # type: ignore[list-item]
