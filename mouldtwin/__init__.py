"""A digital twin of a moulding or stamping line. The names in `__all__` are the public API; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mouldtwin.hidden_packages import refuse_hidden_packages

if TYPE_CHECKING:
    from mouldtwin.api.calibrate import calibrate
    from mouldtwin.api.check import check
    from mouldtwin.api.compare import compare
    from mouldtwin.api.demo import demo
    from mouldtwin.api.export import export
    from mouldtwin.api.figures import front_figure, gantt_figure
    from mouldtwin.api.init import init
    from mouldtwin.api.log import log
    from mouldtwin.api.promise import Promise, promise
    from mouldtwin.api.release import release
    from mouldtwin.api.replan import Replan, replan
    from mouldtwin.api.report import report
    from mouldtwin.api.solve import solve
    from mouldtwin.api.status import status
    from mouldtwin.api.update import update
    from mouldtwin.api.validate import validate
    from mouldtwin.api.whatif import whatif
    from mouldtwin.board.serve import serve
    from optimizer.comparison import Comparison
    from scenarios.calibration.results import Calibration, Finding
    from scenarios.results import OrderOutlook, Outcome, WhatIf
    from scenarios.scenario import Breakdown, MouldFailure, Outage, Scenario, Variation
    from scenarios.statistics import Summary
    from twin.basics.errors import InputError, InputWarning, NoValidPlanError
    from twin.checks.verdict import Verdict, Violation
    from twin.plans.activity import Activity
    from twin.plans.front import Front, PricedPlan
    from twin.plans.plan import Hold, Lots, MachineService, Plan, Run, Service
    from twin.plant.equipment import Downtime, Machine, Mould, Stage
    from twin.plant.orders import Changeover, Order, Pin, Product, Step
    from twin.plant.shop import Shop
    from twin.store.account import Status, Update
    from twin.time.calendar import Calendar, Shift

__version__ = "0.1.0"

__all__ = [
    "Activity",
    "Breakdown",
    "Calendar",
    "Calibration",
    "Changeover",
    "Comparison",
    "Downtime",
    "Finding",
    "Front",
    "Hold",
    "InputError",
    "InputWarning",
    "Lots",
    "Machine",
    "MachineService",
    "Mould",
    "MouldFailure",
    "NoValidPlanError",
    "Order",
    "OrderOutlook",
    "Outage",
    "Outcome",
    "Pin",
    "Plan",
    "PricedPlan",
    "Product",
    "Promise",
    "Replan",
    "Run",
    "Scenario",
    "Service",
    "Shift",
    "Shop",
    "Stage",
    "Status",
    "Step",
    "Summary",
    "Update",
    "Variation",
    "Verdict",
    "Violation",
    "WhatIf",
    "calibrate",
    "check",
    "compare",
    "demo",
    "export",
    "front_figure",
    "gantt_figure",
    "init",
    "log",
    "promise",
    "release",
    "replan",
    "report",
    "serve",
    "solve",
    "status",
    "update",
    "validate",
    "whatif",
]

# Names are imported on first use, so that `mouldtwin --help` loads no numerical library.
_HOMES = {
    "mouldtwin.api.calibrate": "calibrate",
    "mouldtwin.api.check": "check",
    "mouldtwin.api.init": "init",
    "mouldtwin.api.validate": "validate",
    "mouldtwin.api.compare": "compare",
    "mouldtwin.api.demo": "demo",
    "mouldtwin.api.figures": "front_figure gantt_figure",
    "mouldtwin.api.log": "log",
    "mouldtwin.api.update": "update",
    "mouldtwin.api.status": "status",
    "mouldtwin.api.release": "release",
    "mouldtwin.api.export": "export",
    "twin.store.account": "Status Update",
    "mouldtwin.api.promise": "Promise promise",
    "mouldtwin.api.replan": "Replan replan",
    "mouldtwin.api.report": "report",
    "mouldtwin.board.serve": "serve",
    "mouldtwin.api.solve": "solve",
    "mouldtwin.api.whatif": "whatif",
    "optimizer.comparison": "Comparison",
    "scenarios.calibration.results": "Calibration Finding",
    "scenarios.results": "OrderOutlook Outcome WhatIf",
    "scenarios.scenario": "Breakdown MouldFailure Outage Scenario Variation",
    "scenarios.statistics": "Summary",
    "twin.plans.activity": "Activity",
    "twin.time.calendar": "Calendar Shift",
    "twin.basics.errors": "InputError InputWarning NoValidPlanError",
    "twin.plans.front": "Front PricedPlan",
    "twin.plans.plan": "Hold Lots MachineService Plan Run Service",
    "twin.plant.equipment": "Downtime Machine Mould Stage",
    "twin.plant.orders": "Changeover Order Pin Product Step",
    "twin.plant.shop": "Shop",
    "twin.checks.verdict": "Verdict Violation",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            refuse_hidden_packages()
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'mouldtwin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
