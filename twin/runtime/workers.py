"""Spread tasks over processes. Results come back in order, so they do not depend on where they were computed."""

import signal
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from types import TracebackType
from typing import Any, Generic, Protocol, Self, TypeVar

Context = TypeVar("Context")
Task = TypeVar("Task")
Result = TypeVar("Result")

_context: Any = None


def core_count() -> int:
    """The cores that this process may use, container limits included."""
    import loky

    return int(loky.cpu_count())


def _adopt(context: object) -> None:
    global _context
    _context = context
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle


def _call(function: Callable[[Any, Task], Result], task: Task) -> Result:
    return function(_context, task)


class Mapper(Protocol[Context]):
    """Processes, threads or a cluster."""

    context: Context

    def __enter__(self) -> Self: ...

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None, /) -> None: ...

    def map(self, function: Callable[[Context, Task], Result], tasks: Iterable[Task]) -> Iterator[Result]: ...


class Workers(Generic[Context]):
    """Processes that each receive `context` once. If one dies, this process takes over the work."""

    def __init__(self, context: Context, count: int) -> None:
        self.context, self.count = context, count
        self._pool: Any = None

    def __enter__(self) -> Self:
        if self.count > 1:
            import loky  # unlike multiprocessing, it needs no __main__ guard in users' scripts

            self._pool = loky.ProcessPoolExecutor(self.count, initializer=_adopt, initargs=(self.context,))
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._close()

    def map(self, function: Callable[[Context, Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Lazy, with a few tasks in flight, so the caller may stop early."""
        in_flight: deque[tuple[Task, Future[Result] | None]] = deque()
        for task in tasks:
            in_flight.append((task, self._submit(function, task)))
            if len(in_flight) > (2 * self.count if self._pool else 0):
                yield self._collect(function, *in_flight.popleft())
        while in_flight:
            yield self._collect(function, *in_flight.popleft())

    def _submit(self, function: Callable[[Context, Task], Result], task: Task) -> Future[Result] | None:
        try:
            return self._pool.submit(_call, function, task) if self._pool else None
        except BrokenExecutor:
            self._carry_on_alone()
            return None

    def _collect(
        self, function: Callable[[Context, Task], Result], task: Task, future: Future[Result] | None
    ) -> Result:
        if future and self._pool:
            try:
                return future.result()
            except BrokenExecutor:
                self._carry_on_alone()
        return function(self.context, task)

    def _carry_on_alone(self) -> None:
        warnings.warn("a worker process died; the work goes on in one process", RuntimeWarning, stacklevel=2)
        self._close()

    def _close(self) -> None:
        if self._pool:
            pool, self._pool = self._pool, None
            pool.shutdown(kill_workers=True)


class ThreadWorkers(Workers[Context]):
    """For compiled work, which lets go of Python's lock. Threads start at once and share the context."""

    def __enter__(self) -> Self:
        self._pool = ThreadPoolExecutor(self.count) if self.count > 1 else None
        return self

    def _submit(self, function: Callable[[Context, Task], Result], task: Task) -> Future[Result] | None:
        return self._pool.submit(function, self.context, task) if self._pool else None

    def _close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
