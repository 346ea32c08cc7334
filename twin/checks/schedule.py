"""A timed schedule as data: its rows, their order in time, and when work stood still."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from twin.basics.fields import SECONDS_IN
from twin.plans.activity import Activity
from twin.plant.hall import Hall, Operation, Passage
from twin.plant.state import STOPS
from twin.time.timetable import JUST_AFTER, Span, Timetable

RELATIVE_TOLERANCE = 1e-6
NOT_LOGGED = 0
"""In place of a row's number, for work that follows from other rows or from the state."""
_AT_A_TIE = {
    "outage": 0,
    "breakdown": 0,
    "setup": 1,
    "run": 2,
    "repair": 3,
    "service": 4,
    "overhaul": 4,
    "machine_service": 5,
}


class Tally(NamedTuple):
    """What a row counts, where it is not a whole sublot's run. Its activity's size includes the scrap."""

    good: int
    shots: float | None = None
    cavities: int | None = None
    is_placed: bool = True
    """False if its machine is a guess. It then says nothing of what is mounted."""
    sublot_size: int | None = None
    ran: tuple[float, float] | None = None
    """For work that counts for no open order: when it began, and its planned time."""
    product: str | None = None
    """The product in stock that such work has made."""
    rides: bool = False
    """Whether another row has its shots and its time."""


class Entry(NamedTuple):
    activity: Activity
    row: int
    is_open: bool = False
    """True for a row with no end. Its activity then ends where it starts."""
    is_overtime: bool = False
    """True for a row that starts or ends well outside the shifts."""
    tally: Tally | None = None
    overtime: float = 0.0
    """Its time before and after the shifts."""
    lead: float = 0.0
    """How long before the next shift it starts. All of a break is one working time, so this orders its rows."""
    cavities: int | None = None
    """Those that were open, where a row with no tally is known to have had fewer than planned."""


@dataclass(frozen=True)
class Schedule:
    label: str
    entries: list[Entry]
    is_dated: bool
    hall: Hall | None = None
    """If it has other sublots than the netting gave."""


def tolerance(hall: Hall, schedule: Schedule, size: float) -> float:
    """How far apart two durations, or two times, of about this size may be and still count as the same."""
    return 1.001 / SECONDS_IN[hall.shop.time_unit] if schedule.is_dated else RELATIVE_TOLERANCE * abs(size) + 1e-9


def passage_of(hall: Hall, activity: Activity) -> Passage:
    order, sublot, machine = activity.run_key
    return order, sublot, hall.stage_of[machine]


def is_an_option(hall: Hall, run: Activity) -> bool:
    return hall.option(hall.orders[run.order or ""].product, run.machine or "", run.mould) is not None


def operation_of(hall: Hall, activity: Activity) -> Operation | None:
    """The run that a row names. If that is no option, the likest one lends its times. None off the product's route."""
    name, sublot, machine = activity.run_key
    if hall.visit_of(name, machine) is None:
        return None
    order = hall.orders[name]
    return hall.operation(order, sublot, hall.likest_option(order.product, machine, activity.mould), activity.size)


class Stops:
    """When work stood still: in the shop's downtime, and in the logged stops of its machine or its mould.

    Overlaps count once.
    """

    def __init__(self, hall: Hall, activities: Iterable[Activity]) -> None:
        self._hall = hall
        self._of_machines: dict[str | None, list[Span]] = {}
        self._of_moulds: dict[str | None, list[Span]] = {}
        self._joined: dict[tuple[Timetable, str | None, str | None], Timetable] = {}
        for each in activities:
            if each.kind in STOPS and each.duration > 0:
                stops, name = (self._of_machines, each.machine) if each.machine else (self._of_moulds, each.mould)
                stops.setdefault(name, []).append((each.start, each.end))

    def timetable(self, activity: Activity) -> Timetable:
        known, mould = activity.timetable(self._hall), activity.mould if activity.mould in self._of_moulds else None
        if (mould is None and activity.machine not in self._of_machines) or activity.is_off_the_machine(self._hall):
            return known
        if (key := (known, activity.machine, mould)) not in self._joined:
            self._joined[key] = known.plus(self._of_machines.get(activity.machine, []) + self._of_moulds.get(mould, []))
        return self._joined[key]

    def working(self, activity: Activity, start: float, end: float) -> float:
        """The time from start to end in which such an activity could go on."""
        timetable = self.timetable(activity)
        return timetable.working(start, end) if timetable else end - start

    def left_of(self, activity: Activity, time: float) -> float:
        """The work from a time on. An end within a pause shows that the row did not know of it, so that part counts."""
        pauses = self.timetable(activity).pauses(activity.end, activity.end)
        unknown = sum(activity.end - max(start, time) for start, _ in pauses if start * JUST_AFTER < activity.end)
        return max(0.0, self.working(activity, time, activity.end) + unknown)

    def worked(self, activity: Activity) -> float:
        return self.working(activity, activity.start, activity.end)

    def end_of(self, activity: Activity, start: float, work: float) -> float:
        return self.timetable(activity).end_of(start, work)


def in_time_order(entries: Iterable[Entry], ties_by_row: bool = False) -> list[Entry]:
    """A service or repair that ties with the run that it names follows that run.

    The order of the rows does not matter, unless `ties_by_row` lets it settle what took no time at one instant.
    """
    entries = list(entries)
    runs = {entry.activity.run_key: entry.activity for entry in entries if entry.activity.kind == "run"}
    starting = {(run.machine, run.start): run for run in sorted(runs.values(), key=lambda run: run.end)}
    set_up = {entry.activity.run_key for entry in entries if entry.activity.kind == "setup"}

    def key(entry: Entry) -> tuple[float, float, float, int, tuple[str, int, str], int, float, str, int]:
        each = anchor = entry.activity
        if entry.tally or (ties_by_row and each.start == each.end and each.kind != "repair"):
            return each.start, -entry.lead, each.end, 2, ("", 0, ""), 2, each.end, "", entry.row
        run = runs.get(each.run_key)
        if each.kind == "repair":  # one that strikes as its run starts ends sooner, and yet is a part of it
            run = run or starting.get((each.machine, each.start))
            anchor = run if run and run.start == each.start and run.end >= each.end else each
        # At one instant: what belongs to earlier work, then a run that has just been set up, then the rest.
        is_left_over = anchor.order is None or (run is not None and run.start < anchor.start)
        turn = 0 if is_left_over else 1 if anchor.run_key in set_up else 2
        rank = _AT_A_TIE[each.kind]
        return anchor.start, -entry.lead, anchor.end, turn, anchor.run_key, rank, each.end, each.mould or "", entry.row

    return sorted(entries, key=key)
