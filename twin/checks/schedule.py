"""A timed schedule as data, and what follows from its times: stops, ages and completions."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from twin.plans.activity import Activity
from twin.plant.hall import Hall

STOPS = ("breakdown", "repair", "outage")
_AT_A_TIE = {"outage": 0, "breakdown": 0, "setup": 1, "run": 2, "repair": 3, "service": 4}


class Entry(NamedTuple):
    activity: Activity
    row: int
    is_open: bool = False
    """True for a row with no end. Its activity then ends where it starts."""
    is_overtime: bool = False
    """True for a row that starts or ends well outside the shifts."""


@dataclass(frozen=True)
class Schedule:
    label: str
    entries: list[Entry]
    is_dated: bool


class Stops:
    """When each machine stood still. Stops that overlap count once."""

    def __init__(self, activities: Iterable[Activity]) -> None:
        self._spans: dict[str | None, list[list[float]]] = defaultdict(list)
        for stop in sorted(
            (each for each in activities if each.kind in STOPS and each.duration > 0), key=lambda each: each.start
        ):
            spans = self._spans[stop.machine]
            if spans and stop.start <= spans[-1][1]:
                spans[-1][1] = max(spans[-1][1], stop.end)
            else:
                spans.append([stop.start, stop.end])
        self._totals = {
            machine: list(accumulate((end - start for start, end in spans), initial=0.0))
            for machine, spans in self._spans.items()
        }

    def working(self, machine: str | None, start: float, end: float) -> float:
        """The time from start to end, without the stops."""
        return (
            end
            - start
            - (self._stopped_by(machine, end) - self._stopped_by(machine, start) if machine in self._totals else 0.0)
        )

    def _stopped_by(self, machine: str | None, time: float) -> float:
        spans = self._spans[machine]
        count = bisect_right(spans, time, key=lambda span: span[0])
        return self._totals[machine][count] - (max(0.0, spans[count - 1][1] - time) if count else 0.0)


def in_time_order(entries: Iterable[Entry]) -> list[Entry]:
    """Whatever the order of the rows. A service or repair that ties with the run that it names follows that run."""
    entries = list(entries)
    runs = {entry.activity.run_key: entry.activity for entry in entries if entry.activity.kind == "run"}
    starting = {(run.machine, run.start): run for run in sorted(runs.values(), key=lambda run: run.end)}

    def key(entry: Entry) -> tuple[float, float, tuple[str, int, str], int, float, str, int]:
        each = anchor = entry.activity
        if each.kind == "repair":  # one that strikes as its run starts ends sooner, and yet is a part of it
            run = runs.get(each.run_key) or starting.get((each.machine, each.start))
            anchor = run if run and run.start == each.start and run.end >= each.end else each
        return anchor.start, anchor.end, anchor.run_key, _AT_A_TIE[each.kind], each.end, each.mould or "", entry.row

    return sorted(entries, key=key)


def aged(hall: Hall, entries: list[Entry], stops: Stops, by_actual_time: bool = False) -> list[Entry]:
    """Entries in time order, with each mould's age. A service now names the mould's last run, if it has had one."""
    ages = {name: mould.age for name, mould in hall.moulds.items()}
    last_run: dict[str, int] = {}
    running: dict[str | None, str | None] = {}
    result: list[Entry] = []
    for entry in entries:
        activity = entry.activity
        name = activity.mould or (running.get(activity.machine) if activity.kind == "repair" else None)
        if activity.kind == "run":
            running[activity.machine] = name
        if name is None:
            result.append(entry)
            continue
        before = result[last_run[name]].activity if name in last_run else None
        activity = activity._replace(mould=name, age=ages[name])
        if activity.kind == "run":
            wear = hall.operation(*activity.run_key).wear
            if by_actual_time and hall.moulds[name].age_in == "time":
                wear = max(0.0, stops.working(activity.machine, activity.start, activity.end))
            ages[name] += wear
            activity, last_run[name] = activity._replace(age=ages[name], wear=wear), len(result)
        elif activity.kind == "service":
            ages[name] = 0.0
            activity = activity._replace(order=before and before.order, sublot=before and before.sublot)
        elif activity.kind == "repair":
            ages[name] = 0.0
            if (
                before
                and activity.end < before.end
                and (worked := stops.working(before.machine, before.start, before.end)) > 0
            ):
                ages[name] = before.wear * stops.working(before.machine, activity.end, before.end) / worked
                activity = activity._replace(age=(activity.age or 0.0) - ages[name])
                result[last_run[name]] = result[last_run[name]]._replace(activity=before._replace(age=ages[name]))
        result.append(entry._replace(activity=activity))
    return result
