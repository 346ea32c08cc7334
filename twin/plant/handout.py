"""What the floor has been handed, as far as a search must mind it. None of it is a rule of the floor."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

ROUNDING = 1e-4
"""Start times that lie closer together than this are the same. Plans files keep six decimals."""


class Timing(NamedTuple):
    start: float
    end: float


class HandedOrder(NamedTuple):
    """An order counts as changed if one of its runs takes another machine, or it starts outside this window."""

    machines: Mapping[int, str]
    """By operation."""
    first_run: int
    start: float
    """Of that run, if the floor carries on."""
    earliest: float
    latest: float


@dataclass(frozen=True)
class Handout:
    frozen: Mapping[int, Timing] = field(default_factory=dict)
    """The times that the frozen runs must keep, by operation."""
    orders: Mapping[str, HandedOrder] = field(default_factory=dict)
    """Those that it costs the shop's `change_cost` to change."""

    def __bool__(self) -> bool:
        return bool(self.frozen or self.orders)
