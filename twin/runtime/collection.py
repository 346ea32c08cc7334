"""Keep the garbage collector from slowing a large shop down."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLDS = (200_000, 3, 3)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A large shop is millions of lasting objects, and looking through them would take a third of the time.

    Replays leave cycles behind, so the collector cannot be turned off.
    """
    before = gc.get_threshold()
    gc.set_threshold(*THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
