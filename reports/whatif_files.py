"""The files of `whatif --out`."""

import re
from pathlib import Path

from reports.charts import risk
from reports.charts.canvas import save, shortened, styled
from reports.logs.own_columns import own_cells, own_headers
from scenarios.results import WhatIf
from scenarios.samples import FIGURES
from twin.basics.errors import InputError
from twin.files.output import json_text, write_csv, write_text
from twin.plant.hall import Hall

TABLES = ("runs.csv", "orders.csv")
CHARTS = ("penalty", "on-time", "drivers", "plans")
_PICTURE = re.compile(rf"({'|'.join(CHARTS)})(-\d+)?\.(png|svg)")


def whatif_outputs(folder: Path) -> list[Path]:
    """The files that a study always writes, and the pictures there that it may replace."""
    pictures = sorted(path for path in folder.glob("*") if _PICTURE.fullmatch(path.name))
    return [*(folder / name for name in ("whatif.json", *TABLES)), *pictures]


def refuse_other_tables(folder: Path) -> None:
    """A shop's order book is called orders.csv too."""
    for path in (folder / name for name in TABLES):
        if path.exists() and path.stat().st_size:
            with path.open("rb") as file:
                if not re.match(rb"\W*plan\W+scenario", file.read(40)):
                    raise InputError(
                        f"{path}: whatif did not write this file, and it would be overwritten. Choose another --out"
                    )


def write_whatif(folder: Path, hall: Hall, study: WhatIf) -> None:
    write_text(folder / "whatif.json", json_text(study.to_dict(), depth=4) + "\n")
    runs = (
        [each.plan, each.scenario, run, *row.tolist()] for each in study.results for run, row in enumerate(each.runs, 1)
    )
    write_csv(folder / "runs.csv", ["plan", "scenario", "run", *FIGURES], runs)
    own = own_cells(hall)
    orders = (
        [
            each.plan,
            each.scenario,
            name,
            hall.shop.clock.value(hall.orders[name].due, True),
            outlook.on_time,
            *outlook.on_time_ci,
            hall.shop.clock.value(outlook.completion.p90, True),
            each.allows_for,
            *own[name],
        ]
        for each in study.results
        for name, outlook in each.orders.items()
    )
    ours = ["plan", "scenario", "order", "due", "on_time", "on_time_low", "on_time_high", "promise_90", "allows_for"]
    write_csv(folder / "orders.csv", [*ours, *own_headers(hall, ours).values()], orders)

    scenarios = list(dict.fromkeys(each.scenario for each in study.results))
    with styled():
        for number, scenario in enumerate(scenarios, 1):
            outcomes = [each for each in study.results if each.scenario == scenario]
            focus = next((each for each in outcomes if each.plan == study.recommended), outcomes[0])
            charts = {"penalty": risk.penalty_chart(focus), "on-time": risk.on_time_chart(focus)}
            if drivers := [each for each in study.drivers if each.scenario == scenario]:
                charts["drivers"] = risk.drivers_chart(drivers)
            if len(outcomes) > 1:
                charts["plans"] = risk.plans_chart(outcomes)
            for name, chart in charts.items():
                chart.text(0.99, 0.01, shortened(scenario), ha="right", va="bottom", size=8)
                save(chart, folder / (name if len(scenarios) == 1 else f"{name}-{number}"))
