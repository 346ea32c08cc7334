"""Where the floor stands at a moment of its record, and the shop that is left."""

from dataclasses import dataclass, field

from twin.checks.schedule import SERVICES, STOPS, Entry, Stops, in_time_order, operation_of
from twin.checks.schedule_history import logged_sizes, with_history
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey
from twin.plant.memory import Begun
from twin.plant.shop import Shop
from twin.progress.finishing import finish
from twin.progress.orders_left import without
from twin.progress.standing import Standing
from twin.record.pieces import begun_sublots, between_stages, flow_of, made, shortfalls
from twin.record.unlogged import NOT_LOGGED, unlogged_runs

__all__ = ["NOT_LOGGED", "Progress", "progress_at", "with_planned_end"]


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
    orders: tuple[Begun, ...] = field(default=(), kw_only=True)
    """All that the record has touched, with those that had left the shop before."""
    short: dict[str, int] = field(default_factory=dict, kw_only=True)
    """The pieces that orders will lack, through scrap that is not made again."""


def progress_at(hall: Hall, entries: list[Entry], at: float) -> Progress:
    """Of tidied entries and of counts."""
    past = _settled(hall, [entry for entry in entries if entry.activity.start <= at], at)
    standing = Standing(hall, at)
    for entry in past:
        if entry.tally is None or entry.tally.is_placed:
            standing.follow(entry.activity)
        if entry.tally:
            standing.wear(entry.activity)
    flow = flow_of(hall, past, {})
    finishing = [each for waiting in between_stages(hall, flow) for each in finish(hall, standing, waiting)]
    left = without(standing.shop(), made(flow))
    return Progress(at, past, finishing, begun_sublots(hall, flow), left, short=shortfalls(hall, flow))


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
    entries = in_time_order(entries + unlogged_runs(hall, flow_of(hall, entries, sizes)))
    # Only the history tells how long a setup or a service should take.
    return [closed(entry, "setup", *SERVICES) for entry in with_history(hall, entries, stops, by_actual_time=True)]


def _ended(entry: Entry, end: float) -> Entry:
    return entry._replace(activity=entry.activity._replace(end=end))
