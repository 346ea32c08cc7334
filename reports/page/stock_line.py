"""A product's stock over time, as paths in a box of 100 by 30."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

WIDTH, HEIGHT = 100, 30


class StockLine(NamedTuple):
    held: str
    owed: str
    zero: float


def stock_line(levels: Sequence[tuple[float, int]], start: float, end: float) -> StockLine:
    highest, lowest = max(1, *(level for _, level in levels)), min(0, *(level for _, level in levels))
    span = 1.03 * (end - start) or 1.0  # so that the last level shows

    def height(level: int) -> float:
        return round(1 + (HEIGHT - 2) * (highest - level) / (highest - lowest), 1)

    def area(bounded: Callable[[int, int], int]) -> str:
        steps = (f"H{WIDTH * (time - start) / span:.2f}V{height(bounded(0, level))}" for time, level in levels)
        return f"M0 {height(0)}{''.join(steps)}H{WIDTH}V{height(0)}Z"

    return StockLine(area(max), area(min), height(0))
