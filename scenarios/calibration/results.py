"""What `calibrate` finds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from scenarios.scenario import Breakdown, Scenario, Variation
from scenarios.statistics import Interval, wilson_interval
from twin.record.remarks import Remark

LEVELS = (0.5, 0.9, 0.95)


@dataclass(frozen=True)
class Finding:
    """A fitted row, its sample size, 95% intervals by key (scale, mtbf, mttr), and what it says in words."""

    row: Variation | Breakdown
    samples: int
    intervals: dict[str, Interval]
    sentence: str


class Forecast(NamedTuple):
    """A job that the fit had not seen: the time that it took, its planned time, and the quantiles foreseen."""

    took: float
    planned: float
    p50: float
    p90: float
    p95: float

    @property
    def held(self) -> bool:
        """Whether it took no longer than its p90, give or take the rounding of the fit."""
        return self.took <= 1.001 * self.p90


@dataclass(frozen=True)
class SelfTest:
    """How a fit to the earlier jobs did on the later ones."""

    fitted_jobs: int
    forecasts: tuple[Forecast, ...]
    unit: str

    @property
    def held(self) -> int:
        return sum(each.held for each in self.forecasts)

    @property
    def coverage(self) -> float:
        return self.held / len(self.forecasts)

    @property
    def coverage_ci(self) -> Interval:
        return wilson_interval(self.held, len(self.forecasts))

    @property
    def loss(self) -> float:
        """The mean pinball loss over p50, p90 and p95."""
        errors = [
            (each.took - time, level) for each in self.forecasts for time, level in zip(each[2:], LEVELS, strict=True)
        ]
        return sum(max(level * error, (level - 1) * error) for error, level in errors) / len(errors)

    @property
    def sentence(self) -> str:
        low, high = self.coverage_ci
        return (
            f"Fitted to the first {self.fitted_jobs:,} jobs alone, its 90% held for {self.held:,} of "
            f"{len(self.forecasts):,} later ones: {self.coverage:.0%} ({low:.0%} to {high:.0%})"
        )


class Contradiction(NamedTuple):
    """Master data against the record. `time` is the run time that the difference added, or saved if negative."""

    what: Literal["cycle", "cavities", "scrap", "startup_scrap"]
    subject: str
    listed: float
    recorded: float
    time: float
    sentence: str


@dataclass(frozen=True)
class Calibration:
    """The result of `calibrate`. Each of `unused` and `outliers` is a reason and a row of a log."""

    scenario: Scenario
    findings: tuple[Finding, ...]
    rows: int
    unused: tuple[Remark, ...]
    outliers: tuple[Remark, ...]
    self_test: SelfTest | None = None
    """None if the record has too few jobs."""
    contradictions: tuple[Contradiction, ...] = ()
    """The worst first."""
    doubts: tuple[Remark, ...] = ()
    """Rows that were used, although something in them is odd."""


def bias_in_words(scale: float) -> str:
    if abs(scale - 1) < 0.005:
        return "as planned"
    return f"{abs(scale - 1):.0%} {'slower' if scale > 1 else 'faster'} than planned"
