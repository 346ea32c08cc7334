"""What is made of a snapshot on request: chances under a scenario, and the files to download."""

import tempfile
import threading
from pathlib import Path
from typing import Any

from mouldtwin.api.log import log
from mouldtwin.api.report import STUDY_EFFORT, report
from mouldtwin.api.whatif import stress
from mouldtwin.board.snapshot import Snapshot
from scenarios.scenario import Scenario
from twin.basics.words import number
from twin.checks.judged_plans import JudgedPlans

_drawing = threading.Lock()  # matplotlib's settings are global


def chances(now: Snapshot, scenario: Scenario, workers: int) -> dict[str, Any]:
    """As many runs as the report takes, so that the two agree."""
    plans = JudgedPlans(now.hall, "the board", [now.plan])
    study = stress(plans, [1], [scenario], workers=workers, drivers=False, effort=STUDY_EFFORT)
    (outcome,), clock = study.results, now.hall.shop.clock
    return {
        "summary": f"Over {study.runs:,} runs, the mean penalty is {number(outcome.penalty.mean)}.",
        "allowsFor": outcome.allows_for,
        "orders": [
            {"onTime": outlook.on_time, "p90": clock.moment(outlook.completion.p90, True)}
            for outlook in map(outcome.orders.__getitem__, now.hall.orders)
        ],
    }


def dispatch_workbook(now: Snapshot) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        return log(*now.exported, out=Path(folder, "dispatch.xlsx")).read_bytes()


def report_page(now: Snapshot, scenario: Scenario | None) -> bytes:
    with _drawing, tempfile.TemporaryDirectory() as folder:
        return report(*now.exported, out=Path(folder, "report.html"), scenarios=scenario or ()).read_bytes()
