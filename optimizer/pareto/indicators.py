"""Measures of a front's quality."""

from collections.abc import Sequence

import moocore

from optimizer.pareto.dominance import dominates
from twin.plans.front import Point


def hypervolume(front: Sequence[Point], reference: Point) -> float:
    """The area that a front dominates, up to a reference point."""
    return float(moocore.hypervolume(front, ref=reference, maximise=[False, True])) if front else 0.0


def coverage(front: Sequence[Point], other: Sequence[Point]) -> float:
    """The paper's C(front, other): the share of `other` that some point of `front` dominates."""
    if not other:
        return float(bool(front))
    return sum(any(dominates(point, rival) for point in front) for rival in other) / len(other)


def reference_point(points: Sequence[Point]) -> Point:
    """A tenth beyond the worst of each objective."""
    penalties, utilisations = zip(*points or [(0.0, 1.0)], strict=True)
    width, height = max(penalties) - min(penalties) or 1.0, max(utilisations) - min(utilisations) or 1.0
    return max(penalties) + width / 10, min(utilisations) - height / 10
