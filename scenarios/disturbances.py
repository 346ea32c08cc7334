"""A scenario, as the conditions that the SimPy model meets in each replication."""

import math
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios.common_numbers import KINDS, NO_SPREAD, Activities, draws_of, salts, scrambled
from scenarios.files import MOST_STOPS_PER_RUN, machines_in
from scenarios.kernel.draws import draw_all
from scenarios.scenario import Breakdown, MouldFailure, Scenario
from twin.basics.errors import InputError
from twin.compiled.disturbing import DELAY, RUN
from twin.compiled.randomness import new_stream
from twin.floor.conditions import Conditions, Stop, Timed
from twin.floor.model import replay
from twin.plans.activity import setup_starts
from twin.plans.plan import Plan
from twin.plans.runs import operations_of
from twin.plant.equipment import Mould
from twin.plant.hall import Hall
from twin.time.timetable import Span


class Disturbances:
    """A scenario applied to a plan. Nothing disturbs the work of the machine or stage that is `spared`."""

    def __init__(self, hall: Hall, plan: Plan, scenario: Scenario, seed: int, spared: str | None = None) -> None:
        self.hall, self.plan, self.scenario, self.seed = hall, plan, scenario, seed
        self.runs = operations_of(hall, plan)
        self.activities = activities = Activities(hall, self.runs)
        is_spared = activities.matching(spared) if spared else np.zeros(len(activities.keys), bool)
        self.draws = draws_of(activities, scenario, is_spared)
        starts = [*(("service", name) for name in hall.moulds), *(("machine_service", name) for name in hall.machines)]
        self.start_numbers = {key: hall.operation_count + index for index, key in enumerate(starts)}
        self.calm = set(machines_in(hall, spared)) if spared else set()
        self.outages: dict[str, list[Span]] = {name: [] for name in hall.machines}
        for outage in scenario.outages:
            for name in set(machines_in(hall, outage.machine)) - self.calm if outage.start < outage.end else ():
                self.outages[name].append((float(outage.start), float(outage.end)))
        self.breakdowns = {
            name: [
                row for row in scenario.breakdowns if name in machines_in(hall, row.machine) and name not in self.calm
            ]
            for name in hall.machines
        }
        self.failures = {
            mould: [row for row in scenario.mould_failures if row.mould in (None, mould)] for mould in hall.moulds
        }

    @cached_property
    def planned_setup_starts(self) -> dict[int, float]:
        activities = replay(self.hall, self.plan) if self.hall.setters else []
        return setup_starts(self.hall, activities)

    def replication(self, number: int) -> "Replication":
        return Replication(self, salts(self.seed, range(number, number + 1))[0])

    @cached_property
    def stop_keys(self) -> dict[str, NDArray[np.uint64]]:
        """For each kind of stop, a row of keys for the first cause that applies, one for the second, and so on."""
        causes = {"breakdown": self.breakdowns.values(), "repair": self.failures.values()}
        counts = {kind: max(map(len, rows), default=0) for kind, rows in causes.items()}  # type: ignore[arg-type]
        return {
            kind: np.array([self.activities.keys_for(kind, n) for n in range(count)], np.uint64)
            for kind, count in counts.items()
        }


class Replication(Conditions):
    def __init__(self, disturbances: Disturbances, salt: np.uint64) -> None:
        self._world, scenario = disturbances, disturbances.scenario
        self.crews, self.buffer, self.services_at_limit = (
            scenario.crews,
            scenario.buffer,
            scenario.on_limit == "service",
        )
        draws = disturbances.draws
        self.factors: NDArray[np.float64] = np.ones((len(KINDS), draws.keys.shape[2]))
        """A row for each of `KINDS`. The last has the start-ups, which are times."""
        self.factors[DELAY] = 0.0
        if scenario.variation:
            draw_all(draws._replace(stream=new_stream()), salt, self.factors)
        self._factors: dict[str, list[float]] = {
            kind: self.factors[row].tolist() for row, kind in enumerate(KINDS[:DELAY])
        }
        self._factors["run"] = (self.factors[RUN] + self.factors[DELAY] * draws.startup_shares).tolist()
        self._seeds = {kind: scrambled(keys ^ salt).tolist() for kind, keys in disturbances.stop_keys.items()}

    def outages(self, machine: str) -> Sequence[tuple[float, float]]:
        return self._world.outages[machine]

    def factor(self, kind: Timed, operation: int) -> float:
        return self._factors[kind][operation]

    def start_service_factor(self, kind: Timed, name: str) -> float:
        return self._factors[kind][self._world.start_numbers[kind, name]]

    def planned_setup_start(self, operation: int) -> float:
        return self._world.planned_setup_starts.get(operation, 0.0)

    def stops(
        self, operation: int, machine: str, run_time: float, mould: Mould | None, age: float, wear: float
    ) -> Sequence[Stop]:
        stops = []
        for cause, row in enumerate(self._world.breakdowns[machine]):
            stops += _breakdowns(row, _StopDraws(self._seeds["breakdown"][cause][operation]), run_time)
        if mould and wear > 0 and machine not in self._world.calm and (rows := self._world.failures[mould.name]):
            streams = [_StopDraws(self._seeds["repair"][cause][operation]) for cause in range(len(rows))]
            stops += _repairs(rows, streams, mould.limit, age, wear)
        return sorted(stops)


class _StopDraws:
    """One activity's draws. Most runs need only the first, which is read from the seed to spare seeding a generator."""

    def __init__(self, seed: int) -> None:
        self._seed, self._count = seed, 0

    @cached_property
    def generator(self) -> random.Random:
        return random.Random(self._seed)

    def hazard(self) -> float:
        """A unit exponential: how much hazard builds up before the next stop."""
        self._count += 1
        if self._count > 100 * MOST_STOPS_PER_RUN:
            raise InputError(
                f"the scenario stops one run over {self._count - 1:,} times. Raise mtbf or life, or lower scale"
            )
        return -math.log((self._seed + 0.5) / 2**64) if self._count == 1 else self.generator.expovariate(1)


def _breakdowns(row: Breakdown, draws: _StopDraws, run_time: float) -> list[Stop]:
    stops, worked, cv = [], 0.0, 1.0 if row.cv is None else row.cv
    while (worked := worked + row.mtbf * draws.hazard()) < run_time:
        length = row.mttr * (draws.generator.gammavariate(cv**-2, cv**2) if cv >= NO_SPREAD else 1.0)
        stops.append(Stop(worked / run_time, "breakdown", length))
    return stops


def _repairs(rows: list[MouldFailure], streams: list[_StopDraws], limit: float, age: float, wear: float) -> list[Stop]:
    """The causes compete, and a repair resets the age for all of them."""
    stops: list[Stop] = []
    worn = 0.0
    while True:
        left, repair = min(
            (_life_left(row, limit, age, draws.hazard()), row.repair) for row, draws in zip(rows, streams, strict=True)
        )
        if (worn := worn + left) >= wear:
            return stops
        stops.append(Stop(worn / wear, "repair", repair))
        age = 0.0


def _life_left(row: MouldFailure, limit: float, age: float, hazard: float) -> float:
    """Solve (end / scale)^shape = (age / scale)^shape + hazard, in logarithms so that nothing overflows."""
    scale = row.life * limit
    so_far, more = row.shape * math.log(age / scale + 1e-300), math.log(hazard + 1e-300)
    total = max(so_far, more) + math.log1p(math.exp(-abs(so_far - more)))
    return max(0.0, scale * math.exp(min(total / row.shape, 500.0)) - age)
