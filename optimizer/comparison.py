"""The paper's experiment: several algorithms, several shops, many runs."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import combinations, permutations
from statistics import fmean
from typing import Any, NamedTuple

from optimizer.evolution.paper import T
from optimizer.local.settings import Algorithm, Engine, Settings
from optimizer.pareto.dominance import non_dominated, rounded
from optimizer.pareto.indicators import coverage, hypervolume, reference_point
from optimizer.search import search
from twin.basics.errors import NoValidPlanError
from twin.basics.words import Table
from twin.plans.front import Point
from twin.plant.hall import Hall
from twin.runtime.budget import Budget

ADPDE_GENERATIONS = 20
"""One of its generations does the work of many of the paper's."""


class Experiment(NamedTuple):
    halls: dict[str, Hall]
    engine: Engine
    time_limit: float | None
    generations: int | None


@dataclass(frozen=True)
class SearchRun:
    shop: str
    algorithm: str
    seed: int
    seconds: float
    front: list[Point]


def run_once(experiment: Experiment, task: tuple[str, Algorithm, int]) -> SearchRun:
    """On one core."""
    shop, algorithm, seed = task
    generations = experiment.generations
    if experiment.time_limit is None and generations is None:
        generations = ADPDE_GENERATIONS if algorithm == "adpde" else T
    budget = Budget(experiment.time_limit, generations)
    try:
        plans = search(experiment.halls[shop], Settings(budget, algorithm, experiment.engine, seed)).plans
    except NoValidPlanError:
        plans = ()
    return SearchRun(shop, algorithm, seed, time.monotonic() - budget.started, [rounded(*plan.point) for plan in plans])


@dataclass(frozen=True)
class Comparison:
    """Every run of a comparison, and the tables that they give."""

    runs: tuple[SearchRun, ...]

    @cached_property
    def shops(self) -> list[str]:
        return list(dict.fromkeys(run.shop for run in self.runs))

    @cached_property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(run.algorithm for run in self.runs))

    def to_dict(self) -> dict[str, Any]:
        tables = {
            table.title: [dict(zip(table.headers, row, strict=True)) for row in table.rows] for table in self.tables()
        }
        return {"tables": tables, "runs": [asdict(run) for run in self.runs]}

    def typical_fronts(self) -> dict[str, dict[str, list[Point]]]:
        """For each shop and algorithm, the front of the run with the median hypervolume."""

        def typical(shop: str, algorithm: str) -> list[Point]:
            ordered = sorted(zip(self._shares(shop, algorithm), self._fronts(shop, algorithm), strict=True))
            return ordered[len(ordered) // 2][1]

        return {shop: {name: typical(shop, name) for name in self.algorithms} for shop in self.shops}

    def tables(self) -> list[Table]:
        """Each cell of the first four is the maximum, mean and minimum over the runs."""
        from scipy.stats import mannwhitneyu

        names, pairs, rivals = (
            self.algorithms,
            list(permutations(self.algorithms, 2)),
            list(combinations(self.algorithms, 2)),
        )
        counts, covers, times, shares, tests = [], [], [], [], []
        for shop in self.shops:
            counts.append([shop, *(_spread(map(len, self._fronts(shop, name)), 1) for name in names)])
            covers.append(
                [shop, *(_spread(map(coverage, self._fronts(shop, a), self._fronts(shop, b)), 2) for a, b in pairs)]
            )
            times.append([shop, *(_spread((run.seconds for run in self._runs(shop, name)), 1) for name in names)])
            share = {name: self._shares(shop, name) for name in names}
            shares.append([shop, *(_spread(share[name], 3) for name in names)])
            tests.append([shop])
            for a, b in rivals:
                test = mannwhitneyu(share[a], share[b])
                winner = a if test.statistic > len(share[a]) * len(share[b]) / 2 else b
                p = float(test.pvalue) if test.pvalue <= 1 else 1.0
                tests[-1].append(f"{winner if p < 0.05 else 'no clear winner'} (p = {p:.2g})")
        tables = [
            Table("Number of plans (max / mean / min)", ["Shop", *names], counts),
            Table(
                "Coverage, run against run (max / mean / min)", ["Shop", *(f"C({a}, {b})" for a, b in pairs)], covers
            ),
            Table("Run time in seconds (max / mean / min)", ["Shop", *names], times),
            Table("Hypervolume, as a share of that of all runs together (max / mean / min)", ["Shop", *names], shares),
            Table("Mann-Whitney rank test on hypervolume", ["Shop", *(f"{a} or {b}" for a, b in rivals)], tests),
        ]
        return [table for table in tables if len(table.headers) > 1]

    def _runs(self, shop: str, algorithm: str) -> list[SearchRun]:
        return [run for run in self.runs if (run.shop, run.algorithm) == (shop, algorithm)]

    def _fronts(self, shop: str, algorithm: str) -> list[list[Point]]:
        return [run.front for run in self._runs(shop, algorithm)]

    def _shares(self, shop: str, algorithm: str) -> list[float]:
        points = [point for run in self.runs if run.shop == shop for point in run.front]
        reference = reference_point(points)
        whole = hypervolume([points[index] for index in non_dominated(points)], reference) or 1.0
        return [hypervolume(front, reference) / whole for front in self._fronts(shop, algorithm)]


def _spread(values: Iterable[float], decimals: int) -> str:
    sample: Sequence[float] = list(values)
    ends = decimals if isinstance(sample[0], float) else 0
    return f"{max(sample):.{ends}f} / {fmean(sample):.{decimals}f} / {min(sample):.{ends}f}"
