"""Where the floor stands at a moment of its record, and the shop that is left."""

from dataclasses import dataclass
from typing import Any

from twin.checks.schedule import STOPS, Entry, Stops, aged, in_time_order
from twin.floor.conditions import Conditions
from twin.floor.model import Floor, Sublot
from twin.plans.activity import Activity
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.plant.shop import Shop

NOT_LOGGED = 0
"""In place of a row number."""


@dataclass(frozen=True)
class Progress:
    at: float
    past: list[Entry]
    """What had started by then, in time order, each with an end and its mould's true age."""
    finishing: list[Activity]
    """The rest of the route of each sublot that had begun."""
    begun: set[tuple[str, int]]
    left: Shop | None
    """None once every sublot has begun."""


class _ServicingAtLimits(Conditions):
    services_at_limit = True


def progress_at(hall: Hall, entries: list[Entry], at: float) -> Progress:
    past = _settled(hall, [entry for entry in entries if entry.activity.start <= at], at)
    runs = [entry.activity for entry in past if entry.activity.kind == "run"]
    state = _state_after(hall, hall.shop, [entry.activity for entry in past], at)

    furthest: dict[tuple[str, int], tuple[int, float]] = {}  # in the order in which the sublots began
    for run in runs:
        reached = (hall.stage(*run.run_key[::2]) or 0) + 1, run.end
        furthest[run.run_key[:2]] = max(reached, furthest.get(run.run_key[:2], reached))
    unfinished: list[Sublot] = []
    for (name, number), (done, ready) in furthest.items():
        order = hall.orders[name].model_copy(update={"release": ready})
        if route := hall.routes[order.product][done:]:
            first_operation = hall.number_of(name, number, route[0].machine)
            unfinished.append(
                Sublot(order, number, order.size_of(number), route, first_operation, len(unfinished), done)
            )
    finishing = Floor(Hall(state), Plan(sequence=()), _ServicingAtLimits()).run(unfinished)

    left = _state_after(hall, state, sorted(finishing, key=lambda each: (each.start, each.end)), at)
    made = dict.fromkeys(hall.orders, 0)
    for name, number in furthest:
        made[name] += hall.orders[name].size_of(number)
    orders = tuple(
        order.model_copy(update={"quantity": order.quantity - made[order.name]})
        for order in left.orders
        if order.quantity > made[order.name]
    )
    return Progress(at, past, finishing, set(furthest), left.model_copy(update={"orders": orders}) if orders else None)


def _settled(hall: Hall, entries: list[Entry], at: float) -> list[Entry]:
    """Work in progress ends when it is planned to, but not before `at`."""

    def ended(entry: Entry, end: float) -> Entry:
        return entry._replace(activity=entry.activity._replace(end=end))

    latest_start: dict[str | None, float] = {}
    for each in (entry.activity for entry in entries if entry.activity.kind == "run"):
        latest_start[each.machine] = max(each.start, latest_start.get(each.machine, 0.0))
    entries = [ended(entry, at) if entry.is_open and entry.activity.kind in STOPS else entry for entry in entries]
    stops = Stops(entry.activity for entry in entries)

    def closed(entry: Entry, planned: float) -> Entry:
        each = entry.activity
        if each.start < latest_start.get(each.machine, 0.0) and not each.is_off_the_machine(hall):
            return ended(entry, min(each.start + planned, latest_start[each.machine]))  # the machine has moved on
        lost = 0.0 if each.is_off_the_machine(hall) else at - each.start - stops.working(each.machine, each.start, at)
        return ended(entry, max(at, each.start + lost + planned))

    def planned_time(each: Activity) -> float:
        if each.kind == "service":
            return hall.moulds[each.mould or ""].service_time(each.age or 0.0)
        operation = hall.operation(*each.run_key) if each.order else None
        return 0.0 if operation is None else operation.run_time if each.kind == "run" else operation.step.setup

    entries = [
        closed(each, planned_time(each.activity)) if each.is_open and each.activity.kind in ("run", "setup") else each
        for each in entries
    ]
    entries = aged(hall, in_time_order(entries + _unlogged_runs(hall, entries)), stops, by_actual_time=True)
    return [
        closed(each, planned_time(each.activity)) if each.is_open and each.activity.kind == "service" else each
        for each in entries
    ]


def _unlogged_runs(hall: Hall, entries: list[Entry]) -> list[Entry]:
    """A sublot that is logged down the line has been through the machines before, and has worn their moulds."""
    runs = {entry.activity.run_key: entry.activity for entry in entries if entry.activity.kind == "run"}
    added = []
    for order, sublot in dict.fromkeys(key[:2] for key in runs):
        end = None
        for step in reversed(hall.routes[hall.orders[order].product]):
            if run := runs.get((order, sublot, step.machine)):
                end = run.start
            elif end is not None:
                start = end - hall.operation(order, sublot, step.machine).run_time
                added.append(Entry(Activity("run", order, sublot, step.machine, step.mould, start, end), NOT_LOGGED))
                end = start
    return added


def _state_after(hall: Hall, shop: Shop, activities: list[Activity], at: float) -> Shop:
    machines: dict[str | None, dict[str, Any]] = {
        each.name: {"available": max(at, each.available), "mounted": each.mounted} for each in shop.machines
    }
    moulds: dict[str | None, dict[str, Any]] = {
        each.name: {"available": max(at, each.available), "age": each.age} for each in shop.moulds
    }
    mould_for = {(step.machine, step.product): step.mould for step in shop.steps}
    running_until: dict[str | None, float] = {}
    for each in activities:
        machine, mould = machines.get(each.machine, {}), moulds.get(each.mould, {})
        for user in (mould, {} if each.is_off_the_machine(hall) else machine):
            user["available"] = max(each.end, user.get("available", 0.0))
        if each.kind in ("run", "setup"):
            machine["mounted"] = hall.orders[each.order].product if each.order else None
        if each.kind == "run":
            mould["age"], running_until[each.mould] = each.age, each.end
        elif each.kind == "service" or (each.kind == "repair" and each.end >= running_until.get(each.mould, 0.0)):
            mould["age"] = 0.0
        is_away = each.kind == "service" and hall.moulds[each.mould or ""].service_place == "toolroom"
        if is_away and mould_for.get((each.machine or "", machine.get("mounted") or "")) == each.mould:
            machine["mounted"] = None
    return shop.model_copy(
        update={
            "machines": tuple(each.model_copy(update=machines[each.name]) for each in shop.machines),
            "moulds": tuple(each.model_copy(update=moulds[each.name]) for each in shop.moulds),
        }
    )
