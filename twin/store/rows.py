"""The rows of a plant file's tables, with their fields in the order of the columns."""

from typing import Literal, NamedTuple

from twin.plant.status import Ended

STILL_GOING_ON = 1e12
"""In place of the end of a row that has none yet."""
Timing = Literal["shift", "day", "clock", "none"]
Subject = Literal["mould", "machine", "product"]


class Posting(NamedTuple):
    """A row of the record. The fields up to `shots` are as its file gave them."""

    activity: str
    order_name: str | None
    sublot: int | None
    product: str | None
    machine: str | None
    mould: str | None
    quantity: int | None
    cavities: int | None
    good_counter: int | None
    scrap_counter: int | None
    counter: int | None
    timing: Timing
    start: float | None
    finish: float | None
    """Its clock times, or else its shift's or its day's. A row with no time may say when it was done by."""
    key: str | None
    """Its id."""
    good: int | None
    scrap: int | None
    shots: int | None
    """These three are worked out if it has a counter for them."""
    slot: float
    """The start of the shift in which it starts. For a row with no time, when it was made by."""
    place: int
    """Its turn among the rows of its slot."""
    begins: float
    ends: float
    """When it began and ended at the latest, as far as its update could tell."""
    size: int | None = None
    """Of a sublot whose row gives none, as it was handed out."""
    aside: str | None = None
    """Why it does not count."""
    is_trusted: bool = False
    file: str = ""
    row: str = ""
    id: int = 0
    added: int = 0

    @property
    def counters(self) -> tuple[int | None, int | None, int | None]:
        return self.good_counter, self.scrap_counter, self.counter

    @property
    def given(self) -> tuple[object, ...]:
        """What makes two rows the same."""
        counts = (count if total is None else None for count, total in zip(self[15:18], self.counters, strict=True))
        return (*self[:15], *(count or None for count in counts))

    @property
    def subject(self) -> str:
        return self.machine or self.order_name or self.mould or ""

    @property
    def group(self) -> tuple[str, float]:
        return self.subject, self.slot

    @property
    def pieces(self) -> int:
        return (self.good or 0) + (self.scrap or 0)

    def figures(self, sign: int = 1) -> tuple[object, ...]:
        """By which a reversal, with the sign -1, finds its row."""
        return self.order_name, self.machine, sign * (self.good or 0), sign * (self.scrap or 0)

    @property
    def takes_back(self) -> bool:
        return min(self.good or 0, self.scrap or 0, self.shots or 0) < 0

    @property
    def is_sublot_run(self) -> bool:
        """Whether it gives a sublot's times, and no counts."""
        has_counts = any(each is not None for each in (*self[15:18], *self.counters))
        return self.activity == "run" and self.timing == "clock" and self.sublot is not None and not has_counts

    @property
    def source(self) -> str:
        return f"{self.file}, row {self.row}"


class BookedOrder(NamedTuple):
    """One version of an order. Its quantity is in its statements."""

    name: str
    product: str
    status: Ended | None
    since: float | None
    was_for: str | None
    """If its name was once an order's for this other product, the rows that had ended by then are not its own."""
    terms: str
    """Its other keys in a shop file, as JSON with dates."""
    id: int = 0
    added: int = 0

    @property
    def former_name(self) -> str:
        return f"{self.name} (before it was for {self.product})"


class Statement(NamedTuple):
    """What an order book said of an order's quantity: its total, or the pieces that were not yet finished."""

    name: str
    at: float
    quantity: int
    is_net: bool
    id: int = 0
    added: int = 0


class StatedValue(NamedTuple):
    """A reading of one key. The key `age_change` makes up for new master data, so that they move no age."""

    at: float
    kind: Subject
    name: str
    key: str
    value: float | str | None
    id: int = 0
    added: int = 0


class Revision(NamedTuple):
    """An update."""

    id: int
    revision: str
    """By which plans know it."""
    as_of: float
    is_stated: bool
    """False if no time was given, so that the present was taken."""
    summary: str
