"""Search in a currency in which costs are near 1, so that one tolerance suits every shop."""

import math

from twin.plant.hall import Hall

RATES = ("early_cost", "late_cost")


def in_ordinary_costs(hall: Hall) -> tuple[Hall, float]:
    """The hall with its costs multiplied by a power of two, which loses no bit, and that factor."""
    orders = hall.shop.orders
    largest = max(getattr(order, rate) for order in orders for rate in RATES)
    if largest == 0 or 0.01 <= largest <= 1000:
        return hall, 1.0
    factor = 2.0 ** min(500, -round(math.log2(largest)))
    scaled = tuple(
        order.model_copy(update={rate: getattr(order, rate) * factor for rate in (*RATES, "late_fee")})
        for order in orders
    )
    machines = tuple(each.model_copy(update={"setup_cost": each.setup_cost * factor}) for each in hall.shop.machines)
    changeovers = tuple(each.model_copy(update={"cost": each.cost * factor}) for each in hall.shop.changeovers)
    return hall.with_shop(
        orders=scaled, machines=machines, changeovers=changeovers, change_cost=hall.shop.change_cost * factor
    ), factor
