"""A plan as genes, and back."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.plans.figures import Figures
from twin.plans.front import Point
from twin.plans.plan import Hold, Plan, Service
from twin.plans.servicing import service_bits
from twin.plant.hall import Hall
from twin.plant.wear import highest_age


class Chromosome(NamedTuple):
    ranks: NDArray[np.int32]
    """For each sublot, its place in the sequence."""
    bits: NDArray[np.bool_]
    """For each operation, whether a service follows it. Then, in the improved ADPDE, a start service for each mould."""


@dataclass(frozen=True, eq=False)
class Individual:
    genes: Chromosome
    point: Point
    violation: float = 0.0
    """The summed excess of age over limit, relative to the limit. 0 is feasible."""
    holds: tuple[tuple[int, float], ...] = ()
    """Pairs of an operation and a time. They are computed from the genes, never inherited."""
    may_hold_better: bool = False
    """True if the holds are not proved optimal."""
    figures: Figures | None = None
    """Those of its replay in SimPy, once it has had one."""


def ranked(values: NDArray[np.number]) -> NDArray[np.int32]:
    """Real values turned back into a permutation, row by row. Ties go to the earlier gene."""
    ranks = np.empty(values.shape, np.int32)
    np.put_along_axis(
        ranks, np.argsort(values, kind="stable"), np.broadcast_to(np.arange(values.shape[-1]), values.shape), axis=-1
    )
    return ranks


class Encoding:
    """The genes of one shop. Sublots and operations have the numbers that `Hall` gives them."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self.order_names = list(hall.orders)
        self.mould_names = list(hall.moulds)
        counts = [order.sublot_count for order in hall.shop.orders]
        self.order_of_sublot = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        self.route_lengths = np.repeat([len(hall.routes[order.product]) for order in hall.shop.orders], counts)
        self.has_mould = np.concatenate(
            [
                np.tile([step.mould is not None for step in hall.routes[order.product]], order.sublot_count)
                for order in hall.shop.orders
            ]
        )
        self._first_operations = np.array(list(hall.first_operation.values()))
        self._service = cache(self._service_after)

    def __reduce__(self) -> tuple[type["Encoding"], tuple[Hall]]:
        return Encoding, (self.hall,)

    def random(self, rng: np.random.Generator) -> Chromosome:
        return Chromosome(ranked(rng.random(self.hall.sublot_count)), rng.random(self.hall.operation_count) < 0.5)

    def sequence(self, genes: Chromosome) -> NDArray[np.int32]:
        """The index of the order at each place."""
        sequence = np.empty_like(self.order_of_sublot)
        sequence[genes.ranks] = self.order_of_sublot
        return sequence

    def decode(self, genes: Chromosome, holds: Iterable[tuple[int, float]] = ()) -> Plan:
        sequence = tuple(self.order_names[order] for order in self.sequence(genes).tolist())
        run_bits, start_bits = np.split(genes.bits, [self.hall.operation_count])
        services = tuple(map(self._service, np.flatnonzero(run_bits & self.has_mould).tolist()))
        if len(start_bits):
            start_services = tuple(self.mould_names[mould] for mould in np.flatnonzero(start_bits))
        else:
            start_services = self._too_old_to_start(sequence)
        held = tuple(Hold.model_construct(**vars(self._service(operation)), until=until) for operation, until in holds)
        return Plan.model_construct(sequence=sequence, start_services=start_services, services=services, holds=held)

    def encode(self, plan: Plan, with_start_services: bool) -> Chromosome:
        bits = np.array(service_bits(self.hall, plan), bool)
        ranks = np.array(self.hall.places(plan.sequence), np.int32)
        return Chromosome(ranks, bits if with_start_services else bits[: self.hall.operation_count])

    def run_of(self, operation: int) -> tuple[str, int, str]:
        """The order, sublot and machine of an operation."""
        index = int(np.searchsorted(self._first_operations, operation, side="right")) - 1
        order = self.hall.shop.orders[index]
        route = self.hall.routes[order.product]
        sublot, stage = divmod(operation - int(self._first_operations[index]), len(route))
        return order.name, sublot + 1, route[stage].machine

    def _service_after(self, operation: int) -> Service:
        order, sublot, machine = self.run_of(operation)
        return Service.model_construct(order=order, sublot=sublot, machine=machine)

    def _too_old_to_start(self, sequence: tuple[str, ...]) -> tuple[str, ...]:
        """The paper has no gene for start services: a mould gets one only if its first sublot needs it."""
        needs: dict[str, bool] = {}
        for operation in self.hall.operations(list(dict.fromkeys(sequence))):
            if (mould := operation.mould) and mould.name not in needs:
                needs[mould.name] = mould.age + operation.wear > highest_age(mould.limit)
        return tuple(name for name in self.mould_names if needs.get(name))
