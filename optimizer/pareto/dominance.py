"""Dominance among points of (penalty, utilisation): the lower penalty and the higher utilisation win."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from twin.plans.front import Point


def rounded(penalty: float, utilisation: float) -> Point:
    """Without the last bits, so that two ways of adding the same numbers do not make two points."""
    return float(f"{round(penalty, 7):.11g}"), round(utilisation, 11)


def dominates(point: Point, other: Point) -> bool:
    return point[0] <= other[0] and point[1] >= other[1] and point != other


def fronts(points: Sequence[Point]) -> list[list[int]]:
    """Non-dominated sorting: the indices in each front, cheapest first. A repeated point ranks behind its first."""
    layers: list[list[int]] = []
    losses: list[float] = []  # minus the best utilisation in each layer, which rises from layer to layer
    for index in sorted(range(len(points)), key=lambda index: (points[index][0], -points[index][1])):
        loss = -points[index][1]
        layer = bisect_right(losses, loss)
        if layer == len(layers):
            layers.append([])
            losses.append(loss)
        layers[layer].append(index)
        losses[layer] = loss
    return layers


def non_dominated(points: Sequence[Point]) -> list[int]:
    return fronts(points)[0] if points else []


def crowding_distances(front: Sequence[Point]) -> list[float]:
    """For a front in order. The ends are infinitely far from the crowd, and a flat objective adds nothing."""
    distances = [math.inf] * len(front)
    if len(front) > 2:
        spans = [abs(front[-1][axis] - front[0][axis]) or 1.0 for axis in (0, 1)]
        for index in range(1, len(front) - 1):
            distances[index] = sum(
                abs(front[index + 1][axis] - front[index - 1][axis]) / spans[axis] for axis in (0, 1)
            )
    return distances


def survivors(points: Sequence[Point], count: int) -> list[int]:
    """The first so many by non-dominated sorting. Crowding distance breaks ties, and then position."""
    kept: list[int] = []
    for front in fronts(points):
        distances = dict(zip(front, crowding_distances([points[index] for index in front]), strict=True))
        kept += sorted(front, key=distances.__getitem__, reverse=True)[: count - len(kept)]
        if len(kept) == count:
            break
    return kept


def thinned(front: Sequence[Point], count: int, penalty_range: float) -> tuple[list[int], list[int]]:
    """Drop the point that alone dominates the least area, until `count` are left. The two ends go last.

    Return the indices kept, and those dropped, in turn. Area counts less the further it lies past `penalty_range`
    above the cheapest point.
    """
    if len(front) <= count:
        return list(range(len(front))), []
    kept, dropped = list(range(len(front))), []
    across = [math.atan((penalty - front[0][0]) / penalty_range) for penalty, _ in front]

    def area(at: int) -> float:
        if not 0 < at < len(kept) - 1:
            return math.inf
        return (across[kept[at + 1]] - across[kept[at]]) * (front[kept[at]][1] - front[kept[at - 1]][1])

    areas = [area(at) for at in kept]
    while len(kept) > count:
        at = areas.index(min(areas))
        dropped.append(kept.pop(at))
        del areas[at]
        for neighbour in range(max(0, at - 1), min(len(kept), at + 1)):
            areas[neighbour] = area(neighbour)
    return kept, dropped
