"""How much a run ages a mould, when that is too much, and how long a service then takes."""

import math
from typing import Protocol

AGE_TOLERANCE = 1e-9


def wear_of(size: int, unit_time: float, age_in: str, cavities: int) -> float:
    return float(-(-size // cavities)) if age_in == "shots" else size * unit_time


def highest_age(limit: float) -> float:
    """The limit, with room for rounding: an age equal to it is fine."""
    return limit * (1 + AGE_TOLERANCE)


def largest_size(limit: float, unit_time: float, age_in: str = "time", cavities: int = 1) -> float:
    """The most pieces that something new can make within its limit. Infinite if they do not wear it."""
    highest = highest_age(limit)
    if age_in == "shots":
        return int(highest) * cavities
    return highest // unit_time if unit_time else math.inf


class Wearing(Protocol):
    """A mould, or a machine."""

    @property
    def service_base(self) -> float: ...
    @property
    def service_per_age(self) -> float: ...


def service_time(thing: Wearing, age: float) -> float:
    return thing.service_base + thing.service_per_age * age
