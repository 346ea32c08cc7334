"""The things on the floor that work waits for."""

from collections import deque
from collections.abc import Generator, Sequence
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority
from simpy.resources.resource import Request

from twin.plant.shop import Machine, Mould

Story = Generator[simpy.Event, Any, None]


def wait_until(env: simpy.Environment, time: float) -> Story:
    # now + (time - now) can miss `time` by a bit, unless now is at least half of it.
    if env.now < time / 2:
        yield env.timeout((time - env.now) * 0.75)
    if env.now < time:
        yield env.timeout(time - env.now)


class Turn(simpy.Event):
    """Fires once all else at this instant has happened. Simultaneous turns fire by rank."""

    def __init__(self, env: simpy.Environment, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + 1 + rank))


class MouldOnFloor(simpy.Resource):
    """One holder at a time: its machine, which keeps it between runs, or the toolroom."""

    def __init__(self, env: simpy.Environment, spec: Mould) -> None:
        super().__init__(env, capacity=1)
        self.spec = spec
        self.age = spec.age
        self.machine_claim: Request | None = None
        self.skips_next_service = False

    def leave_machine(self) -> Request:
        """Pass from the machine to the toolroom, and return the toolroom's claim."""
        assert self.machine_claim is not None
        self.release(self.machine_claim)
        self.machine_claim = None
        return self.request()


class Buffer:
    """The places before a machine. A sublot that finds none stays on its last machine, and is taken from there."""

    def __init__(self, env: simpy.Environment, places: int | None) -> None:
        self._env = env
        self._places = places
        self.offered: set[int] = set()
        self._blocked: dict[int, simpy.Event] = {}
        self._awaited: tuple[int, simpy.Event] | None = None

    def offer(self, sublot: int) -> simpy.Event | None:
        """Make a sublot available. If it has no place, return the event of its leaving its last machine."""
        self.offered.add(sublot)
        if self._awaited and self._awaited[0] == sublot:
            self._awaited[1].succeed()
        if self._places is not None and len(self.offered) > self._places:
            self._blocked[sublot] = self._env.event()
            return self._blocked[sublot]
        return None

    def arrival(self, sublot: int) -> simpy.Event:
        self._awaited = sublot, self._env.event()
        return self._awaited[1]

    def take(self, sublot: int) -> None:
        self.offered.remove(sublot)
        if self._blocked:
            freed = sublot if sublot in self._blocked else next(iter(self._blocked))
            self._blocked.pop(freed).succeed()


class MachineOnFloor:
    """A machine, and when it is switched off."""

    def __init__(
        self, env: simpy.Environment, spec: Machine, places: int | None, outages: Sequence[tuple[float, float]]
    ) -> None:
        self._env = env
        self.name = spec.name
        self.available = spec.available
        self.buffer = Buffer(env, places)
        self.outages = deque(sorted(outages))

    def wait_until_on(self) -> Story:
        while self.outages and self.outages[0][0] <= self._env.now:
            yield from wait_until(self._env, self.outages.popleft()[1])

    def work(self, duration: float) -> simpy.Event:
        """The event of having worked for so long."""
        return self._env.process(self._work_around_outages(duration)) if self.outages else self._env.timeout(duration)

    def _work_around_outages(self, remaining: float) -> Story:
        while remaining > 0:
            yield from self.wait_until_on()
            if not self.outages or self._env.now + remaining <= self.outages[0][0]:
                yield self._env.timeout(remaining)
                return
            remaining -= self.outages[0][0] - self._env.now
            yield from wait_until(self._env, self.outages[0][0])
