"""`promise`."""

import math
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Any

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PathLike, PlansSource, ProgressCallback, ScenarioSource, ShopSource
from mouldtwin.api.old_plans import Time, carried_on, continuation
from mouldtwin.api.options import check_whole
from mouldtwin.api.replanned_shop import CHECKSUM, SHOP, refuse_another_shop, write_replanned_shop
from mouldtwin.api.search_options import search_settings
from optimizer.local.settings import Settings
from scenarios.allowances import allowances
from scenarios.scenario import Scenario
from twin.basics.errors import InputError, InputWarning, hint
from twin.basics.words import listed, quoted
from twin.checks.plan_rules import judge_plan
from twin.files.output import prepare_outputs
from twin.files.plans import write_plans
from twin.files.shop.reading import LoadedShop
from twin.files.staging import together
from twin.floor.model import replay
from twin.plans.changes import MovedOrder, has_moved, moves
from twin.plans.figures import measure
from twin.plans.front import Front, PricedPlan
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.progress.remainder import nothing_done
from twin.runtime.collection import collecting_seldom

LEAST_SECONDS, MOST_SECONDS, SECONDS_PER_ORDER = 3.0, 10.0, 0.05
SCENARIO_SHARE = 0.3
AT_NOBODYS_EXPENSE = "No order misses its due date because of it, and no late order gets later."
WITHOUT_A_SCENARIO = "This date allows for nothing going wrong. For one that does, give a scenario."


@dataclass(frozen=True)
class Promise:
    """When a new order can be done. `shop` has it, due at `promise`, and `plan` makes it."""

    order: str
    completion: float
    promise: float
    moved: tuple[str, ...]
    """The other orders that now end at another time."""
    allows_for: str
    """A sentence on what the date allows for, and what not."""
    shop: Shop = field(repr=False)
    plan: PricedPlan = field(repr=False)
    moves: tuple[MovedOrder, ...] = field(default=(), repr=False, compare=False)
    """Internal: the same orders, and those that change machines."""

    def to_dict(self) -> dict[str, Any]:
        """What `promise --json` prints."""
        return {"order": self.order, "completion": self.completion, "promise": self.promise, "moved": list(self.moved)}


def promise(
    shop: ShopSource,
    plans: PlansSource,
    *,
    product: str,
    quantity: int,
    name: str | None = None,
    lot_size: int | None = None,
    plan: int | str = "recommended",
    scenario: ScenarioSource | None = None,
    confidence: float = 0.9,
    freeze: Time | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: ProgressCallback | None = None,
) -> Promise:
    """The earliest that a new order can be done, while no other ends after both its due date and its present end.

    With a `scenario`, the promise is the completion that holds with that `confidence`.
    """
    settings = search_settings({"time_limit": time_limit, "seed": seed, "workers": workers, "progress": progress})
    loaded = inputs.load_shop(shop)
    if time_limit is None:
        settings.budget.seconds = usual_seconds(loaded.hall)
    scenarios = inputs.scenarios_of(loaded.hall, scenario)
    enquiry = Enquiry(product, quantity, name, lot_size, scenarios[0] if scenarios else None, confidence)
    if out is not None:
        prepare_outputs([Path(out, each) for each in (SHOP, CHECKSUM, "plans.json")], [shop, plans, scenario])
        refuse_another_shop(Path(out))
    answer = answer_to(enquiry, loaded, plans, plan, freeze, settings)
    if out is not None:
        with together():
            write_replanned_shop(Path(out), answer.shop, loaded.habits)
            write_plans(Path(out, "plans.json"), Front.of(answer.shop, [answer.plan]))
    return answer


@dataclass(frozen=True)
class Enquiry:
    product: str
    quantity: int
    name: str | None
    lot_size: int | None
    scenario: Scenario | None
    confidence: float


def usual_seconds(hall: Hall) -> float:
    return min(MOST_SECONDS, max(LEAST_SECONDS, SECONDS_PER_ORDER * len(hall.orders)))


@collecting_seldom()
def answer_to(
    enquiry: Enquiry, shop: LoadedShop, plans: PlansSource, plan: int | str, freeze: Time | None, settings: Settings
) -> Promise:
    from optimizer.changes.promise import earliest_delivery

    if not (isinstance(enquiry.confidence, int | float) and 0 < enquiry.confidence < 1):
        raise InputError(f"--confidence: {quoted(enquiry.confidence)} cannot be used. Give a share, such as 0.9")
    order = _new_order(shop.hall, enquiry)
    present = continuation(shop, plans, plan, None)
    if changed := [*present.new, *present.dropped]:
        message = (
            f"the plan is for an older order book ({listed(changed)} came or went). New work is taken to come last"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    before = replay(shop.hall, present.plan)
    ends, name = measure(shop.hall, before).completion, order["name"]
    larger = shop._replace(hall=Hall(_with_order(shop.hall.shop, order)))
    old = carried_on(larger, larger.hall, present.plan, nothing_done(larger.hall), freeze)
    hall = Hall(old.hall.shop, old.hall.frozen, needs_lists=bool(old.plan.runs))
    seconds = SCENARIO_SHARE * (settings.budget.seconds or 0.0) if enquiry.scenario else 0.0
    with settings.budget.ended_by_signals():
        found, figures = earliest_delivery(hall, old.plan, name, ends, replace(settings, seconds_to_finish=seconds))
    promised = completion = figures.completion[name]
    if enquiry.scenario:
        from scenarios.quantile import completion_quantile

        held = completion_quantile(
            larger.hall, found, name, enquiry.scenario, enquiry.confidence, settings.seed, seconds
        )
        promised = max(completion, held)
    result = _with_order(shop.hall.shop, {**order, "due": promised, "safety": promised - completion})
    verdict = judge_plan(Hall(result), found)
    assert verdict.figures
    moved = moves(shop.hall, before, verdict.activities)
    return Promise(
        name,
        completion,
        promised,
        tuple(each for each, end in ends.items() if has_moved(end, figures.completion[each])),
        allowances(enquiry.scenario) if enquiry.scenario else WITHOUT_A_SCENARIO,
        result,
        PricedPlan.of(found, verdict.figures),
        tuple(moved),
    )


def _new_order(hall: Hall, enquiry: Enquiry) -> dict[str, Any]:
    """It is as dear to delay as a usual order, so that later searches keep the promise."""
    product, quantity, name = enquiry.product, enquiry.quantity, enquiry.name
    if product not in hall.routes:
        raise InputError(f"--product: no step makes {quoted(product)}{hint(str(product), hall.routes)}")
    check_whole("--quantity", quantity, 1)
    check_whole("--lot-size", enquiry.lot_size, 1)
    taken = {*hall.orders, *(each.order.name for each in (hall.shop.progress.orders if hall.shop.progress else ()))}
    if name in taken or (name is not None and not name.strip()):
        raise InputError(f"--name: {quoted(name)} is empty, or an order has it already. Choose another name")
    names = ("new", *(f"new-{count}" for count in range(2, len(taken) + 3)))
    room = min(max(map(hall.room, visit.options)) for visit in hall.routes[product])
    lot_size = enquiry.lot_size or quantity
    if lot_size > room >= 1:
        if enquiry.lot_size:
            raise InputError(
                f"--lot-size: {lot_size:,} pieces would wear a mould or machine out. Give at most {room:,.0f}"
            )
        lot_size = math.ceil(quantity / math.ceil(quantity / int(room)))
        message = (
            f"{quantity:,} pieces in one go would wear a mould or machine out, so they are made in lots of {lot_size:,}"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
    return {
        "name": name.strip() if name else next(each for each in names if each not in taken),
        "product": product,
        "quantity": quantity,
        "lot_size": lot_size,
        "due": 0.0,
        "late_cost": median(each.late_cost for each in hall.shop.orders),
    }


def _with_order(shop: Shop, order: dict[str, Any]) -> Shop:
    return shop.edited("the shop with the new order", orders=[*shop.orders, order])
