"""The front: penalty against utilisation."""

from collections.abc import Collection, Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reports.charts.canvas import new_chart
from reports.palette import ACCENT, LATE, MUTED
from twin.basics.words import number
from twin.plans.front import Point

PLAIN_NUMBERS = FuncFormatter(lambda value, _: number(value, 6))
PERCENTAGES = FuncFormatter(lambda value, _: f"{number(100 * value)}%")


def front_chart(
    points: Mapping[int, Point], recommended: int, title: str = "", clickable: Collection[int] = ()
) -> Figure:
    """`points` are by plan number. In an SVG, a clickable plan's marker has the id plan-N."""
    figure, axes = new_chart(7.0, 4.0, top=0.4 if title else 0.15)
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
        label = f"recommended: plan {plan}" if plan == recommended else None
        axes.plot(*points[plan], linestyle="", mec="white", gid=f"plan-{plan}", label=label, **look)  # type: ignore[arg-type]
    axes.set(title=title, xlabel="penalty (lower is better)", ylabel="mould utilisation (higher is better)")
    axes.xaxis.set(major_formatter=PLAIN_NUMBERS, major_locator=MaxNLocator(6))
    axes.yaxis.set_major_formatter(PERCENTAGES)
    axes.grid()
    if recommended in points:
        axes.legend(loc="lower right")
    return figure
