"""Where the floor stands at a moment of its record, and the shop that is left."""

from collections import Counter
from dataclasses import dataclass

from twin.checks.schedule import SERVICES, STOPS, Entry, Stops, in_time_order, operation_of, passage_of
from twin.checks.schedule_history import logged_sizes, with_history
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey
from twin.plant.shop import Shop
from twin.progress.finishing import finish, open_options
from twin.progress.orders_left import without
from twin.progress.standing import Standing

NOT_LOGGED = 0
"""In place of a row number."""


@dataclass(frozen=True)
class Progress:
    at: float
    past: list[Entry]
    """What had started by then, in time order, each with an end and its true ages."""
    finishing: list[Activity]
    """The rest of the route of each sublot that had begun."""
    begun: set[SublotKey]
    left: Shop | None
    """None once every sublot has begun."""


def progress_at(hall: Hall, entries: list[Entry], at: float) -> Progress:
    """Of tidied entries."""
    past = _settled(hall, [entry for entry in entries if entry.activity.start <= at], at)
    standing = Standing(hall, at)
    furthest: dict[SublotKey, Activity] = {}  # in the order in which the sublots began
    begun: Counter[str] = Counter()
    for each in (entry.activity for entry in past):
        standing.follow(each)
        if each.kind == "run":
            if (sublot := each.run_key[:2]) not in furthest:
                begun[sublot[0]] += each.size or 0
            rivals = each, furthest.get(sublot, each)
            furthest[sublot] = max(rivals, key=lambda run: hall.visit_of(*run.run_key[::2]) or 0)
    finishing = finish(hall, standing, furthest)
    return Progress(at, past, finishing, set(furthest), without(standing.shop(), begun))


def with_planned_end(hall: Hall, stops: Stops, run: Activity, sizes: dict[SublotKey, int]) -> Activity:
    operation = operation_of(hall, run._replace(size=run.size or sizes.get(run.run_key[:2])))
    return run._replace(end=stops.end_of(run, run.start, operation.run_time if operation else 0.0))


def _settled(hall: Hall, entries: list[Entry], at: float) -> list[Entry]:
    """Work in progress ends when it is planned to, but not before `at`."""
    latest_start: dict[str | None, float] = {}
    for each in (entry.activity for entry in entries if entry.activity.kind == "run"):
        latest_start[each.machine] = max(each.start, latest_start.get(each.machine, 0.0))
    entries = [_ended(entry, at) if entry.is_open and entry.activity.kind in STOPS else entry for entry in entries]
    stops, sizes = Stops(hall, (entry.activity for entry in entries)), logged_sizes(entries)

    def closed(entry: Entry, *kinds: str) -> Entry:
        each = entry.activity
        if not entry.is_open or each.kind not in kinds:
            return entry
        is_a_run = each.kind == "run"
        end = with_planned_end(hall, stops, each, sizes).end if is_a_run else stops.end_of(each, each.start, each.work)
        if each.start < latest_start.get(each.machine, 0.0) and not each.is_off_the_machine(hall):
            return _ended(entry, min(end, latest_start[each.machine]))  # the machine has moved on
        return _ended(entry, max(at, end))

    entries = [closed(entry, "run") for entry in entries]
    entries = in_time_order(entries + _unlogged_runs(hall, entries, sizes))
    # Only the history tells how long a setup or a service should take.
    return [closed(entry, "setup", *SERVICES) for entry in with_history(hall, entries, stops, by_actual_time=True)]


def _ended(entry: Entry, end: float) -> Entry:
    return entry._replace(activity=entry.activity._replace(end=end))


def _unlogged_runs(hall: Hall, entries: list[Entry], sizes: dict[SublotKey, int]) -> list[Entry]:
    """A sublot that is logged down the line has been through the stages before, and has worn their moulds.

    It is taken to have gone the way of its order's other sublots, or else its first way.
    """
    logged = sorted((entry.activity for entry in entries if entry.activity.kind == "run"), key=lambda run: run.start)
    runs = {passage_of(hall, run): run for run in logged}
    ways = {(name, stage): (run.machine, run.mould) for (name, _, stage), run in runs.items()}
    added = []
    for name, sublot in dict.fromkeys(key[:2] for key in runs):
        order, end = hall.orders[name], None
        size = sizes.get((name, sublot), order.size_of(sublot))
        for visit in reversed(hall.routes[order.product]):
            if run := runs.get((name, sublot, visit.stage)):
                end = run.start
            elif end is not None:
                way, options = ways.get((name, visit.stage)), open_options(hall, order, visit, size)
                option = next((each for each in options if (each.machine, each.mould) == way), options[0])
                start = _start_for(hall, option.machine, end, size * option.unit_time)
                added.append(Entry(Activity("run", name, sublot, option.machine, option.mould, start, end), NOT_LOGGED))
                end = start
    return added


def _start_for(hall: Hall, machine: str, end: float, work: float) -> float:
    """Early enough to leave the downtime out."""
    timetable, start = hall.timetables.machine[machine], end - work
    while timetable and (short := work - timetable.working(start, end)) > 1e-9 * max(1.0, abs(end)):
        start = min([start, *(begin for begin, _ in timetable.pauses(start, end))]) - short
    return start
