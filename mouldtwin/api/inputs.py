"""Turn arguments, which may be paths or objects, into checked data."""

import math
import os
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from twin.errors import InputError, hint
from twin.files.plans import PlanChoice, StoredPlans, read_plans
from twin.files.shops import read_shop
from twin.front import Front
from twin.line import Line
from twin.plan import Plan
from twin.records import document_locator
from twin.shop import Shop
from twin.words import quoted
from twin.workers import core_count

PathLike = str | os.PathLike[str]
ShopSource = Shop | PathLike
PlansSource = Plan | Front | Sequence[Plan] | PathLike
Progress = Callable[[float, str], None]
Source = TypeVar("Source")

MOST_WORKERS = 256


class ShopFile(os.PathLike[str]):
    """A shop's path that is read only once, however many functions it is passed to."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    def __fspath__(self) -> str:
        return str(self.path)

    @cached_property
    def line(self) -> Line:
        return Line(read_shop(self.path))


def line_of(shop: ShopSource) -> Line:
    if isinstance(shop, Shop):
        return Line(shop)
    return (shop if isinstance(shop, ShopFile) else ShopFile(shop)).line


def plans_of(line: Line, plans: PlansSource) -> PlanChoice:
    if isinstance(plans, str | os.PathLike):
        stored = read_plans(Path(plans))
    elif isinstance(plans, Plan):
        stored = StoredPlans([plans], document_locator("the plan", None), bare=True)
    elif isinstance(plans, Front):
        by_scenario = plans.recommended_plan.expected is not None
        stored = StoredPlans(plans.plans, document_locator("the front", None), False, plans.recommended, by_scenario)
    elif plans:
        stored = StoredPlans(list(plans), document_locator("the plans", None))
    else:
        raise InputError("the plans: the list is empty. Give at least one plan")
    return stored.checked(line)


def listed_sources(sources: Source | Sequence[Source]) -> list[Source]:
    """For an argument that takes one or several."""
    return list(sources) if isinstance(sources, list | tuple) else [sources]  # type: ignore[list-item]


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
