"""Stress plans with scenarios: how they hold up, which is better, and what drives the loss."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import get_args

import numpy as np

from scenarios.allowances import allowances
from scenarios.results import Difference, Driver, OrderOutlook, Outcome, Pairing, WhatIf
from scenarios.samples import COLUMNS, FIGURES, Case, Sample, Study, samples
from scenarios.scenario import Scenario, Timed, is_compiled
from scenarios.statistics import mean_of, summarise, wilson_interval
from twin.basics.errors import InputError
from twin.runtime.workers import Mapper

WANTED_PRECISION = 0.01
LEAST_AUTOMATIC_RUNS = 100
MOST_AUTOMATIC_RUNS = 20_000
MOST_RUNS = 1_000_000
MOST_NUMBERS_KEPT = 100_000_000
MOST_DRIVER_RUNS = 2000
MOST_MACHINES_SPARED = 12
"""In a larger hall, whole stages are spared."""
AUTOMATIC_EFFORT = 4_000_000
"""In operations replayed by SimPy, which is some 20 seconds on two cores."""
KERNEL_SPEED = 150


@dataclass(frozen=True)
class Stress:
    """`numbers` are those of the study's plans, as the user knows them."""

    workers: Mapper[Study]
    numbers: Sequence[int]
    planned_penalties: Sequence[float]
    scenarios: Sequence[Scenario]
    effort: float = 1.0
    """Scales the cap on runs that are not asked for by number."""
    on_progress: Callable[[float, str], None] | None = None

    def run(self, runs: int | None, recommended: int, focus: int | None, with_drivers: bool) -> WhatIf:
        """Drivers, and comparisons of scenarios, are for the plan in `focus`: by default the recommended one."""
        cases = [Case(plan, scenario) for plan in range(len(self.numbers)) for scenario in self.scenarios]
        if (
            runs is not None
            and runs * (len(self.workers.context.hall.orders) + len(FIGURES) * len(cases)) > MOST_NUMBERS_KEPT
        ):
            raise InputError(
                f"--runs: {runs:,} runs would need too much memory. Ask for fewer runs, plans or scenarios"
            )
        found = self._until_precise(cases) if runs is None else self._sample(cases, range(runs), "runs")
        outcomes = tuple(self._outcome(case, sample) for case, sample in zip(cases, found, strict=True))
        most_robust = min(
            self.numbers, key=lambda plan: sum(each.penalty.mean for each in outcomes if each.plan == plan)
        )
        focus = focus or (recommended if recommended in self.numbers else most_robust)
        of_focus = [(case, each) for case, each in zip(cases, outcomes, strict=True) if each.plan == focus]
        drivers = tuple(driver for pair in of_focus if with_drivers for driver in self._drivers(*pair))
        pairings = tuple(_pairings(outcomes, focus, most_robust))
        return WhatIf(
            len(outcomes[0].runs), self.workers.context.seed, outcomes, pairings, drivers, recommended, most_robust
        )

    def _sample(self, cases: Sequence[Case], replications: range, what: str) -> Iterator[Sample]:
        done, total = 0, len(cases) * len(replications)
        for pieces in samples(self.workers, cases, replications):
            sample = np.empty((len(replications), len(COLUMNS) + len(self.workers.context.hall.orders)), order="F")
            for piece in pieces:
                sample[done % len(replications) :][: len(piece)] = piece
                done += len(piece)
                if self.on_progress:
                    self.on_progress(done / total, f"{done:,} of {total:,} {what}")
            yield sample

    def _affordable_runs(self, cases: Sequence[Case], share: float) -> int:
        """By a count of work rather than by the clock, so that the same question gets the same answer."""
        cost = sum(1 / KERNEL_SPEED if is_compiled(self.workers.context.hall, case.scenario) else 1 for case in cases)
        return int(share * self.effort * AUTOMATIC_EFFORT / (cost * (self.workers.context.hall.operation_count + 20)))

    def _until_precise(self, cases: Sequence[Case]) -> list[Sample]:
        room = MOST_NUMBERS_KEPT // 4 // (len(cases) * (len(COLUMNS) + len(self.workers.context.hall.orders)))
        cap = max(LEAST_AUTOMATIC_RUNS // 5, min(MOST_AUTOMATIC_RUNS, self._affordable_runs(cases, 1.0), room))
        found = list(self._sample(cases, range(min(cap, LEAST_AUTOMATIC_RUNS)), "first runs"))
        while (runs := len(found[0])) < cap:
            means = [mean_of(sample[:, 0]) for sample in found]
            shortfall = max(((high / mean - 1) / WANTED_PRECISION for mean, (_, high), _ in means if mean), default=0.0)
            if shortfall <= 1:
                break
            more = self._sample(cases, range(runs, min(cap, math.ceil(1.1 * runs * shortfall**2))), "further runs")
            found = [np.concatenate(pair) for pair in zip(found, more, strict=True)]
        return found

    def _outcome(self, case: Case, sample: Sample) -> Outcome:
        hall, orders = self.workers.context.hall, {}
        for order, completion in zip(hall.shop.orders, sample[:, len(COLUMNS) :].T, strict=True):
            met = int(np.count_nonzero(completion <= order.latest_on_time))
            orders[order.name] = OrderOutlook(
                met / len(sample), wilson_interval(met, len(sample)), summarise(completion)
            )
        planned = self.planned_penalties[case.plan]
        summaries = {name: summarise(sample[:, column], name == "utilisation") for column, name in enumerate(FIGURES)}
        runs = sample[:, : len(FIGURES)].copy()
        return Outcome(
            self.numbers[case.plan],
            case.scenario.name,
            planned,
            **summaries,
            orders=orders,
            runs=runs,
            allows_for=allowances(case.scenario),
        )

    def _drivers(self, case: Case, outcome: Outcome) -> list[Driver]:
        causes = {name: case._replace(scenario=calmer) for name, calmer in _each_kind_off(case.scenario)}
        hall = self.workers.context.hall
        machines = hall.machines if len(hall.machines) <= MOST_MACHINES_SPARED or len(hall.stages) == 1 else hall.stages
        if causes and len(machines) > 1:
            causes |= {f"trouble on {name}": case._replace(spared=name) for name in machines}
        if not causes:
            return []
        affordable = self._affordable_runs(list(causes.values()), 0.25 / len(self.scenarios))
        runs = min(len(outcome.runs), MOST_DRIVER_RUNS, max(10, affordable))
        found = self._sample(list(causes.values()), range(runs), "runs with a cause switched off")
        savings = (Difference.between(outcome.runs[:runs, 0], sample[:, 0]) for sample in found)
        drivers = [Driver(outcome.plan, outcome.scenario, *pair) for pair in zip(causes, savings, strict=True)]
        return sorted(drivers, key=lambda driver: -driver.saving.mean)


def _each_kind_off(scenario: Scenario) -> Iterator[tuple[str, Scenario]]:
    changes: dict[str, dict[str, object]] = {
        **{
            f"{kind} times": {"variation": tuple(row for row in scenario.variation if row.on != kind)}
            for kind in get_args(Timed)
        },
        "breakdowns": {"breakdowns": ()},
        "mould failures": {"mould_failures": ()},
        "outages": {"outages": ()},
        "too few crews": {"crews": None},
        "small buffers": {"buffer": None},
    }
    for name, change in changes.items():
        if any(getattr(scenario, key) != value for key, value in change.items()):
            yield name, scenario.model_copy(update=change)


def _pairings(outcomes: Sequence[Outcome], focus: int, most_robust: int) -> Iterator[Pairing]:
    """Each plan against the most robust one, and each scenario against the others."""
    for pair in combinations(outcomes, 2):
        if pair[0].plan == pair[1].plan == focus or (
            pair[0].scenario == pair[1].scenario and most_robust in (pair[0].plan, pair[1].plan)
        ):
            better, worse = sorted(pair, key=lambda each: each.penalty.mean)
            difference = Difference.between(worse.runs[:, 0], better.runs[:, 0])
            yield Pairing((better.plan, better.scenario), (worse.plan, worse.scenario), difference)
