"""People or places of which there are only so many, and which work claims: a stage's setters, the service crews."""

import math
from collections.abc import Generator, Sequence
from typing import Any

import simpy
from simpy.resources.resource import PriorityRequest

from twin.floor.waiting import LAST, At, Clockwork, Story, Turn, wait_until_up
from twin.time.timetable import Timetable

Claim = Generator[simpy.Event, Any, PriorityRequest]


class Pool(simpy.PriorityResource):
    """First come, first served. Of claims that were made at one instant, the lowest rank wins."""

    def __init__(self, env: Clockwork, count: int) -> None:
        super().__init__(env, count)
        self._floor = env

    def claim(self, rank: int, timetable: Timetable | None = None) -> Claim:
        """Ends once the work has its member. Nobody is kept waiting while the `timetable` does not let it start."""
        asked = self._floor.now, rank
        while True:
            yield from wait_until_up(self._floor, timetable)
            member = self.request(asked)  # type: ignore[arg-type]
            yield member
            if timetable is None or timetable.start_at(self._floor.now) == self._floor.now:
                return member
            self.release(member)

    def _trigger_put(self, _: object) -> None:
        """Choose only once everyone has asked who will at this instant."""
        choose = super()._trigger_put
        Turn(self._floor, LAST).callbacks.append(lambda _: choose(None))


class Turns:
    """A stage's planned setups ask for a setter in the order of the list, unless their planned start has passed."""

    def __init__(self, env: Clockwork, planned_setups: Sequence[int]) -> None:
        self._env = env
        self._started = {operation: env.event() for operation in planned_setups}
        self._turns = dict(zip(planned_setups[1:], self._started.values(), strict=False))

    def wait(self, operation: int, planned_start: float) -> Story:
        env, turn = self._env, self._turns.get(operation)
        if turn is None or turn.triggered or env.now >= planned_start:
            return
        if planned_start == math.inf:
            yield turn
            return
        overdue = At(env, planned_start)
        yield turn | overdue
        if not overdue.processed:
            env.needless.add(overdue)

    def pass_on(self, operation: int) -> None:
        if operation in self._started:
            self._started[operation].succeed()
