"""All that a report shows. It is computed elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from twin.analysis.drift import Actuals
from twin.checks.precedence import Precedence
from twin.checks.verdict import Violation
from twin.plans.figures import Figures
from twin.plans.front import Point
from twin.plant.hall import Hall

if TYPE_CHECKING:
    from scenarios.results import WhatIf


@dataclass(frozen=True)
class ShownPlan:
    number: int
    figures: Figures
    violations: Sequence[Violation]
    graph: Precedence | None
    """None for a shop that is too large to chart."""


@dataclass(frozen=True)
class Content:
    hall: Hall
    points: dict[int, Point]
    recommended: int
    reason: str
    opening: int
    plans: Sequence[ShownPlan]
    study: "WhatIf | None" = None
    actuals: Actuals | None = None
    """Against the opening plan."""
