"""Work that has no row, though its pieces are logged further down the line."""

from twin.checks.schedule import NOT_LOGGED, Entry, Tally
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.options import Option, Visit
from twin.plant.orders import Order
from twin.record.pieces import Flow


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
        size, end = 0, 0.0
        for index in range(max(stages), -1, -1):
            visit, passed = hall.routes[order.product][index], stages.get(index)
            missing = size if passed is None else max(0, size - passed.good) * is_counted
            if passed:
                end = min(run.start for run in passed.runs)
            if missing:
                way, options = ways.get((name, visit.stage)), open_options(hall, order, visit, missing)
                option = next((each for each in options if (each.machine, each.mould) == way), options[0])
                start = _start_for(hall, option.machine, end, missing * option.unit_time)
                run = Activity("run", name, sublot or None, option.machine, option.mould, start, end, size=missing)
                added.append(Entry(run, NOT_LOGGED, tally=Tally(missing, is_placed=False) if is_counted else None))
                end = start
            size = missing + (passed.taken if passed else 0)
    return added


def open_options(hall: Hall, order: Order, visit: Visit, size: int) -> list[Option]:
    """Never none: a sublot that the floor has made too large must still go somewhere."""
    return hall.usable_options(order, visit, size) or hall.usable_options(order, visit, 0)


def _start_for(hall: Hall, machine: str, end: float, work: float) -> float:
    """Early enough to leave the downtime out."""
    timetable, start = hall.timetables.machine[machine], end - work
    while timetable and (short := work - timetable.working(start, end)) > 1e-9 * max(1.0, abs(end)):
        start = min([start, *(begin for begin, _ in timetable.pauses(start, end))]) - short
    return start
