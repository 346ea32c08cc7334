"""Work that has no row, though its pieces are logged further down the line."""

from twin.checks.schedule import NOT_LOGGED, Entry, Tally
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.options import Option, Visit
from twin.plant.orders import Order
from twin.record.pieces import Flow, Passed


def unlogged_runs(hall: Hall, flow: Flow) -> list[Entry]:
    """Such pieces have worn the moulds of the stages before.

    They are taken to have gone the way of their order's other pieces, or else its first way.
    """
    runs = (run for stages in flow.values() for passed in stages.values() for run in passed.runs)
    ways = {
        (run.order, hall.stage_of[run.machine or ""]): (run.machine, run.mould)
        for run in sorted(runs, key=lambda run: run.start)
    }
    added = []
    for (name, sublot), stages in flow.items():
        order, is_counted = hall.orders[name], not sublot or any(each.is_counted for each in stages.values())
        takers: list[tuple[float, int]] = []
        for index in range(max(stages), -1, -1):
            visit, passed, size = hall.routes[order.product][index], stages.get(index), sum(each[1] for each in takers)
            missing = size if passed is None else max(0, size - passed.good) * is_counted
            lacking, takers = _last_of(takers, missing), _takers(passed, is_counted) if passed else []
            for end, pieces in lacking:
                way, options = ways.get((name, visit.stage)), open_options(hall, order, visit, pieces)
                option = next((each for each in options if (each.machine, each.mould) == way), options[0])
                start = _start_for(hall, option.machine, end, pieces * option.unit_time)
                run = Activity("run", name, sublot or None, option.machine, option.mould, start, end, size=pieces)
                added.append(Entry(run, NOT_LOGGED, tally=Tally(pieces, is_placed=False) if is_counted else None))
                takers.append((start, pieces))
    return added


def _takers(passed: Passed, is_counted: bool) -> list[tuple[float, int]]:
    """When a stage took its pieces, and how many. Its scrap goes with its first row."""
    first, *others = sorted((run.start, run.size or 0) for run in passed.runs)
    others = others if is_counted else []
    return [(first[0], passed.taken - sum(size for _, size in others)), *others]


def _last_of(takers: list[tuple[float, int]], pieces: int) -> list[tuple[float, int]]:
    """The rows that the stage before cannot have supplied. Each wore its moulds then, after any earlier service."""
    found = []
    for start, size in sorted(takers, reverse=True):
        found += [(start, min(size, pieces))] * (size > 0 < pieces)
        pieces -= size
    return found[::-1]


def open_options(hall: Hall, order: Order, visit: Visit, size: int) -> list[Option]:
    """Never none: a sublot that the floor has made too large must still go somewhere."""
    return hall.usable_options(order, visit, size) or hall.usable_options(order, visit, 0)


def _start_for(hall: Hall, machine: str, end: float, work: float) -> float:
    """Early enough to leave the downtime out."""
    timetable, start = hall.timetables.machine[machine], end - work
    while timetable and (short := work - timetable.working(start, end)) > 1e-9 * max(1.0, abs(end)):
        start = min([start, *(begin for begin, _ in timetable.pauses(start, end))]) - short
    return start
