"""When an order is over, beyond having all its pieces."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from twin.checks.schedule import Entry
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.state import OrderState


@dataclass(frozen=True)
class OrderKeeping:
    planned_ends: Mapping[str, float] = field(default_factory=dict)
    """When the plan that was handed out ends each order."""
    makes_up_scrap: bool = False
    """Whether scrap after the first stage is made again."""
    written_off: Mapping[str, int] = field(default_factory=dict)
    """The waiting pieces of each order that are finished, though no row says so."""
    closed: Collection[str] = ()
    """Their rows wear what they used, and their pieces are not planned any further."""
    has_a_stock_book: bool = False
    """If so, an order of a product in stock is open until it is shipped, and the state is not asked for the stock."""


AS_IN_A_SHOP = OrderKeeping()


def with_remnants_waived(
    hall: Hall, states: Mapping[str, OrderState], past: Sequence[Entry], at: float, keeping: OrderKeeping
) -> dict[str, OrderState]:
    """An order within its `close_within` is done once its machine has gone on, or its planned end has passed.

    Without a plan, that end is when the rest would have been made.
    """
    found, last_runs, last_orders = dict(states), dict[str, Activity](), dict[str | None, str | None]()
    for each in (entry.activity for entry in past if entry.activity.kind in ("run", "setup")):
        if each.order or each.size:
            last_orders[each.machine] = each.order
        if each.kind == "run" and hall.visit_of(each.order or "", each.machine or "") == 0:
            last_runs[each.order or ""] = each
    for name, order in hall.orders.items():
        share = hall.shop.close_within_of(order)
        state, run = states.get(name, OrderState()), last_runs.get(name)
        if (
            name in keeping.closed
            or name in hall.netting.sublots
            or not 0 < (lacking := order.quantity - state.made) <= share * order.quantity + 1e-9
        ):
            continue
        end = keeping.planned_ends.get(name)
        if run and end is None:
            end = run.end + lacking * hall.likest_option(order.product, run.machine or "", run.mould).unit_time
        if (run and last_orders[run.machine] != name) or (end is not None and end <= at * (1 + 1e-9)):
            found[name] = state._replace(waived=lacking)
    return found


def without_written_off(state: OrderState, pieces: int) -> OrderState:
    """They are taken from the pieces that wait, the furthest first."""
    kept = []
    for sublot in sorted(state.begun, key=lambda each: -each.visit):
        gone = 0 if sublot.in_progress else min(pieces, sublot.size)
        pieces -= gone
        kept += [sublot._replace(size=sublot.size - gone)] * (gone < sublot.size)
    return state._replace(begun=tuple(sorted(kept, key=lambda each: each.number)))
