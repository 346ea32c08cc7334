"""The data behind the page's own charts. Names are sent once, and bars refer to them by index."""

import math
from datetime import UTC
from typing import Any

from reports import palette
from reports.lanes import Lanes
from reports.page.content import Content
from twin.basics.fields import SECONDS_IN
from twin.checks.precedence import Precedence
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.progress.state import NOT_LOGGED
from twin.time.working_time import TooFar

KINDS = ("run", "setup", "service")


def chart_data(content: Content) -> dict[str, Any]:
    hall, graphs = content.hall, {plan.number: plan.graph for plan in content.plans if plan.graph}
    horizon = max((each.end for graph in graphs.values() for each in graph.activities), default=0.0)
    return {
        "opening": content.opening,
        "unit": hall.shop.clock.unit,
        "unitMs": 1000 * SECONDS_IN[hall.shop.time_unit],
        "stretches": _stretches(hall, 1.1 * max(horizon, content.actuals.progress.at if content.actuals else 0.0)),
        "colours": {"orders": palette.ORDERS, "service": palette.SERVICE, "late": palette.LATE},
        "orders": [
            [order.name, order.product, order.due, hall.shop.clock.moment(order.due, True)]
            for order in hall.shop.orders
        ],
        "moulds": [
            [each.name, each.limit, each.age, "shots" if each.age_in == "shots" else hall.shop.clock.unit]
            for each in hall.shop.moulds
        ],
        "actual": _actual(content),
        "plans": {number: _plan(graph) for number, graph in graphs.items()},
    }


def _stretches(hall: Hall, until: float) -> list[tuple[float, int]] | None:
    """Pairs of a working time and the wall clock then, in milliseconds as if it were UTC."""
    try:
        stretches = hall.shop.clock.working_time.stretches(until) if hall.shop.clock.working_time else ()
        return [(time, round(1000 * moment.replace(tzinfo=UTC).timestamp())) for time, moment in stretches] or None
    except TooFar:
        return None


def _actual(content: Content) -> dict[str, Any] | None:
    """A thin bar for each thing that happened on a machine: its lane, its order if it is a run, its times, its name."""
    if not content.actuals:
        return None
    hall, progress = content.hall, content.actuals.progress
    lanes, orders = ({name: index for index, name in enumerate(names)} for names in (hall.machines, hall.orders))
    bars = [
        [
            lanes[each.machine],
            orders[each.order] if each.kind == "run" and each.order else None,
            _short(each.start),
            _short(min(each.end, progress.at)),
            each.kind,
            each.sublot,
        ]
        for each in (entry.activity for entry in progress.past if entry.row != NOT_LOGGED)
        if each.machine and not each.is_off_the_machine(hall)
    ]
    return {"at": progress.at, "bars": bars}


def _plan(graph: Precedence) -> dict[str, Any]:
    hall, lanes = graph.hall, Lanes(graph.hall, graph.activities)
    orders: dict[str | None, int] = {name: index for index, name in enumerate(hall.orders)}
    moulds: dict[str | None, int] = {name: index for index, name in enumerate(hall.moulds)}
    causes: dict[str, int] = {}

    def bar(index: int, each: Activity) -> list[float | None]:
        before, slack = graph.critical[index], graph.slack[index]
        is_free = before is None or graph.is_held(index)  # otherwise the page words the cause itself
        cause = causes.setdefault(graph.cause(index), len(causes)) if is_free else None
        names = [
            KINDS.index(each.kind),
            lanes.of_activity[index],
            orders.get(each.order),
            each.sublot,
            moulds.get(each.mould),
        ]
        return [*names, *map(_short, (each.start, each.end, each.age, slack)), before, cause]

    bars = [bar(index, each) for index, each in enumerate(graph.activities)]
    late, last_runs = [orders[each.order] for each in graph.late], [graph.last_run[name] for name in hall.orders]
    return {"lanes": lanes.names, "bars": bars, "causes": list(causes), "late": late, "lastRuns": last_runs}


def _short(value: float | None) -> float | None:
    if value is None or math.isinf(value):
        return None
    value = float(f"{value:.7g}")
    return int(value) if value.is_integer() else value
