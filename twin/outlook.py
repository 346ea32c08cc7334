"""What can be said of a shop before any plan is made."""

from twin.figures import latest_on_time
from twin.line import Line
from twin.shop import Mould, Order

NEAR_THE_LIMIT = 0.8


def loads(line: Line) -> dict[str, tuple[float, float]]:
    """For each machine, its work, with one setup for each product, and its time up to the last due date."""
    work, setups = dict.fromkeys(line.machines, 0.0), _shortest_setups(line)
    for order in line.shop.orders:
        for step in line.routes[order.product]:
            work[step.machine] += order.quantity * step.unit_time + setups.pop((step.machine, step.product), 0.0)
    horizon = max(order.due for order in line.shop.orders)
    return {name: (work[name], max(0.0, horizon - machine.available)) for name, machine in line.machines.items()}


def hopeless_orders(line: Line) -> dict[str, float]:
    """The orders that are late even with the shop to themselves and no services, and when they would then end."""
    setups = _shortest_setups(line)
    ends = {order.name: _earliest_end(line, order, setups) for order in line.shop.orders}
    return {name: end for name, end in ends.items() if end > latest_on_time(line.orders[name])}


def worn_moulds(line: Line) -> list[Mould]:
    worn = (mould for mould in line.shop.moulds if mould.age >= NEAR_THE_LIMIT * mould.limit)
    return sorted(worn, key=lambda mould: -mould.age / mould.limit)


def unused(line: Line) -> dict[str, list[str]]:
    products = {order.product for order in line.shop.orders}
    steps = [step for product in products for step in line.routes[product]]
    machines, moulds = {step.machine for step in steps}, {step.mould for step in steps}
    return {
        "machines": [name for name in line.machines if name not in machines],
        "moulds": [name for name in line.moulds if name not in moulds],
        "products": [name for name in line.routes if name not in products],
    }


def _shortest_setups(line: Line) -> dict[tuple[str, str], float]:
    setups = {(step.machine, step.product): step.setup for step in line.shop.steps}
    for (machine, _, product), time in line.changeovers.items():
        setups[machine, product] = min(time, setups.get((machine, product), time))
    return setups | {(machine.name, machine.mounted): 0.0 for machine in line.shop.machines if machine.mounted}


def _earliest_end(line: Line, order: Order, setups: dict[tuple[str, str], float]) -> float:
    """Follow the first sublot, the last full one and the last one down the line."""
    first = full = last = order.release
    for step in line.routes[order.product]:
        free = max(line.machines[step.machine].available, line.moulds[step.mould].available if step.mould else 0.0)
        start, each = max(first, free + setups[step.machine, step.product]), order.size_of(1) * step.unit_time
        first = start + each
        full = max(full + each, start + (order.sublot_count - 1) * each) if order.sublot_count > 1 else start
        last = max(last, full) + order.size_of(order.sublot_count) * step.unit_time
    return last
