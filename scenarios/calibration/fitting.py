"""Choose the distribution that fits a sample of ratios."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]

NO_SPREAD = 0.002
"""Below this cv, the spread is only the rounding of the log's times."""
LEAST_FOR_A_SHAPE = 40
MOST_VALUES = 200


def fit(ratios: Sample) -> dict[str, Any]:
    """The keys of a variation row. `scale` is the bias, and the factor has mean 1.

    The likeliest distribution wins. A bounded one must win clearly, as its bounds hug any small sample.
    """
    mean = float(ratios.mean())
    if mean == 0 or ratios.std() < NO_SPREAD * mean:
        return {"distribution": "fixed", "scale": mean}
    factors = ratios / mean
    candidates = _with_a_cv(factors) + (_bounded(factors) if len(factors) >= LEAST_FOR_A_SHAPE else [])
    row, law = max(candidates, key=lambda pair: pair[1].logpdf(factors).sum() - 3 * (len(pair[0]) - 2))
    if len(factors) >= LEAST_FOR_A_SHAPE and stats.kstest(factors, law.cdf, method="asymp").pvalue < 0.001:
        count = min(len(factors), MOST_VALUES)
        values = np.quantile(factors, (np.arange(count) + 0.5) / count, method="inverted_cdf")
        row = {"distribution": "empirical", "values": (values / (values.mean() or 1.0)).tolist()}
    return {**row, "scale": mean}


def wild_ones(ratios: Sample) -> NDArray[np.bool_]:
    """Over three times or under a third of the median, and far outside the spread. Many such are no outliers."""
    logs = np.log(np.maximum(ratios, 1e-9))
    distance = np.abs(logs - np.median(logs))
    wild = distance > max(math.log(3), 6 * 1.4826 * float(np.median(distance)))
    return wild if len(ratios) >= 5 and wild.sum() <= max(1, len(ratios) // 10) else np.zeros(len(ratios), bool)


def differs(sample: Sample, others: Sample) -> float:
    """The p-value that two samples of ratios have one distribution."""
    if np.ptp(np.concatenate([sample, others])) < 4 * NO_SPREAD:
        return 1.0
    return float(stats.ks_2samp(sample.round(3), others.round(3), method="asymp").pvalue)


def repair_cv(lengths: Sample) -> float | None:
    """None if breakdowns' lengths could well be exponential."""
    if len(lengths) < 5 or lengths.min() <= 0:
        return None
    if lengths.std() < NO_SPREAD * lengths.mean():
        return 0.0
    shape, _, scale = stats.gamma.fit(lengths, floc=0)
    gain = (
        stats.gamma.logpdf(lengths, shape, scale=scale).sum() - stats.expon.logpdf(lengths, scale=lengths.mean()).sum()
    )
    return float(shape**-0.5) if stats.chi2.sf(2 * gain, 1) < 0.01 else None


def tidy(value: Any) -> Any:
    """To the digits that a scenario file shows."""
    if isinstance(value, list):
        return [tidy(each) for each in value]
    return float(f"{value:.4g}") if isinstance(value, float) else value


def _with_a_cv(factors: Sample) -> list[tuple[dict[str, Any], Any]]:
    cv = float(factors.std(ddof=1))
    sigma = math.sqrt(math.log1p(cv**2))
    laws = {
        "lognormal": stats.lognorm(sigma, scale=math.exp(-(sigma**2) / 2)),
        "gamma": stats.gamma(cv**-2, scale=cv**2),
        "normal": stats.norm(1, cv),
    }
    return [
        ({"distribution": name, "cv": cv}, law) for name, law in laws.items() if name == "normal" or factors.min() > 0
    ]


def _bounded(factors: Sample) -> list[tuple[dict[str, Any], Any]]:
    """A sample's extremes fall short of the true bounds, by about these gaps."""
    found: list[tuple[dict[str, Any], Any]] = []
    for name, gap in (("uniform", 1 / len(factors)), ("triangular", 0.65 / math.sqrt(len(factors)))):
        low, high = max(0.0, float(factors.min() - gap * np.ptp(factors))), float(factors.max() + gap * np.ptp(factors))
        if name == "uniform":
            found.append(({"distribution": name, "low": low, "high": high}, stats.uniform(low, high - low)))
        else:
            mode = min(high, max(low, 3 - low - high))
            found.append(
                (
                    {"distribution": name, "low": low, "mode": mode, "high": high},
                    stats.triang((mode - low) / (high - low), low, high - low),
                )
            )
    return found
