"""The one place that nets orders against stock, yields, families and minimum runs.

The pieces of a product that is kept in stock belong to no order. Its orders are taken by due date. One that is short
gets a job, under its name, and what that makes beyond its need goes to those that follow. So the floor and the search
see only ordinary sublots.

Where a family's other products have later stages, each sublot of a job gives them a *rider*: a sublot that begins at
the second stage, once its *host* has left the first.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from twin.plant.families import size_for, yields_of
from twin.plant.options import Option, Visit
from twin.plant.orders import Order, Product
from twin.plant.shop import Shop
from twin.plant.state import OrderState, State, Sublot, Supply
from twin.plant.sublots import free_numbers

SublotKey = tuple[str, int]
"""An order's name and a sublot's number."""
IN_STOCK = -math.inf
"""When pieces were ready that were there from the start."""


class Demand(NamedTuple):
    """For one product."""

    supplies: Sequence[Supply]
    """What is made already, in order of time."""
    needs: Mapping[str, int]
    """For each order in turn, its pieces and those of the orders before it."""

    @property
    def supplied(self) -> int:
        return sum(each.pieces for each in self.supplies)


@dataclass(frozen=True)
class Netting:
    demands: Mapping[str, Demand] = field(default_factory=dict)
    sublots: Mapping[str, Sequence[Sublot]] = field(default_factory=dict)
    """Those that are to begin, for each order of these products."""
    hosts: Mapping[SublotKey, SublotKey] = field(default_factory=dict)
    """Of each rider."""
    left: Mapping[str, int] = field(default_factory=dict)
    """What stock and the begun pieces leave of each order."""
    from_stock: frozenset[str] = frozenset()
    """The orders that the ready stock covers."""
    credits: Mapping[str, float] = field(default_factory=dict)
    """For a job that is the rest of a campaign under way: the share of a minimum run that has been made."""


class Book(Protocol):
    """What the netting needs of a `Hall`, which is made with it."""

    shop: Shop
    state: State
    orders: dict[str, Order]
    products: dict[str, Product]
    families: dict[str, list[str]]
    routes: dict[str, list[Visit]]
    netting: Netting
    sublots: dict[str, list[Sublot]]

    def order_state(self, name: str) -> OrderState: ...
    def room(self, option: Option) -> float: ...
    def usable_options(self, order: Order, visit: Visit, size: int) -> list[Option]: ...


def outputs_of(hall: Book, product: str, visit: int, size: int) -> Iterator[tuple[str, int]]:
    """The finished pieces that a run gives, by product."""
    if not visit and product in hall.families:
        finished = (name for name in hall.families[product] if len(hall.routes[name]) == 1)
        yield from ((name, yields_of(hall.routes, product, name, size)) for name in finished)
    elif visit == len(hall.routes[product]) - 1:
        yield product, size


def netted(hall: Book, before: Netting | None = None) -> Netting:
    """The sublots of a netting from `before` an order was added stay as they are."""
    if not hall.products:
        return Netting()
    netter = _Netter(hall)
    left = {name: min(hall.orders[name].quantity, short) for name, short in netter.shortages().items()}
    if before:
        netter.keep(before)
    netter.add_jobs()
    return Netting(netter.demands, netter.sublots, netter.hosts, left, netter.from_stock, netter.credits)


def with_sublots(hall: Book, sublots: Mapping[str, Sequence[Sublot]], in_turn: Sequence[SublotKey]) -> Netting:
    """As a plan or a schedule has them. Riders take the pieces of the hosts `in_turn`, the first made first.

    One that finds too few needs a run of its own.
    """
    netting, hosts = hall.netting, {}
    every = {(name, each.number): each for name in sublots for each in (*hall.order_state(name).begun, *sublots[name])}
    turns = {key: turn for turn, key in enumerate(dict.fromkeys(in_turn))}
    keys = sorted(every, key=lambda key: turns.get(key, -1))
    taken = Counter[str]()
    for key in (key for key in keys if every[key].visit and every[key] in sublots[key[0]]):
        product, made = hall.orders[key[0]].product, 0
        taken[product] += every[key].size
        for host in (each for each in keys if not every[each].visit):
            if product != (own := hall.orders[host[0]].product) and product in hall.families.get(own, ()):
                made += yields_of(hall.routes, own, product, every[host].size)
                if made >= taken[product]:
                    hosts[key] = host
                    break
    kept = {
        name: [each if (name, each.number) in hosts else each._replace(visit=0) for each in own]
        for name, own in sublots.items()
    }
    return replace(netting, sublots=kept, hosts=hosts)


def as_stock_leaves(hall: Book, name: str) -> list[int]:
    """The sizes of an order's sublots in a plan that gives no `lots`."""
    left, order = hall.netting.left[name], hall.orders[name]
    return order.model_copy(update={"quantity": left}).equal_sizes if left else []


def shortages(hall: Book) -> Iterator[tuple[str, int]]:
    """The orders for which the hall's sublots make too few pieces, and how many are lacking by then."""
    made = Counter[str]()
    for name in hall.netting.sublots:
        for sublot in hall.sublots[name]:
            made.update(_pieces_from(hall, hall.orders[name].product, sublot))
    for product, demand in hall.netting.demands.items():
        there = made[product] + demand.supplied
        yield from ((name, need - there) for name, need in demand.needs.items() if need > there)


def _pieces_from(hall: Book, product: str, sublot: Sublot) -> dict[str, int]:
    visits = range(sublot.visit, len(hall.routes[product]))
    return dict(each for visit in visits for each in outputs_of(hall, product, visit, sublot.size))


def ready_stock(hall: Book, product: str) -> int:
    return sum(pieces for ready, pieces in hall.netting.demands[product].supplies if ready <= hall.state.at)


def without_first(supplies: Sequence[Supply], pieces: int) -> list[Supply]:
    kept = []
    for ready, count in supplies:
        kept += [Supply(ready, count - pieces)] * (count > pieces)
        pieces = max(0, pieces - count)
    return kept


class _Netter:
    def __init__(self, hall: Book) -> None:
        self._hall = hall
        self._orders = sorted(
            (each for each in hall.orders.values() if each.product in hall.products), key=lambda each: each.due
        )
        self._numbers = {each.name: free_numbers(hall.order_state(each.name)) for each in self._orders}
        self.sublots: dict[str, list[Sublot]] = {name: [] for name in hall.orders if name in self._numbers}
        self.hosts: dict[SublotKey, SublotKey] = {}
        self._last_jobs: dict[str, Order] = {}
        self.credits: dict[str, float] = {}
        self._has_kept = False
        self.coming = Counter[str]()
        """The pieces of each product that the sublots so far will finish."""
        begun = [(each, sublot) for each in self._orders for sublot in hall.order_state(each.name).begun]
        for order, sublot in begun:
            self.coming.update(_pieces_from(hall, order.product, sublot))
        self.demands = {name: self._demand(product) for name, product in hall.products.items()}
        self.from_stock = frozenset(
            name
            for supplies, needs in self.demands.values()
            for name, need in needs.items()
            if need <= sum(pieces for ready, pieces in supplies if ready == IN_STOCK)
        )
        for order, sublot in begun:
            self._add_riders(order, sublot)

    def _demand(self, product: Product) -> Demand:
        """An order that is done has had its pieces. One that lacks no more than its `close_within` does without."""
        hall, name = self._hall, product.name
        made = hall.state.supplies.get(name, ())
        stock = [Supply(IN_STOCK, product.stock)] * (product.stock > 0)
        gone = sum(each.order.quantity for each in hall.state.done.values() if each.order.product == name)
        gone -= min(0, product.stock)  # someone has counted less than the floor has made
        supplies, needs, need = without_first([*stock, *sorted(made)], gone), {}, 0
        there = sum(each.pieces for each in supplies) + self.coming[name]
        for order in (each for each in self._orders if each.product == name):
            share = hall.shop.close_within_of(order)
            need += order.quantity
            needs[order.name] = need = there if made and 0 < need - there <= share * order.quantity else need
        return Demand(supplies, needs)

    def shortages(self) -> dict[str, int]:
        return {
            name: max(0, self._short(self._hall.orders[name])) for each in self.demands.values() for name in each.needs
        }

    def _short(self, order: Order) -> int:
        demand = self.demands[order.product]
        return demand.needs[order.name] - self.coming[order.product] - demand.supplied

    def keep(self, before: Netting) -> None:
        self.credits, self.hosts, self._has_kept = dict(before.credits), dict(before.hosts), True
        for name, sublots in before.sublots.items():
            for sublot in sublots[len(self.sublots[name]) :]:  # the riders of begun sublots are there already
                next(self._numbers[name])
                self.coming.update(_pieces_from(self._hall, self._hall.orders[name].product, sublot))
            self.sublots[name] = list(sublots)

    def add_jobs(self) -> None:
        """Of a family's orders with one due date, the one that needs most shots gets the job, and covers the others."""
        hall = self._hall
        for order in self._orders:
            while self._short(order) > 0:
                family = hall.families.get(order.product, [order.product])
                rivals = [each for each in self._orders if each.due == order.due and each.product in family]
                firsts = {each.product: each for each in reversed(rivals) if self._short(each) > 0}
                self._add_job(max(sorted(firsts.values(), key=rivals.index), key=self._shots_short))

    def _shots_short(self, order: Order) -> float:
        option = self._hall.routes[order.product][0].options[0]
        return option.pieces_for(self._short(order)) / option.cavities

    def _add_job(self, order: Order) -> None:
        hall, product = self._hall, order.product
        least = [hall.products[product].min_run]
        for other in (name for name in hall.families.get(product, ()) if name != product):
            least += [size_for(hall.routes, product, other, run)] if (run := hall.products[other].min_run) else []
        short, last_job = self._short(order), self._last_jobs.get(kin := hall.families.get(product, [product])[0])
        if last_job and short < max(least) and self._is_better_made_with(last_job, order, short / max(least)):
            is_own = last_job.product == product
            self._add_sublots(last_job, short if is_own else size_for(hall.routes, last_job.product, product, short))
        else:
            made = 0 if last_job or self._has_kept else self._made_in_its_campaign(product)
            pieces = max(short, max(least) - made)
            served = (
                each
                for each in self._orders
                if each.product == product and 0 < self._short(each) < pieces + each.quantity
            )
            self._last_jobs[kin] = order = min(served, key=lambda each: each.release)  # its pieces are for them all
            self.credits |= {order.name: made / max(least)} if made and max(least) else {}
            self._add_sublots(order, pieces)

    def _made_in_its_campaign(self, product: str) -> int:
        """By the record, if a machine is still set up for it."""
        state, family = self._hall.state, self._hall.families.get(product, [product])
        if not any(each.product in family for each in state.machines.values()):
            return 0
        orders = (*self._orders, *(each.order for each in state.done.values()))
        return max(self._hall.order_state(each.name).made for each in orders if each.product in family)

    def _is_better_made_with(self, job: Order, order: Order, share: float) -> bool:
        """A minimum run for the last few pieces would be mostly surplus, or would spare no other product a wait."""
        family = self._hall.families.get(order.product, [order.product])
        if (
            order.early_cost
            or job.release > order.release
            or any(self._short(each) > self._short(order) for each in self._orders if each.product in family)
        ):
            return False
        others = (each for each in self._hall.orders.values() if each.product not in family)
        return share <= 0.5 or not any(job.due <= each.due < order.due for each in others)

    def _add_sublots(self, order: Order, pieces: int) -> None:
        hall, product = self._hall, order.product
        size = pieces if order.lot_size >= order.quantity else order.lot_size
        if size > (room := self._room(order)):
            size = math.ceil(pieces / math.ceil(pieces / room))
        for left in range(pieces, 0, -size):
            self.sublots[order.name].append(sublot := Sublot(next(self._numbers[order.name]), min(size, left)))
            self.coming.update(_pieces_from(hall, product, sublot))
            self._add_riders(order, sublot)

    def _room(self, order: Order, visit: int = 0) -> int:
        hall = self._hall
        rooms = (
            max(map(hall.room, hall.usable_options(order, each, 0))) for each in hall.routes[order.product][visit:]
        )
        return max(1, int(min(*rooms, 2**53)))

    def _add_riders(self, host: Order, sublot: Sublot) -> None:
        """Pieces that no order needs are not taken any further."""
        hall = self._hall
        for product in () if sublot.visit else hall.families.get(host.product, ()):
            pieces = yields_of(hall.routes, host.product, product, sublot.size)
            for order in (each for each in self._orders if each.product == product != host.product):
                while (
                    len(hall.routes[product]) > 1
                    and (size := min(pieces, self._short(order), self._room(order, 1))) > 0
                ):
                    self.sublots[order.name].append(rider := Sublot(next(self._numbers[order.name]), size, 1))
                    self.hosts[order.name, rider.number] = host.name, sublot.number
                    self.coming[product], pieces = self.coming[product] + size, pieces - size
