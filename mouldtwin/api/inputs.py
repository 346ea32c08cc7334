"""Turn arguments, which may be paths or objects, into checked data."""

import os
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from scenarios.bundled import NAMED_SCENARIOS
from scenarios.files import fitted, read_scenario
from scenarios.scenario import LARGEST, Scenario, Variation
from twin.choice import PlanChoice
from twin.errors import InputError, InvalidPlanWarning, hint
from twin.files.logs import SUFFIXES, read_schedule
from twin.files.plans import StoredPlans, read_plans
from twin.files.shops import read_shop
from twin.front import Front
from twin.line import Line
from twin.plan import Plan
from twin.records import document_locator
from twin.shop import Shop
from twin.validation import judge_plan, miscounted_orders
from twin.words import distinct, quoted

PathLike = str | os.PathLike[str]
ShopSource = Shop | PathLike
ScenarioSource = Scenario | PathLike
PlansSource = Plan | Front | Sequence[Plan] | PathLike
Progress = Callable[[float, str], None]
Source = TypeVar("Source")


class ShopFile(os.PathLike[str]):
    """A shop's path that is read only once, however many functions it is passed to."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    def __fspath__(self) -> str:
        return str(self.path)

    @cached_property
    def line(self) -> Line:
        return read_shop(self.path)


def line_of(shop: ShopSource) -> Line:
    if isinstance(shop, Shop):
        return Line(shop)
    return (shop if isinstance(shop, ShopFile) else ShopFile(shop)).line


def schedule_path(plans: PlansSource) -> Path | None:
    """A table is a timed schedule, and any other file holds plans."""
    return Path(plans) if isinstance(plans, str | os.PathLike) and Path(plans).suffix.lower() in SUFFIXES else None


def plans_of(line: Line, plans: PlansSource) -> PlanChoice:
    return stored_plans(line, plans).checked(line)


def stored_plans(line: Line, plans: PlansSource) -> StoredPlans:
    if path := schedule_path(plans):
        from twin.schedules.plans import plan_of

        stored = StoredPlans([plan_of(line, read_schedule(path, line))], document_locator(str(path), None), bare=True)
    elif isinstance(plans, str | os.PathLike):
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
    return stored


def runnable(choice: PlanChoice, numbers: Sequence[int]) -> list[Plan]:
    """The plans with these numbers. One that leaves out or repeats a sublot cannot be replayed."""
    for number in numbers:
        for violation in miscounted_orders(choice.line, choice.plans[number - 1]):
            raise InputError(f"{choice.label}, plan {number}: {violation.message} Or plan the shop afresh with solve.")
    return [choice.plans[number - 1] for number in numbers]


def warn_of_invalid(choice: PlanChoice, numbers: Sequence[int]) -> None:
    """An invalid plan can still be replayed, and seeing it run is a way to find what to mend."""
    for number, plan in zip(numbers, runnable(choice, numbers), strict=True):
        for violation in judge_plan(choice.line, plan).violations[:1]:
            warnings.warn(
                f"{choice.label}, plan {number} is invalid: {violation.message}", InvalidPlanWarning, stacklevel=3
            )


def scenarios_of(
    line: Line, sources: ScenarioSource | Sequence[ScenarioSource] | None, cv: float | None = None
) -> list[Scenario]:
    """Each with a name of its own. `cv` adds one with lognormal run times."""
    given: list[ScenarioSource] = [] if sources is None else listed_sources(sources)
    if cv is not None:
        if not 0 <= cv <= LARGEST["cv"]:
            raise InputError(
                f"--cv: {quoted(cv)} cannot be used. Give a spread from 0 to {LARGEST['cv']:g}, such as 0.2"
            )
        given.append(Scenario(name=f"cv {cv:g}", variation=(Variation(distribution="lognormal", cv=cv),)))
    found = [_scenario(line, source) for source in given]
    return [
        each.model_copy(update={"name": name})
        for each, name in zip(found, distinct(each.name for each in found), strict=True)
    ]


def _scenario(line: Line, source: ScenarioSource) -> Scenario:
    if isinstance(source, Scenario):
        return fitted(source, line, document_locator(f"scenario {quoted(source.name)}", None))
    path = Path(source)
    if path.is_file() or path.suffix:
        return read_scenario(path, line)
    if str(path) not in NAMED_SCENARIOS:
        raise InputError(
            f"{path}: no such file, and no bundled scenario has this name{hint(str(path), NAMED_SCENARIOS)}"
        )
    return read_scenario(NAMED_SCENARIOS[str(path)], line)


def listed_sources(sources: Source | Sequence[Source]) -> list[Source]:
    """For an argument that takes one or several."""
    return list(sources) if isinstance(sources, list | tuple) else [sources]  # type: ignore[list-item]
