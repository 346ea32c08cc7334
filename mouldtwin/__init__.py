"""A digital twin of a moulding or stamping line. The names in `__all__` are the public API; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mouldtwin.api.checking import check, validate
    from mouldtwin.api.comparing import compare
    from mouldtwin.api.demonstration import demo
    from mouldtwin.api.solving import solve
    from optimizer.comparison import Comparison
    from twin.activity import Activity
    from twin.errors import InputError, InputWarning, NoValidPlanError
    from twin.front import Front, PricedPlan
    from twin.plan import Hold, Plan, Service
    from twin.shop import Changeover, Machine, Mould, Order, Shop, Step
    from twin.verdict import Verdict, Violation

__version__ = "0.1.0"

__all__ = [
    "Activity",
    "Changeover",
    "Comparison",
    "Front",
    "Hold",
    "InputError",
    "InputWarning",
    "Machine",
    "Mould",
    "NoValidPlanError",
    "Order",
    "Plan",
    "PricedPlan",
    "Service",
    "Shop",
    "Step",
    "Verdict",
    "Violation",
    "check",
    "compare",
    "demo",
    "solve",
    "validate",
]

# Names are imported on first use, so that `mouldtwin --help` loads no numerical library.
_HOMES = {
    "mouldtwin.api.checking": "check validate",
    "mouldtwin.api.comparing": "compare",
    "mouldtwin.api.demonstration": "demo",
    "mouldtwin.api.solving": "solve",
    "optimizer.comparison": "Comparison",
    "twin.activity": "Activity",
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
