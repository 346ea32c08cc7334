"""Check the options that are plain values, and make the workers that they ask for."""

import math
from collections.abc import Collection

from twin.basics.errors import InputError, hint
from twin.basics.words import quoted
from twin.runtime.cluster import Cluster
from twin.runtime.workers import Context, Mapper, ThreadWorkers, Workers, core_count

MOST_WORKERS = 256


def check_choice(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{option}: no such choice as {quoted(value)}{hint(str(value), choices)}")


def check_whole(option: str, value: int | None, least: int, most: int = 2**63 - 1) -> None:
    if value is not None and (not hasattr(value, "__index__") or not least <= value <= most):
        raise InputError(f"{option}: {quoted(value)} cannot be used. Give a whole number from {least} to {most:,}")


def check_seconds(option: str, value: float | None) -> None:
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"{option}: {quoted(value)} cannot be used. Give a number of seconds above 0")


def worker_count(workers: int | None) -> int:
    check_whole("--workers", workers, 1, MOST_WORKERS)
    return workers or core_count()


def workers_for(
    context: Context, workers: int | None, cluster: str | None, is_compiled: bool = False
) -> Mapper[Context]:
    count = worker_count(workers)
    if cluster is not None:
        return Cluster(context, cluster)
    return ThreadWorkers(context, count) if is_compiled else Workers(context, count)
