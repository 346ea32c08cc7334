"""What the floor asks of the world around it."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.plant.equipment import Mould

Timed = Literal["run", "setup", "service", "machine_service"]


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
    """Whether the floor adds a service when the next run would pass a limit."""

    def planned_setup_start(self, operation: int) -> float:
        """From then on, a setup need not wait for its turn."""
        return math.inf

    def outages(self, machine: str) -> Sequence[tuple[float, float]]:
        return ()

    def factor(self, kind: Timed, operation: int) -> float:
        """The actual duration as a multiple of the planned one."""
        return 1.0

    def start_service_factor(self, kind: Timed, name: str) -> float:
        return 1.0

    def stops(
        self, operation: int, machine: str, run_time: float, mould: Mould | None, age: float, wear: float
    ) -> Sequence[Stop]:
        """What interrupts a run that starts with its mould at `age`, in order."""
        return ()
