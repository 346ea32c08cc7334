"""Common random numbers: a draw depends only on the seed, the replication and the activity's names."""

import hashlib
import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from scenarios.files import machines_in
from scenarios.kernel.draws import FIXED, LAW, Draws
from scenarios.scenario import EVERY_MACHINE, PARAMETERS, Per, Scenario, Variation
from twin.compiled.randomness import mixed, new_stream
from twin.compiled.tables import NONE
from twin.plant.hall import Hall, Operation

KINDS = ("run", "setup", "service", "machine_service", "startup")
NO_SPREAD = 1e-6


def key_of(*parts: object) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little"))


def scrambled(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return np.asarray(mixed.py_func(values))  # type: ignore[attr-defined]


def salts(seed: int, replications: range) -> NDArray[np.uint64]:
    return scrambled(scrambled(np.arange(replications.start, replications.stop, dtype=np.uint64)) ^ key_of(int(seed)))


class Activities:
    """The operations by number, then the moulds' start services, then the machines'.

    Each has a key. It depends on the stage and not on the machine, so plans that choose otherwise share their luck.
    """

    def __init__(self, hall: Hall, runs: Sequence[Operation]) -> None:
        self._hall, self._runs = hall, runs
        self._machines = {name: index for index, name in enumerate(hall.machines)}
        self._products = {name: index for index, name in enumerate(hall.routes)}
        self._moulds = {name: index for index, name in enumerate(hall.moulds)}
        stage_keys, keys = {name: key_of(name) for name in hall.stages}, []
        for order in hall.jobs.values():
            route = np.array([stage_keys[visit.stage] for visit in hall.routes[order.product]])
            indices, visits = np.array([(each.number - 1, each.visit) for each in hall.sublots[order.name]]).T
            sublots = scrambled(indices.astype(np.uint64) + key_of(order.name))
            keys.append(scrambled(sublots[:, None] ^ route)[np.arange(len(route)) >= visits[:, None]])
        starts = [key_of("start", name) for name in (*hall.moulds, *hall.machines)]
        self.keys = np.concatenate([*keys, np.array(starts, np.uint64)])
        self._machine_of, self._product_of, self._mould_of = np.full((3, len(self.keys)), NONE)
        numbers = [run.number for run in runs]
        self._machine_of[numbers] = [self._machines[run.option.machine] for run in runs]
        self._product_of[numbers] = [self._products[run.order.product] for run in runs]
        self._mould_of[numbers] = [self._moulds[run.mould.name] if run.mould else NONE for run in runs]
        self._mould_of[len(runs) :][: len(hall.moulds)] = range(len(hall.moulds))
        first_machines = {mould: machines[0] for mould, machines in hall.machines_of_mould.items()}
        first_machines |= {run.mould.name: run.option.machine for run in reversed(runs) if run.mould}
        self._machine_of[len(runs) :] = [
            *(self._machines.get(first_machines.get(name, ""), NONE) for name in hall.moulds),
            *self._machines.values(),
        ]

    def keys_for(self, *purpose: object) -> NDArray[np.uint64]:
        return scrambled(self.keys ^ key_of(*purpose))

    def keys_per(self, per: Per) -> NDArray[np.uint64]:
        """Activities that share a draw share a key. A run without a mould has its product and stage in its place."""
        if per == "activity":
            return self.keys
        if per == "replication":
            return np.zeros_like(self.keys)
        if per == "machine":
            return np.array([key_of(per, name) for name in (*self._machines, None)])[self._machine_of]
        keys, key = self.keys.copy(), cache(key_of)
        keys[[run.number for run in self._runs]] = [
            key(per, run.order.name, run.option.stage)
            if per == "order"
            else key(per, run.option.mould or (run.order.product, run.option.stage))
            for run in self._runs
        ]
        if per == "mould":
            keys[len(self._runs) :][: len(self._moulds)] = [key(per, name) for name in self._moulds]
        return keys

    @cached_property
    def startup_shares(self) -> NDArray[np.float64]:
        """One over the planned time for an order's first run at a stage, and 0 for all else and what is in progress."""
        by_job = {(run.order.name, run.visit): run for run in reversed(self._runs) if run.run_time > 0}
        firsts = [run for run in by_job.values() if not run.in_progress]
        shares = np.zeros(len(self.keys))
        shares[[run.number for run in firsts]] = [1 / run.run_time for run in firsts]
        return shares

    def matching(self, place: str | None, product: str | None = None, mould: str | None = None) -> NDArray[np.bool_]:
        matches = np.ones(len(self.keys), bool)
        if place is not None and (place != EVERY_MACHINE or place in self._machines):
            matches &= np.isin(self._machine_of, [self._machines[name] for name in machines_in(self._hall, place)])
        if product is not None:
            matches &= self._product_of == self._products[product]
        if mould is not None:
            matches &= self._mould_of == self._moulds[mould]
        return matches


def draws_of(activities: Activities, scenario: Scenario, spared: NDArray[np.bool_]) -> Draws:
    layers = [per for per in get_args(Per) if per == "activity" or any(row.per == per for row in scenario.variation)]
    law_of = np.full((len(KINDS), len(layers), len(activities.keys)), NONE, np.int32)
    keys = np.array([[activities.keys_per(per) for per in layers]] * len(KINDS))
    shares = np.zeros(len(activities.keys))
    if any(row.on == "startup" for row in scenario.variation):
        shares, keys[KINDS.index("startup"), 0] = activities.startup_shares, activities.keys_per("order")
    laws, values = np.zeros(len(scenario.variation), LAW), [1.0]
    for index, row in enumerate(scenario.variation):  # the last matching row of each layer counts
        matches = activities.matching(row.machine, row.product, row.mould) & ~spared
        place = KINDS.index(row.on), layers.index(row.per), matches & (shares > 0) if row.on == "startup" else matches
        law_of[place] = index
        if row.per == "replication":  # by its filters, so that other rows may come and go
            keys[place] = key_of(row.per, row.machine, row.product, row.mould)
        is_fixed = row.cv is not None and row.cv < NO_SPREAD
        distribution = FIXED if is_fixed else list(PARAMETERS).index(row.distribution)
        laws[index] = (
            row.scale * (1.0 if row.time is None else row.time),
            *((0, 0, 0) if is_fixed else _parameters(row)),
            distribution,
            len(values),
            len(row.values or ()),
        )
        values += row.values or ()
    law_of[KINDS.index("machine_service")] = law_of[KINDS.index("service")]
    keys[KINDS.index("machine_service")] = keys[KINDS.index("service")]
    purposes = np.array([[key_of(kind) for _ in layers] for kind in KINDS])
    purposes[KINDS.index("machine_service"), 1:] = key_of("service")  # a shared factor is for both kinds of service
    return Draws(scrambled(keys ^ purposes[:, :, None]), law_of, shares, laws, np.array(values), new_stream())


def _parameters(row: Variation) -> Sequence[float]:
    if row.cv is None:
        return row.low or 0.0, row.mode or 0.0, row.high or 0.0
    variance = math.log1p(row.cv**2)
    return {"lognormal": (-variance / 2, math.sqrt(variance), 0), "gamma": (row.cv**-2, 0, 0)}.get(
        row.distribution, (row.cv, 0, 0)
    )
