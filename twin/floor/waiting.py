"""Ways to let time pass."""

from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

from twin.time.timetable import Timetable

Story = Generator[simpy.Event, Any, None]
LAST = 2**60


class Clockwork(simpy.Environment):
    """It can tell when nothing is left to happen but reminders that nobody waits for."""

    def __init__(self) -> None:
        super().__init__(0.0)
        self.needless: set[simpy.Event] = set()

    def run_until_stuck(self) -> None:
        while len(self._queue) > len(self.needless):
            self.needless.discard(self._queue[0][-1])
            self.step()


class At(simpy.Event):
    """Fires at just that time. A timeout's now + (time - now) can miss it by a bit."""

    def __init__(self, env: simpy.Environment, time: float) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        now, env._now = env._now, float(time)
        env.schedule(self)
        env._now = now


class Turn(simpy.Event):
    """Fires once all else at this instant has happened. Simultaneous turns fire by rank."""

    def __init__(self, env: simpy.Environment, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + 1 + rank))


def wait_until(env: simpy.Environment, time: float) -> Story:
    if env.now < time:
        yield At(env, time)


def work(env: simpy.Environment, timetable: Timetable | None, duration: float) -> simpy.Event:
    """The event of having worked for so long, pausing in downtime."""
    return env.timeout(duration) if timetable is None else At(env, timetable.end_of(env.now, duration))


def wait_until_up(env: simpy.Environment, timetable: Timetable | None) -> Story:
    if timetable is not None:
        yield from wait_until(env, timetable.start_at(env.now))
