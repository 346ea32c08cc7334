"""The one record that every figure, check, log and chart derives from."""

from typing import Literal, NamedTuple

from twin.plant.hall import Hall
from twin.time.timetable import Timetable

Kind = Literal["setup", "run", "service", "machine_service", "breakdown", "repair", "outage"]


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

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def run_key(self) -> tuple[str, int, str]:
        """The order, sublot and machine of the run that it names."""
        return self.order or "", self.sublot or 0, self.machine or ""

    @property
    def is_start_service(self) -> bool:
        return self.kind == "service" and self.order is None

    def is_off_the_machine(self, hall: Hall) -> bool:
        """Whether this is a service that blocks only the mould."""
        if self.kind != "service" or self.mould is None:
            return False
        return self.is_start_service or hall.moulds[self.mould].service_place == "toolroom"

    def timetable(self, hall: Hall) -> Timetable:
        """The downtime in which a setup, a run or a service pauses."""
        if self.is_off_the_machine(hall) or self.machine is None:
            return hall.timetables.toolroom
        return (hall.timetables.setup if self.kind == "setup" else hall.timetables.machine)[self.machine]
