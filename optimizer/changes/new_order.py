"""The order that a customer asks about, and the shop with it."""

import math
import warnings
from statistics import median
from typing import Any

from twin.basics.errors import InputError, InputWarning, hint
from twin.basics.words import quoted
from twin.plant.hall import Hall
from twin.plant.netting import netted


def new_order(hall: Hall, product: str, quantity: int, name: str | None, wanted_lot_size: int | None) -> dict[str, Any]:
    """It is as dear to delay as a usual order, so that later searches keep the promise."""
    if product not in hall.routes:
        raise InputError(f"--product: no step makes {quoted(product)}{hint(str(product), hall.routes)}")
    taken = {*hall.orders, *hall.state.done}
    if name in taken or (name is not None and not name.strip()):
        raise InputError(f"--name: {quoted(name)} is empty, or an order has it already. Choose another name")
    names = ("new", *(f"new-{count}" for count in range(2, len(taken) + 3)))
    room = min(max(map(hall.room, visit.options)) for visit in hall.routes[product])
    lot_size = wanted_lot_size or quantity
    if lot_size > room >= 1:
        if wanted_lot_size:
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
        # It must take no stock that the orders before it count on.
        "due": max(
            (float(each.due) for each in hall.orders.values() if each.product == product in hall.products), default=0.0
        ),
        "late_cost": median(each.late_cost for each in hall.shop.orders),
    }


def with_order(hall: Hall, order: dict[str, Any]) -> Hall:
    larger = Hall(hall.shop.edited("the shop with the new order", orders=[*hall.shop.orders, order]), hall.state)
    return larger.with_netting(netted(larger, hall.netting)) if hall.products else larger
