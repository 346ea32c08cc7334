"""Master data that the record contradicts."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.calibration.jobs import Job, Share
from scenarios.calibration.results import Contradiction
from twin.basics.fields import SECONDS_IN
from twin.basics.words import counted, number
from twin.plant.hall import Hall

LEAST_CYCLE_GAP = 0.1
LEAST_SCRAP = 0.03
LEAST_ROWS = 3


def contradictions(hall: Hall, counts: Sequence[Share], timed_jobs: Sequence[Job]) -> tuple[Contradiction, ...]:
    """The worst first, by the run time at stake."""
    counted_rows: dict[tuple[str | None, str], list[Share]] = {}
    for each in sorted(counts, key=lambda each: each.start):
        if each.order and each.good + each.scrap > 0 and each.unit_time > 0:
            subject = each.mould or f"{hall.orders[each.order].product} at {hall.stage_of[each.machine]}"
            counted_rows.setdefault((each.mould, subject), []).append(each)
    timed: dict[str, list[Job]] = {}
    for job in timed_jobs:
        timed.setdefault(job.mould or f"{job.product} at {hall.stage_of[job.machine]}", []).append(job)
    found = [each for key, rows in counted_rows.items() for each in _in_counts(hall, *key, rows)]
    for subject, jobs in timed.items():
        ratio, runs = float(np.median([job.took / job.planned for job in jobs])), sum(job.runs for job in jobs)
        if runs >= LEAST_ROWS and abs(ratio - 1) >= LEAST_CYCLE_GAP:
            sentence = f"{subject}: its runs take {ratio:.2f} times the listed time, over {counted(runs, 'run')}"
            found.append(
                Contradiction("cycle", subject, 1, ratio, (ratio - 1) * sum(job.planned for job in jobs), sentence)
            )
    return tuple(sorted(found, key=lambda each: -abs(each.time)))


def _in_counts(hall: Hall, mould: str | None, subject: str, rows: list[Share]) -> Iterator[Contradiction]:
    full = hall.moulds[mould].cavities if mould else 1
    planned = sum(each.good * each.unit_time for each in rows)
    opened = [(each, each.cavities) for each in rows if mould and each.cavities]
    if opened and (last := opened[-1][1]) != full:
        time = sum(each.good * each.unit_time * (full / cavities - 1) for each, cavities in opened)
        yield Contradiction(
            "cavities", subject, full, last, time, f"{subject}: {last} cavities were last open, not {full}"
        )
    scrap = sum(each.scrap for each in rows) / sum(each.good + each.scrap for each in rows)
    if scrap >= LEAST_SCRAP:
        time = sum(each.scrap * each.unit_time for each in rows)
        yield Contradiction("scrap", subject, 0, scrap, time, f"{subject}: {scrap:.0%} is scrap, and none is planned")

    # A job's first and last rows hold its setup and the rest of a shift, so only those between show the cycle.
    by_job: dict[object, list[Share]] = {}
    for each in rows:
        by_job.setdefault((each.order, each.machine), []).append(each)
    steady = [each for job in by_job.values() for each in job[1:-1] if each.took > 0]
    if len(steady) >= LEAST_ROWS:
        shots = [each.shots or (each.good + each.scrap) / ((mould and each.cavities) or full) for each in steady]
        cycles = np.array([(each.unit_time * full, each.took) for each in steady]).T
        ratio = float(np.median(cycles[1] / shots / cycles[0]))
        listed = float(np.median(cycles[0])) * SECONDS_IN[hall.shop.time_unit]
        if abs(ratio - 1) >= LEAST_CYCLE_GAP:
            recorded, nominal = (number(float(f"{each:.3g}")) for each in (ratio * listed, listed))
            sentence = f"{subject}: a cycle takes {recorded} s, not {nominal} s"
            yield Contradiction("cycle", subject, listed, ratio * listed, (ratio - 1) * planned, sentence)
