"""An order's open sublots: those that are on their way, and then those that are still to begin."""

from collections.abc import Iterator, Sequence
from itertools import count

from twin.plant.orders import Order
from twin.plant.state import OrderState, Sublot


def open_sublots(order: Order, state: OrderState, netted: Sequence[Sublot] | None) -> list[Sublot]:
    """The furthest comes first, as in a line that takes them in turn. Those to begin may be `netted` already."""
    begun = sorted(state.begun, key=lambda each: (-each.next_visit, bool(each.in_progress), each.number))
    if netted is not None or (rest := rest_of(order, state)) is None:
        return [*begun, *(netted or ())]
    sizes, wanted = rest.equal_sizes, state.sublots_to_begin
    if wanted and wanted != len(sizes):  # so few pieces that no lot_size gives this many sublots
        sizes = [(rest.quantity + index) // wanted for index in reversed(range(wanted))]
    return [*begun, *map(Sublot, free_numbers(state), sizes)]


def free_numbers(state: OrderState) -> Iterator[int]:
    return (number for number in count(1) if number not in state.used_numbers)


def rest_of(order: Order, state: OrderState) -> Order | None:
    """The pieces that have not begun, as an order of their own. None if there are none.

    Bounds on its lots that the rest cannot meet are widened: to even sizes, or else to the equal ones.
    """
    if not (state.made or state.waived):
        return order
    if (left := order.quantity - state.made - state.waived) <= 0:
        return None
    lot_size = -(-left // state.sublots_to_begin) if state.sublots_to_begin else order.lot_size
    rest = order.model_copy(update={"quantity": left, "lot_size": lot_size})
    lots = state.sublots_to_begin or rest.sublot_count
    for least, most in ((left // lots, -(-left // lots)), (rest.size_of(rest.sublot_count), rest.size_of(1))):
        if rest.has_free_lots and not can_meet_bounds(rest, left, lots):
            bounds = rest.min_lot and min(rest.min_lot, least), rest.max_lot and max(rest.max_lot, most)
            rest = rest.model_copy(update={"min_lot": bounds[0], "max_lot": bounds[1]})
    return rest


def can_meet_bounds(order: Order, pieces: int, lots: int) -> bool:
    least, most, step, others = order.min_lot or 1, order.max_lot or pieces, order.lot_step or 1, lots - 1
    # In steps: what all sublots but the last can hold together.
    fewest = max(others * -(-least // step), -((most - pieces) // step))
    return fewest <= min(others * (most // step), (pieces - least) // step)
