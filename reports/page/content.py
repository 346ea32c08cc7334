"""All that a report shows. It is computed elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from twin.figures import Figures
from twin.front import Point
from twin.line import Line
from twin.precedence import Precedence
from twin.schedules.drift import Actuals
from twin.verdict import Violation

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
    line: Line
    points: dict[int, Point]
    recommended: int
    opening: int
    plans: Sequence[ShownPlan]
    study: "WhatIf | None" = None
    actuals: Actuals | None = None
    """Against the opening plan."""
