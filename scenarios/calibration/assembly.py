"""Put a calibration together, and test it on the end of its own record."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from scenarios.calibration.contradictions import contradictions
from scenarios.calibration.findings import activity_findings, breakdown_findings, without_outliers
from scenarios.calibration.fitting import NO_SPREAD, Sample, wild_ones
from scenarios.calibration.forecasts import applies, forecasts
from scenarios.calibration.job_findings import job_findings
from scenarios.calibration.jobs import Job
from scenarios.calibration.observations import Observation, Observations
from scenarios.calibration.pace import numbered
from scenarios.calibration.results import Calibration, Finding, SelfTest
from scenarios.scenario import Breakdown, Scenario, Variation
from twin.basics.words import number
from twin.plant.hall import Hall
from twin.record.remarks import Remark

HELD_BACK = 0.3
LEAST_JOBS_FOR_A_TEST = 15
MOST_JOBS_TESTED = 500
LEAST_TIMED_JOBS = 8
CHANCE = 0.001


def calibration_of(observed: Observations, name: str) -> Calibration:
    hall, outliers = observed.hall, list[Remark]()
    runs, setups, services = (
        without_outliers(kind, observed.durations[kind], outliers) for kind in ("run", "setup", "service")
    )
    counted, timed = _tame(observed.counted_jobs, outliers), _jobs_of(runs)
    findings = [
        *_run_findings(hall, runs, timed, counted),
        *activity_findings(hall, "setup", setups),
        *activity_findings(hall, "service", services),
        *breakdown_findings(observed),
    ]
    scenario = Scenario(
        name=name,
        fitted=True,
        time_unit=hall.shop.time_unit,
        variation=_variation(findings),
        breakdowns=tuple(each.row for each in findings if isinstance(each.row, Breakdown)),
    )
    return Calibration(
        scenario,
        tuple(findings),
        observed.rows,
        tuple(observed.unused),
        tuple(outliers),
        _self_test(hall, runs, timed, counted),
        contradictions(hall, observed.counts, list(timed.values())),
        tuple(observed.doubts),
    )


def _run_findings(hall: Hall, runs: list[Observation], timed: dict[object, Job], counted: list[Job]) -> list[Finding]:
    """Runs with clock times vary one by one, unless they show that they share their luck."""
    findings = list(activity_findings(hall, "run", runs))
    scales = _scales(findings, [*timed.values(), *counted])
    if runs and (counted or _share_luck(runs, timed, scales)):
        own = [each._replace(ratio=_within_job(each, timed[each.job], scales)) for each in runs]
        findings = list(activity_findings(hall, "run", own))
        scales = _scales(findings, [*timed.values(), *counted])
    elif not counted:
        return findings
    jobs = [
        job._replace(planned=job.planned * scales[job[:2]])
        for job in sorted([*timed.values(), *counted], key=_when)
        if job.took > 0 and scales[job[:2]] > 0
    ]
    return [*findings, *job_findings(hall, jobs)]


def _scales(findings: list[Finding], jobs: Sequence[Job]) -> dict[tuple[str, str], float]:
    """By machine and product."""
    rows = _variation(findings)[::-1]
    unlike = {job[:2]: job for job in jobs}
    return {key: next((row.scale for row in rows if applies(row, job)), 1.0) for key, job in unlike.items()}


def _within_job(run: Observation, job: Job, scales: dict[tuple[str, str], float]) -> float:
    """The run's ratio with its job's luck taken out. Runs lie closer to their own mean than to the true one."""
    own = run.ratio * job.planned / job.took - 1 if job.took > 0 else 0.0
    return scales[job[:2]] * max(0.0, 1 + own * math.sqrt(job.runs / max(1, job.runs - 1)))


def _share_luck(runs: list[Observation], jobs: dict[object, Job], scales: dict[tuple[str, str], float]) -> bool:
    """Whether jobs, or moulds, differ by more than their runs explain. Ranks, as machines differ in their spread."""
    ratios = np.array([each.ratio / (scales[jobs[each.job][:2]] or 1.0) for each in runs])
    if len(jobs) < LEAST_TIMED_JOBS or ratios.std() < NO_SPREAD:
        return False
    machines, ranks = numbered([each.machine for each in runs])[1], np.zeros(len(runs))
    for machine in range(machines.max() + 1):
        own = ratios[machines == machine].round(2)
        ranks[machines == machine] = (stats.rankdata(own) - 0.5) / len(own)
    groupings = [each.job for each in runs], [jobs[each.job].mould for each in runs]
    return any(_differ(ranks, numbered(groups)[1]) for groups in groupings)


def _differ(values: Sample, groups: NDArray[np.int64]) -> bool:
    """One-way analysis of variance."""
    means = (np.bincount(groups, values) / np.bincount(groups))[groups]
    between, within = groups.max(), len(values) - groups.max() - 1
    if not between or not within:
        return False
    ratio = means.var() / between / ((values - means).var() / within + 1e-12)
    return bool(stats.f.sf(ratio, between, within) < CHANCE)


def _jobs_of(runs: list[Observation]) -> dict[object, Job]:
    groups: dict[object, list[Observation]] = {}
    for each in runs:
        groups.setdefault(each.job, []).append(each)
    return {
        key: Job(
            own[0].machine or "",
            own[0].product or "",
            own[0].job.mould,
            own[0].start,
            sum(each.planned for each in own),
            sum(each.planned * each.ratio for each in own),
            runs=len(own),
            history=own[0].job.history,
        )
        for key, own in groups.items()
    }


def _tame(jobs: list[Job], outliers: list[Remark]) -> list[Job]:
    """A short job may well take many times its plan, so a usual job's length is added on both sides."""
    if not jobs:
        return []
    took, planned = np.array([(job.took, job.planned * job.blocked + job.setup) for job in jobs]).T
    wild = wild_ones((took + np.median(took) / 2) / (planned + np.median(planned) / 2))
    outliers += [
        Remark(
            "wild outlier", f"{jobs[k].place}: its job took {number(took[k] / planned[k], 3)} times its planned time"
        )
        for k in np.flatnonzero(wild)
    ]
    return [job for job, is_wild in zip(jobs, wild, strict=True) if not is_wild]


def _self_test(hall: Hall, runs: list[Observation], timed: dict[object, Job], counted: list[Job]) -> SelfTest | None:
    jobs = sorted([*timed.values(), *counted], key=_when)
    if len(jobs) < LEAST_JOBS_FOR_A_TEST:
        return None
    cut = _when(jobs[round((1 - HELD_BACK) * len(jobs))])
    later = [job for job in jobs if _when(job) >= cut]
    if len(later) == len(jobs):
        return None
    timed = {key: job for key, job in timed.items() if _when(job) < cut}
    earlier = [each for each in runs if each.job in timed], timed, [job for job in counted if _when(job) < cut]
    tested = later[:: math.ceil(len(later) / MOST_JOBS_TESTED)]
    rows = _variation(_run_findings(hall, *earlier))
    return SelfTest(len(jobs) - len(later), forecasts(rows, tested), hall.shop.time_unit)


def _when(job: Job) -> tuple[int, float]:
    return job.history, job.start


def _variation(findings: Sequence[Finding]) -> tuple[Variation, ...]:
    return tuple(each.row for each in findings if isinstance(each.row, Variation))
