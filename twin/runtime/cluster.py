"""Spread tasks over a Dask cluster. The scheduler repeats the tasks of a worker that dies."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Generic, Self

from twin.basics.errors import InputError
from twin.basics.extras import require
from twin.basics.words import quoted
from twin.runtime.workers import Context, Result, Task

CONNECT_SECONDS = 3
SECONDS_WITHOUT_WORKERS = 10


def _itself(holder: Callable[[], Context]) -> Context:
    return holder()


class Cluster(Generic[Context]):
    def __init__(self, context: Context, address: str) -> None:
        require("distributed", "cluster", "--cluster")
        self.context, self._address = context, address

    def __enter__(self) -> Self:
        from distributed import Client

        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise self._failure(
                "no Dask scheduler answers there", "Start `dask scheduler`, and give the address that it prints"
            ) from error
        context = self.context
        # A task rather than scattered data, so that it can be made again if its worker dies.
        self._shared = self._client.submit(_itself, lambda: context, pure=False)
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def map(self, function: Callable[[Context, Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        in_flight: deque[Any] = deque()
        most = 8 + 4 * sum(self._client.nthreads().values())
        for task in tasks:
            in_flight.append(
                self._client.submit(_run, self._shared, lambda context, task=task: function(context, task), pure=False)
            )
            if len(in_flight) > most:
                yield self._result(in_flight.popleft())
        while in_flight:
            yield self._result(in_flight.popleft())

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        idle = 0
        while idle < SECONDS_WITHOUT_WORKERS:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                idle = 0 if self._client.status == "running" and self._client.nthreads() else idle + 1
            except (KilledWorker, CancelledError, ImportError, OSError) as error:
                raise self._failure(
                    f"the cluster failed ({error})", "Check that every worker has this version of mouldtwin"
                ) from error
        raise self._failure("the cluster has no workers", f"Start one with `dask worker {self._address}`")

    def _failure(self, what: str, cure: str) -> InputError:
        return InputError(f"--cluster {quoted(self._address)}: {what}. {cure}")


def _run(context: Context, work: Callable[[Context], Result]) -> Result:
    """Tasks travel inside functions, because Dask would take tuples apart."""
    return work(context)
