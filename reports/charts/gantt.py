"""A plan's Gantt chart: machines by stage, with their setters, and the toolroom below."""

from collections.abc import Sequence
from datetime import timedelta

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reports.charts.canvas import new_chart, shortened
from reports.charts.front import PLAIN_NUMBERS
from reports.charts.gantt_bars import LOOKS, draw_bars, label_bars
from reports.lanes import Lane, by_machine, by_mould
from reports.palette import CLOSURE, GRID, INK, LATE, MUTED, order_colour
from reports.under_way import stops_in_progress
from twin.plans.activity import Activity
from twin.plans.figures import late_orders, measure
from twin.plant.hall import Hall
from twin.plant.state import STOPS
from twin.time.closures import closures
from twin.time.working_time import TooFar, WorkingTime

WIDTH = 13.0
VIEWS = {"machine": by_machine, "mould": by_mould}
CLOSURE_LINES = {"break": (0.6, ":"), "night": (0.8, "--"), "weekend": (3.0, "-"), "closed": (3.0, "-")}
MOST_CLOSURES_OF_A_KIND = 60


def gantt_chart(hall: Hall, activities: Sequence[Activity], title: str, view: str = "machine") -> Figure:
    """Activities come in time order."""
    activities = [each for each in activities if not (each.in_progress and each.kind in STOPS)]
    lanes = VIEWS[view](hall, activities)
    rows, headings, rules = _rows(lanes.lanes)
    names = [shortened(lane.name) for lane in lanes.lanes]
    depth = max(rows, default=0.0) + 0.6
    lane_height = 0.42 if depth < 28 else 0.28 if depth < 45 else 0.2
    height = min(24.0, 1.8 + lane_height * (depth + 1.4))
    widest = max(8, max(map(len, [*names, *headings.values()]), default=0))
    figure, axes = new_chart(WIDTH, height, left=0.3 + 0.09 * widest, top=0.7)
    stops = stops_in_progress(hall)
    origin = hall.now
    length = max((each.end - origin for each in (*activities, *stops)), default=0.0) * 1.02 or 1.0
    horizon = origin + length

    draw_bars(axes, hall, lanes, rows, activities, horizon)
    label_bars(axes, hall, lanes, rows, activities, length / WIDTH * 0.07, most_lines=2 if lane_height > 0.4 else 1)
    closures_key = _mark_closures(axes, hall, horizon, depth)
    _mark_due_dates(axes, hall, activities, horizon)

    axes.set(xlim=(origin, horizon), ylim=(depth, -1.9))
    axes.set_yticks([-0.9, *rows, *headings], ["due dates", *names, *headings.values()])
    labels = axes.get_yticklabels()[1:]
    for label, lane in zip(labels, lanes.lanes, strict=False):
        label.set_color(MUTED if lane.kind in ("setter", "toolroom") else INK)
    for label in labels[len(rows) :]:
        label.set_fontweight("bold")
    axes.hlines(rules, 0, horizon, color=GRID, linewidth=1.2)
    _label_time(axes, hall, horizon)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.set_title(shortened(title, 130), pad=28)
    shown = {"setup", "service", *(each.kind for each in activities), *["downtime"] * bool(hall.shop.downtime)}
    shown |= {"stop"} if stops else set()
    key = [
        Patch(facecolor=order_colour(0), label="run"),
        *(Patch(label=kind.replace("_", " "), linewidth=0, **look) for kind, look in LOOKS.items() if kind in shown),
        *[Line2D([], [], color=order_colour(0), linewidth=3, label="paused")] * ("downtime" in shown),
        *closures_key,
        Line2D([], [], marker="v", color=INK, markerfacecolor="white", linestyle="", label="due, met"),
        Line2D([], [], marker="X", color=LATE, linestyle="", label="due, missed"),
    ]
    axes.legend(
        handles=key,
        ncols=len(key),
        columnspacing=1.2,
        handletextpad=0.5,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.2,
    )
    return figure


def _rows(lanes: Sequence[Lane]) -> tuple[list[float], dict[float, str], list[float]]:
    """The heights of the lanes, of the headings, and of the rules between groups."""
    rows, headings, rules, row, group = [], {}, [], 0.0, ""
    for lane in lanes:
        if lane.group != group:
            rules.append(row - 0.4)
            if group := lane.group:
                headings[row + 0.05] = shortened(group)
            row += 0.9 if group else 0.25
        rows.append(row)
        row += 1
    return rows, headings, rules


def _mark_closures(axes: Axes, hall: Hall, horizon: float, depth: float) -> list[Line2D]:
    """Nights and weekends take no working time, so they are lines. It returns their entries for the legend."""
    found, key = closures(hall.shop.clock.working_time, horizon), []
    for kind, (width, style) in CLOSURE_LINES.items():
        times = [each.time for each in found if each.kind == kind and each.time >= hall.now]
        if 0 < len(times) <= MOST_CLOSURES_OF_A_KIND:
            axes.vlines(times, -0.6, depth, color=CLOSURE, linewidth=width, linestyle=style, gid=kind)
            key.append(Line2D([], [], color=CLOSURE, linewidth=width, linestyle=style, label=kind))  # type: ignore[arg-type]
    return key


def _label_time(axes: Axes, hall: Hall, horizon: float) -> None:
    if hall.shop.clock.working_time:
        ticks = _day_starts(hall.shop.clock.working_time, hall.now, horizon) or [
            time for time in axes.get_xticks() if hall.now <= time <= horizon
        ]
        axes.set_xticks(ticks, ["\n".join(hall.shop.clock.moment(time).rsplit(" ", 1)) for time in ticks])
    else:
        axes.xaxis.set(major_formatter=PLAIN_NUMBERS, label_text=f"time ({hall.shop.clock.unit})")


def _day_starts(working_time: WorkingTime, origin: float, horizon: float) -> list[float]:
    """About ten of them, or none if the plan is too short for that."""
    try:
        first, last = (working_time.date_of(time).date() for time in (origin, horizon))
        days = (first + timedelta(days=count) for count in range((last - first).days + 1))
        starts = sorted({max(origin, working_time.time_of(day)) for day in days})
    except TooFar:
        return []
    return starts[:: -(-len(starts) // 10)] if len(starts) > 2 else []


def _mark_due_dates(axes: Axes, hall: Hall, activities: Sequence[Activity], horizon: float) -> None:
    origin = hall.now
    late = {order.name for order in late_orders(hall, measure(hall, activities).completion)}
    shown = [(index, order) for index, order in enumerate(hall.shop.orders) if order.due <= horizon]
    for missed, marker in ((False, "v"), (True, "X")):
        marks = [
            (max(origin, order.due), order_colour(index)) for index, order in shown if (order.name in late) == missed
        ]
        if marks:
            times, colours = zip(*marks, strict=True)
            fill = LATE if missed else list(colours)
            axes.scatter(
                times, [-0.9] * len(times), 40, fill, marker=marker, edgecolors=INK, linewidths=0.5, clip_on=False
            )
    sharing: dict[float, list[str]] = {}
    for _, order in sorted(shown, key=lambda pair: (pair[1].name not in late, pair[1].due)):
        sharing.setdefault(max(origin, order.due), []).append(order.name)
    taken: list[tuple[float, float]] = []
    for due, (first, *others) in sharing.items():
        name = shortened(first, 12) + f" +{len(others)}" * bool(others)
        half = (horizon - origin) / WIDTH * 0.04 * (len(name) + 1)
        if all(abs(due - time) >= half + reach for time, reach in taken):
            axes.text(due, -1.3, name, ha="center", size=7, color=LATE if first in late else INK)
            taken.append((due, half))
