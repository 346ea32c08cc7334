"""What the floor asks of the world around it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.plant.shop import Mould


class Stop(NamedTuple):
    """An interruption of a run."""

    after: float
    """The share of the run that is done when it strikes."""
    kind: Literal["breakdown", "repair"]
    length: float


class Conditions:
    """A day on which all goes to plan. A replication of a scenario overrides what does not.

    Operations are given by their number in the `Hall`.
    """

    crews: int | None = None
    buffer: int | None = None
    services_at_limit: bool = False
    """Whether the floor adds a service when the next run would pass a mould's limit."""

    def outages(self, machine: str) -> Sequence[tuple[float, float]]:
        return ()

    def factor(self, kind: Literal["setup", "run", "service"], operation: int) -> float:
        """The actual duration as a multiple of the planned one."""
        return 1.0

    def start_service_factor(self, mould: str) -> float:
        return 1.0

    def stops(
        self, operation: int, machine: str, run_time: float, mould: Mould | None, age: float, wear: float
    ) -> Sequence[Stop]:
        """What interrupts a run that starts with its mould at `age`, in order."""
        return ()
