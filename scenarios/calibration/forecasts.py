"""What a scenario foresees for single jobs, each alone on its machine."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from scenarios.calibration.fitting import Sample
from scenarios.calibration.jobs import Job
from scenarios.calibration.results import LEVELS, Forecast
from scenarios.scenario import Variation

DRAWS = 2000
MOST_RUNS_DRAWN = 30


def forecasts(rows: Sequence[Variation], jobs: Sequence[Job]) -> tuple[Forecast, ...]:
    """In numpy, so that `calibrate` need not wait for the kernel. A test holds it to `whatif`."""
    rng = np.random.default_rng(0)

    @cache
    def drawn(index: int, runs: int) -> Sample:
        return np.asarray(_draws(rows[index], rng, (runs, DRAWS)).mean(axis=0))

    found = []
    for job in jobs:
        factor, startup = np.ones(DRAWS), np.zeros(DRAWS)
        for (on, per), index in {
            (row.on, row.per): index for index, row in enumerate(rows) if applies(row, job)
        }.items():
            if on == "run":
                factor = factor * drawn(index, min(job.runs, MOST_RUNS_DRAWN) if per == "activity" else 1)
            elif on == "startup":
                startup = drawn(index, 1) * (rows[index].time or 0.0)
        quantiles = np.quantile(job.setup + startup + job.planned * factor, LEVELS)
        found.append(Forecast(job.took, job.setup + job.planned, *quantiles.tolist()))
    return tuple(found)


def applies(row: Variation, job: Job) -> bool:
    return row.machine in (None, job.machine) and row.mould in (None, job.mould) and row.product in (None, job.product)


def _draws(row: Variation, rng: np.random.Generator, shape: tuple[int, int]) -> Sample:
    cv, low, mode, high = (value or 0.0 for value in (row.cv, row.low, row.mode, row.high))
    variance = np.log1p(cv**2)
    laws: dict[str, Callable[[], NDArray[np.float64]]] = {
        "fixed": lambda: np.ones(shape),
        "lognormal": lambda: rng.lognormal(-variance / 2, np.sqrt(variance), shape),
        "gamma": lambda: rng.gamma(cv**-2, cv**2, shape),
        "normal": lambda: np.maximum(0.0, rng.normal(1, cv, shape)),
        "uniform": lambda: rng.uniform(low, high, shape),
        "triangular": lambda: rng.triangular(low, mode, high, shape),
        "empirical": lambda: rng.choice(np.array(row.values), shape),
    }
    return row.scale * laws[row.distribution]()
