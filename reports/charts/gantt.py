"""A plan's Gantt chart: a lane for each machine, and the toolroom below."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from reports.charts.canvas import new_chart, shortened
from reports.charts.front import PLAIN_NUMBERS
from reports.lanes import Lanes
from reports.palette import INK, LATE, SERVICE, SETUP, order_colour
from twin.plans.activity import Activity
from twin.plans.figures import late_orders, measure
from twin.plant.hall import Hall
from twin.time.working_time import TooFar, WorkingTime

WIDTH = 13.0
MOST_LABELS = 120
MOST_BARS_AS_SHAPES = 20_000
_LOOKS: dict[str, dict[str, Any]] = {
    "setup": {"facecolor": SETUP, "edgecolor": "white", "hatch": "////"},
    "service": {"facecolor": SERVICE},
}


def gantt_chart(hall: Hall, activities: Sequence[Activity], title: str) -> Figure:
    lanes = Lanes(hall, activities)
    names = [shortened(name) for name in lanes.names]
    height = min(24.0, 1.6 + 0.42 * (len(names) + 1))
    figure, axes = new_chart(WIDTH, height, left=0.3 + 0.085 * max(8, *map(len, names)), top=0.45)
    horizon = max((activity.end for activity in activities), default=0.0) * 1.02 or 1.0

    _draw_bars(axes, hall, lanes, activities, horizon)
    _label_runs(axes, lanes, activities, horizon)
    _mark_due_dates(axes, hall, activities, horizon)

    axes.set(xlim=(0, horizon), ylim=(len(names) - 0.4, -1.5))
    axes.set_yticks(range(-1, len(names)), ["due dates", *names])
    _label_time(axes, hall, horizon)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.set_title(shortened(title, 70))
    key = [
        Patch(facecolor=order_colour(0), label="run"),
        *(Patch(label=kind, linewidth=0, **look) for kind, look in _LOOKS.items()),
        Line2D([], [], marker="v", color=INK, markerfacecolor="white", linestyle="", label="due, met"),
        Line2D([], [], marker="X", color=LATE, linestyle="", label="due, missed"),
    ]
    axes.legend(handles=key, ncols=5, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0.2)
    return figure


def _label_time(axes: Axes, hall: Hall, horizon: float) -> None:
    if hall.shop.clock.working_time:
        ticks = _day_starts(hall.shop.clock.working_time, horizon) or [
            time for time in axes.get_xticks() if 0 <= time <= horizon
        ]
        axes.set_xticks(ticks, ["\n".join(hall.shop.clock.moment(time).rsplit(" ", 1)) for time in ticks])
    else:
        axes.xaxis.set(major_formatter=PLAIN_NUMBERS, label_text=f"time ({hall.shop.clock.unit})")


def _day_starts(working_time: WorkingTime, horizon: float) -> list[float]:
    """About ten of them, or none if the plan is too short for that."""
    try:
        first, last = (working_time.date_of(time).date() for time in (0.0, horizon))
        days = (first + timedelta(days=count) for count in range((last - first).days + 1))
        starts = sorted({max(0.0, working_time.time_of(day)) for day in days})
    except TooFar:
        return []
    return starts[:: -(-len(starts) // 10)] if len(starts) > 2 else []


def _draw_bars(axes: Axes, hall: Hall, lanes: Lanes, activities: Sequence[Activity], horizon: float) -> None:
    """One path for each look, because a shape for each bar is slow on a large shop."""
    colours = {name: order_colour(index) for index, name in enumerate(hall.orders)}
    groups = defaultdict(list)
    for activity, lane in zip(activities, lanes.of_activity, strict=True):
        look = colours[activity.order] if activity.kind == "run" and activity.order else activity.kind
        groups[look].append((activity.start, activity.end, lane))
    for look, bars in groups.items():
        start, end, middle = np.array(bars).T
        corners = np.array([[start, end, end, start], [middle - 0.36, middle - 0.36, middle + 0.36, middle + 0.36]]).T
        style = (
            {"facecolor": look, "edgecolor": "white"} if look.startswith("#") else _LOOKS.get(look, {"facecolor": LATE})
        )
        is_wide = look.startswith("#") and np.median(end - start) > horizon / 300
        path = Path.make_compound_path_from_polys(corners)
        axes.add_artist(
            PathPatch(path, linewidth=0.5 * is_wide, rasterized=len(activities) > MOST_BARS_AS_SHAPES, **style)
        )


def _label_runs(axes: Axes, lanes: Lanes, activities: Sequence[Activity], horizon: float) -> None:
    """Back-to-back sublots of an order share one label, if it fits."""
    stretches: dict[int, list[Activity]] = defaultdict(list)
    for run, lane in zip(activities, lanes.of_activity, strict=True):
        if run.kind == "run":
            row = stretches[lane]
            if row and row[-1].order == run.order and run.start <= row[-1].end:
                row[-1] = row[-1]._replace(end=run.end)
            else:
                row.append(run)
    letter = horizon / WIDTH * 0.07
    fitting = [
        (run, lane) for lane, row in stretches.items() for run in row if run.duration > letter * len(run.order or "")
    ]
    for run, lane in sorted(fitting, key=lambda pair: -pair[0].duration)[:MOST_LABELS]:
        axes.text((run.start + run.end) / 2, lane, shortened(run.order or ""), ha="center", va="center", size=7)


def _mark_due_dates(axes: Axes, hall: Hall, activities: Sequence[Activity], horizon: float) -> None:
    late = {order.name for order in late_orders(hall, measure(hall, activities).completion)}
    shown = [(index, order) for index, order in enumerate(hall.shop.orders) if order.due <= horizon]
    for missed, marker in ((False, "v"), (True, "X")):
        marks = [(max(0.0, order.due), order_colour(index)) for index, order in shown if (order.name in late) == missed]
        if marks:
            times, colours = zip(*marks, strict=True)
            fill = LATE if missed else list(colours)
            axes.scatter(
                times, [-0.8] * len(times), 40, fill, marker=marker, edgecolors=INK, linewidths=0.5, clip_on=False
            )
    free_from = -horizon
    for _, order in sorted(shown, key=lambda pair: pair[1].due):
        name, due = shortened(order.name, 12), max(0.0, order.due)
        half = horizon / WIDTH * 0.04 * (len(name) + 1)
        if due - half >= free_from:
            axes.text(due, -1.05, name, ha="center", size=7)
            free_from = due + half
