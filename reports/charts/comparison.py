"""The paper's figure: a panel of fronts for each shop."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.charts.canvas import shortened
from reports.charts.front import PERCENTAGES, PLAIN_NUMBERS
from reports.palette import ACCENT, LATE, SERVICE
from twin.plans.front import Point

_LOOKS = (("o", ACCENT), ("^", LATE), ("s", SERVICE))


def fronts_chart(fronts: Mapping[str, Mapping[str, Sequence[Point]]]) -> Figure:
    columns = min(3, len(fronts))
    rows = -(-len(fronts) // columns)
    figure = Figure(figsize=(max(6, 4.2 * columns), 3.3 * rows + 0.5), layout="constrained")
    for index, (shop, by_algorithm) in enumerate(fronts.items(), 1):
        axes = figure.add_subplot(
            rows, columns, index, xlabel="penalty", ylabel="utilisation", title=shortened(shop, 40)
        )
        for (name, front), (marker, colour) in zip(by_algorithm.items(), _LOOKS, strict=False):
            axes.plot(
                [point[0] for point in front], [point[1] for point in front], marker, color=colour, ms=3.5, label=name
            )
        axes.xaxis.set(major_formatter=PLAIN_NUMBERS, major_locator=MaxNLocator(5))
        axes.yaxis.set_major_formatter(PERCENTAGES)
        axes.grid()
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="outside upper center",
        ncols=3,
        title="The run with the median hypervolume",
    )
    return figure
