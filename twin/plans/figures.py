"""What a list of activities costs."""

from collections.abc import Iterable
from dataclasses import dataclass

from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.shop import Order
from twin.plant.wear import highest_age


@dataclass(frozen=True)
class Figures:
    penalty: float
    utilisation: float
    service_count: int
    makespan: float
    completion: dict[str, float]
    unplanned_services: int
    overruns: int
    """Runs that end with their mould past its limit."""
    excess: float
    """The summed excess of age over limit after those runs, relative to the limit."""
    late_orders: int
    life_cost: float
    """The life that services threw away, at each `service_cost`."""


def measure(hall: Hall, activities: Iterable[Activity]) -> Figures:
    """Sums go by mould and by order, as in the compiled replay, so that the two agree to the last bit."""
    completion = dict.fromkeys(hall.orders, 0.0)
    limits = {name: mould.limit for name, mould in hall.moulds.items()}
    used, wasted, excess = (dict.fromkeys(limits, 0.0) for _ in range(3))
    services = unplanned_services = overruns = 0
    for kind, order, _, _, mould, _, end, age, wear, unplanned in activities:
        if kind == "run" and order and end > completion[order]:
            completion[order] = end
        if mould is None or age is None:
            continue
        limit = limits[mould]
        if kind == "run":
            used[mould] += wear / limit
            if age > limit and age > highest_age(limit):
                overruns += 1
                excess[mould] += age / limit - 1
        elif kind == "service":
            wasted[mould] += max(0.0, 1 - age / limit)
            services += 1
            unplanned_services += unplanned
    life_used, life_wasted = _total(used.values()), _total(wasted.values())
    return Figures(
        penalty=_total(order.cost(completion[name]) for name, order in hall.orders.items()),
        utilisation=life_used / (life_used + life_wasted) if life_wasted > 0 else 1.0,
        service_count=services,
        makespan=max(completion.values()),
        completion=completion,
        unplanned_services=unplanned_services,
        overruns=overruns,
        excess=_total(excess.values()),
        late_orders=sum(completion[name] > order.latest_on_time for name, order in hall.orders.items()),
        life_cost=_total(wasted[name] * mould.service_cost for name, mould in hall.moulds.items()),
    )


def late_orders(hall: Hall, completion: dict[str, float]) -> list[Order]:
    """The dearest first."""
    late = [order for name, order in hall.orders.items() if completion[name] > order.latest_on_time]
    return sorted(late, key=lambda order: -order.cost(completion[order.name]))


def _total(values: Iterable[float]) -> float:
    total = 0.0
    for value in values:  # the built-in sum rounds differently from Python 3.12 on
        total += value
    return total
