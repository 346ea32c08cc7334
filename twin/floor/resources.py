"""The things on the floor, and the jobs that pass between them."""

from collections.abc import Sequence

import simpy
from simpy.resources.resource import Request

from twin.floor.buffer import Buffer
from twin.plant.equipment import Machine, Mould
from twin.plant.hall import Hall, Operation
from twin.time.timetable import Span


class MouldOnFloor(simpy.Resource):
    """One holder at a time: a machine, or the toolroom. They all queue for it at the start, in the plan's order."""

    def __init__(self, env: simpy.Environment, spec: Mould) -> None:
        super().__init__(env, capacity=1)
        self.spec, self.age, self.available = spec, spec.age, spec.available
        self.claim: Request | None = None
        """Of the machine that has it."""
        self.skips_next_service = False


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


class DispatchedRun:
    """A sublot at one machine."""

    __slots__ = ("claim", "following", "lets_mould_go", "machine", "mould", "position", "row", "run")

    def __init__(self, run: Operation, position: int, machine: MachineOnFloor, mould: MouldOnFloor | None) -> None:
        self.run, self.position, self.machine, self.mould = run, position, machine, mould
        self.following: DispatchedRun | None = None
        """The sublot's job at its next stage."""
        self.claim: Request | None = None
        """Its machine's place in the queue for the mould, unless the machine has kept it."""
        self.lets_mould_go = False
        self.row = 0
        """Where its run stands in the list of activities."""
