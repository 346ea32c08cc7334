"""A shop indexed for look-up, with its sublots and operations numbered."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from twin.plant.downtime import Timetables
from twin.plant.equipment import Mould
from twin.plant.options import Option, Visit, routes_of, stages_of
from twin.plant.orders import Order
from twin.plant.shop import Shop
from twin.plant.wear import largest_size, wear_of

SublotKey = tuple[str, int]
"""An order's name and a sublot's number."""
RunKey = tuple[str, int, str]
"""The same, and a machine."""


class Operation(NamedTuple):
    """One sublot at one stage, on one of its options."""

    order: Order
    sublot: int
    option: Option
    mould: Mould | None
    size: int
    visit: int
    """Where its stage comes in the product's route, from 0."""
    number: int

    @property
    def key(self) -> RunKey:
        return self.order.name, self.sublot, self.option.machine

    @property
    def run_time(self) -> float:
        return self.size * self.option.unit_time

    @property
    def wear(self) -> float:
        mould = self.mould
        return wear_of(self.size, self.option.unit_time, mould.age_in, mould.cavities) if mould else 0.0


class Hall:
    """Operations are numbered from 0: by order, then by sublot, then down the route. No plan changes the numbers.

    A line is the hall whose stages have one machine each.
    """

    def __init__(self, shop: Shop, frozen: Sequence[Operation] = (), needs_lists: bool = False) -> None:
        self.shop, self.frozen = shop, frozen
        """A search begins each machine with its frozen runs, in this order. They are no rule of the floor."""
        self.needs_lists = needs_lists
        """Whether a search must write `runs` even where a sequence would do."""
        self.stages = stages_of(map(vars, shop.machines))
        self.stage_of = {machine: stage for stage, machines in self.stages.items() for machine in machines}
        by_name = {machine.name: machine for machine in shop.machines}
        self.machines = {name: by_name[name] for name in self.stage_of}
        """Stage by stage."""
        self.setters = {stage.name: stage.setters for stage in shop.stages if stage.setters}
        self.moulds = {mould.name: mould for mould in shop.moulds}
        self.orders = {
            order.name: order.model_copy(update={"safety": shop.safety})
            if order.safety is None and shop.safety
            else order
            for order in shop.orders
        }
        self.changeovers = {(row.machine, row.from_, row.to): row.time for row in shop.changeovers}
        self.routes: dict[str, list[Visit]] = routes_of(self.stages, map(vars, shop.moulds), map(vars, shop.steps))
        visits = [
            (product, index, visit) for product, route in self.routes.items() for index, visit in enumerate(route)
        ]
        self.visits = {(product, visit.stage): index for product, index, visit in visits}
        self.groups = {(product, visit.stage): visit.options[0].group for product, _, visit in visits}
        self.pins = {(pin.order, self.stage_of[pin.machine]): pin for pin in shop.pins}
        """By order and stage."""
        counts = [order.sublot_count * len(self.routes[order.product]) for order in shop.orders]
        self.first_operation = dict(zip(self.orders, accumulate(counts, initial=0), strict=False))
        self.operation_count = sum(counts)
        self.sublot_count = sum(order.sublot_count for order in shop.orders)
        self._options: dict[tuple[str, str, str | None], Option | None] = {}
        self._rooms: dict[tuple[str | None, float, float | None], float] = {}

    @property
    def now(self) -> float:
        """When the shop was replanned, or else 0. What lies before is over."""
        return self.shop.progress.at if self.shop.progress else 0.0

    def with_shop(self, **changes: object) -> "Hall":
        """For changes that leave the operations' numbers as they are."""
        return Hall(self.shop.model_copy(update=changes), self.frozen, self.needs_lists)

    @cached_property
    def timetables(self) -> Timetables:
        return self.shop.timetables()

    @cached_property
    def has_choices(self) -> bool:
        """Whether some order has more than one option at a stage, so that a sequence is not enough for a plan."""
        products = {order.product for order in self.shop.orders}
        return any(len(visit.options) > 1 for product in products for visit in self.routes[product])

    @property
    def is_planned_by_sequence(self) -> bool:
        return not (self.has_choices or self.setters or self.pins or self.needs_lists)

    @cached_property
    def machines_of_mould(self) -> dict[str, list[str]]:
        """Where each mould that some step uses can run."""
        found: dict[str, dict[str, None]] = {}
        for option in (option for route in self.routes.values() for visit in route for option in visit.options):
            if option.mould:
                found.setdefault(option.mould, {})[option.machine] = None
        return {mould: list(machines) for mould, machines in found.items()}

    def home_of(self, mould: str | None) -> str | None:
        """The machine of a mould that has only one."""
        machines = self.machines_of_mould.get(mould or "", [])
        return machines[0] if len(machines) == 1 else None

    @cached_property
    def mounted_moulds(self) -> dict[str, str | None]:
        """What is on each machine at the start."""
        named = {name: each.mounted_mould for name, each in self.machines.items() if each.mounted_mould}
        mounted = {name: mould if mould in self.moulds else None for name, mould in named.items()}
        for machine in self.shop.machines:
            if machine.name not in named:
                mould = next((each.mould for each in self.options_on(machine.mounted or "", machine.name)), None)
                mounted[machine.name] = None if mould in mounted.values() else mould
        return mounted

    def visit_of(self, order: str, machine: str) -> int | None:
        """Where a machine's stage comes in an order's route, if it does."""
        return self.visits.get((self.orders[order].product, self.stage_of[machine]))

    def number_of(self, order: str, sublot: int, machine: str) -> int:
        product = self.orders[order].product
        visit = self.visits[product, self.stage_of[machine]]
        return self.first_operation[order] + (sublot - 1) * len(self.routes[product]) + visit

    def options_on(self, product: str, machine: str) -> list[Option]:
        visit = self.visits.get((product, self.stage_of[machine]))
        return (
            [] if visit is None else [each for each in self.routes[product][visit].options if each.machine == machine]
        )

    def option(self, product: str, machine: str, mould: str | None) -> Option | None:
        """No mould means the machine's only option, or else the one without a mould."""
        if (key := (product, machine, mould)) not in self._options:
            options = self.options_on(product, machine)
            is_meant = mould is None and len(options) == 1
            self._options[key] = next((each for each in options if is_meant or each.mould == mould), None)
        return self._options[key]

    def usable_options(self, order: Order, visit: Visit, size: int) -> list[Option]:
        """Those that keep the order's pin, and that a sublot of this size would not wear out."""
        pin = self.pins.get((order.name, visit.stage))
        return [each for each in visit.options if (not pin or pin.machine == each.machine) and self.room(each) >= size]

    def room(self, option: Option) -> float:
        """The largest sublot that an option can take."""
        limit = self.machines[option.machine].limit
        if (room := self._rooms.get(key := (option.mould, option.unit_time, limit))) is None:
            mould = self.moulds.get(option.mould or "")
            self._rooms[key] = room = min(
                largest_size(mould.limit, option.unit_time, mould.age_in, mould.cavities) if mould else float("inf"),
                largest_size(limit, option.unit_time) if limit else float("inf"),
            )
        return room

    def operation(self, order: Order, sublot: int, option: Option, size: int | None = None) -> Operation:
        visit = self.visits[order.product, option.stage]
        number = self.first_operation[order.name] + (sublot - 1) * len(self.routes[order.product]) + visit
        mould = self.moulds[option.mould] if option.mould else None
        return Operation(order, sublot, option, mould, size or order.size_of(sublot), visit, number)

    def operations(self) -> Iterator[Operation]:
        """Every operation by number, each on its first option and with its usual size."""
        for order in self.orders.values():
            for sublot in range(1, order.sublot_count + 1):
                for visit in self.routes[order.product]:
                    yield self.operation(order, sublot, visit.options[0])
