"""The floor's state as a function of the master data, the record and a time."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from twin.basics.fields import SECONDS_IN
from twin.checks.schedule import Entry, Stops, in_time_order, operation_of
from twin.checks.schedule_history import ROUNDING_SECONDS, Mounting, Reading, ScheduleHistory, with_readings
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.state import (
    MOULD_SERVICES,
    SERVICES,
    STOPS,
    DoneOrder,
    ResourceState,
    RunInProgress,
    State,
    WorkInProgress,
)
from twin.plant.tooling import Tooling
from twin.record.keeping import AS_IN_A_SHOP, OrderKeeping, with_remnants_waived
from twin.record.pieces import flow_of
from twin.record.stock import served_by, supplies_of
from twin.record.sublots import InProgress, order_states, run_identity
from twin.record.unlogged import unlogged_runs
from twin.time.timetable import TOLERANCE

Resource = tuple[str, str | None]
"""The word "machine" or "mould", and a name."""


@dataclass(frozen=True)
class FloorAt:
    state: State
    past: list[Entry]
    """What had started by then, in time order, each with an end and its true ages."""


def state_at(
    hall: Hall,
    entries: Iterable[Entry],
    at: float,
    readings: Sequence[Reading] = (),
    start_services: Collection[tuple[str | None, float]] = (),
    keeping: OrderKeeping = AS_IN_A_SHOP,
) -> FloorAt:
    """`hall` is the shop at the start of the record, and the entries are tidied, with their sizes.

    `start_services` has the moulds and times at which a service that names no run is known to be off the machine.
    """
    entries = [entry for entry in entries if entry.activity.start <= at]
    entries = [_ended(entry, at) if entry.is_open and entry.activity.kind in STOPS else entry for entry in entries]
    stops = Stops(hall, (entry.activity for entry in entries))
    logged = _with_ends(hall, entries, stops, at, "run")
    logged = in_time_order(logged + unlogged_runs(hall, flow_of(hall, logged)), ties_by_row=True)
    readings = [each for each in readings if each.at <= at]
    history = ScheduleHistory(hall, logged, stops, True, readings)
    # Only the history tells how long a setup or a service should take.
    past = _with_ends(hall, history.entries, stops, at, "setup", *SERVICES)
    tooling = logged_tooling(hall, past, readings)

    going_on, rounding = [], margin(hall, at)
    for given, each in ((given.activity, entry.activity) for given, entry in zip(logged, past, strict=True)):
        if each.end > at + rounding:
            is_apart = each.kind in MOULD_SERVICES and given.order is None
            is_apart &= tooling.moulds.get(each.machine or "") != each.mould or any(
                mould == each.mould and abs(start - each.start) <= rounding for mould, start in start_services
            )
            going_on.append(each._replace(order=None, sublot=None) if is_apart else each)
    present = _Present(hall, stops, at, going_on)
    flow = flow_of(hall, past)
    orders = with_remnants_waived(hall, order_states(hall, flow, present.runs, keeping), past, at, keeping)
    present.keep_busy_for_other_runs({run for each in orders.values() for lot in each.begun for run in lot.in_progress})
    is_through = {name: each.made + each.waived >= hall.orders[name].quantity for name, each in orders.items()}
    ends = {name: 0.0 if each.made else at for name, each in orders.items() if is_through[name] and not each.begun}
    ends = {name: end for name, end in ends.items() if name not in hall.netting.sublots}
    for run in (entry.activity for entry in past):
        if run.kind == "run" and run.order in ends:
            ends[run.order] = max(ends[run.order], run.end)
    supplies = supplies_of(hall, past, present.runs) if hall.products and not keeping.has_a_stock_book else {}
    ends |= served_by(hall, supplies, orders, at + rounding)
    just_set_up = _just_set_up(hall, past)
    state = State(
        at,
        {
            name: present.machine(name, history, tooling)._replace(has_yet_to_start_up=name in just_set_up)
            for name in hall.machines
        },
        {name: present.mould(name, history) for name in hall.moulds},
        tuple(present.work),
        orders,
        {name: DoneOrder(hall.orders[name], end) for name, end in ends.items()},
        supplies,
    )
    return FloorAt(state, past)


def _just_set_up(hall: Hall, past: Iterable[Entry]) -> set[str | None]:
    """The machines that have made nothing since, where that brings start-up scrap."""
    if not any(step.startup_scrap for step in hall.shop.steps):
        return set()
    last = {each.machine: each for each in (entry.activity for entry in past) if each.kind in ("setup", "run")}
    return {name for name, each in last.items() if each.kind == "setup" and each.order and each.size is None}


def margin(hall: Hall, at: float) -> float:
    """Times that lie closer together than this differ only by rounding."""
    return max(TOLERANCE * at, ROUNDING_SECONDS / SECONDS_IN[hall.shop.time_unit] * bool(hall.shop.calendar))


def logged_tooling(hall: Hall, past: Iterable[Entry], readings: Iterable[Reading]) -> Tooling:
    placed = (entry for entry in past if not entry.tally or entry.tally.is_placed)
    placed = (_as_its_product(hall, entry) for entry in placed)
    events = with_readings(placed, [each for each in readings if isinstance(each, Mounting)])
    return tooling_after(hall, (each.activity if isinstance(each, Entry) else each for each in events))


def _as_its_product(hall: Hall, entry: Entry) -> Entry:
    """A count for stock that names no order shows what is mounted as well as one that does."""
    if not (entry.tally and entry.tally.product):
        return entry
    order = next((name for name, each in hall.orders.items() if each.product == entry.tally.product), None)
    return entry._replace(activity=entry.activity._replace(order=order))


def tooling_after(hall: Hall, activities: Iterable[Activity | Mounting]) -> Tooling:
    tooling = Tooling(hall)
    for each in activities:
        if isinstance(each, Mounting):
            tooling.mount(each.machine, each.mould, each.product)
        elif each.kind in MOULD_SERVICES and each.mould:
            tooling.service(each.mould, each.kind)
        elif each.kind in ("run", "setup") and each.machine:
            operation = operation_of(hall, each) if each.order in hall.orders else None
            # After a setup that names no run, nobody knows what the machine is set up for.
            unknown = Option("", hall.stage_of[each.machine], each.machine, each.mould, 0.0, 0.0, None)
            tooling.set_up(operation.option if operation else unknown)
    return tooling


def with_planned_end(hall: Hall, stops: Stops, run: Activity) -> Activity:
    operation = operation_of(hall, run)
    return run._replace(end=stops.end_of(run, run.start, operation.run_time if operation else 0.0))


def _with_ends(hall: Hall, entries: list[Entry], stops: Stops, at: float, *kinds: str) -> list[Entry]:
    """Work of these kinds that has no end in the record ends when it is planned to, but not before `at`."""
    latest_start: dict[str | None, float] = {}
    for each in (entry.activity for entry in entries if entry.activity.kind == "run"):
        latest_start[each.machine] = max(each.start, latest_start.get(each.machine, 0.0))

    def closed(entry: Entry) -> Entry:
        each = entry.activity
        is_a_run = each.kind == "run"
        end = with_planned_end(hall, stops, each).end if is_a_run else stops.end_of(each, each.start, each.work)
        if each.start < latest_start.get(each.machine, 0.0) and not each.is_off_the_machine(hall):
            return _ended(entry, min(end, latest_start[each.machine]))  # the machine has moved on
        return _ended(entry, max(at, end))

    return [closed(entry) if entry.is_open and entry.activity.kind in kinds else entry for entry in entries]


def _ended(entry: Entry, end: float) -> Entry:
    return entry._replace(activity=entry.activity._replace(end=end))


class _Present:
    """What is left of the activities that go on at a moment.

    Stops come first, then setups and services, and then runs. Where a record has two of these in one place, the later
    one is left with only the time after the earlier one's end. So a replay ends each of them when the record does.
    """

    def __init__(self, hall: Hall, stops: Stops, at: float, going_on: Sequence[Activity]) -> None:
        self._hall, self._at = hall, at
        self._available: dict[Resource, float] = {
            (kind, name): max(each.available, at)
            for kind, things in (("machine", hall.machines), ("mould", hall.moulds))
            for name, each in things.items()
        }
        self.work: list[WorkInProgress] = []
        self.runs: InProgress = {}
        for each in (each for each in going_on if each.kind in STOPS):
            self.work.append(WorkInProgress(*each[:6], each.end - at))
            self._keep_busy(self._available, each)
        free = dict(self._available)
        for each in (each for each in going_on if each.kind in ("setup", *SERVICES)):
            left = stops.left_of(each, max(self._available[use] for use in self._uses(each)))
            age = each.machine_age if each.kind == "machine_service" else each.age
            self.work.append(WorkInProgress(*each[:6], left, age, each.needs_setter))
            self._keep_busy(free, each)
        stages, arrivals = list(hall.stages), dict[tuple[str, int], tuple[str, float]]()
        runs = (each for each in going_on if each.kind == "run")
        for run in sorted(runs, key=lambda run: (stages.index(hall.stage_of[run.run_key[2]]), run.start)):
            stage = hall.stage_of[run.run_key[2]]
            before, arrives = arrivals.get(run.run_key[:2], (stage, at))
            resumes = max(arrives if run.sublot and before != stage else at, *map(free.__getitem__, self._uses(run)))
            left, worked = stops.left_of(run, resumes), stops.worked(run)
            in_time = run.mould is not None and hall.moulds[run.mould].age_in == "time"
            wear = left if in_time else float(round(run.wear * min(1.0, left / worked))) if worked > 0 else 0.0
            self.runs[run_identity(run)] = RunInProgress(run.run_key[2], run.mould, run.start, left, wear)
            arrivals[run.run_key[:2]] = stage, run.end
            self._keep_busy(free, run)

    def keep_busy_for_other_runs(self, of_sublots: Collection[RunInProgress]) -> None:
        """A run whose pieces have all left the next stage, or are all scrap, only keeps its machine and mould."""
        for run in [run for run, each in self.runs.items() if each not in of_sublots]:
            del self.runs[run]
            self._keep_busy(self._available, run)

    def machine(self, name: str, history: ScheduleHistory, tooling: Tooling) -> ResourceState:
        age, mould = self._hall.machines[name].age, tooling.moulds[name]
        if name in history.machine_ages:
            age = history.machine_ages[name] - sum(run.time_left for run in self.runs.values() if run.machine == name)
        is_in_use = any(run.mould == mould for run in self.runs.values())
        if not is_in_use and any(
            each.kind == "repair" and (each.machine, each.mould) == (None, mould) for each in self.work
        ):
            mould = None
        return ResourceState(max(0.0, age), self._available["machine", name], tooling.products[name] or None, mould)

    def mould(self, name: str, history: ScheduleHistory) -> ResourceState:
        to_come = sum(run.wear_left for run in self.runs.values() if run.mould == name)
        age, overhaul_age = (
            max(0.0, ages.get(name, 0.0) - to_come) for ages in (history.mould_ages, history.overhaul_ages)
        )
        return ResourceState(age, self._available["mould", name], overhaul_age=overhaul_age)

    def _uses(self, each: Activity) -> list[Resource]:
        machine = None if each.is_off_the_machine(self._hall) else each.machine
        return [use for use in (("machine", machine), ("mould", each.mould)) if use[1]]

    def _keep_busy(self, free: dict[Resource, float], each: Activity) -> None:
        free |= {use: max(free[use], each.end) for use in self._uses(each)}
