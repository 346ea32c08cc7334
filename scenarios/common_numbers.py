"""Common random numbers: a draw depends only on the seed, the replication and the activity's names."""

import hashlib
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.files import machines_in
from scenarios.kernel.draws import FIXED, LAW, Draws
from scenarios.scenario import EVERY_MACHINE, PARAMETERS, Scenario, Variation
from twin.compiled.randomness import mixed, new_stream
from twin.compiled.tables import NONE
from twin.plant.hall import Hall, Operation

KINDS = ("run", "setup", "service", "machine_service")
NO_SPREAD = 1e-6


def key_of(*parts: object) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little"))


def scrambled(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return mixed.py_func(values)  # type: ignore[attr-defined]


def salts(seed: int, replications: range) -> NDArray[np.uint64]:
    return scrambled(scrambled(np.arange(replications.start, replications.stop, dtype=np.uint64)) ^ key_of(int(seed)))


class Activities:
    """The operations by number, then the moulds' start services, then the machines'.

    Each has a key. It depends on the stage and not on the machine, so plans that choose otherwise share their luck.
    """

    def __init__(self, hall: Hall, runs: Sequence[Operation]) -> None:
        self._hall = hall
        self._machines = {name: index for index, name in enumerate(hall.machines)}
        self._products = {name: index for index, name in enumerate(hall.routes)}
        stage_keys, keys = {name: key_of(name) for name in hall.stages}, []
        for order in hall.shop.orders:
            route = np.array([stage_keys[visit.stage] for visit in hall.routes[order.product]])
            sublots = scrambled(np.arange(order.sublot_count, dtype=np.uint64) + key_of(order.name))
            keys.append(scrambled(sublots[:, None] ^ route).ravel())
        starts = [key_of("start", name) for name in (*hall.moulds, *hall.machines)]
        self.keys = np.concatenate([*keys, np.array(starts, np.uint64)])
        self._machine_of, self._product_of = np.full((2, len(self.keys)), NONE)
        numbers = [run.number for run in runs]
        self._machine_of[numbers] = [self._machines[run.option.machine] for run in runs]
        self._product_of[numbers] = [self._products[run.order.product] for run in runs]
        first_machines = {mould: machines[0] for mould, machines in hall.machines_of_mould.items()}
        first_machines |= {run.mould.name: run.option.machine for run in reversed(runs) if run.mould}
        self._machine_of[len(runs) :] = [
            *(self._machines.get(first_machines.get(name, ""), NONE) for name in hall.moulds),
            *self._machines.values(),
        ]

    def keys_for(self, *purpose: object) -> NDArray[np.uint64]:
        return scrambled(self.keys ^ key_of(*purpose))

    def matching(self, place: str | None, product: str | None = None) -> NDArray[np.bool_]:
        matches = np.ones(len(self.keys), bool)
        if place is not None and (place != EVERY_MACHINE or place in self._machines):
            matches &= np.isin(self._machine_of, [self._machines[name] for name in machines_in(self._hall, place)])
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
    law_of[KINDS.index("machine_service")] = law_of[KINDS.index("service")]
    keys = np.array([activities.keys_for(kind) for kind in KINDS])
    return Draws(keys, law_of, laws, np.array(values), new_stream())


def _parameters(row: Variation) -> Sequence[float]:
    if row.cv is None:
        return row.low or 0.0, row.mode or 0.0, row.high or 0.0
    variance = math.log1p(row.cv**2)
    return {"lognormal": (-variance / 2, math.sqrt(variance), 0), "gamma": (row.cv**-2, 0, 0)}.get(
        row.distribution, (row.cv, 0, 0)
    )
