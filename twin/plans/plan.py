"""A plan as data: the decisions, and nothing that follows from them."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import model_validator

from twin.basics.checked import Fields, Record
from twin.basics.errors import Problem, closest
from twin.basics.fields import Amount, Count, Name, Unreadable, Whole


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


class Run(Record):
    """One sublot at one stage. `mould` is needed only to tell the machine's options apart."""

    order: Name
    sublot: Count
    machine: Name
    mould: Name | None = None


class MachineService(Record):
    """Service the machine after this run, or, with no run, as soon as it is available."""

    order: Name | None = None
    sublot: Count | None = None
    machine: Name

    @classmethod
    def conflicts(cls, fields: Fields) -> Iterator[Problem]:
        if {"order", "sublot"} <= set(fields) and (fields["order"] is None) != (fields["sublot"] is None):
            yield Problem(("sublot",), "order and sublot go together. Give both, or neither for a service at the start")


class Lots(Record):
    """The pieces in each of an order's sublots."""

    order: Name
    sizes: tuple[Whole, ...]


class Plan(Record):
    """Each machine, each mould and each stage's setters take their `runs` in the order of that list.

    Where there is no choice of machine or mould, a `sequence` will do. It names an order once for each of its sublots.
    """

    sequence: tuple[Name, ...] = ()
    runs: tuple[Run, ...] = ()
    start_services: tuple[Name, ...] = ()
    services: tuple[Service, ...] = ()
    holds: tuple[Hold, ...] = ()
    machine_services: tuple[MachineService, ...] = ()
    lots: tuple[Lots, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _has_one_list(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        if "sequence" not in data and "runs" not in data and not closest("sequence", map(str, data)):
            return {**data, "sequence": Unreadable("this is required but missing. Add it, or runs")}
        if data.get("sequence") and data.get("runs"):
            return {**data, "runs": Unreadable("the plan has a sequence too. Give one of the two")}
        return data

    def to_dict(self) -> dict[str, Any]:
        """The plan in the JSON format."""
        unused = {key for key in ("runs", "machine_services", "lots") if not getattr(self, key)}
        return self.model_dump(mode="json", exclude_none=True, exclude=unused | ({"sequence"} if self.runs else set()))
