"""A shop indexed for look-up, with its sublots and operations numbered."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from twin.plant.shop import Mould, Order, Shop, Step
from twin.plant.wear import wear_of

SublotKey = tuple[str, int]
"""An order's name and a sublot's number."""


class Operation(NamedTuple):
    """One sublot on one machine."""

    order: Order
    sublot: int
    step: Step
    mould: Mould | None

    @property
    def key(self) -> tuple[str, int, str]:
        return self.order.name, self.sublot, self.step.machine

    @property
    def run_time(self) -> float:
        return self.order.size_of(self.sublot) * self.step.unit_time

    @property
    def wear(self) -> float:
        if self.mould is None:
            return 0.0
        return wear_of(self.order.size_of(self.sublot), self.step.unit_time, self.mould.age_in, self.mould.cavities)


class Hall:
    """Operations are numbered from 0: by order, then by sublot, then down the route. No plan changes the numbers."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.machines = {machine.name: machine for machine in shop.machines}
        self.moulds = {mould.name: mould for mould in shop.moulds}
        self.orders = {order.name: order for order in shop.orders}
        self.changeovers = {(row.machine, row.from_, row.to): row.time for row in shop.changeovers}
        self.machine_of_mould = {step.mould: step.machine for step in shop.steps if step.mould}

        rank = {name: index for index, name in enumerate(self.machines)}
        self.routes: dict[str, list[Step]] = {}
        self.stages: dict[tuple[str, str], int] = {}
        for step in sorted(shop.steps, key=lambda step: rank[step.machine]):
            route = self.routes.setdefault(step.product, [])
            self.stages[step.product, step.machine] = len(route)
            route.append(step)

        counts = [order.sublot_count * len(self.routes[order.product]) for order in shop.orders]
        self.first_operation = dict(zip(self.orders, accumulate(counts, initial=0), strict=False))
        self.operation_count = sum(counts)
        self.sublot_count = sum(order.sublot_count for order in shop.orders)

    def stage(self, order: str, machine: str) -> int | None:
        """Where a machine comes in an order's route, if it does."""
        return self.stages.get((self.orders[order].product, machine))

    def number_of(self, order: str, sublot: int, machine: str) -> int:
        product = self.orders[order].product
        return self.first_operation[order] + (sublot - 1) * len(self.routes[product]) + self.stages[product, machine]

    def operation(self, order: str, sublot: int, machine: str) -> Operation:
        product = self.orders[order].product
        return self._operation(self.orders[order], sublot, self.routes[product][self.stages[product, machine]])

    def operations(self, sequence: Sequence[str] | None = None) -> Iterator[Operation]:
        """Every operation, sublot by sublot: in a plan's sequence, or else by number."""
        if sequence is None:
            sequence = [order.name for order in self.shop.orders for _ in range(order.sublot_count)]
        for name, sublot in numbered(sequence):
            order = self.orders[name]
            for step in self.routes[order.product]:
                yield self._operation(order, sublot, step)

    def places(self, sequence: Sequence[str]) -> list[int]:
        """Where each sublot, by number, stands in a sequence."""
        rank = {name: index for index, name in enumerate(self.orders)}
        return sorted(range(len(sequence)), key=lambda place: rank[sequence[place]])

    def _operation(self, order: Order, sublot: int, step: Step) -> Operation:
        return Operation(order, sublot, step, self.moulds[step.mould] if step.mould else None)


def numbered(sequence: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The k-th mention of an order is its sublot k."""
    mentions: dict[str, int] = {}
    for order in sequence:
        mentions[order] = mentions.get(order, 0) + 1
        yield order, mentions[order]
