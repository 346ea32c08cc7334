"""The model of a job's duration, and its fit. Effects are logarithms.

took = setup + start-up + planned * blocked * exp(level + tool + machine + the job's own luck)
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from scenarios.calibration.fitting import Sample
from scenarios.calibration.jobs import Job

USUAL_SPREAD = 0.1
"""Of jobs and of tools, until the record says otherwise. It weighs about as much as one job."""
USUAL_MACHINE_SPREAD = 0.03
USUAL_DRIFT = 0.02
"""From one period to the next."""
TAILS = 4
"""The degrees of freedom of a job's own luck. Most jobs run steadily, and a few stand for days."""
PERIODS = 6
PERIODS_AHEAD = 2
MOST_JOBS_FOR_SPREADS = 5000


class Effect(NamedTuple):
    mean: float
    variance: float
    jobs: int


@dataclass(frozen=True)
class Pace:
    level: Effect
    """In the time ahead, with the drift and the doubt of the fit."""
    first_level: float
    tools: dict[Hashable, Effect]
    tool_variance: float
    machines: dict[Hashable, Effect]
    machine_variance: float
    job_variance: float
    """The square of the scale of Student's t."""
    startup: float
    startup_deviation: float


def fit_pace(jobs: Sequence[Job]) -> Pace:
    """`jobs` are in the order of time."""
    work, took, setup = np.array([(each.planned * each.blocked, each.took, each.setup) for each in jobs]).T
    tool_names, tools = numbered([each.tool for each in jobs])
    machine_names, machines = numbered([each.machine for each in jobs])
    recent, trust = slice(-MOST_JOBS_FOR_SPREADS, None), np.ones(len(jobs))
    for _ in range(5):  # Student's t, as a normal law in which a job that lies far out counts for less
        level, startup, deviation, tool_variance, job_variance = _likeliest(
            work[recent], took[recent], setup[recent], tools[recent], trust[recent]
        )
        running = work * np.exp(level)
        expected = running + setup + startup
        excess = np.log(took / expected) * expected / running
        noise = job_variance + (deviation / running) ** 2
        means, doubts = _shrunk(excess, noise / trust, tools, tool_variance)
        trust = (TAILS + 1) / (TAILS + ((excess - means[tools]) ** 2 + doubts[tools]) / noise)
    noise = noise / trust

    # Each kind of effect is fitted to what the others leave.
    periods = np.arange(len(jobs)) * min(PERIODS, len(jobs)) // len(jobs)
    of_machine = of_period = np.zeros(len(jobs))
    machine_variance = USUAL_MACHINE_SPREAD**2
    for _ in range(5):
        tool_means, tool_doubts = _shrunk(excess - of_machine - of_period, noise, tools, tool_variance)
        left, blurred = excess - tool_means[tools], noise + tool_doubts[tools]
        machine_means, machine_doubts = _shrunk(left - of_period, blurred, machines, machine_variance)
        machine_variance = (USUAL_MACHINE_SPREAD**2 + (machine_means**2 + machine_doubts).sum()) / (
            1 + len(machine_names)
        )
        of_machine = machine_means[machines]
        levels, doubt = _drifting(left - of_machine, blurred, periods)
        of_period = (levels - levels.mean())[periods]
    return Pace(
        Effect(level + levels[-1], doubt, len(jobs)),
        level + levels[0],
        _effects(tool_names, tool_means, tool_doubts, tools),
        tool_variance * (1 + 1 / len(tool_names)),
        _effects(machine_names, machine_means, machine_doubts, machines),
        machine_variance,
        job_variance,
        startup,
        deviation * np.sqrt(TAILS / (TAILS - 2)),
    )


def numbered(names: Sequence[Hashable]) -> tuple[list[Hashable], NDArray[np.int64]]:
    numbers: dict[Hashable, int] = {}
    indices = np.array([numbers.setdefault(name, len(numbers)) for name in names])
    return list(numbers), indices


def _likeliest(work: Sample, took: Sample, setup: Sample, tools: NDArray[np.int64], trust: Sample) -> tuple[float, ...]:
    """The level, the start-up and its deviation, and the variances of tools and jobs, with tools integrated out."""
    short = float(np.quantile(took, 0.25))
    usual = np.log([USUAL_SPREAD * short, USUAL_SPREAD, USUAL_SPREAD])

    def surprise(x: Sample) -> float:
        deviation, tool_spread, job_spread = np.exp(x[2:])
        running = work * np.exp(x[0])
        expected = running + setup + x[1] * short
        error, share = np.log(took / expected), running / expected
        noise = ((share * job_spread) ** 2 + (deviation / expected) ** 2) / trust
        weight, pull = np.bincount(tools, share**2 / noise), np.bincount(tools, share * error / noise)
        gain = 1 + tool_spread**2 * weight
        misfit = (np.log(noise) + error**2 / noise).sum() + (np.log(gain) - (tool_spread * pull) ** 2 / gain).sum()
        # Jobs of one length cannot tell a start-up from a slow pace. The prior then takes the pace.
        return float(misfit + ((x[2:] - usual) ** 2).sum() + (x[1] / 0.5) ** 2)

    first = [np.median(np.log(took / (work + setup))), 0.05, *usual]
    # Short jobs that are booked to whole shifts all take equally long, and would pass for a start-up and no running
    # at all. So a start-up is no longer than what the slowest tenth of the jobs take beyond their plan.
    longest = float(np.clip(np.quantile(took - setup - work, 0.9) / short, 0.05, 2))
    bounds = [(first[0] - 3, first[0] + 3), (0, longest), *((each - 6, each + 3) for each in usual)]
    x = optimize.minimize(surprise, first, method="L-BFGS-B", bounds=bounds).x
    return x[0], x[1] * short, np.exp(x[2]), np.exp(2 * x[3]), np.exp(2 * x[4])


def _shrunk(values: Sample, noise: Sample, groups: NDArray[np.int64], variance: float) -> tuple[Sample, Sample]:
    """Each group's mean, drawn toward 0 as far as its evidence is thin, and the variance that is left."""
    doubts = 1 / (1 / variance + np.bincount(groups, 1 / noise))
    return doubts * np.bincount(groups, values / noise), doubts


def _drifting(values: Sample, noise: Sample, periods: NDArray[np.int64]) -> tuple[Sample, float]:
    """The level of each period as a random walk, and the variance of the level ahead."""
    means, doubts = _shrunk(values, noise, periods, 1.0)
    steps = np.diff(np.eye(len(means)), axis=0)
    step_variance = USUAL_DRIFT**2
    for _ in range(10):
        covariance = np.linalg.inv(np.diag(1 / doubts) + steps.T @ steps / step_variance)
        levels = covariance @ (means / doubts)
        moved = ((steps @ levels) ** 2).sum() + np.trace(steps @ covariance @ steps.T)
        step_variance = (USUAL_DRIFT**2 + moved) / len(means)
    return levels, float(covariance[-1, -1] + PERIODS_AHEAD * step_variance)


def _effects(names: list[Hashable], means: Sample, doubts: Sample, groups: NDArray[np.int64]) -> dict[Hashable, Effect]:
    return dict(zip(names, map(Effect, means.tolist(), doubts.tolist(), np.bincount(groups).tolist()), strict=True))
