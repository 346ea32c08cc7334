"""A freeze: the runs that the handed-out plan starts before some time, each with that start.

The set is fixed when the freeze is made. From then on, those runs come first on their machines and wait for their
times. Only trouble, such as a stop or a slow floor, can delay them.
"""

from collections.abc import Sequence
from dataclasses import replace

from twin.basics.words import counted, listed
from twin.checks.schedule import passage_of
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.frozen import RunStarts, with_frozen_first, with_runs_frozen
from twin.plans.plan import Hold, Plan, run_key_of
from twin.plant.hall import Hall
from twin.plant.handout import ROUNDING, Timing


def run_starts(hall: Hall, activities: Sequence[Activity]) -> RunStarts:
    return {passage_of(hall, each): each.start for each in activities if each.kind == "run" and not each.in_progress}


def starting_before(starts: RunStarts, time: float) -> RunStarts:
    return {passage: start for passage, start in starts.items() if start < time - ROUNDING}


def under_freeze(hall: Hall, plan: Plan, frozen: RunStarts) -> tuple[Hall, Plan]:
    """The hall for a search, and the plan with the frozen runs first and none of them early."""
    hall = with_runs_frozen(hall, plan, frozen)
    plan = with_frozen_first(hall, plan)
    plan, activities = _held(hall, plan, frozen)
    return with_frozen_times(hall, activities, frozen), plan


def with_frozen_times(hall: Hall, activities: Sequence[Activity], frozen: RunStarts) -> Hall:
    """They are those of this replay, in which trouble may have delayed some."""
    times = {hall.number_of(*run.run_key): Timing(run.start, run.end) for run in _runs(hall, activities, frozen)}
    return hall.with_handout(replace(hall.handout, frozen=times))


def _held(hall: Hall, plan: Plan, frozen: RunStarts) -> tuple[Plan, list[Activity]]:
    activities = replay(hall, plan)
    starts = {run.run_key: (run.start, frozen[passage_of(hall, run)]) for run in _runs(hall, activities, frozen)}
    early = {key: wanted for key, (start, wanted) in starts.items() if start < wanted - ROUNDING}
    if not (early and hall.shop.waiting):
        return plan, activities
    holds = (
        *(row for row in plan.holds if run_key_of(row) not in early),
        *(Hold(order=key[0], sublot=key[1], machine=key[2], until=until) for key, until in early.items()),
    )
    plan = plan.model_copy(update={"holds": holds})
    return plan, replay(hall, plan)


def delays(hall: Hall, activities: Sequence[Activity], frozen: RunStarts) -> dict[tuple[str, str], float]:
    """For each order and machine, by how much its frozen runs start later than they were handed out, at most."""
    found: dict[tuple[str, str], float] = {}
    for run in _runs(hall, activities, frozen):
        if (delay := run.start - frozen[passage_of(hall, run)]) > 2 * ROUNDING:
            key = run.order or "", run.machine or ""
            found[key] = max(delay, found.get(key, 0.0))
    return found


def delays_in_words(hall: Hall, delayed: dict[tuple[str, str], float]) -> str:
    if not delayed:
        return ""
    worst_first = sorted(delayed.items(), key=lambda each: -each[1])
    names = [f"{order} on {machine} by {hall.shop.clock.span(delay)}" for (order, machine), delay in worst_first]
    return f"Frozen work of {counted(len({key[0] for key in delayed}), 'order')} is delayed: {listed(names)}."


def _runs(hall: Hall, activities: Sequence[Activity], frozen: RunStarts) -> list[Activity]:
    return [
        each for each in activities if each.kind == "run" and not each.in_progress and passage_of(hall, each) in frozen
    ]
