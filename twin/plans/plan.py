"""A plan as data: the decisions, and nothing that follows from them."""

from typing import Any

from twin.basics.checked import Record
from twin.basics.fields import Amount, Count, Name


class Service(Record):
    """Service the mould after this run."""

    order: Name
    sublot: Count
    machine: Name


class Hold(Record):
    """Do not start this run before `until`."""

    order: Name
    sublot: Count
    machine: Name
    until: Amount


class Plan(Record):
    """`sequence` names an order once for each of its sublots. Every machine takes them in that order."""

    sequence: tuple[Name, ...]
    start_services: tuple[Name, ...] = ()
    services: tuple[Service, ...] = ()
    holds: tuple[Hold, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The plan in the JSON format."""
        return self.model_dump(mode="json", exclude_none=True)
