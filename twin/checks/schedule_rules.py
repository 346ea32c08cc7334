"""Check a schedule that was made elsewhere against every rule of the floor, and price it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from twin.basics.fields import SECONDS_IN
from twin.basics.words import number, quoted
from twin.checks.age_rules import age_violations
from twin.checks.schedule import Entry, Schedule, Stops, aged, in_time_order
from twin.checks.ties import best_verdict
from twin.checks.verdict import Rule, Verdict, Violation
from twin.plans.activity import Activity
from twin.plans.figures import measure
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling

RELATIVE_TOLERANCE = 1e-6


def judge_schedule(hall: Hall, schedule: Schedule) -> Verdict:
    return best_verdict(in_time_order(schedule.entries), lambda entries: _Judge(hall, schedule, entries).verdict())


def tolerance(hall: Hall, schedule: Schedule, size: float) -> float:
    """How far apart two durations, or two times, of about this size may be and still count as the same."""
    return 1.001 / SECONDS_IN[hall.shop.time_unit] if schedule.is_dated else RELATIVE_TOLERANCE * abs(size) + 1e-9


class _Judge:
    def __init__(self, hall: Hall, schedule: Schedule, in_order: list[Entry]) -> None:
        self.hall, self.schedule, self.span, self.when = hall, schedule, hall.shop.clock.span, hall.shop.clock.moment
        self.stops = Stops(entry.activity for entry in schedule.entries)
        self.entries = aged(hall, in_order, self.stops)
        self.runs: dict[tuple[str, int, str], Entry] = {}
        for entry in sorted(self.entries, key=lambda entry: entry.row):
            if entry.activity.kind == "run":
                self.runs.setdefault(entry.activity.run_key, entry)

    def verdict(self) -> Verdict:
        hall, activities = self.hall, [entry.activity for entry in self.entries]
        miscounted = list(self._miscounted())
        found = [*miscounted, *self._ages(activities), *self._misplaced_services(), *self._timing()]
        figures, unknown = (
            measure(hall, activities),
            {violation.order for violation in miscounted if self._is_last(violation)},
        )
        return Verdict(
            penalty=None if unknown else figures.penalty,
            utilisation=None if miscounted else figures.utilisation,
            service_count=figures.service_count,
            makespan=None if unknown else figures.makespan,
            completion={name: None if name in unknown else time for name, time in figures.completion.items()},
            violations=tuple(sorted(found, key=lambda violation: violation.row or 0)),
            activities=activities,
            late_orders=None if unknown else figures.late_orders,
            figures=None if miscounted else figures,
        )

    def _is_last(self, violation: Violation) -> bool:
        return self.hall.routes[self.hall.orders[violation.order or ""].product][-1].machine == violation.machine

    def _exceeds(self, amount: float, size: float, at: float = 0.0) -> bool:
        return amount > tolerance(self.hall, self.schedule, size) + 1e-12 * abs(at)

    def _violation(self, rule: Rule, entry: Entry, amount: float | None, text: str) -> Violation:
        each = entry.activity
        message = f"row {entry.row}: {_describe(each)} {text}."
        return Violation(rule, message, each.order, each.sublot, each.machine, each.mould, amount, entry.row)

    def _miscounted(self) -> Iterator[Violation]:
        for run in self.hall.operations():
            if run.key not in self.runs:
                message = f"{describe_run(*run.key)} has no row. Add a run of {self.span(run.run_time)}."
                yield Violation("missing", message, *run.key, run.step.mould, run.run_time)
        for entry in self.entries:
            if entry.activity.kind == "run" and (first := self.runs[entry.activity.run_key]).row != entry.row:
                yield self._violation("duplicate", entry, 1, f"is in row {first.row} too. Remove one of the two")

    def _ages(self, activities: list[Activity]) -> Iterator[Violation]:
        rows = {id(entry.activity): entry.row for entry in self.entries}
        for run, violation in age_violations(self.hall, activities):
            yield replace(violation, message=f"row {rows[id(run)]}: {violation.message}", row=rows[id(run)])

    def _misplaced_services(self) -> Iterator[Violation]:
        for entry in self.schedule.entries:
            service, run = entry.activity, self.runs.get(entry.activity.run_key)
            if (
                service.kind == "service"
                and run
                and self._exceeds(run.activity.start - service.start, service.duration)
                and service.end <= run.activity.start
            ):
                text = f"comes before the run that it should follow, in row {run.row}. Move it, or name only its mould"
                yield self._violation("service", entry, run.activity.end - service.start, text)

    def _timing(self) -> Iterator[Violation]:
        """Walk through time, knowing what last kept each machine and each mould busy."""
        hall = self.hall
        busy: dict[tuple[str, str | None], Entry] = {}
        tooling = Tooling(hall)
        free = {("machine", name): each.available for name, each in hall.machines.items()}
        free |= {("mould", name): each.available for name, each in hall.moulds.items()}
        available, setups = dict(free), defaultdict(list)

        for entry in self.entries:
            activity, machine = entry.activity, entry.activity.machine or ""
            if activity.end < activity.start and activity.kind != "run":
                yield self._violation(
                    "duration",
                    entry,
                    -activity.duration,
                    f"ends {self.span(-activity.duration)} before it starts. Swap the two",
                )
            if activity.kind not in ("setup", "run", "service"):
                continue
            resources = [("machine", machine)] * (not activity.is_off_the_machine(hall)) + [
                ("mould", activity.mould or "")
            ] * bool(activity.mould)
            clashes = list(self._clashes(entry, resources, busy, available))
            yield from clashes[:1]
            ready = max(free[resource] for resource in resources)
            if activity.kind == "setup":
                setups[machine].append(activity)
            elif activity.kind == "service":
                yield from self._service(entry, ready)
                tooling.service(activity.mould or "")
            else:
                needed = tooling.set_up(hall.operation(*activity.run_key).step)
                yield from self._run(
                    entry,
                    ready,
                    0.0 if clashes else needed,
                    setups.pop(machine, []),
                    free.get(("mould", activity.mould or ""), 0.0),
                )
            for resource in resources:
                if resource not in busy or activity.end >= busy[resource].activity.end:
                    busy[resource] = entry
                if activity.kind != "setup":
                    free[resource] = max(free[resource], activity.end)

    def _clashes(
        self,
        entry: Entry,
        resources: list[tuple[str, str]],
        busy: dict[tuple[str, str | None], Entry],
        available: dict[tuple[str, str], float],
    ) -> Iterator[Violation]:
        activity = entry.activity
        for kind, name in resources:
            other = busy.get((kind, name))
            if other and self._exceeds(
                amount := other.activity.end - activity.start, other.activity.duration, activity.start
            ):
                text = f"starts {self.span(amount)} before {kind} {quoted(name)} is done with row {other.row}"
                yield self._violation(
                    "overlap", entry, amount, f"{text}. Start it at {self.when(other.activity.end)} or later"
                )
            elif self._exceeds(amount := available[kind, name] - activity.start, activity.duration, activity.start):
                text = f"starts {self.span(amount)} before {kind} {quoted(name)} is available"
                yield self._violation(
                    "release", entry, amount, f"{text}. Start it at {self.when(available[kind, name])} or later"
                )

    def _service(self, entry: Entry, ready: float) -> Iterator[Violation]:
        service = entry.activity
        needed = self.hall.moulds[service.mould or ""].service_time(service.age or 0.0)
        machine = None if service.is_off_the_machine(self.hall) else service.machine
        took = self.stops.working(machine, service.start, service.end)
        if self._exceeds(needed - took, needed, service.end):
            text = (
                f"gets {self.span(took)}, and at age {number(service.age or 0)} it needs {self.span(needed)}. "
                f"Lengthen it by {self.span(needed - took)}"
            )
            yield self._violation("service", entry, needed - took, text)
        yield from self._idle(entry, self.stops.working(machine, ready, service.start))

    def _run(
        self, entry: Entry, ready: float, needed: float, setups: list[Activity], mould_back: float
    ) -> Iterator[Violation]:
        run, working = entry.activity, self.stops.working
        operation = self.hall.operation(*run.run_key)
        took = working(run.machine, run.start, run.end)
        if self._exceeds(amount := abs(took - operation.run_time), operation.run_time, run.end):
            text = f"runs for {self.span(took)} instead of {self.span(operation.run_time)}"
            yield self._violation(
                "duration",
                entry,
                amount,
                f"{text}. End it at {self.when(run.end - took + operation.run_time, True)}, or log its stops",
            )

        logged = sum(working(run.machine, min(max(setup.start, mould_back), setup.end), setup.end) for setup in setups)
        allowed = logged if setups else working(run.machine, ready, run.start)
        if needed and self._exceeds(amount := needed - allowed, needed, run.start):
            text = (
                f"needs a setup of {self.span(needed)} once its machine and mould are free, and gets "
                f"{self.span(max(0.0, allowed))}"
            )
            yield self._violation("setup", entry, amount, f"{text}. Allow {self.span(amount)} more")

        stage, arrival = self.hall.stage(*run.run_key[::2]), operation.order.release
        if stage:
            before = self.runs.get((*run.run_key[:2], self.hall.routes[operation.order.product][stage - 1].machine))
            arrival = before.activity.end if before else run.start
        if self._exceeds(amount := arrival - run.start, operation.run_time, run.start):
            what = (
                f"its sublot leaves {quoted(before.activity.machine)} in row {before.row}"
                if stage and before
                else "its order is released"
            )
            text = f"starts {self.span(amount)} before {what}. Start it at {self.when(arrival)} or later"
            yield self._violation("precedence" if stage else "release", entry, amount, text)
        yield from self._idle(
            entry,
            min(working(run.machine, ready, run.start) - max(needed, logged), working(run.machine, arrival, run.start)),
        )

    def _idle(self, entry: Entry, idle: float) -> Iterator[Violation]:
        if not self.hall.shop.waiting and self._exceeds(idle, entry.activity.start):
            text = (
                f"could start {self.span(idle)} earlier, and the shop allows no waiting. Move it, or set waiting = true"
            )
            yield self._violation("hold", entry, idle, text)


def _describe(activity: Activity) -> str:
    if activity.kind == "run":
        return describe_run(*activity.run_key)
    return (
        f"the {activity.kind} of "
        f"{quoted(activity.mould if activity.kind in ('service', 'repair') else activity.machine)}"
    )
