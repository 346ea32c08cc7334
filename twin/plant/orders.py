"""How products are made, and the order book, as data."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, model_validator

from twin.basics.checked import Record
from twin.basics.coercion import Takes, default
from twin.basics.fields import Amount, Count, Flag, Name, Share, Unreadable, Whole
from twin.basics.own_columns import NO_EXTRA, Extra, RecordWithExtra
from twin.plant.status import Ended, ending_of
from twin.time.moments import DueMoment, Moment

TIME_TOLERANCE = 1e-9


class Step(RecordWithExtra):
    """One way for a product to pass a stage. `machine` names a machine or a whole stage.

    `cycle_time`, in seconds for a shot, may stand for `unit_time`. A `Shop` then works that out.
    """

    product: Name
    machine: Name
    unit_time: Amount | None = None
    setup: Amount = 0.0
    mould: Name | None = None
    group: Name | None = None
    cycle_time: Amount | None = None
    cavities: Count | None = None
    """Those of the mould that make this product, if not all do."""
    scrap: Takes[float | str, Share] = default(0.0)
    startup_scrap: Whole = 0
    family: Name | None = None
    """Steps with the same mould and family are made in the same shots."""
    extra: Extra = NO_EXTRA

    @model_validator(mode="before")
    @classmethod
    def _needs_a_time(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("unit_time") is None and data.get("cycle_time") is None:
            is_misspelt = any(key not in cls.model_fields and "time" in str(key) for key in data)
            reason = "this is required but missing. Add it, or cycle_time"
            return data if is_misspelt else {**data, "unit_time": Unreadable(reason)}
        return data


class Changeover(Record):
    """The setup time between two products or two groups, on a machine or a stage. `from` is spelt `from_`."""

    machine: Name
    from_: Name = Field(validation_alias="from", serialization_alias="from")
    to: Name
    time: Amount
    cost: Amount = 0.0
    setter: Flag = True
    """If false, it needs none, unless a mould is mounted."""


class Product(RecordWithExtra):
    """Its pieces belong to no order. They serve its orders by due date, `lead_time` after their last stage."""

    name: Name
    stock: Whole = 0
    min_run: Whole = 0
    lead_time: Amount = 0.0
    extra: Extra = NO_EXTRA


class Pin(Record):
    """The order passes this machine's stage on this machine. Ranked orders come first on it, in rank order."""

    order: Name
    machine: Name
    rank: Count | None = None


class Order(RecordWithExtra):
    """A quantity of one product, made in sublots of `lot_size` (by default, in one)."""

    name: Name
    product: Name
    quantity: Count
    due: DueMoment
    lot_size: Count = 1
    release: Moment = default(0.0)
    early_cost: Amount = 0.0
    late_cost: Amount = 1.0
    late_fee: Amount = 0.0
    safety: Amount | None = None
    min_lot: Count | None = None
    max_lot: Count | None = None
    lot_step: Count | None = None
    close_within: Takes[float | str | None, Share | None] = default(None)
    status: Takes[str | None, Ended | None] = default(None)
    """Any word that does not mean closed or cancelled goes into `extra`."""
    extra: Extra = NO_EXTRA
    """Columns of your own, as text by header, such as {"Customer": "Acme"}. Empty cells are left out."""

    @model_validator(mode="after")
    def _default_to_one_sublot(self) -> "Order":
        if "lot_size" not in self.model_fields_set:
            vars(self)["lot_size"] = self.quantity
        return self

    @model_validator(mode="before")
    @classmethod
    def _drop_null_lot_size(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("lot_size", 1) is None:
            return {key: value for key, value in data.items() if key != "lot_size"}
        return data

    @model_validator(mode="before")
    @classmethod
    def _read_the_status(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not isinstance(status := data.get("status"), str):
            return data
        if (ending := ending_of(status)) or not isinstance(extra := data.get("extra", {}), Mapping):
            return {**data, "status": ending}
        return {**data, "status": None, "extra": {"status": status, **extra}}

    @property
    def sublot_count(self) -> int:
        return -(-self.quantity // self.lot_size)

    def size_of(self, sublot: int) -> int:
        """The pieces in a sublot, numbered from 1. The last holds the remainder."""
        return min(self.lot_size, self.quantity - (sublot - 1) * self.lot_size)

    @property
    def latest_on_time(self) -> float:
        """The due date, with room for rounding: a run held to end exactly on it is not late."""
        return self.due + TIME_TOLERANCE * max(1.0, abs(self.due))

    @property
    def equal_sizes(self) -> list[int]:
        return [self.size_of(sublot + 1) for sublot in range(self.sublot_count)]

    @property
    def has_free_lots(self) -> bool:
        return self.min_lot is not None or self.max_lot is not None

    @property
    def target(self) -> float:
        """What the penalty is reckoned against. The orders of a `Hall` have the shop's `safety` filled in."""
        return self.due - (self.safety or 0.0)

    def cost(self, completion: float, late_by: float | None = None) -> float:
        """`late_by` is how far that is past the target, if that is not measured in working time."""
        late_by = completion - self.target if late_by is None else late_by
        cost = self.early_cost * max(0.0, -late_by) + self.late_cost * max(0.0, late_by)
        return cost + self.late_fee if self.late_fee and completion > self.latest_on_time else cost
