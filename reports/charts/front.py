"""The front: penalty against utilisation."""

from collections.abc import Collection, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reports.charts.canvas import new_chart
from reports.palette import ACCENT, LATE, MUTED
from twin.basics.words import number
from twin.plans.front import Point

PLAIN_NUMBERS = FuncFormatter(lambda value, _: number(value, 6))
PERCENTAGES = FuncFormatter(lambda value, _: f"{number(100 * value)}%")


def front_chart(
    points: Mapping[int, Point],
    recommended: int,
    title: str = "",
    clickable: Collection[int] = (),
    size: tuple[float, float] = (7.0, 4.0),
) -> Figure:
    """`points` are by plan number. In an SVG, a clickable plan's marker has the id plan-N."""
    figure, axes = new_chart(*size, top=0.4 if title else 0.15)
    penalties, utilisations = zip(*sorted(points.values()), strict=True)
    axes.step(
        penalties, utilisations, "o-", where="post", color=MUTED if clickable else ACCENT, linewidth=0.8, markersize=3
    )
    for plan in sorted({*clickable, recommended} & set(points), key=lambda plan: plan == recommended):
        look = (
            {"marker": "*", "ms": 17, "color": LATE}
            if plan == recommended
            else {"marker": "o", "ms": 9, "color": ACCENT}
        )
        axes.plot(*points[plan], linestyle="", mec="white", gid=f"plan-{plan}", **look)  # type: ignore[arg-type]
    axes.set(title=title, xlabel="penalty (lower is better)", ylabel="mould utilisation (higher is better)")
    axes.xaxis.set(major_formatter=PLAIN_NUMBERS, major_locator=MaxNLocator(6))
    axes.yaxis.set_major_formatter(PERCENTAGES)
    axes.grid()
    if recommended in points:
        _point_at(axes, points[recommended], f"plan {recommended}, recommended")
    return figure


def _point_at(axes: Axes, point: Point, text: str) -> None:
    """A legend's star would pass for one more plan. The words go below the front, where no plan can lie."""
    axes.margins(y=0.14)
    side = 1 if point[0] < sum(axes.get_xlim()) / 2 else -1
    axes.annotate(
        text,
        (point[0], point[1]),
        (side * 20, -20),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        color=LATE,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        arrowprops={"arrowstyle": "-", "color": LATE, "linewidth": 0.8, "shrinkB": 8, "relpos": (side < 0, 0.5)},
    )
