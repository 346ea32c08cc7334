"""What a list of activities costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from twin.plans.activity import Activity
from twin.plans.deliveries import deliveries_of, served, short_campaigns
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.state import MOULD_SERVICES, SERVICES
from twin.plant.wear import highest_age

MOST_STARTS_KEPT = 50_000
Starts = tuple[tuple[str, str, tuple[float, ...]], ...]
"""For each order and machine, when its runs there start, in turn. Runs in progress are left out."""


@dataclass(frozen=True)
class Figures:
    penalty: float
    utilisation: float
    service_count: int
    makespan: float
    completion: dict[str, float]
    unplanned_services: int
    overruns: int
    """Runs that end with their mould or machine past its limit."""
    excess: float
    """The summed excess of age over limit after those runs, relative to the limit."""
    late_orders: int
    life_cost: float
    """The life that services threw away, at each `service_cost`."""
    setup_time: float
    overflows: int
    short_campaigns: int = 0
    starts: Starts = field(default=(), compare=False, repr=False)
    """Only those that come from `with_starts` have them."""


class _Lives:
    """The life that moulds, their overhaul counters or machines have used and wasted."""

    def __init__(self, lives: Iterable[tuple[str, float | None, float]]) -> None:
        """From a name, a limit and the cost of a service each."""
        lives = [each for each in lives if each[1]]
        self._limits, self._costs = {name: limit or 0.0 for name, limit, _ in lives}, [cost for *_, cost in lives]
        self.used, self.wasted, self.excess = (dict.fromkeys(self._limits, 0.0) for _ in range(3))
        self.overruns = 0

    def run(self, name: str, wear: float, age: float, in_progress: bool) -> None:
        """No plan can help the age at which a run in progress ends."""
        limit = self._limits[name]
        self.used[name] += wear / limit
        if age > limit and not in_progress and age > highest_age(limit):
            self.overruns += 1
            self.excess[name] += age / limit - 1

    def service(self, name: str, age: float) -> None:
        self.wasted[name] += max(0.0, 1 - age / self._limits[name])

    def costs(self) -> list[float]:
        return [wasted * cost for wasted, cost in zip(self.wasted.values(), self._costs, strict=True)]


def measure(hall: Hall, activities: Sequence[Activity]) -> Figures:
    """Sums go by order, mould and machine, as in the compiled replay, so that the two agree to the last bit."""
    completion, setups = dict.fromkeys(hall.orders, 0.0), dict.fromkeys(hall.machines, 0.0)
    moulds = _Lives((name, each.limit, each.service_cost) for name, each in hall.moulds.items())
    overhauls = _Lives((name, each.overhaul_limit, each.overhaul_cost) for name, each in hall.moulds.items())
    machines = _Lives((name, each.limit, each.service_cost) for name, each in hall.machines.items())
    changeovers = dict.fromkeys(hall.machines, 0.0)
    services = unplanned_services = overflows = 0
    for (
        kind,
        order,
        _,
        machine,
        mould,
        _,
        end,
        age,
        wear,
        unplanned,
        _,
        work,
        setup,
        machine_age,
        overflowed,
        in_progress,
        overhaul_age,
        changeover_cost,
        _,
        _,
    ) in activities:
        if kind == "run" and order and machine:
            if end > completion[order]:
                completion[order] = end
            setups[machine] += setup
            changeovers[machine] += changeover_cost
            overflows += overflowed
            if mould and overhaul_age is not None:
                overhauls.run(mould, wear, overhaul_age, in_progress)
            if mould and age is not None:
                moulds.run(mould, wear, age, in_progress)
            if machine_age is not None:
                machines.run(machine, work, machine_age, in_progress)
        elif in_progress:  # the life that a service threw away is gone already
            services += kind in SERVICES
            if kind == "setup" and machine:
                setups[machine] += work
        elif kind in MOULD_SERVICES and mould and age is not None:
            if kind == "overhaul" and overhaul_age is not None:
                overhauls.service(mould, overhaul_age)
            moulds.service(mould, age)
            services, unplanned_services = services + 1, unplanned_services + unplanned
        elif kind == "machine_service" and machine and machine_age is not None:
            machines.service(machine, machine_age)
            services, unplanned_services = services + 1, unplanned_services + unplanned

    makespan, lives = max(completion.values()), (moulds, overhauls, machines)
    if hall.products:
        completion |= {name: each.ready for name, each in served(hall, deliveries_of(hall, activities)).items()}
    used, wasted = _total(*(each.used.values() for each in lives)), _total(*(each.wasted.values() for each in lives))
    return Figures(
        penalty=_total(
            (hall.cost(order, completion[name]) for name, order in hall.orders.items()),
            (setups[name] * machine.setup_cost + changeovers[name] for name, machine in hall.machines.items()),
        ),
        utilisation=used / (used + wasted) if wasted > 0 else 1.0,
        service_count=services,
        makespan=makespan,
        completion=completion,
        unplanned_services=unplanned_services,
        overruns=sum(each.overruns for each in lives),
        excess=_total(*(each.excess.values() for each in lives)),
        late_orders=sum(completion[name] > order.latest_on_time for name, order in hall.orders.items()),
        life_cost=_total(*(each.costs() for each in lives)),
        setup_time=_total(setups.values()),
        overflows=overflows,
        short_campaigns=sum(1 for _ in short_campaigns(hall, activities)),
    )


def with_starts(hall: Hall, figures: Figures, activities: Iterable[Activity]) -> Figures:
    """A plan keeps them, so that a freeze knows what was handed out even after the shop has changed."""
    if hall.operation_count > MOST_STARTS_KEPT and not hall.handout:
        return figures
    runs = (each for each in activities if each.kind == "run" and not each.in_progress)
    return replace(figures, starts=starts_of((run.order or "", run.machine or "", run.start) for run in runs))


def starts_of(runs: Iterable[tuple[str, str, float]]) -> Starts:
    found: dict[tuple[str, str], list[float]] = {}
    for order, machine, start in runs:
        found.setdefault((order, machine), []).append(round(start, 6))
    return tuple((*key, tuple(sorted(own))) for key, own in found.items())


def late_orders(hall: Hall, completion: dict[str, float]) -> list[Order]:
    """The dearest first."""
    late = [order for name, order in hall.orders.items() if completion[name] > order.latest_on_time]
    return sorted(late, key=lambda order: -hall.cost(order, completion[order.name]))


def _total(*values: Iterable[float]) -> float:
    total = 0.0
    for value in chain(*values):  # the built-in sum rounds differently from Python 3.12 on
        total += value
    return total
