"""Between the pieces that a step starts and the good ones that it passes on."""

import math

ROUNDING = 1e-12
"""So that 90 good pieces at a scrap of 10% take 100, and not 101."""


def started_for(good: int, scrap: float) -> int:
    return math.ceil(good / (1 - scrap) * (1 - ROUNDING))


def good_of(started: int, scrap: float) -> int:
    """The most for which so many are enough."""
    return math.floor(started * (1 - scrap) * (1 + ROUNDING / 2))
