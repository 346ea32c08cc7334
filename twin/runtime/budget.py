"""How long a search may go on."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

FEWEST_GENERATIONS = 2
LEAST_SECONDS = 0.3
USUAL_LOADING_SECONDS = 0.3


@dataclass
class Budget:
    """Ends at the first of: so many seconds from `started`, so many generations, and an interruption."""

    seconds: float | None = None
    generations: int | None = None
    started: float = field(default_factory=time.monotonic)
    reserved: float = 0.0
    """Seconds kept back for what follows the search."""
    interrupted: bool = False
    was_too_short: bool = False
    """The time ran out before the search had got going."""

    @property
    def seconds_left(self) -> float:
        return float("inf") if self.seconds is None else self.started + self.seconds - self.reserved - time.monotonic()

    @property
    def out_of_time(self) -> bool:
        return self.interrupted or self.seconds_left <= 0

    def charge_loading(self, began: float) -> None:
        """Count the time by which loading the libraries was slower than usual, up to half of the limit."""
        self.started -= min((self.seconds or 0.0) / 2, max(0.0, self.started - began - USUAL_LOADING_SECONDS))

    def restart_after(self, seconds: float) -> None:
        """Leave out time spent on getting ready, and more if it would leave no time at all to search."""
        self.started += seconds
        self.started += max(0.0, min(LEAST_SECONDS, self.seconds or 0.0) - self.seconds_left)

    def allows(self, generation: int) -> bool:
        self.was_too_short = generation < FEWEST_GENERATIONS and self.seconds_left <= 0
        return not self.out_of_time and (self.generations is None or generation < self.generations)

    def share_used(self, generation: int) -> float:
        """The paper's t / T: the share of the generations or of the time, whichever is further on."""
        of_time = (time.monotonic() - self.started) / max(1e-9, self.seconds - self.reserved) if self.seconds else 0.0
        return min(1.0, max(of_time, generation / self.generations if self.generations else 0.0))

    @contextmanager
    def ended_by_signals(self) -> Iterator[None]:
        """Within the block, the first Ctrl-C or termination ends the budget instead of the program."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

        def restore() -> None:
            for number, handler in previous.items():
                signal.signal(number, handler)

        def interrupt(*_: object) -> None:
            self.interrupted = True
            restore()

        for number in previous:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            restore()
