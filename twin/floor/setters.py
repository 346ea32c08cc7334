"""A stage's setters."""

import math
from collections.abc import Generator, Sequence
from typing import Any

import simpy
from simpy.resources.resource import PriorityRequest

from twin.floor.waiting import LAST, At, Clockwork, Turn, wait_until_up
from twin.time.timetable import Timetable


class Setters(simpy.PriorityResource):
    """Planned setups take their turns in the order of the list. Of those whose turn has come, the first to ask wins."""

    def __init__(self, env: Clockwork, count: int, planned_setups: Sequence[int]) -> None:
        super().__init__(env, count)
        self._floor = env
        self._started = {operation: env.event() for operation in planned_setups}
        self._turns = dict(zip(planned_setups[1:], self._started.values(), strict=False))

    def call(
        self, operation: int, position: int, planned_start: float, timetable: Timetable | None
    ) -> Generator[simpy.Event, Any, PriorityRequest]:
        """Ends as the setup starts."""
        env, turn = self._floor, self._turns.get(operation)
        if turn and not turn.triggered and env.now < planned_start:
            if planned_start == math.inf:
                yield turn
            else:
                overdue = At(env, planned_start)
                yield turn | overdue
                if not overdue.processed:
                    env.needless.add(overdue)
        asked = env.now, position
        while True:
            yield from wait_until_up(env, timetable)
            setter = self.request(asked)  # type: ignore[arg-type]
            yield setter
            if timetable is None or timetable.start_at(env.now) == env.now:
                self.pass_turn(operation)
                return setter
            self.release(setter)  # nobody stands by a machine that is down

    def pass_turn(self, operation: int) -> None:
        if operation in self._started:
            self._started[operation].succeed()

    def _trigger_put(self, _: object) -> None:
        """Choose only once everyone has asked who will at this instant."""
        choose = super()._trigger_put
        Turn(self._floor, LAST).callbacks.append(lambda _: choose(None))
