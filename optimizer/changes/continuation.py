"""Plans that were made before the order book changed, or before the floor moved on."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from optimizer.changes.carry_over import carried_over, with_due_services
from optimizer.changes.freeze import run_starts, starting_before, under_freeze
from optimizer.changes.setters import with_setters_as_ready
from twin.basics.errors import InputError, InputWarning
from twin.basics.words import counted, quoted
from twin.checks.judged_plans import JudgedPlans
from twin.checks.plan_rules import judge_plan, unrunnable_parts
from twin.checks.schedule import Entry
from twin.files.plans import StatedFigures, StoredPlans
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.figures import Starts, measure
from twin.plans.frozen import RunStarts, with_frozen_first, with_runs_frozen
from twin.plans.plan import OwnLots, Plan, run_key_of
from twin.plans.runs import numbered, operations_of
from twin.plant.hall import Hall, Operation, RunKey
from twin.record.booking import Booking


@dataclass(frozen=True)
class OldPlan:
    """It is not checked against the hall, whose order book and master data may have changed since."""

    hall: Hall
    """In the state that the plan was made for."""
    plan: Plan
    stated: StatedFigures | None = None
    starts: Starts = ()


@dataclass(frozen=True)
class Continuation:
    """An old plan in today's shop."""

    hall: Hall
    """With the frozen runs."""
    plan: Plan
    """Valid, with new work last."""
    new: Sequence[str] = ()
    dropped: Sequence[str] = ()
    frozen_until: float | None = None
    others: Sequence[Plan] = ()
    """Further plans of the same front, to start from."""
    handed_out: RunStarts = field(default_factory=dict)
    """When the old plan starts its runs. It is worked out only for a freeze or a `change_cost`."""

    @property
    def frozen(self) -> RunStarts:
        return {} if self.frozen_until is None else starting_before(self.handed_out, self.frozen_until)


def continuation(
    hall: Hall, stored: StoredPlans, choice: int | str, freeze: float | None, is_exact: bool = False
) -> Continuation:
    """Where the floor stands as it did. If it `is_exact`, a bare plan is taken to know of the shop's stops."""
    if not (is_old := any(is_outdated(hall, each) for each in stored.plans)):
        stored.checked(hall).runnable(range(1, len(stored.plans) + 1))
    number = chosen_number(hall, stored, choice)
    old = _old_plan(hall, stored, number)
    is_bare = old.stated is None and not old.starts
    if is_bare and freeze is None and not is_exact and any(not row.days for row in hall.shop.downtime):
        old = replace(old, stated=(math.nan, math.nan))  # a bare plan cannot show that it knew of the stops
    found = carried_on(old, hall, (), freeze)
    found = replace(found, new=[*found.new, *stored.added], dropped=[*found.dropped, *stored.dropped])
    others = [each for index, each in enumerate(stored.plans, 1) if index != number and freeze is None]
    if is_old:
        others = [*others[:1], *others[1:][-1:]]
    return replace(found, others=[carried_over(hall, each) for each in others] if is_old or hall.pins else others)


def carried_on(
    old: OldPlan, hall: Hall, since: Sequence[Entry], freeze: float | None, needs_starts: bool = False
) -> Continuation:
    """`since` is what the floor has done between the two states."""
    named, plan = orders_in(old.plan), carried_over(hall, old.plan, old.hall, since)
    needs_starts |= freeze is not None or hall.shop.change_cost > 0
    planned = _as_planned(old) if hall.setters or needs_starts else None
    if hall.setters:
        plan = with_setters_as_ready(hall, plan, planned)
    handed_out = _handed_out(old, planned) if needs_starts else {}
    if freeze is not None:
        hall, plan = _frozen(old, hall, since, plan, starting_before(handed_out, freeze))
        for violation in judge_plan(hall, plan).violations if hall.pins else ():
            moment = hall.shop.clock.moment(freeze)
            raise InputError(f"--freeze: {moment} keeps runs that a pin forbids: {violation.message} Or freeze less.")
    new = [each.name for each in sorted(hall.jobs.values(), key=lambda each: each.target) if each.name not in named]
    dropped = [name for name in named if not old.hall.product_of(name)]
    return Continuation(hall, plan, new, dropped, freeze, (), handed_out)


def expected_completions(old: OldPlan, booking: Booking) -> dict[str, float]:
    """Of every order, if the floor keeps to the plan from where it stands."""
    hall = with_due_services(booking.hall, old.plan, old.hall, booking.since)
    ends = (
        measure(hall, replay(hall, carried_on(old, hall, booking.since, None).plan)).completion if hall.orders else {}
    )
    closed = dict.fromkeys(old.hall.orders, hall.now)  # a plant's order book may have dropped them
    closed |= {each.activity.order: each.activity.end for each in booking.since if each.activity.order}
    return closed | {name: each.completion for name, each in hall.state.done.items()} | ends


def planned_ends(old: OldPlan) -> dict[str, float]:
    """Of the plan's own orders, if a `close_within` needs them."""
    if not (old.hall.shop.close_within or any(order.close_within for order in old.hall.orders.values())):
        return {}
    ends, named = measure(old.hall, replay(old.hall, carried_over(old.hall, old.plan))).completion, orders_in(old.plan)
    return {name: end for name, end in ends.items() if name in named and name in old.hall.jobs}


def _as_planned(old: OldPlan) -> list[Activity] | None:
    """The plan's own times. It stores none, so they are lost if its figures show that the shop has changed."""
    if is_outdated(old.hall, old.plan):
        return None
    activities = replay(old.hall, carried_over(old.hall, old.plan))
    figures = measure(old.hall, activities)
    pairs = zip(old.stated or (), (figures.penalty, figures.makespan), strict=False)
    return activities if all(math.isclose(*pair, rel_tol=1e-6, abs_tol=1e-6) for pair in pairs) else None


def _handed_out(old: OldPlan, planned: Sequence[Activity] | None) -> RunStarts:
    """A plan that stores no starts is replayed in today's shop, but without the pins, which may be newer than it."""
    if planned is not None and old.stated:  # its figures show that nothing has changed
        return run_starts(old.hall, planned)
    return _stored_starts(old) or _replayed_starts(old)


def _frozen(old: OldPlan, hall: Hall, since: Sequence[Entry], plan: Plan, frozen: RunStarts) -> tuple[Hall, Plan]:
    """The frozen runs are as the old plan has them, even if a newer pin would move them."""
    if hall.pins:
        unpinned = hall.with_shop(pins=())
        as_it_was = carried_over(unpinned, old.plan, old.hall.with_shop(pins=()), since)
        plan = with_frozen_first(with_runs_frozen(hall, as_it_was, frozen), plan)
    return under_freeze(hall, plan, frozen)


def _known_runs(old: OldPlan) -> tuple[Hall, Plan, list[Operation]]:
    """The shop without pins, the plan carried into it, and those of its runs that the plan had from the start."""
    hall = old.hall.with_shop(pins=())
    known = {*numbered(hall, old.plan.sequence), *((run.order, run.sublot) for run in old.plan.runs)}
    plan = carried_over(hall, old.plan)
    return hall, plan, [each for each in operations_of(hall, plan) if each.key[:2] in known]


def _stored_starts(old: OldPlan) -> RunStarts:
    """None of them count if they do not rise along each machine, since the plan has then been edited by hand."""
    times = {(order, machine): iter(own) for order, machine, own in old.starts}
    found, latest = {}, dict[str, float]()
    for run in (each for each in _known_runs(old)[2] if not each.in_progress) if times else ():
        if (start := next(times.get((run.order.name, run.option.machine), iter(())), None)) is not None:
            if start < latest.get(run.option.machine, start):
                return {}
            found[run.passage] = latest[run.option.machine] = start
    return found


def _replayed_starts(old: OldPlan) -> RunStarts:
    """New work comes last, and the services that only it needs must not delay anything."""
    hall, plan, own = _known_runs(old)
    if len(own) < hall.operation_count:
        needless = set({each.mould.name: each.key for each in own if each.mould}.values())
        services = tuple(row for row in plan.services if run_key_of(row) not in needless)
        plan = plan.model_copy(update={"services": services})
    passages = {each.passage for each in own}
    return {key: start for key, start in run_starts(hall, replay(hall, plan)).items() if key in passages}


def plans_with_new_work(hall: Hall, stored: StoredPlans) -> JudgedPlans:
    """The plans as they stand in a shop that may have changed since: orders that are new to them come last."""
    if not any(is_outdated(hall, plan) for plan in stored.plans):
        return stored.checked(hall)
    message = f"{stored.locate(())}: the orders have changed since this was planned. New work is put last"
    warnings.warn(message, InputWarning, stacklevel=3)
    return replace(stored, plans=[carried_over(hall, plan) for plan in stored.plans]).checked(hall)


def followed_plan(hall: Hall, stored: StoredPlans, choice: int | str) -> OldPlan:
    """The one that the floor was given."""
    label = stored.locate(())
    if len(stored.plans) > 1 and not stored.recommended and str(choice).strip().lower() == "recommended":
        raise InputError(
            f"{label}: none of its plans is marked as recommended. Say with --plan which one the floor followed"
        )
    old = _old_plan(hall, stored, chosen_number(hall, stored, choice))
    if gone := [name for name in orders_in(old.plan) if not hall.product_of(name)]:
        message = (
            f"{label}: the shop no longer has {counted(len(gone), 'order')} of this plan, such as {quoted(gone[0])}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return old


def _old_plan(hall: Hall, stored: StoredPlans, number: int) -> OldPlan:
    stated = stored.stated[number - 1] if stored.stated else None
    return OldPlan(hall, stored.plans[number - 1], stated, stored.starts[number - 1] if stored.starts else ())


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
    if (known and not any(known) and not hall.state.done) or (machines and not any(machines)):
        return False
    named = [run_key_of(row) for rows in (plan.runs, plan.services, plan.overhauls, plan.holds) for row in rows]
    return (
        not all([*known, *machines])
        or any(isinstance(row, OwnLots) for row in plan.lots)
        or bool(plan.sequence and hall.has_choices)
        or any(key[0] in hall.orders and _is_gone(hall, key) for key in named)
        or any(unrunnable_parts(hall, plan))
    )


def _is_gone(hall: Hall, key: RunKey) -> bool:
    is_on_the_route = key[2] in hall.machines and hall.visit_of(key[0], key[2]) is not None
    return not (hall.is_open(*key) if is_on_the_route else hall.sublot(*key[:2]))
