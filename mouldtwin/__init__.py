"""A digital twin of a moulding or stamping line. The names in `__all__` are the public API; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mouldtwin.api.checking import check, init, validate
    from mouldtwin.api.comparing import compare
    from mouldtwin.api.demonstration import demo
    from mouldtwin.api.exporting import log
    from mouldtwin.api.following import Replan, calibrate, replan
    from mouldtwin.api.reporting import report
    from mouldtwin.api.solving import solve
    from mouldtwin.api.stressing import whatif
    from optimizer.comparison import Comparison
    from scenarios.calibration.findings import Calibration, Finding
    from scenarios.results import OrderOutlook, Outcome, WhatIf
    from scenarios.scenario import Breakdown, MouldFailure, Outage, Scenario, Variation
    from scenarios.statistics import Summary
    from twin.activity import Activity
    from twin.calendar import Calendar, Shift
    from twin.errors import InputError, InputWarning, NoValidPlanError
    from twin.front import Front, PricedPlan
    from twin.plan import Hold, Plan, Service
    from twin.shop import Changeover, Machine, Mould, Order, Shop, Step
    from twin.verdict import Verdict, Violation

__version__ = "0.1.0"

__all__ = [
    "Activity",
    "Breakdown",
    "Calendar",
    "Calibration",
    "Changeover",
    "Comparison",
    "Finding",
    "Front",
    "Hold",
    "InputError",
    "InputWarning",
    "Machine",
    "Mould",
    "MouldFailure",
    "NoValidPlanError",
    "Order",
    "OrderOutlook",
    "Outage",
    "Outcome",
    "Plan",
    "PricedPlan",
    "Replan",
    "Scenario",
    "Service",
    "Shift",
    "Shop",
    "Step",
    "Summary",
    "Variation",
    "Verdict",
    "Violation",
    "WhatIf",
    "calibrate",
    "check",
    "compare",
    "demo",
    "init",
    "log",
    "replan",
    "report",
    "solve",
    "validate",
    "whatif",
]

# Names are imported on first use, so that `mouldtwin --help` loads no numerical library.
_HOMES = {
    "mouldtwin.api.checking": "check init validate",
    "mouldtwin.api.comparing": "compare",
    "mouldtwin.api.demonstration": "demo",
    "mouldtwin.api.exporting": "log",
    "mouldtwin.api.following": "Replan calibrate replan",
    "mouldtwin.api.reporting": "report",
    "mouldtwin.api.solving": "solve",
    "mouldtwin.api.stressing": "whatif",
    "optimizer.comparison": "Comparison",
    "scenarios.calibration.findings": "Calibration Finding",
    "scenarios.results": "OrderOutlook Outcome WhatIf",
    "scenarios.scenario": "Breakdown MouldFailure Outage Scenario Variation",
    "scenarios.statistics": "Summary",
    "twin.activity": "Activity",
    "twin.calendar": "Calendar Shift",
    "twin.errors": "InputError InputWarning NoValidPlanError",
    "twin.front": "Front PricedPlan",
    "twin.plan": "Hold Plan Service",
    "twin.shop": "Changeover Machine Mould Order Shop Step",
    "twin.verdict": "Verdict Violation",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'mouldtwin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
