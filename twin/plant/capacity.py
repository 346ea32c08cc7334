"""What can be said of a shop before any plan is made."""

from twin.plant.equipment import Mould
from twin.plant.hall import Hall
from twin.plant.orders import Order

NEAR_THE_LIMIT = 0.8


def loads(hall: Hall) -> dict[str, tuple[float, float]]:
    """For each machine, its work, with one setup for each product, and its time up to the last due date."""
    work, setups = dict.fromkeys(hall.machines, 0.0), _shortest_setups(hall)
    for order in hall.shop.orders:
        for step in hall.routes[order.product]:
            work[step.machine] += order.quantity * step.unit_time + setups.pop((step.machine, step.product), 0.0)
    horizon = max(order.due for order in hall.shop.orders)
    return {name: (work[name], max(0.0, horizon - machine.available)) for name, machine in hall.machines.items()}


def hopeless_orders(hall: Hall) -> dict[str, float]:
    """The orders that are late even with the shop to themselves and no services, and when they would then end."""
    setups = _shortest_setups(hall)
    ends = {order.name: _earliest_end(hall, order, setups) for order in hall.shop.orders}
    return {name: end for name, end in ends.items() if end > hall.orders[name].latest_on_time}


def worn_moulds(hall: Hall) -> list[Mould]:
    worn = (mould for mould in hall.shop.moulds if mould.age >= NEAR_THE_LIMIT * mould.limit)
    return sorted(worn, key=lambda mould: -mould.age / mould.limit)


def unused(hall: Hall) -> dict[str, list[str]]:
    products = {order.product for order in hall.shop.orders}
    steps = [step for product in products for step in hall.routes[product]]
    machines, moulds = {step.machine for step in steps}, {step.mould for step in steps}
    return {
        "machines": [name for name in hall.machines if name not in machines],
        "moulds": [name for name in hall.moulds if name not in moulds],
        "products": [name for name in hall.routes if name not in products],
    }


def _shortest_setups(hall: Hall) -> dict[tuple[str, str], float]:
    setups = {(step.machine, step.product): step.setup for step in hall.shop.steps}
    for (machine, _, product), time in hall.changeovers.items():
        setups[machine, product] = min(time, setups.get((machine, product), time))
    return setups | {(machine.name, machine.mounted): 0.0 for machine in hall.shop.machines if machine.mounted}


def _earliest_end(hall: Hall, order: Order, setups: dict[tuple[str, str], float]) -> float:
    """Follow the first sublot, the last full one and the last one down the line."""
    first = full = last = order.release
    for step in hall.routes[order.product]:
        free = max(hall.machines[step.machine].available, hall.moulds[step.mould].available if step.mould else 0.0)
        start, each = max(first, free + setups[step.machine, step.product]), order.size_of(1) * step.unit_time
        first = start + each
        full = max(full + each, start + (order.sublot_count - 1) * each) if order.sublot_count > 1 else start
        last = max(last, full) + order.size_of(order.sublot_count) * step.unit_time
    return last
