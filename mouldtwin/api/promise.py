"""`promise`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mouldtwin.api import inputs
from mouldtwin.api.floor_inputs import Time, freeze_time
from mouldtwin.api.inputs import PathLike, PlansSource, ProgressCallback, ScenarioSource, ShopSource
from mouldtwin.api.options import check_whole
from mouldtwin.api.search_options import search_settings
from optimizer.changes.continuation import continuation
from scenarios.allowances import allowances
from scenarios.promise import Enquiry, answer_to, usual_seconds
from twin.basics.errors import InputError
from twin.basics.words import quoted
from twin.files.export.folder import CHECKSUM, PLANS, SHOP, WatchedFolder, refuse_another_shop, write_shop_with_checksum
from twin.files.export.plans import exported_plan
from twin.files.export.writing import exported_shop
from twin.files.output import prepare_outputs
from twin.files.plans import write_plans
from twin.plans.changes import MovedOrder
from twin.plans.front import Front, PricedPlan
from twin.plant.shop import Shop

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
    plans: PlansSource | None = None,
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
    at: Time | None = None,
) -> Promise:
    """The earliest that a new order can be done, while no other ends after both its due date and its present end.

    With a `scenario`, the promise is the completion that holds with that `confidence`.
    """
    settings = search_settings({"time_limit": time_limit, "seed": seed, "workers": workers, "progress": progress})
    folder = None if out is None else WatchedFolder(Path(out))
    loaded = inputs.load_shop(shop, at)
    if time_limit is None:
        settings.budget.seconds = usual_seconds(loaded.hall)
    scenarios = inputs.scenarios_of(loaded.hall, scenario)
    check_whole("--quantity", quantity, 1)
    check_whole("--lot-size", lot_size, 1)
    if not (isinstance(confidence, int | float) and 0 < confidence < 1):
        raise InputError(f"--confidence: {quoted(confidence)} cannot be used. Give a share, such as 0.9")
    enquiry = Enquiry(product, quantity, name, lot_size, scenarios[0] if scenarios else None, confidence)
    if folder:
        prepare_outputs([folder.path / each for each in (SHOP, CHECKSUM, PLANS)], [shop, plans, scenario])
        refuse_another_shop(folder.path)
    present = continuation(
        loaded.hall,
        inputs.stored_plans(loaded, plans, may_be_old=True),
        plan,
        freeze_time(loaded, freeze),
        is_exact=True,
    )
    answer = answer_to(enquiry, present, present.frozen, settings)
    larger = loaded.with_hall(answer.hall)
    export, priced = exported_shop(larger), exported_plan(larger, answer.plan)
    if folder:
        with folder.replacing():
            write_shop_with_checksum(folder.path, export, loaded.habits)
            write_plans(folder.path / PLANS, Front.of(answer.hall, [priced]))
    allows_for = allowances(enquiry.scenario) if enquiry.scenario else WITHOUT_A_SCENARIO
    return Promise(
        answer.order, answer.completion, answer.promise, answer.moved, allows_for, export, priced, answer.moves
    )
