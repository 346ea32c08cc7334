"""A planner's own lists: which orders each machine takes, in turn."""

from collections.abc import Sequence
from typing import NamedTuple

from twin.plant.options import Option
from twin.plant.orders import Order


class Listed(NamedTuple):
    order: Order
    sublots: Sequence[int]
    machine: str
    options: Sequence[Option]
    """On that machine. There are several if the list does not say which mould."""
