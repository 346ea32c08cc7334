"""The data behind the page's own charts. Names are sent once, and bars refer to them by index."""

import math
from collections.abc import Iterable
from datetime import UTC
from typing import Any

from reports import palette
from reports.lanes import Lane, Lanes, by_machine, by_mould
from reports.page.content import Content
from reports.under_way import stops_in_lane
from twin.basics.fields import SECONDS_IN
from twin.checks.precedence import Precedence
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.time.closures import closures
from twin.time.timetable import Timetable
from twin.time.working_time import TooFar

KINDS = ("run", "setup", "service", "machine_service", "overhaul")


def chart_data(content: Content) -> dict[str, Any]:
    """`gantt/scene.js` reads it."""
    hall, graphs = content.hall, {plan.number: plan.graph for plan in content.plans if plan.graph}
    last = max((each.end for graph in graphs.values() for each in graph.activities), default=0.0)
    horizon, clock = 1.1 * max(last, content.actuals.at if content.actuals else 0.0), hall.shop.clock
    timetables: dict[Timetable, int] = {}
    plans = {number: _plan(graph, timetables) for number, graph in graphs.items()}
    return {
        "opening": content.opening,
        "origin": hall.now,
        "unit": clock.unit,
        "unitMs": 1000 * SECONDS_IN[hall.shop.time_unit],
        "stretches": _stretches(hall, horizon),
        "closures": closures(clock.working_time, horizon),
        "colours": {
            "orders": palette.ORDERS,
            "service": palette.SERVICE,
            "overhaul": palette.SERVICE,
            "machine_service": palette.MACHINE_SERVICE,
            "downtime": palette.DOWNTIME,
            "late": palette.LATE,
            "under_way": palette.UNDER_WAY,
            "closure": palette.CLOSURE,
        },
        "kinds": KINDS,
        "orders": [
            [each.name, each.product, each.due, clock.moment(each.due, True), list(each.extra.items())]
            for each in hall.orders.values()
        ],
        "machines": [[each.name, each.limit, each.age, clock.unit] for each in hall.machines.values()],
        "moulds": [
            [each.name, each.limit, each.age, "shots" if each.age_in == "shots" else clock.unit]
            for each in hall.shop.moulds
        ],
        "downtime": [[list(map(_short, pause)) for pause in each.pauses(0.0, horizon)] for each in timetables],
        "actual": _actual(content),
        "plans": plans,
    }


def _stretches(hall: Hall, until: float) -> list[tuple[float, int]] | None:
    """Pairs of a working time and the wall clock then, in milliseconds as if it were UTC."""
    try:
        stretches = hall.shop.clock.working_time.stretches(until) if hall.shop.clock.working_time else ()
        return [(time, round(1000 * moment.replace(tzinfo=UTC).timestamp())) for time, moment in stretches] or None
    except TooFar:
        return None


def _actual(content: Content) -> dict[str, Any] | None:
    """A thin bar for each thing that happened: its machine, its order if it is a run, its times, its name."""
    if not content.actuals:
        return None
    hall, actuals = content.hall, content.actuals
    machines, orders = ({name: index for index, name in enumerate(names)} for names in (hall.machines, hall.orders))
    bars = [
        [
            machines[each.machine],
            orders[each.order] if each.kind == "run" and each.order else None,
            _short(each.start),
            _short(min(each.end, actuals.at)),
            each.kind,
            each.sublot,
        ]
        for each in (entry.activity for entry in actuals.past)
        if each.machine and not each.is_off_the_machine(hall)
    ]
    return {"at": actuals.at, "bars": bars}


def _plan(graph: Precedence, timetables: dict[Timetable, int]) -> dict[str, Any]:
    """`timetables` gains those that this plan refers to."""
    hall, activities = graph.hall, graph.activities
    views = {"machine": by_machine(hall, activities), "mould": by_mould(hall, activities)}
    orders, machines, moulds = (_indices(names) for names in (hall.orders, hall.machines, hall.moulds))
    causes: dict[str, int] = {}

    def downtime(timetable: Timetable | None) -> int | None:
        return timetables.setdefault(timetable, len(timetables)) if timetable else None

    def bar(index: int, each: Activity) -> list[object]:
        wait, is_plain = graph.waits[index], graph.follows_at_once(index)  # the page words a plain cause itself
        row: list[object] = [
            KINDS.index(each.kind),
            machines.get(each.machine),
            orders.get(each.order),
            each.sublot,
            moulds.get(each.mould),
            *map(_short, (each.start, each.end, each.age, graph.slack[index])),
            wait.before,
            each.size,
            None if is_plain else causes.setdefault(graph.cause(index), len(causes)),
            downtime(each.timetable(hall)),
            wait.blocker,
            _short(each.machine_age),
            (each.work or 0.0) if each.in_progress else None,
        ]
        while row[-1] is None:
            row.pop()
        return row

    def stops(lane: Lane) -> list[list[object]]:
        return [
            [each.kind, _short(each.start), _short(each.end), each.mould] for each in stops_in_lane(hall, *lane[:2])
        ]

    def lanes(view: Lanes) -> list[list[object]]:
        bars: list[list[int]] = [[] for _ in view.lanes]
        for index, rows in enumerate(view.of_activity):
            for row in rows:
                bars[row].append(index)
        return [
            [lane.kind, lane.name, lane.group, downtime(lane.downtime), indices, stops(lane)]
            for lane, indices in zip(view.lanes, bars, strict=True)
        ]

    return {
        "views": {name: lanes(view) for name, view in views.items()},
        "activities": [bar(index, each) for index, each in enumerate(activities)],
        "causes": list(causes),
        "late": [orders[each.order] for each in graph.late],
        "lateBy": {
            orders[each.order]: hall.shop.clock.lateness(hall.orders[each.order].due, each.completion, "late")
            for each in graph.late
        },
        "lastRuns": [graph.last_run.get(name) for name in hall.orders],
    }


def _indices(names: Iterable[str]) -> dict[str | None, int]:
    return {name: index for index, name in enumerate(names)}


def _short(value: float | None) -> float | None:
    if value is None or math.isinf(value):
        return None
    value = float(f"{value:.7g}")
    return int(value) if value.is_integer() else value
