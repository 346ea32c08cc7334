"""Run compiled tasks side by side. The kernel lets go of Python's lock, so threads are enough."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import Generic, TypeVar

import numpy as np

from twin.runtime.budget import Budget

Bench = TypeVar("Bench")
Task = TypeVar("Task")
Result = TypeVar("Result")

TICK = 0.02


class Threads(Generic[Bench]):
    """Each running task has a bench to itself. Compiled code cannot see the time or Ctrl-C, so it watches `clock`."""

    def __init__(self, count: int, new_bench: Callable[[], Bench], budget: Budget) -> None:
        self.count, self._new_bench, self._budget = count, new_bench, budget
        self._idle: SimpleQueue[Bench | None] = SimpleQueue()
        self._bench_count = 0
        self.clock = np.zeros(1)

    def map(
        self, work: Callable[[Bench, Task], Result], tasks: Sequence[Task], on_tick: Callable[[], None]
    ) -> list[Result]:
        def on_a_bench(task: Task) -> Result:
            bench = self._idle.get()
            try:
                bench = bench or self._new_bench()
                return work(bench, task)
            finally:
                self._idle.put(bench)

        while self._bench_count < min(self.count, len(tasks)):
            self._idle.put(None)
            self._bench_count += 1
        self._tick()
        with ThreadPoolExecutor(self.count) as pool:
            try:
                futures = [pool.submit(on_a_bench, task) for task in tasks]
                while wait(futures, TICK).not_done:
                    self._tick()
                    on_tick()
            finally:
                self.clock[0] = np.inf
        return [future.result() for future in futures]

    def _tick(self) -> None:
        self.clock[0] = np.inf if self._budget.out_of_time else time.monotonic()
