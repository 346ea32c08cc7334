"""Where the floor stands at one moment, as plain data. Every replay, search and check starts from a `State`.

A state says only what the master data cannot: what has happened since time 0. So `State()` is a fresh shop, in which
the ages and mountings are those of the shop file, and every order is whole.

Only what is in progress is fixed. Say that order A has three sublots and two stages, the first sublot is being
printed, and the second has been moulded:

    Sublot(1, 100, visit=1, in_progress=(RunInProgress("printer", None, start=60, time_left=20, wear_left=0),))
    Sublot(2, 100, visit=1)

A plan then decides when and where sublot 2 is printed, and all about sublot 3, which has not begun.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from twin.plant.orders import Order

Kind = Literal["setup", "run", "service", "overhaul", "machine_service", "breakdown", "repair", "outage"]
STOPS = ("breakdown", "repair", "outage")
MOULD_SERVICES = ("service", "overhaul")
SERVICES = (*MOULD_SERVICES, "machine_service")


class ResourceState(NamedTuple):
    """A machine or a mould. It counts a setup or a service in progress as done, and a run as far as it has got."""

    age: float
    available: float
    """When its work can go on: now, or else once a stop is over."""
    product: str | None = None
    """What a machine is set up for."""
    mould: str | None = None
    """What is on a machine."""
    overhaul_age: float = 0.0
    has_yet_to_start_up: bool = False
    """Of a machine that has made nothing since its setup."""


class RunInProgress(NamedTuple):
    machine: str
    mould: str | None
    start: float
    time_left: float
    """Without pauses, so that downtime which is added later delays it."""
    wear_left: float


class WorkInProgress(NamedTuple):
    """A setup, a service or a stop. It names a run as an `Activity` does, though that run may be over."""

    kind: Kind
    order: str | None
    sublot: int | None
    machine: str | None
    mould: str | None
    start: float
    time_left: float
    age: float | None = None
    """Of what is being serviced, when that began."""
    needs_setter: bool = True


class Sublot(NamedTuple):
    """Pieces that move together. It keeps its number from one state to the next."""

    number: int
    size: int
    visit: int = 0
    """The place in its route of the first stage that it has not left."""
    in_progress: tuple[RunInProgress, ...] = ()
    """Its run at that stage, if it has started. A floor that passes pieces on as they come has further ones."""
    began: float = 0.0
    """When its first pieces entered the route."""

    @property
    def next_visit(self) -> int:
        """The place in its route of the first stage at which it has not started."""
        return self.visit + len(self.in_progress)

    @property
    def has_begun(self) -> bool:
        return bool(self.visit or self.in_progress)


class OrderState(NamedTuple):
    """An order that the floor has worked on."""

    made: int = 0
    """The good pieces that have begun their route, whether or not they are through."""
    used_numbers: frozenset[int] = frozenset()
    """Those of the sublots that have begun or are through."""
    begun: tuple[Sublot, ...] = ()
    """The sublots that are on their way."""
    sublots_to_begin: int | None = None
    """Given where free lot sizes have left another number than `lot_size` would give."""
    lost: int = 0
    """Those of `made` that became scrap at a later stage."""
    waived: int = 0
    """The pieces that it lacks and will not get, since it is within its `close_within`."""


class Supply(NamedTuple):
    """Finished pieces of a product that is kept in stock."""

    ready: float
    """When they can be shipped."""
    pieces: int


class DoneOrder(NamedTuple):
    order: Order
    completion: float

    @property
    def late_by(self) -> float:
        return self.completion - self.order.due if self.completion > self.order.latest_on_time else 0.0


@dataclass(frozen=True)
class State:
    at: float = 0.0
    machines: Mapping[str, ResourceState] = field(default_factory=dict)
    moulds: Mapping[str, ResourceState] = field(default_factory=dict)
    work: tuple[WorkInProgress, ...] = ()
    orders: Mapping[str, OrderState] = field(default_factory=dict)
    done: Mapping[str, DoneOrder] = field(default_factory=dict)
    """They are no longer planned or priced, and count toward no limit."""
    supplies: Mapping[str, Sequence[Supply]] = field(default_factory=dict)
    """What the floor has finished of each such product, beside the stock of the master data."""

    @property
    def has_ended_late(self) -> bool:
        return any(each.late_by for each in self.done.values())
