"""From jobs to the rows of a scenario whose draws are shared: by an order, a mould, a machine or everything."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from scenarios.calibration.fitting import Sample, tidy
from scenarios.calibration.jobs import Job
from scenarios.calibration.pace import TAILS, Effect, Pace, fit_pace
from scenarios.calibration.results import Finding, bias_in_words
from scenarios.scenario import Variation
from twin.basics.words import counted
from twin.plant.hall import Hall

VALUE_COUNT = 100
LARGEST_STARTUP_CV = 1.5
LEAST_STARTUP = 0.005
"""As a share of the median job."""


def job_findings(hall: Hall, jobs: Sequence[Job]) -> Iterator[Finding]:
    """`jobs` are in the order of time."""
    pace, (blocked, firsts, changes) = fit_pace(jobs), _cavities(jobs)
    level, count = pace.level, len(jobs)
    ahead = _effect(level, "From now on, with all cavities open, the floor runs", per="replication")
    drift = (
        f"over the record it went from {math.exp(pace.first_level):.2f} to {math.exp(level.mean):.2f} times the plan"
    )
    yield replace(ahead, sentence=f"{ahead.sentence}; {drift}")
    yield _spread(pace.job_variance, changes, count, "One job differs from the next", TAILS, per="order")
    yield from _startup(hall, pace, jobs)
    if len(hall.machines) > 1:
        yield _spread(pace.machine_variance, [], count, "A machine with no record differs", per="machine")
        for machine, effect in pace.machines.items():
            yield _effect(effect, f"On top of that, {machine} runs", per="machine", machine=machine)
    yield _spread(pace.tool_variance, firsts, count, "A mould with no record differs", per="mould")
    # Products come first, so that a mould's row counts where both match.
    for mould, product in sorted({each.tool for each in jobs}, key=lambda tool: (tool[0] or "", tool[1] or "")):
        effect, ratio = pace.tools[mould, product], blocked.get(mould, 1.0)
        full = hall.moulds[mould].cavities if mould else 0
        cavities = f", with {full / ratio:.0f} of {full} cavities open," * (ratio != 1)
        effect = effect._replace(mean=effect.mean + math.log(ratio))
        yield _effect(
            effect,
            f"On top of that, {mould or product}{cavities} runs",
            per="mould",
            mould=mould,
            product=product,
            cavities=round(full / ratio) if ratio > 1 else None,
        )


def _cavities(jobs: Sequence[Job]) -> tuple[dict[str | None, float], list[float], list[float]]:
    """How blocked each mould was last, how each was in its first job, and by what factor later jobs differed."""
    last: dict[str | None, float] = {}
    firsts, changes = [], []
    for job in jobs:
        if job.last_blocked is not None:
            if job.mould in last:
                changes.append(job.blocked / last[job.mould])
            else:
                firsts.append(job.blocked)
            last[job.mould] = job.last_blocked
    return last, firsts, changes


def _effect(effect: Effect, subject: str, **keys: Any) -> Finding:
    scale, cv = math.exp(effect.mean + effect.variance / 2), math.sqrt(math.expm1(effect.variance))
    low, high = (math.exp(effect.mean + side * 1.96 * math.sqrt(effect.variance)) for side in (-1, 1))
    row = Variation(distribution="lognormal", scale=tidy(scale), cv=tidy(cv), **keys)
    sentence = f"{subject} {bias_in_words(scale)}, {counted(effect.jobs, 'job')} (± {(high - low) / 2:.0%})"
    return Finding(row, effect.jobs, {"scale": (low, high)}, sentence)


def _spread(
    variance: float, cavities: Sequence[float], count: int, subject: str, tails: float = math.inf, **keys: Any
) -> Finding:
    """A factor with a median of about 1. Blocked cavities are rare and large, so they keep their own shape."""
    shares = (np.arange(VALUE_COUNT) + 0.5) / VALUE_COUNT
    values: Sample = np.exp(math.sqrt(variance) * stats.t.ppf(shares, tails))
    if tails < math.inf or any(each != 1 for each in cavities):
        values = np.quantile(np.outer(values, np.quantile(cavities or [1.0], shares, method="inverted_cdf")), shares)
        row = Variation(distribution="empirical", values=tidy(values.tolist()), **keys)
    else:
        cv = math.sqrt(math.expm1(variance))
        row = Variation(distribution="lognormal", scale=tidy(math.exp(variance / 2)), cv=tidy(cv), **keys)
    low, high = np.quantile(values, [0.1, 0.9])
    return Finding(row, count, {}, f"{subject} by a factor of {low:.2f} to {high:.2f}, 8 times in 10")


def _startup(hall: Hall, pace: Pace, jobs: Sequence[Job]) -> Iterator[Finding]:
    if pace.startup > LEAST_STARTUP * np.median([each.took for each in jobs]):
        cv = min(LARGEST_STARTUP_CV, pace.startup_deviation / pace.startup)
        row = Variation(on="startup", time=tidy(pace.startup), distribution="gamma", cv=tidy(cv))
        lost = hall.shop.clock.span(float(f"{pace.startup:.2g}"))
        yield Finding(row, len(jobs), {}, f"A job loses {lost} in starting up, beyond its planned setup")
