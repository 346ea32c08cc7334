"""Common random numbers: a draw depends only on the seed, the replication and the activity's names."""

import hashlib
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.kernel.draws import FIXED, LAW, Draws
from scenarios.scenario import EVERY_MACHINE, PARAMETERS, Scenario, Variation
from twin.compiled.randomness import mixed, new_stream
from twin.compiled.tables import NONE
from twin.plant.hall import Hall

KINDS = ("run", "setup", "service")
NO_SPREAD = 1e-6


def key_of(*parts: object) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little"))


def scrambled(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return mixed.py_func(values)  # type: ignore[attr-defined]


def salts(seed: int, replications: range) -> NDArray[np.uint64]:
    return scrambled(scrambled(np.arange(replications.start, replications.stop, dtype=np.uint64)) ^ key_of(int(seed)))


class Activities:
    """The operations by number, and then the start services, each with its machine, its product and a key."""

    def __init__(self, hall: Hall) -> None:
        machines = {name: index for index, name in enumerate(hall.machines)}
        products = {name: index for index, name in enumerate(hall.routes)}
        machine_keys = np.array([key_of(name) for name in machines])
        keys, machine_of, product_of = [], [], []
        for order in hall.shop.orders:
            route = np.array([machines[step.machine] for step in hall.routes[order.product]])
            sublots = scrambled(np.arange(order.sublot_count, dtype=np.uint64) + key_of(order.name))
            keys.append(scrambled(sublots[:, None] ^ machine_keys[route]).ravel())
            machine_of.append(np.tile(route, order.sublot_count))
            product_of.append(np.full(len(keys[-1]), products[order.product]))
        self._machines, self._products = machines, products
        self.keys = np.concatenate([*keys, np.array([key_of("start", name) for name in hall.moulds], np.uint64)])
        self._machine_of = np.concatenate(
            [*machine_of, [machines.get(hall.machine_of_mould.get(name, ""), NONE) for name in hall.moulds]]
        )
        self._product_of = np.concatenate([*product_of, [NONE] * len(hall.moulds)])

    def keys_for(self, *purpose: object) -> NDArray[np.uint64]:
        return scrambled(self.keys ^ key_of(*purpose))

    def matching(self, machine: str | None, product: str | None = None) -> NDArray[np.bool_]:
        matches = np.ones(len(self.keys), bool)
        if machine is not None and (machine != EVERY_MACHINE or machine in self._machines):
            matches &= self._machine_of == self._machines[machine]
        if product is not None:
            matches &= self._product_of == self._products[product]
        return matches


def draws_of(activities: Activities, scenario: Scenario, spared: NDArray[np.bool_]) -> Draws:
    law_of = np.full((len(KINDS), len(activities.keys)), NONE, np.int32)
    laws, values = np.zeros(len(scenario.variation), LAW), [1.0]
    for index, row in enumerate(scenario.variation):  # the last matching row counts
        law_of[KINDS.index(row.on), activities.matching(row.machine, row.product) & ~spared] = index
        is_fixed = row.cv is not None and row.cv < NO_SPREAD
        distribution = FIXED if is_fixed else list(PARAMETERS).index(row.distribution)
        laws[index] = (
            row.scale,
            *((0, 0, 0) if is_fixed else _parameters(row)),
            distribution,
            len(values),
            len(row.values or ()),
        )
        values += row.values or ()
    keys = np.array([activities.keys_for(kind) for kind in KINDS])
    return Draws(keys, law_of, laws, np.array(values), new_stream())


def _parameters(row: Variation) -> Sequence[float]:
    if row.cv is None:
        return row.low or 0.0, row.mode or 0.0, row.high or 0.0
    variance = math.log1p(row.cv**2)
    return {"lognormal": (-variance / 2, math.sqrt(variance), 0), "gamma": (row.cv**-2, 0, 0)}.get(
        row.distribution, (row.cv, 0, 0)
    )
