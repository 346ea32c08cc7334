"""A timed schedule as data: its rows, their order in time, and when work stood still."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from twin.basics.fields import SECONDS_IN
from twin.plans.activity import Activity
from twin.plant.hall import Hall, Operation
from twin.plant.options import Option
from twin.time.timetable import Span, Timetable

STOPS = ("breakdown", "repair", "outage")
SERVICES = ("service", "machine_service")
RELATIVE_TOLERANCE = 1e-6
_AT_A_TIE = {"outage": 0, "breakdown": 0, "setup": 1, "run": 2, "repair": 3, "service": 4, "machine_service": 5}

Passage = tuple[str, int, str]
"""An order, a sublot and a stage: a run, whichever machine it is on."""


class Tally(NamedTuple):
    """What a row counts, where it is not a whole sublot's run. Its activity's size includes the scrap."""

    good: int
    shots: float | None = None
    cavities: int | None = None
    is_placed: bool = True
    """False if its machine is a guess. It then says nothing of what is mounted."""
    sublot_size: int | None = None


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


@dataclass(frozen=True)
class Schedule:
    label: str
    entries: list[Entry]
    is_dated: bool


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
    order = hall.orders[name]
    option = hall.option(order.product, machine, activity.mould) or likest_option(hall, name, machine, activity.mould)
    return hall.operation(order, sublot, option, activity.size) if option else None


def likest_option(hall: Hall, order: str, machine: str, mould: str | None) -> Option | None:
    """This machine and mould, with the times of the option that is most like them. None off the product's route."""
    if (visit := hall.visit_of(order, machine)) is None:
        return None
    options = hall.routes[hall.orders[order].product][visit].options
    likest = max(options, key=lambda each: (each.mould == mould, each.machine == machine))
    return likest._replace(machine=machine, mould=mould or likest.mould)


class Stops:
    """When work stood still: in the shop's downtime, and in the logged stops of its machine. Overlaps count once."""

    def __init__(self, hall: Hall, activities: Iterable[Activity]) -> None:
        self._hall = hall
        self._logged: dict[str | None, list[Span]] = defaultdict(list)
        self._joined: dict[tuple[Timetable, str | None], Timetable] = {}
        for each in activities:
            if each.kind in STOPS and each.machine and each.duration > 0:
                self._logged[each.machine].append((each.start, each.end))

    def timetable(self, activity: Activity) -> Timetable:
        known = activity.timetable(self._hall)
        if activity.machine not in self._logged or activity.is_off_the_machine(self._hall):
            return known
        if (key := (known, activity.machine)) not in self._joined:
            self._joined[key] = known.plus(self._logged[activity.machine])
        return self._joined[key]

    def working(self, activity: Activity, start: float, end: float) -> float:
        """The time from start to end in which such an activity could go on."""
        timetable = self.timetable(activity)
        return timetable.working(start, end) if timetable else end - start

    def worked(self, activity: Activity) -> float:
        return self.working(activity, activity.start, activity.end)

    def end_of(self, activity: Activity, start: float, work: float) -> float:
        return self.timetable(activity).end_of(start, work)


def in_time_order(entries: Iterable[Entry]) -> list[Entry]:
    """Whatever the order of the rows. A service or repair that ties with the run that it names follows that run."""
    entries = list(entries)
    runs = {entry.activity.run_key: entry.activity for entry in entries if entry.activity.kind == "run"}
    starting = {(run.machine, run.start): run for run in sorted(runs.values(), key=lambda run: run.end)}
    set_up = {entry.activity.run_key for entry in entries if entry.activity.kind == "setup"}

    def key(entry: Entry) -> tuple[float, float, float, int, tuple[str, int, str], int, float, str, int]:
        each = anchor = entry.activity
        if entry.tally:  # counts that tie keep the order of their rows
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
