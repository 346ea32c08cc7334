"""The order book without the pieces that have been begun."""

from collections.abc import Mapping

from twin.plant.orders import Order
from twin.plant.shop import Shop


def without(shop: Shop, begun: Mapping[str, int]) -> Shop | None:
    """None if nothing is left."""
    orders = {
        order.name: _reduced(order, begun[order.name]) if order.name in begun else order
        for order in shop.orders
        if order.quantity > begun.get(order.name, 0)
    }
    pins = tuple(pin for pin in shop.pins if pin.order in orders)
    return shop.model_copy(update={"orders": tuple(orders.values()), "pins": pins}) if orders else None


def _reduced(order: Order, pieces: int) -> Order:
    """Bounds on its lots that the rest cannot meet are widened: to even sizes, or else to the equal ones."""
    order = order.model_copy(update={"quantity": order.quantity - pieces})
    count = order.sublot_count
    even = order.quantity // count, -(-order.quantity // count)
    for least, most in (even, (order.size_of(count), order.size_of(1))):
        if order.has_free_lots and not _can_meet_its_bounds(order):
            bounds = order.min_lot and min(order.min_lot, least), order.max_lot and max(order.max_lot, most)
            order = order.model_copy(update={"min_lot": bounds[0], "max_lot": bounds[1]})
    return order


def _can_meet_its_bounds(order: Order) -> bool:
    least, most, step = order.min_lot or 1, order.max_lot or order.quantity, order.lot_step or 1
    others = order.sublot_count - 1
    # In steps: what all sublots but the last can hold together.
    fewest = max(others * -(-least // step), -((most - order.quantity) // step))
    return fewest <= min(others * (most // step), (order.quantity - least) // step)
