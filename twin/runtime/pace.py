"""How fast this computer runs Python."""

import timeit
from collections.abc import Iterator
from functools import cache

import simpy

USUAL_SECONDS = 2.2e-4
"""Of the trial, on the computer on which the estimates of seconds were measured."""


@cache
def slowness() -> float:
    """The factor on those estimates. The best of many short trials is not thrown by other programs."""
    seconds = min(timeit.repeat(_trial, number=1, repeat=20))
    return min(2.5, max(0.7, seconds / USUAL_SECONDS))


def _trial() -> None:
    env = simpy.Environment()

    def story() -> Iterator[simpy.Event]:
        for _ in range(300):
            yield env.timeout(1)

    env.process(story())  # type: ignore[arg-type]
    env.run()
