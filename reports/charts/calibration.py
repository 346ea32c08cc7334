"""How a calibration's promises held on the jobs that it had not seen."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from reports.charts.canvas import new_chart, styled
from reports.palette import ACCENT, INK, LATE, order_colour
from scenarios.calibration.results import SelfTest
from twin.files.staging import replacing


def write_self_test(path: Path, test: SelfTest) -> None:
    jobs = sorted(test.forecasts, key=lambda each: each.p90)
    took, planned, p50, p90, _ = np.array(jobs).T
    places, held = np.arange(1, len(jobs) + 1), np.array([each.held for each in jobs])
    with styled():
        figure, axes = new_chart(8, 4.5)
        axes.bar(places, p90 - p50, 0.8, p50, color=order_colour(0), label="foreseen, p50 to p90")
        axes.plot(places, planned, "_", color=INK, label="planned")
        axes.plot(places[held], took[held], "o", color=ACCENT, markersize=4, label="took, within p90")
        axes.plot(places[~held], took[~held], "X", color=LATE, label="took longer")
        axes.set(xlabel="later jobs, shortest first", ylabel=f"duration ({test.unit})", ylim=(0, None))
        axes.set_title(
            f"The 90% held for {test.held:,} of {len(jobs):,} jobs that the fit had not seen ({test.coverage:.0%})"
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y")
        axes.legend(loc="upper left")
        with replacing(path) as scratch:
            figure.savefig(scratch, format="png", dpi=110)
