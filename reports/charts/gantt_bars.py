"""The bars of a Gantt chart, and the downtime behind them. `rows` has the height of each lane."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from reports.charts.canvas import shortened
from reports.lanes import Lanes
from reports.palette import DOWNTIME, INK, LATE, MACHINE_SERVICE, SERVICE, SETUP, UNDER_WAY, order_colour
from reports.under_way import stops_in_lane
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.time.timetable import Span

MOST_LABELS = 120
MOST_BARS_AS_SHAPES = 20_000
LOOKS: dict[str, dict[str, Any]] = {
    "setup": {"facecolor": SETUP, "snap": False},
    "service": {"facecolor": SERVICE},
    "overhaul": {"facecolor": SERVICE, "hatch": "////", "edgecolor": "white"},
    "machine_service": {"facecolor": MACHINE_SERVICE, "zorder": 1.5},
    "stop": {"facecolor": UNDER_WAY},
    "downtime": {"facecolor": DOWNTIME, "zorder": 0.2},
}
Box = tuple[float, float, float, float]
"""Start, end, top and bottom."""


def draw_bars(
    axes: Axes, hall: Hall, lanes: Lanes, rows: Sequence[float], activities: Sequence[Activity], horizon: float
) -> None:
    """One path for each look, because a shape for each bar is slow on a large shop."""
    colours = {name: order_colour(index) for index, name in enumerate(hall.orders)}
    groups: dict[str, list[Box]] = defaultdict(list)
    for lane, row in zip(lanes.lanes, rows, strict=True):
        for each in stops_in_lane(hall, lane.kind, lane.name):
            groups["stop"] += _boxes(each, (), row)
        for start, end in lane.downtime.pauses(0.0, horizon) if lane.downtime else ():
            groups["downtime"].append((start, min(end, horizon), row - 0.5, row + 0.5))
    for each, indices in zip(activities, lanes.of_activity, strict=True):
        look = colours[each.order] if each.kind == "run" and each.order else each.kind
        timetable = each.timetable(hall)
        pauses = timetable.pauses(each.start, each.end) if timetable else []
        for index in indices:
            groups[look] += _boxes(each, pauses, rows[index])
    for look, boxes in groups.items():
        start, end, top, bottom = np.array(boxes).T
        path = Path.make_compound_path_from_polys(np.array([[start, end, end, start], [top, top, bottom, bottom]]).T)
        is_run = look.startswith("#")
        style = {"facecolor": look, "edgecolor": "white"} if is_run else LOOKS.get(look, {"facecolor": LATE})
        is_wide = is_run and np.median(end - start) > horizon / 300
        axes.add_artist(
            PathPatch(path, linewidth=0.5 * is_wide, rasterized=len(activities) > MOST_BARS_AS_SHAPES, **style)
        )


def _boxes(each: Activity, pauses: Sequence[Span], row: float) -> Iterator[Box]:
    """A bar is thin while it pauses. A machine's service leaves room for its mould's beside it."""
    top, bottom, time = row + 0.02 if each.kind == "machine_service" else row - 0.36, row + 0.36, each.start
    middle = (top + bottom) / 2
    for start, end in pauses:
        yield time, max(time, start), top, bottom
        yield max(time, start), min(end, each.end), middle - 0.08, middle + 0.08
        time = min(end, each.end)
    yield time, each.end, top, bottom


def label_bars(
    axes: Axes,
    hall: Hall,
    lanes: Lanes,
    rows: Sequence[float],
    activities: Sequence[Activity],
    letter: float,
    most_lines: int,
) -> None:
    """Back-to-back sublots of an order share one label, if it fits. `letter` is the time that one takes up."""
    stretches: dict[int, list[Activity]] = defaultdict(list)
    for run, indices in zip(activities, lanes.of_activity, strict=True):
        if run.kind == "run" and indices:
            row = stretches[indices[0]]
            if row and row[-1].run_key[::2] == run.run_key[::2] and run.start <= row[-1].end + letter / 2:
                row[-1] = row[-1]._replace(end=run.end)
            else:
                row.append(run)
    colours = {name: order_colour(index) for index, name in enumerate(hall.orders)}
    fitting = []

    def fit(start: float, length: float, lane: int, colour: str, *names: str | None) -> None:
        for lines in _layouts(*(shortened(name or "") for name in names)):
            if len(lines) <= most_lines and length > letter * max(map(len, lines)):
                fitting.append((length, start + length / 2, rows[lane], "\n".join(lines), colour))
                return

    for lane, place in enumerate(lanes.lanes):
        is_mould = place.kind == "mould"
        for each in stops_in_lane(hall, place.kind, place.name):
            start = max(each.start, hall.now)
            fit(start, each.end - start, lane, UNDER_WAY, each.kind, each.mould)
        for run in stretches[lane]:
            start = max(run.start, hall.now)
            edges = [start, *chain(*run.timetable(hall).pauses(start, run.end)), run.end]
            length, start = max((end - start, start) for start, end in zip(edges[::2], edges[1::2], strict=True))
            order = hall.orders[run.order or ""]
            names = (run.machine, order.name, order.product) if is_mould else (order.name, order.product, run.mould)
            fit(start, length, lane, colours[order.name], *names)
    for _, x, y, text, colour in sorted(fitting, reverse=True)[:MOST_LABELS]:
        behind = {"facecolor": colour, "linewidth": 0, "pad": 0}  # a night's line may cross the bar
        axes.text(x, y, text, ha="center", va="center", size=7, color=INK, linespacing=1.1, bbox=behind)


def _layouts(first: str, second: str = "", third: str = "") -> Iterator[list[str]]:
    """The ways to write up to three names in one or two lines, the fullest first."""
    for layout in (
        [[first], [second, third]],
        [[first, second], [third]],
        [[first, second, third]],
        [[first], [second]],
        [[first, second]],
        [[first]],
    ):
        yield [" · ".join(filter(None, names)) for names in layout if any(names)] or [""]
