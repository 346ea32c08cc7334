"""The key `progress` of a shop that `replan` left: a stored format, which only `twin.files.export` makes and reads.

Times are working time, under the `calendar` that is stored here. They are converted if the shop's is edited.
"""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from twin.basics.checked import Record
from twin.basics.fields import Amount, Count, Flag, Name, Number, Whole
from twin.plant.equipment import Downtime
from twin.plant.orders import Order, Pin
from twin.time.calendar import Calendar

StoredKind = Literal["setup", "run", "service", "overhaul", "machine_service", "breakdown", "repair", "outage"]


class StoredResource(Record):
    age: Amount = 0.0
    available: Number = 0.0
    mounted: Name | None = None
    mounted_mould: Name | None = None
    overhaul_age: Amount = 0.0
    has_yet_to_start_up: Flag = False


class StoredEquipment(Record):
    """A machine or a mould. `written` is what the shop's own table was given, so that an edit there can be told."""

    name: Name
    first: StoredResource
    now: StoredResource
    written: StoredResource


class StoredRun(Record):
    machine: Name
    mould: Name | None = None
    start: Number
    time_left: Amount
    wear_left: Amount = 0.0


class StoredSublot(Record):
    number: Count
    size: Count
    stage: Name
    """The first that it has not left."""
    began: Number = 0.0
    in_progress: tuple[StoredRun, ...] = ()


class StoredOrder(Record):
    """An order that the record names, as it was before any of its pieces were taken off."""

    order: Order
    dates: dict[str, str] = Field(default_factory=dict)
    """`due` and `release`, where they were typed as dates."""
    made: Whole = 0
    lost: Whole = 0
    waived: Whole = 0
    used_numbers: tuple[tuple[Count, Count], ...] = ()
    """Each pair is a range, with both ends."""
    begun: tuple[StoredSublot, ...] = ()
    sublots_to_begin: Count | None = None
    sizes: tuple[tuple[Count, Count, Count], ...] = ()
    """The first and the last of some sublots whose rows give no size, and their size."""
    completion: Number | None = None
    """Given once it is done."""


class StoredActivity(Record):
    kind: StoredKind
    order: Name | None = None
    sublot: Whole | None = None
    machine: Name | None = None
    mould: Name | None = None
    start: Number


class StoredWork(StoredActivity):
    time_left: Amount
    age: Amount | None = None
    needs_setter: Flag = True


class TimedActivity(StoredActivity):
    end: Number
    size: Whole | None = None


class StoredRow(Record):
    activity: StoredKind = "run"
    order: Name | None = None
    sublot: Whole | None = None
    machine: Name | None = None
    mould: Name | None = None
    start: float | None = None
    end: float | None = None
    quantity: int | None = None
    good: int | None = None
    scrap: int = 0
    shots: float | None = None
    cavities: int | None = None
    unit_time: float | None = None
    shift_start: float | None = None
    is_overtime: Flag = False
    overtime: float = 0.0
    lead: float = 0.0
    line: str | None = None
    issued_after: float | None = None
    done_by: float | None = None
    counters: tuple[int | None, int | None, int | None] | None = None
    product: Name | None = None


class StoredReading(Record):
    at: Number
    machine: Name | None = None
    mould: Name | None = None
    age: Amount
    is_for_overhauls: Flag = False


class Progress(Record):
    version: Literal[2]
    at: Number
    at_date: str | None = None
    calendar: Calendar | None = None
    machines: tuple[StoredEquipment, ...] = ()
    moulds: tuple[StoredEquipment, ...] = ()
    orders: tuple[StoredOrder, ...] = ()
    pins: tuple[Pin, ...] = ()
    """Those of the orders that the shop's own table no longer has."""
    in_progress: tuple[StoredWork, ...] = ()
    finishing: tuple[TimedActivity, ...] = ()
    """The stored times of the waiting pieces. The shop's own tables describe the floor once these are through."""
    rows: tuple[StoredRow, ...] = ()
    readings: tuple[StoredReading, ...] = ()
    supplies: dict[str, tuple[tuple[Number, Count], ...]] = Field(default_factory=dict)
    """For each product in stock, when the floor's finished pieces are ready, and how many."""
    stock_changes: dict[str, int] = Field(default_factory=dict)
    """By how much the stock that was written exceeds that at the start of the record."""


class BegunOrder1(Record):
    order: Order
    pieces: Whole
    sublots: tuple[Count, ...] = ()
    completion: Number | None = None


class Origin1(Record):
    name: Name
    age: Amount = 0.0
    available: Number = 0.0
    mounted: Name | None = None
    mounted_mould: Name | None = None
    age_left: Amount = 0.0
    available_left: Number = 0.0


class Progress1(Record):
    """The first version, which has no `version` key. It is read, and never written."""

    at: Number
    orders: tuple[BegunOrder1, ...] = ()
    under_way: tuple[TimedActivity, ...] = ()
    machines: tuple[Origin1, ...] = ()
    moulds: tuple[Origin1, ...] = ()
    pins: tuple[Pin, ...] = ()
    busy_setters: tuple[Downtime, ...] = ()
    """The rows of the shop's downtime that stood for setups under way."""
    entries: tuple[dict[str, bool | int | float | str], ...] = ()
    counts: tuple[dict[str, bool | int | float | str], ...] = ()


def _version_of(progress: Any) -> str:
    has_one = "version" in progress if isinstance(progress, dict) else hasattr(progress, "version")
    return "version 2" if has_one else "version 1"


AnyProgress = Annotated[
    Annotated[Progress, Tag("version 2")] | Annotated[Progress1, Tag("version 1")], Discriminator(_version_of)
]
