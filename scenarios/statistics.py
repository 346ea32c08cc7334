"""Summaries of a sample, with 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

Interval = tuple[float, float]
Z = float(ndtri(0.975))


@dataclass(frozen=True)
class Summary:
    """A figure over many runs. `ci` is for the mean, and `cvar95` is the mean of the worst 5% of runs."""

    mean: float
    ci: Interval
    std: float
    p50: float
    p90: float
    p95: float
    cvar95: float


def summarise(values: NDArray[np.float64], low_is_bad: bool = False) -> Summary:
    ordered = np.sort(values)
    mean, interval, std = mean_of(ordered)
    p50, p90, p95 = np.interp(np.array([0.5, 0.9, 0.95]) * (len(values) - 1), np.arange(len(values)), ordered).tolist()
    worst = (ordered if low_is_bad else ordered[::-1])[: -(-len(values) // 20)]
    return Summary(mean, interval, std, p50, p90, p95, mean_of(worst)[0])


def mean_of(values: NDArray[np.float64]) -> tuple[float, Interval, float]:
    """The mean, its t-interval and the standard deviation. A constant sample gives its value exactly."""
    offsets = values - values[0]
    mean, std = float(values[0] + offsets.mean()), float(offsets.std(ddof=1)) if len(values) > 1 else 0.0
    half = float(stdtrit(len(values) - 1, 0.975)) * std / math.sqrt(len(values)) if std else 0.0
    return mean, (mean - half, mean + half), std


def wilson_interval(successes: int, count: int) -> Interval:
    centre = (successes + Z**2 / 2) / (count + Z**2)
    half = Z * math.sqrt(successes * (count - successes) / count + Z**2 / 4) / (count + Z**2)
    return 0.0 if successes == 0 else centre - half, 1.0 if successes == count else centre + half
