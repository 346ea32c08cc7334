"""The rows of the floor's workbook, each with the work or the order that it is about."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta

from reports.lanes import by_machine
from reports.under_way import done_orders, pieces_of
from twin.checks.precedence import Precedence
from twin.plans.activity import Activity
from twin.plans.deliveries import riders_of
from twin.plant.hall import Hall
from twin.plant.scrap import good_of
from twin.plant.state import MOULD_SERVICES
from twin.plant.tooling import Tooling
from twin.time.clock import days_and_hours

Rows = Iterator[tuple[Activity, list[object]]]


def _period(hall: Hall, start: float, end: float) -> list[object]:
    return [_rounded(hall, value) for value in hall.shop.clock.period(start, end)]


def _rounded(hall: Hall, value: float | date) -> float | date:
    """To the minute, as in the report. A cell's format would cut the seconds off instead."""
    if not isinstance(value, datetime):
        return value if isinstance(value, date) else round(value, 2)
    if hall.shop.clock.unit == "s" or value.tzinfo is None:  # one without a zone stands as it was typed
        return value
    # In UTC, since adding to a local time forgets on which side of a clock change it lies.
    later = (value.astimezone(UTC) + timedelta(seconds=30)).astimezone(value.tzinfo)
    return later.replace(second=0, microsecond=0)


def orders(plan: Precedence) -> Iterator[list[object]]:
    hall, why = plan.hall, {each.order: each.sentence for each in plan.late}
    found = [
        (order, plan.completion[name], why.get(name, "From stock." * (name in hall.netting.from_stock) or None))
        for name, order in hall.orders.items()
    ]
    found += [(*each, "Already done.") for each in done_orders(hall)]
    for order, done, note in found:
        times = [_rounded(hall, hall.shop.clock.value(time, ending=True)) for time in (order.due, done)]
        is_late = done > order.latest_on_time
        lateness: list[object] = [round(done - order.due, 2) if is_late else None]
        if hall.shop.calendar:
            waited = hall.shop.clock.calendar_lateness(order.due, done) if is_late else None
            lateness.append(days_and_hours(waited.total_seconds()) if waited else None)
        pieces = pieces_of(hall, order.name) if hall.state.orders else ()
        yield [
            order.name,
            order.product,
            order.quantity,
            *times,
            *lateness,
            round(hall.cost(order, done), 2),
            note,
            *pieces,
        ]


def _activity(hall: Hall, each: Activity) -> str:
    return ("mould to toolroom" if each.is_off_the_machine(hall) else each.kind.replace("_", " ")) + _under_way(each)


def _under_way(each: Activity) -> str:
    return " (under way)" * each.in_progress


def _life(age: float | None, limit: float | None) -> list[object]:
    return [round(age or 0.0, 2), limit, round(100 * (age or 0.0) / limit) if limit else None]


def _waiting(plan: Precedence, index: int) -> list[object]:
    if plan.activities[index].in_progress:
        return [None, None]
    return [plan.cause(index), round(plan.slack[index], 2) if math.isfinite(plan.slack[index]) else None]


def has_overhauls(hall: Hall) -> bool:
    return any(each.overhaul_limit for each in hall.moulds.values())


def has_yields(hall: Hall) -> bool:
    """Whether the pieces alone do not tell a run's shots."""
    return bool(hall.families) or any(step.scrap or step.startup_scrap for step in hall.shop.steps)


def services(plan: Precedence) -> Rows:
    hall, rows = plan.hall, []
    next_use: dict[str, Activity] = {}
    for each in reversed(plan.activities):
        if each.mould and each.kind not in MOULD_SERVICES:
            next_use[each.mould] = each
        elif each.mould:
            mould, use = hall.moulds[each.mould], next_use.get(each.mould)
            place = mould.place_of(each.kind) + (_under_way(each) or " (start service)" * each.is_start_service)
            life = (
                _life(each.overhaul_age, mould.overhaul_limit)
                if each.kind == "overhaul" and not each.in_progress
                else _life(each.age, mould.limit)
            )
            facts = [
                *[each.kind] * has_overhauls(hall),
                each.mould,
                each.machine,
                place,
                each.order,
                each.sublot,
                *life,
            ]
            needed = [use.machine, _rounded(hall, hall.shop.clock.value(use.start))] if use else [None, None]
            rows.append((each, [*_period(hall, each.start, each.end), *facts, *needed]))
    return reversed(rows)


def machine_services(plan: Precedence) -> Rows:
    for each in plan.activities:
        if each.kind == "machine_service" and each.machine:
            life = _life(each.machine_age, plan.hall.machines[each.machine].limit)
            yield each, [*_period(plan.hall, each.start, each.end), each.machine, each.order, each.sublot, *life]


def setups(plan: Precedence) -> Rows:
    """Setters have the numbers that they have in the Gantt chart."""
    hall, view = plan.hall, by_machine(plan.hall, plan.activities)
    tooling = Tooling(hall)
    places = {mould: machine for machine, mould in tooling.moulds.items()}
    for index, each in enumerate(plan.activities):
        if each.kind in MOULD_SERVICES and each.mould:
            tooling.service(each.mould, each.kind)
            if hall.moulds[each.mould].place_of(each.kind) == "toolroom":
                places[each.mould] = "toolroom"
        elif each.kind == "setup" and each.in_progress:  # the state counts it as done
            facts = ["(under way)", hall.stage_of[each.machine or ""], each.machine, None, each.mould, None, None]
            yield (
                each,
                [*_period(hall, each.start, each.end), *facts, hall.product_of(each.order), each.order, None, None],
            )
        elif each.kind in ("setup", "run") and each.order and each.machine:
            product, old = hall.orders[each.order].product, tooling.moulds[each.machine]
            if each.kind == "setup":
                setter = next((view.lanes[lane].name for lane in view.of_activity[index][1:]), None)
                change = [old, each.mould, each.mould and places.get(each.mould)] if old != each.mould else [None] * 3
                facts = [setter, hall.stage_of[each.machine], each.machine, *change, tooling.products[each.machine]]
                yield each, [*_period(hall, each.start, each.end), *facts, product, each.order, *_waiting(plan, index)]
            if option := hall.option(product, each.machine, each.mould):
                tooling.set_up(option)
            places.pop(old, None)
            places[each.mould] = each.machine


def dispatch_list(plan: Precedence, indices: Sequence[int]) -> Rows:
    hall, with_yields = plan.hall, has_yields(plan.hall)
    for index in indices:
        each = plan.activities[index]
        for line, product in [(each, hall.product_of(each.order)), *riders_of(hall, each)]:
            facts: list[object] = [_activity(hall, line), line.order, line.sublot, line.size, product, line.mould]
            facts += _shots_and_scrap(hall, each, product) if with_yields else []
            yield line, [*_period(hall, line.start, line.end), *facts, *_waiting(plan, index)]


def _shots_and_scrap(hall: Hall, run: Activity, product: str | None) -> list[object]:
    if run.kind != "run" or run.in_progress or not product:
        return [None, None]
    own, option = (
        hall.likest_option(name, run.machine or "", run.mould)
        for name in (hall.orders[run.order or ""].product, product)
    )
    shots = -(-(good_of(own.pieces_for(run.size or 0), own.scrap) + run.scrap) // own.cavities)
    steady = own.pieces_for(run.size or 0) // own.cavities * option.cavities
    scrap = run.scrap if option == own else shots * option.cavities - good_of(steady, option.scrap)
    return [shots if run.mould else None, scrap]
