"""Plans that were made before the order book changed, or before the floor moved on."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from mouldtwin.api import inputs
from mouldtwin.api.floor_inputs import moment_of
from mouldtwin.api.inputs import PlansSource
from twin.basics.errors import InputError, InputWarning
from twin.basics.words import counted, quoted
from twin.checks.judged_plans import JudgedPlans
from twin.checks.plan_rules import judge_plan, unrunnable_parts
from twin.files.plans import StoredPlans
from twin.files.shop.reading import LoadedShop
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.progress.freezing import frozen_hall, with_frozen_first
from twin.progress.remainder import carried_over, nothing_done, remainder
from twin.progress.state import Progress

Time = float | date | str


@dataclass(frozen=True)
class Continuation:
    """An old plan in today's shop."""

    hall: Hall
    """With the frozen runs."""
    plan: Plan
    """Valid, with new work last."""
    new: Sequence[str]
    dropped: Sequence[str]
    frozen_until: float | None = None
    others: Sequence[Plan] = ()
    """Further plans of the same front, to start from."""


def continuation(shop: LoadedShop, plans: PlansSource, plan: int | str, freeze: Time | None) -> Continuation:
    hall, stored = shop.hall, inputs.stored_plans(shop, plans, may_be_old=True)
    if not (is_old := any(is_outdated(hall, each) for each in stored.plans)):
        choice = stored.checked(hall)
        inputs.runnable(choice, choice.numbers("all", allow_all=True))
    number = chosen_number(hall, stored, plan)
    found = carried_on(shop, hall, stored.plans[number - 1], nothing_done(hall), freeze)
    others = [each for index, each in enumerate(stored.plans, 1) if index != number and freeze is None]
    if is_old:
        others = [*others[:1], *others[1:][-1:]]
    return replace(found, others=[carried_over(hall, each) for each in others] if is_old or hall.pins else others)


def carried_on(shop: LoadedShop, left: Hall, plan: Plan, progress: Progress, freeze: Time | None) -> Continuation:
    """Into `left`, which is the shop itself if nothing has been done."""
    hall, named = shop.hall, orders_in(plan)
    carried, until = remainder(hall, left, plan, progress), None
    if freeze is not None:
        until = moment_of(shop, freeze, "--freeze").time
        left = frozen_hall(hall, left, plan, progress, until)
        carried = with_frozen_first(left, carried)
        for violation in judge_plan(left, carried).violations if left.pins else ():
            raise InputError(
                f"--freeze: {quoted(freeze)} keeps runs that a pin forbids: {violation.message} Or freeze less."
            )
    new = [each.name for each in sorted(left.orders.values(), key=lambda each: each.target) if each.name not in named]
    return Continuation(left, carried, new, [name for name in named if name not in hall.orders], until)


def refuse_a_freeze_without_plans(freeze: Time | None) -> None:
    if freeze is not None:
        raise InputError(f"--freeze: {quoted(freeze)} needs a plan to keep. Give it with --start-from")


def plans_with_new_work(shop: LoadedShop, plans: PlansSource) -> JudgedPlans:
    """The plans as they stand in a shop that may have changed since: orders that are new to them come last."""
    hall, stored = shop.hall, inputs.stored_plans(shop, plans, may_be_old=True)
    if not any(is_outdated(hall, plan) for plan in stored.plans):
        return stored.checked(hall)
    warnings.warn(
        f"{stored.locate(())}: the orders have changed since this was planned. New work is put last",
        InputWarning,
        stacklevel=3,
    )
    return replace(stored, plans=[carried_over(hall, plan) for plan in stored.plans]).checked(hall)


def followed_plan(shop: LoadedShop, plans: PlansSource, plan: int | str) -> Plan:
    """It is not checked against the shop, which may have changed since."""
    hall, stored = shop.hall, inputs.stored_plans(shop, plans, may_be_old=True)
    label = stored.locate(())
    if len(stored.plans) > 1 and not stored.recommended and str(plan).strip().lower() == "recommended":
        raise InputError(
            f"{label}: none of its plans is marked as recommended. Say with --plan which one the floor followed"
        )
    chosen = stored.plans[chosen_number(hall, stored, plan) - 1]
    if gone := [name for name in orders_in(chosen) if name not in hall.orders]:
        warnings.warn(
            f"{label}: the shop no longer has {counted(len(gone), 'order')} of this plan, such as {quoted(gone[0])}",
            InputWarning,
            stacklevel=3,
        )
    return chosen


def chosen_number(hall: Hall, stored: StoredPlans, plan: int | str) -> int:
    """A stored front is cheapest first, so most choices need no replay."""
    is_open = str(plan).strip().lower() == "balanced" or not stored.recommended
    plans = [carried_over(hall, each) for each in stored.plans] if is_open and len(stored.plans) > 1 else stored.plans
    choice = JudgedPlans(hall, stored.locate(()), plans, stored.recommended, is_ranked=plans is stored.plans)
    return 1 if len(plans) == 1 and str(plan).strip().lower() == "balanced" else choice.numbers(plan)[0]


def orders_in(plan: Plan) -> dict[str, None]:
    return dict.fromkeys([*plan.sequence, *(run.order for run in plan.runs)])


def is_outdated(hall: Hall, plan: Plan) -> bool:
    """Not so a plan of some other shop, which is bad input."""
    known = [name in hall.orders for name in [*orders_in(plan), *(row.order for row in plan.lots)]]
    machines = [run.machine in hall.machines for run in plan.runs]
    if (known and not any(known)) or (machines and not any(machines)):
        return False
    decided = [(row.order, row.sublot) for rows in (plan.services, plan.holds) for row in rows]
    return (
        not all([*known, *machines])
        or bool(plan.sequence and hall.has_choices)
        or any(run.sublot > hall.orders[run.order].sublot_count for run in plan.runs)
        or any(name in hall.orders and sublot > hall.orders[name].sublot_count for name, sublot in decided)
        or any(unrunnable_parts(hall, plan))
    )
