"""Check a schedule that was made elsewhere against every rule of the floor, and price it."""

from collections.abc import Iterable, Iterator

from twin.basics.words import quoted
from twin.checks.age_rules import age_violations
from twin.checks.decision_rules import lot_violations, min_run_violations, pin_violations, shortage_violations
from twin.checks.plan_rules import no_such_option
from twin.checks.schedule import NOT_LOGGED, Entry, Schedule, Stops, in_time_order, is_an_option, passage_of
from twin.checks.schedule_history import logged_sizes
from twin.checks.schedule_reading import Reading, at_row
from twin.checks.schedule_timing import Timing
from twin.checks.setter_rules import bench_violations, setter_violations
from twin.checks.ties import Trial, best_verdict
from twin.checks.verdict import Verdict, Violation
from twin.plans.activity import activity_of
from twin.plans.figures import measure
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES


def judge_schedule(hall: Hall, schedule: Schedule) -> Verdict:
    """The verdict's activities are in time order, with ties in the order that was judged."""
    hall = schedule.hall or hall
    stops = Stops(hall, (entry.activity for entry in schedule.entries))
    resumed = [Entry(activity_of(each, hall.end_of_work(each)), NOT_LOGGED) for each in hall.state.work]
    return best_verdict(
        [*resumed, *in_time_order(schedule.entries)], lambda each: _trial(Reading(hall, schedule, stops, each))
    )


def _trial(reading: Reading) -> Trial:
    hall, activities, timing = reading.hall, [entry.activity for entry in reading.entries], Timing(reading)
    unpriced = [*_missing(reading), *_surplus(reading)]
    short = list(shortage_violations(hall))
    found = [
        *unpriced,
        *short,
        *_ages(reading),
        *_with_rows(reading, pin_violations(hall, activities)),
        *_lots(reading),
        *_misplaced_services(reading),
        *timing.violations(),
        *setter_violations(reading),
        *bench_violations(reading),
        *_with_rows(reading, min_run_violations(hall, activities)),
    ]
    figures = measure(hall, activities)
    unfinished = {each.order for each in unpriced if each.rule != "option" and _is_at_the_last_stage(hall, each)}
    unfinished |= {each.order for each in short}
    doubtful_stages = {_stage_of(hall, each) for each in unpriced}
    lacks_a_cost = any(hall.machines[name].setup_cost for stage in doubtful_stages for name in hall.stages[stage])
    verdict = Verdict(
        penalty=None if unfinished or lacks_a_cost else figures.penalty,
        utilisation=None if unpriced else figures.utilisation,
        service_count=figures.service_count,
        makespan=None if unfinished else figures.makespan,
        completion={name: None if name in unfinished else time for name, time in figures.completion.items()},
        violations=tuple(sorted(found, key=lambda violation: violation.row or 0)),
        activities=activities,
        late_orders=None if unfinished else figures.late_orders,
        setup_time=None if unpriced else figures.setup_time,
        figures=None if unpriced or short else figures,
    )
    return Trial(verdict, timing.overlong)


def _stage_of(hall: Hall, violation: Violation) -> str:
    return hall.stage_of.get(violation.machine or "", violation.machine or "")


def _is_at_the_last_stage(hall: Hall, violation: Violation) -> bool:
    return hall.routes[hall.orders[violation.order or ""].product][-1].stage == _stage_of(hall, violation)


def _missing(reading: Reading) -> Iterator[Violation]:
    """Where there is a choice, the violation's `machine` is the stage."""
    hall = reading.hall
    for run in hall.operations() if len(reading.runs) < hall.operation_count else ():
        name, sublot, stage = run.order.name, run.sublot, run.option.stage
        if (name, sublot, stage) in reading.runs:
            continue
        if len(hall.routes[run.order.product][run.visit].options) > 1:
            message = f"order {quoted(name)} sublot {sublot} has no row at {quoted(stage)}. Add a run."
            yield Violation("missing", message, name, sublot, stage, amount=run.run_time)
        else:
            message = f"{describe_run(*run.key)} has no row. Add a run of {reading.span(run.run_time)}."
            yield Violation("missing", message, *run.key, run.option.mould, run.run_time)


def _surplus(reading: Reading) -> Iterator[Violation]:
    hall = reading.hall
    for entry in reading.entries:
        if (run := entry.activity).kind != "run":
            continue
        if not is_an_option(hall, run) and not run.in_progress:
            yield reading.violation("option", entry, None, no_such_option(hall, run.run_key, run.mould))
        if (first := reading.runs.get(passage_of(hall, run), entry)).row != entry.row:
            yield reading.violation("duplicate", entry, 1, f"is in row {first.row} too. Remove one of the two")


def _ages(reading: Reading) -> Iterator[Violation]:
    rows = {id(entry.activity): entry.row for entry in reading.entries}
    for run, violation in age_violations(reading.hall, (entry.activity for entry in reading.entries)):
        yield at_row(violation, rows[id(run)])


def _with_rows(reading: Reading, violations: Iterable[Violation]) -> Iterator[Violation]:
    for each in violations:
        entry = reading.runs.get((each.order or "", each.sublot or 0, _stage_of(reading.hall, each)))
        yield at_row(each, entry.row) if entry else each


def _lots(reading: Reading) -> Iterator[Violation]:
    sizes, first_rows = logged_sizes(reading.entries), {}  # type: ignore[var-annotated]
    for entry in reading.runs.values():
        run = entry.activity
        first_rows.setdefault(run.order, entry.row)
        if run.size != (size := sizes[run.run_key[:2]]):
            text = f"has {run.size:,} pieces, and {size:,} at its first stage. Give the sublot one quantity"
            yield reading.violation("lots", entry, abs((run.size or 0) - size), text)
    for name, row in ((name, row) for name, row in first_rows.items() if name not in reading.hall.netting.sublots):
        given = [sizes.get((name, sublot.number), 0) for sublot in reading.hall.sublots_to_begin(name)]
        if all(given):  # a sublot with no row is reported as missing
            yield from (at_row(each, row) for each in lot_violations(reading.hall, name, given))


def _misplaced_services(reading: Reading) -> Iterator[Violation]:
    for entry in reading.schedule.entries:
        service = entry.activity
        if service.kind not in (*MOULD_SERVICES, "machine_service") or service.order is None:
            continue
        run = reading.runs.get(passage_of(reading.hall, service))
        if run and _comes_before(reading, entry, run):
            what = "mould" if service.kind in MOULD_SERVICES else "machine"
            text = f"comes before the run that it should follow, in row {run.row}. Move it, or name only its {what}"
            yield reading.violation("service", entry, run.activity.end - service.start, text)


def _comes_before(reading: Reading, entry: Entry, run: Entry) -> bool:
    service, start = entry.activity, run.activity.start
    return service.end <= start and reading.exceeds(start - service.start, service.duration)
