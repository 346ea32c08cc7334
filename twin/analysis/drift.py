"""What happened, against what was planned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from twin.checks.schedule import NOT_LOGGED, Entry, operation_of, passage_of
from twin.plans.activity import Activity
from twin.plans.plan import Plan
from twin.plant.hall import Hall, Passage
from twin.plant.state import MOULD_SERVICES
from twin.record.booking import Booking
from twin.record.owed import OwedServices, subjects_of
from twin.record.pieces import UNNUMBERED


class Drift(NamedTuple):
    """Of the finished runs of a machine or an order."""

    runs: int
    behind: float
    """How much later than planned the latest of them ended."""
    pace: float | None
    """Their run time, without stops, as a multiple of the planned one on the options that they took."""


class AsPlanned(NamedTuple):
    """A run that happened, in the plan's terms."""

    run: Activity
    """The planned one. For a count, it ends where the plan had made as many pieces."""
    parts: list[Activity]
    """A count is cut into the sublots that it touches. One that it does not finish has no number."""


@dataclass(frozen=True)
class Actuals:
    at: float
    past: list[Entry]
    """The logged work of this plan: what was over when it was made is left out."""
    machines: dict[str, Drift]
    orders: dict[str, Drift]
    skipped: list[Activity]
    """Planned services that did not happen before their mould or machine ran again."""
    added: list[Activity]
    ages: dict[str, tuple[float, float]]
    """For each mould that has been used or serviced: its planned age at this point of its work, and its true one."""
    expected: dict[str, float]
    """Each order's completion if the plan is kept."""


def compare_with_plan(
    hall: Hall, plan: Plan, planned: Sequence[Activity], booking: Booking, expected: dict[str, float]
) -> Actuals:
    """`planned` is the plan's replay."""
    as_planned = _as_planned(hall, planned, booking.since)
    past = [each for each in booking.since if each.activity.kind != "run" or each in as_planned]
    planned_ends = {entry.activity: each.run.end for entry, each in as_planned.items()}
    finished = [
        each.activity for each in past if each.activity.kind == "run" and not each.is_open and each.row != NOT_LOGGED
    ]

    def drifts(key: str) -> dict[str, Drift]:
        groups: dict[str, list[Activity]] = {}
        for run in finished:
            groups.setdefault(getattr(run, key), []).append(run)
        found = {}
        for name, runs in groups.items():
            last, took = max(runs, key=lambda run: run.end), sum(run.work for run in runs)
            options = (each.option for run in runs if (each := operation_of(hall, run)))
            allowed = sum((run.size or 0) * each.unit_time for run, each in zip(runs, options, strict=True) if run.work)
            behind = last.end - planned_ends[last]
            found[name] = Drift(len(runs), behind, took / allowed if allowed else None)
        return found

    skipped, added, ages = _services_and_ages(hall, plan, planned, past, as_planned)
    logged = [each for each in past if each.row != NOT_LOGGED]
    return Actuals(booking.hall.now, logged, drifts("machine"), drifts("order"), skipped, added, ages, expected)


def _services_and_ages(
    hall: Hall, plan: Plan, planned: Sequence[Activity], past: Sequence[Entry], as_planned: dict[Entry, AsPlanned]
) -> tuple[list[Activity], list[Activity], dict[str, tuple[float, float]]]:
    services = (each for each in planned if each.kind != "run" and not each.in_progress)
    begun = {(each.kind, each.mould or each.machine, each.start) for each in hall.state.work}
    due = {(subject, each.run_key if each.order else None): each for each in services for subject in subjects_of(each)}
    skipped: list[Activity] = []
    added: list[Activity] = []
    ages: dict[str, tuple[float, float]] = {}
    owed = OwedServices(hall, plan)
    for entry in past:
        each, owing = entry.activity, []
        for part in as_planned[entry].parts if each.kind == "run" else [each]:
            keys = [(subject, owed.after[subject]) for subject in subjects_of(part) if subject in owed.after]
            owing += [due[key] for key in keys if key in due]
            owed.follow(part)
        if each.kind == "run":
            skipped += owing
        elif subjects_of(each) and not owing and (*subjects_of(each)[0], each.start) not in begun:
            added.append(each)
        if each.mould and each.kind in ("run", *MOULD_SERVICES):
            age = ages[each.mould][0] if each.mould in ages else hall.moulds[each.mould].age
            if each.kind in MOULD_SERVICES:
                ages[each.mould] = 0.0 if owing else age, 0.0
            else:
                run = as_planned[entry].run
                ages[each.mould] = run.age or 0.0 if run.mould == each.mould else age, each.age or 0.0
    # Counts place a service only roughly, so there one that is a little early or late is the planned one.
    counted = {subject for entry in past if entry.tally for subject in subjects_of(entry.activity)}
    for each in [each for each in added if subjects_of(each)[0] in counted]:
        if twins := [other for other in skipped if subjects_of(other) == subjects_of(each)]:
            skipped.remove(min(twins, key=lambda other: abs(other.start - each.start)))
            added.remove(each)
    return skipped, added, ages


def _as_planned(hall: Hall, planned: Sequence[Activity], past: Sequence[Entry]) -> dict[Entry, AsPlanned]:
    runs: dict[Passage, list[Activity]] = {}
    for run in sorted((each for each in planned if each.kind == "run"), key=lambda run: run.end):
        name, sublot, stage = passage_of(hall, run)
        for key in ((name, sublot, stage), (name, UNNUMBERED, stage)):
            runs.setdefault(key, []).append(run)
    found, made = {}, Counter[Passage]()
    for entry in (entry for entry in past if entry.activity.kind == "run"):
        each, key = entry.activity, passage_of(hall, entry.activity)
        key = key if key in runs else (key[0], UNNUMBERED, key[2])
        if key not in runs:  # the plan has no such work
            continue
        if entry.tally is None:
            found[entry] = AsPlanned(runs[key][-1], [each])
            continue
        before, made[key] = made[key], made[key] + entry.tally.good
        parts, reached, last = [], 0, runs[key][-1]
        for run in runs[key]:
            reached += run.size or 0
            if reached > before:
                parts.append(each._replace(sublot=run.sublot if reached <= made[key] else None))
            if reached >= made[key]:
                rest = (reached - made[key]) / (run.size or 1)
                last = run._replace(end=run.end - rest * run.duration, age=run.age and run.age - rest * run.wear)
                break
        found[entry] = AsPlanned(last, parts or [each._replace(sublot=None)])
    return found
