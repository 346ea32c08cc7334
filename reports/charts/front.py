"""The front: penalty against utilisation."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reports.charts.canvas import new_chart, shortened
from reports.palette import ACCENT, LATE
from twin.front import Front
from twin.words import counted, number

PLAIN_NUMBERS = FuncFormatter(lambda value, _: number(value, 6))
PERCENTAGES = FuncFormatter(lambda value, _: f"{number(100 * value)}%")


def front_chart(front: Front) -> Figure:
    figure, axes = new_chart(7.5, 4.4)
    penalties, utilisations = zip(*(plan.point for plan in front.plans), strict=True)
    axes.step(penalties, utilisations, "o-", where="post", color=ACCENT, linewidth=1, markersize=4, label="plans")
    label = f"recommended: plan {front.recommended}"
    axes.plot(*front.recommended_plan.point, "*", color=LATE, markersize=15, label=label)
    mean = "mean " if front.recommended_plan.expected else ""
    axes.set_title(f"{shortened(front.shop, 50)}: {counted(len(front.plans), 'plan')}")
    axes.set(xlabel=f"{mean}penalty (lower is better)", ylabel=f"{mean}mould utilisation (higher is better)")
    axes.xaxis.set(major_formatter=PLAIN_NUMBERS, major_locator=MaxNLocator(6))
    axes.yaxis.set_major_formatter(PERCENTAGES)
    axes.grid()
    axes.legend(loc="lower right")
    return figure
