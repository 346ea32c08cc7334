"""Master data that the record contradicts."""

from collections.abc import Iterator, Sequence

import numpy as np

from scenarios.calibration.jobs import Job, Share
from scenarios.calibration.results import Contradiction
from twin.basics.fields import SECONDS_IN
from twin.basics.words import counted, number
from twin.plant.hall import Hall
from twin.plant.options import Option

LEAST_CYCLE_GAP = 0.1
LEAST_SCRAP = 0.03
LEAST_ROWS = 3
GAP = 4
"""A row that starts so many times its forerunner's length after that one is taken to follow a new setup."""


def contradictions(hall: Hall, counts: Sequence[Share], timed_jobs: Sequence[Job]) -> tuple[Contradiction, ...]:
    """The worst first, by the run time at stake."""
    counted_rows: dict[tuple[str | None, str], list[Share]] = {}
    for each in sorted(counts, key=lambda each: each.start):
        if each.order and each.good + each.scrap > 0 and each.unit_time > 0:
            subject = each.mould or f"{hall.orders[each.order].product} at {hall.stage_of[each.machine]}"
            product = hall.orders[each.order].product
            subject += f" for {product}" * (product in hall.families)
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
    options = [hall.likest_option(hall.orders[each.order or ""].product, each.machine, mould) for each in rows]
    full = options[-1].cavities if mould else 1
    planned = sum(each.good * each.unit_time for each in rows)
    opened = [(each, each.cavities) for each in rows if mould and each.cavities]
    if opened and (last := opened[-1][1]) != full:
        time = sum(each.good * each.unit_time * (full / cavities - 1) for each, cavities in opened)
        yield Contradiction(
            "cavities", subject, full, last, time, f"{subject}: {last} cavities were last open, not {full}"
        )
    yield from _scrap(subject, rows, options)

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


def _scrap(subject: str, rows: list[Share], options: list[Option]) -> Iterator[Contradiction]:
    """A campaign's first row holds its start-up scrap. The others show the share, if there are enough of both."""
    places = [(each.machine, option.kin) for each, option in zip(rows, options, strict=True)]
    is_first = [
        not index
        or places[index] != places[index - 1]
        or 0 < GAP * rows[index - 1].took < each.start - rows[index - 1].start
        for index, each in enumerate(rows)
    ]
    firsts, others = (
        [each for each, flag in zip(rows, is_first, strict=True) if flag is wanted] for wanted in (True, False)
    )
    startups, listed_startup = (
        [],
        sum(option.startup for option, flag in zip(options, is_first, strict=True) if flag) / len(firsts),
    )
    share = _share(rows)
    if len(firsts) >= LEAST_ROWS and len(others) >= LEAST_ROWS and _share(others) < 1:
        startups = [each.scrap - each.good * _share(others) / (1 - _share(others)) for each in firsts]
    if startups and np.mean(startups) > 2 * np.std(startups, ddof=1) / np.sqrt(len(startups)):
        share, lost = _share(others), float(np.mean(startups))
        if abs(lost - listed_startup) >= max(1.0, listed_startup / 4):
            time = (lost - listed_startup) * sum(each.unit_time for each in firsts)
            planned = f"not {listed_startup:,.0f}" if listed_startup else "and none are planned"
            sentence = f"{subject}: {lost:,.0f} pieces are lost after each setup, {planned}"
            yield Contradiction("startup_scrap", subject, listed_startup, lost, time, sentence)
    elif listed_startup:
        share = max(0.0, share - listed_startup * len(firsts) / sum(each.good + each.scrap for each in rows))
    listed = float(np.average([each.scrap for each in options], weights=[each.good + each.scrap for each in rows]))
    if abs(share - listed) >= LEAST_SCRAP:
        time = (share - listed) * sum((each.good + each.scrap) * each.unit_time for each in rows)
        planned = f"not {listed:.0%}" if listed else "and none is planned"
        yield Contradiction("scrap", subject, listed, share, time, f"{subject}: {share:.0%} is scrap, {planned}")


def _share(rows: Sequence[Share]) -> float:
    return sum(each.scrap for each in rows) / sum(each.good + each.scrap for each in rows)
