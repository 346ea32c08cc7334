"""The things on the floor, and the jobs that pass between them."""

import math
from collections.abc import Sequence

import simpy
from simpy.resources.resource import Request

from twin.floor.buffer import Buffer
from twin.plant.equipment import Machine, Mould
from twin.plant.hall import Hall, Operation
from twin.plant.state import Kind
from twin.plant.wear import highest_age
from twin.time.timetable import Span, Timetable


class MouldOnFloor(simpy.Resource):
    """One holder at a time: a machine, or the toolroom. They all queue for it at the start, in the plan's order."""

    def __init__(self, env: simpy.Environment, spec: Mould, stops: bool) -> None:
        super().__init__(env, capacity=1)
        self.stops = stops
        """Whether it has downtime of its own."""
        self.spec, self.age, self.available = spec, spec.age, spec.available
        self.overhaul_age = spec.overhaul_age if spec.overhaul_limit else None
        self.claim: Request | None = None
        """Of the machine that has it."""
        self.skips_next_service = False
        self.skips_next_overhaul = False

    def wear(self, amount: float) -> None:
        self.age += amount
        if self.overhaul_age is not None:
            self.overhaul_age += amount

    def needed_before(self, wear: float) -> Kind | None:
        if (self.overhaul_age or 0.0) + wear > highest_age(self.spec.overhaul_limit or math.inf):
            return "overhaul"
        return "service" if self.age + wear > highest_age(self.spec.limit) else None


class MachineOnFloor:
    def __init__(
        self, env: simpy.Environment, hall: Hall, spec: Machine, places: int | None, outages: Sequence[Span]
    ) -> None:
        self.spec, self.name, self.age, self.wears = spec, spec.name, spec.age, bool(spec.limit)
        self.available, self.buffer = spec.available, Buffer(env, places)
        self.timetable = hall.timetables.machine[spec.name].plus(outages) or None
        self.setup_timetable = hall.timetables.setup[spec.name].plus(outages) or None
        self.dispatch_list: list[DispatchedRun] = []
        self.skips_next_service = False
        self._timetables, self._outages = hall.timetables, outages

    def timetable_for(self, mould: str | None, needs_setter: bool = False) -> Timetable | None:
        """Of a run or a setup."""
        if mould in self._timetables.stopping_moulds:
            return self._timetables.of_work(self.name, mould, needs_setter).plus(self._outages) or None
        return self.setup_timetable if needs_setter else self.timetable


class DispatchedRun:
    """A sublot at one machine."""

    __slots__ = ("claim", "following", "lets_mould_go", "machine", "mould", "position", "row", "run", "timetable")

    def __init__(self, run: Operation, position: int, machine: MachineOnFloor, mould: MouldOnFloor | None) -> None:
        self.run, self.position, self.machine, self.mould = run, position, machine, mould
        self.timetable = machine.timetable_for(run.option.mould) if mould and mould.stops else machine.timetable
        self.following: DispatchedRun | None = None
        """The sublot's job at its next stage."""
        self.claim: Request | None = None
        """Its machine's place in the queue for the mould, unless the machine has kept it."""
        self.lets_mould_go = False
        self.row = 0
        """Where its run stands in the list of activities."""
