"""The one record that every figure, check, log and chart derives from."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES, Kind, WorkInProgress
from twin.time.timetable import Timetable


class Activity(NamedTuple):
    """Something that took time on the floor. A paused activity spans its stops.

    A setup or an unplanned service names the run that it precedes, any other service the run that it follows,
    and a breakdown or repair the run that it interrupts. Start services and outages name no run.
    """

    kind: Kind
    order: str | None
    sublot: int | None
    machine: str | None
    mould: str | None
    start: float
    end: float
    age: float | None = None
    """The mould's age: after a run, and before a service or repair resets it."""
    wear: float = 0.0
    """The age that a run added."""
    unplanned: bool = False
    """True for a service that the floor had to add."""
    size: int | None = None
    """The pieces in a run."""
    work: float = 0.0
    """Its time without pauses and stops. A run ages its machine by this."""
    setup_time: float = 0.0
    """The time of the setup that a run needed, without pauses."""
    machine_age: float | None = None
    """Of a machine that wears: after a run, and before its service resets it."""
    overflowed: bool = False
    """True for a run whose sublot was set down beside the line, because full buffers left nothing able to move."""
    in_progress: bool = False
    """True for what had started when the shop was replanned. Its `work` and `wear` are what was left."""
    overhaul_age: float | None = None
    """Of a mould that is overhauled: its second counter, at the same moment as `age`."""
    changeover_cost: float = 0.0
    """Of the setup that a run needed."""
    needs_setter: bool = True
    """False for a setup that the operators do, and for its run."""
    scrap: int = 0
    """The bad pieces that a planned run is expected to make."""

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def run_key(self) -> tuple[str, int, str]:
        """The order, sublot and machine of the run that it names."""
        return self.order or "", self.sublot or 0, self.machine or ""

    @property
    def is_start_service(self) -> bool:
        return self.kind in MOULD_SERVICES and self.order is None

    def is_off_the_machine(self, hall: Hall) -> bool:
        """Whether this is a service that blocks only the mould."""
        return hall.is_off_the_machine(self.kind, self.order, self.mould)

    def timetable(self, hall: Hall) -> Timetable:
        return hall.timetable_of(self.kind, self.order, self.machine, self.mould, self.needs_setter)


def activity_of(work: WorkInProgress, end: float) -> Activity:
    ages = (None, work.age) if work.kind == "machine_service" else (work.age, None)
    return Activity(
        *work[:6],
        end,
        ages[0],
        work=work.time_left,
        machine_age=ages[1],
        in_progress=True,
        needs_setter=work.needs_setter,
    )


def setup_starts(hall: Hall, activities: Iterable[Activity]) -> dict[int, float]:
    """By the number of the operation that each is for."""
    setups = (each for each in activities if each.kind == "setup" and not each.in_progress)
    return {hall.number_of(*each.run_key): each.start for each in setups if hall.is_open(*each.run_key)}
