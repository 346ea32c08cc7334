"""The board's first snapshot, from plans that were made elsewhere."""

from mouldtwin.api import inputs
from mouldtwin.api.inputs import PlansSource
from mouldtwin.board.snapshot import Snapshot
from optimizer.changes.carry_over import carried_over
from optimizer.changes.continuation import chosen_number, is_outdated, orders_in
from twin.basics.words import listed
from twin.checks.plan_rules import judge_plan, priced_if_valid
from twin.files.shop.loaded import LoadedShop
from twin.plans.front import Front, PricedPlan
from twin.plans.plan import Plan
from twin.plant.hall import Hall


def opening_snapshot(shop: LoadedShop, plans: PlansSource, plan: int | str) -> Snapshot:
    """Plans for an older order book, and invalid ones, are mended. All keep their numbers."""
    hall, stored = shop.hall, inputs.stored_plans(shop, plans, may_be_old=True)
    inputs.refuse_a_shop_with_no_runs(hall)
    if not any(is_outdated(hall, each) for each in stored.plans):
        stored.checked(hall)
    chosen = chosen_number(hall, stored, plan)
    front = Front(hall.shop.name, tuple(_valid(hall, each) for each in stored.plans), stored.recommended or chosen)
    note = f"This is plan {chosen} of {len(front.plans)}. {_what_was_mended(hall, stored.plans[chosen - 1])}"
    return Snapshot(shop, front.plans[chosen - 1], note, front, chosen).checked()


def _valid(hall: Hall, plan: Plan) -> PricedPlan:
    if not is_outdated(hall, plan) and (priced := priced_if_valid(hall, plan)):
        return priced
    mended = carried_over(hall, plan)
    figures = judge_plan(hall, mended).figures
    assert figures
    return PricedPlan.of(mended, figures)


def _what_was_mended(hall: Hall, plan: Plan) -> str:
    if is_outdated(hall, plan):
        known = orders_in(plan)
        new = listed([name for name in hall.jobs if name not in known]) or "work"
        return f"It was made for another order book: the new {new} comes last. Press Improve to fit it in."
    for violation in judge_plan(hall, plan).violations:
        return f"It has been mended, as it was invalid: {violation.message}"
    return "Drag an order to move it, or click it for more."
