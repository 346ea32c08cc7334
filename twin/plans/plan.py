"""A plan as data: the decisions, and nothing that follows from them."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import model_validator

from twin.basics.checked import Fields, Record
from twin.basics.errors import Problem, closest
from twin.basics.fields import Amount, Count, Flag, Name, Unreadable, Whole
from twin.plant.state import Kind


class Service(Record):
    """Service the mould after this run."""

    order: Name
    sublot: Count
    machine: Name


class ServiceOffTheMachine(Service):
    """It blocks only the mould. This is what a start service becomes if the mould has begun work to finish first."""


class Hold(Record):
    """Do not start this run before `until`."""

    order: Name
    sublot: Count
    machine: Name
    until: Amount


class BenchWait(Record):
    """If the mould comes to the toolroom in this time, it leaves the benches to others until it is over."""

    mould: Name
    since: Amount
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


class OwnLots(Lots):
    """For a product in stock, where a plan has other sublots than the netting. 0 stands for a sublot with no run."""


class RemainingRun(Record):
    """A run of pieces that had begun their route when the shop was replanned.

    Unlike the plan's other rows, it gives the sublot the number that it has in the whole order.
    """

    order: Name
    sublot: Count
    machine: Name
    mould: Name | None = None
    after: Whole = 0
    """How many entries of the plan's `runs`, or of its `sequence`, come before it."""
    until: Amount | None = None
    service: Flag = False
    start_service: Flag = False
    """A service after it that blocks only the mould."""
    machine_service: Flag = False
    overhaul: Flag = False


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
    remaining: tuple[RemainingRun, ...] | None = None
    """For a shop that `replan` left. Without it, the waiting pieces keep the times that the shop has stored."""
    start_overhauls: tuple[Name, ...] = ()
    overhauls: tuple[Service, ...] = ()
    """An overhaul stands in for any service at the same place."""
    bench_waits: tuple[BenchWait, ...] = ()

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
        later = "runs", "machine_services", "lots", "start_overhauls", "overhauls", "bench_waits"
        unused = {key for key in later if not getattr(self, key)}
        unused |= set() if getattr(self, "starts", None) else {"starts"}
        unused |= {"sequence"} if self.runs else set()
        document = self.model_dump(mode="json", exclude_none=True, exclude=unused | {"remaining"})
        if self.remaining is not None:
            document["remaining"] = [run.model_dump(exclude_defaults=True) for run in self.remaining]
        return document


def run_key_of(row: Run | Service | Hold | MachineService | RemainingRun) -> tuple[str, int, str]:
    """The order, sublot and machine that a row names."""
    return row.order or "", row.sublot or 0, row.machine


def first_services(plan: Plan) -> dict[str, Kind]:
    """The moulds that are serviced or overhauled at the start, in the order in which they ask for a bench."""
    services: dict[str, Kind] = dict.fromkeys(plan.start_services, "service")
    return services | dict.fromkeys(plan.start_overhauls, "overhaul")


def later_services(plan: Plan) -> dict[tuple[str, int, str], Kind]:
    """The same, by the run that each follows."""
    services: dict[tuple[str, int, str], Kind] = dict.fromkeys(map(run_key_of, plan.services), "service")
    return services | dict.fromkeys(map(run_key_of, plan.overhauls), "overhaul")
