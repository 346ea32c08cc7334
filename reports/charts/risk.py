"""Charts of a what-if study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reports.charts.canvas import new_chart, shortened
from reports.charts.front import PERCENTAGES, PLAIN_NUMBERS
from reports.palette import ACCENT, INK, LATE, MUTED, order_colour
from reports.risk import percent
from scenarios.results import Driver, Outcome

WIDTH, HEIGHT = 5.6, 3.5
MOST_BARS = 12


def penalty_chart(outcome: Outcome) -> Figure:
    figure, axes = new_chart(WIDTH, HEIGHT, top=0.6)
    penalties = outcome.runs[:, 0]
    low, high = penalties.min(), np.quantile(penalties, 0.995)
    margin = max(1.0, high / 100) * bool(high - low < 1e-6 * max(1.0, high))
    weights = np.full(len(penalties), 1 / len(penalties))
    bins = min(40, 8 + len(penalties) // 15)
    axes.hist(
        np.minimum(penalties, high),
        bins,
        range=(low - margin, high + margin),
        weights=weights,
        color=order_colour(0),
        histtype="stepfilled",
    )
    marks = (
        ("planned", outcome.planned_penalty, INK, ":"),
        ("mean", outcome.penalty.mean, ACCENT, "-"),
        ("9 in 10 are below", outcome.penalty.p90, LATE, "--"),
    )
    for label, value, colour, style in marks:
        axes.axvline(value, color=colour, linestyle=style, label=label)
    axes.yaxis.set_major_formatter(PERCENTAGES)
    _finish(axes, f"Penalty of plan {outcome.plan}", xlabel="penalty", ylabel="share of runs")
    return figure


def on_time_chart(outcome: Outcome) -> Figure:
    least = sorted(outcome.orders.items(), key=lambda pair: pair[1].on_time)[:MOST_BARS]
    figure, axes = _bars([(name, outlook.on_time, outlook.on_time_ci) for name, outlook in least])
    which = f": the {len(least)} lowest of {len(outcome.orders):,}" if len(least) < len(outcome.orders) else ""
    _finish(axes, f"Chance of being on time{which}", xlabel="chance, with its 95% interval")
    for row, (_, outlook) in enumerate(least):
        axes.text(outlook.on_time_ci[1] + 0.02, row, percent(outlook.on_time), va="center", size=8.5)
    axes.set(xlim=(0, 1.13), xticks=[0, 0.25, 0.5, 0.75, 1])
    axes.xaxis.set_major_formatter(PERCENTAGES)
    return figure


def drivers_chart(drivers: Sequence[Driver]) -> Figure:
    figure, axes = _bars([(each.cause, each.saving.mean, each.saving.ci) for each in drivers[:MOST_BARS]])
    _finish(axes, "What drives the loss", xlabel="mean penalty saved without it")
    return figure


def plans_chart(outcomes: Sequence[Outcome]) -> Figure:
    figure, axes = new_chart(WIDTH, HEIGHT, left=1.1, top=0.6)
    places = range(len(outcomes))
    planned, means = [each.planned_penalty for each in outcomes], [each.penalty.mean for each in outcomes]
    axes.vlines(places, planned, means, color=MUTED, linewidth=0.8)
    axes.plot(places, planned, "o", color=INK, markerfacecolor="white", label="planned")
    errors = [each.penalty.ci[1] - each.penalty.mean for each in outcomes]
    axes.errorbar(places, means, errors, fmt="s", color=LATE, markersize=5, capsize=2, label="expected")
    _finish(axes, "Planned against expected penalty", xlabel="plan", ylabel="penalty")
    step = -(-len(outcomes) // 14)
    axes.set_xticks(places[::step], [str(each.plan) for each in outcomes[::step]])
    axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")
    return figure


def _bars(rows: Sequence[tuple[str, float, tuple[float, float]]]) -> tuple[Figure, Axes]:
    names = [shortened(name, 26) for name, _, _ in rows]
    figure, axes = new_chart(WIDTH, HEIGHT, left=0.35 + 0.08 * max(map(len, names)))
    errors = np.abs([[value - low, high - value] for _, value, (low, high) in rows]).T
    axes.barh(
        range(len(rows)),
        [value for _, value, _ in rows],
        0.62,
        xerr=errors,
        color=order_colour(0),
        ecolor=INK,
        capsize=2,
    )
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(max(4, len(rows)) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    return figure, axes


def _finish(axes: Axes, title: str, **labels: str) -> None:
    has_key = bool(axes.get_legend_handles_labels()[0])
    axes.set_title(title, pad=22 if has_key else 6)
    axes.set(**labels)
    axes.xaxis.set(major_formatter=PLAIN_NUMBERS, major_locator=MaxNLocator(5))
    if has_key:
        axes.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, borderpad=0.2)
