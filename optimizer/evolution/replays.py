"""Price chromosomes by replaying them in SimPy."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from optimizer.local.chromosome import Individual
from optimizer.local.encoding import Encoding, is_plain_line
from optimizer.local.settings import Settings
from optimizer.pareto.dominance import rounded
from twin.floor.model import replay
from twin.plans.figures import Figures, measure, with_starts
from twin.plans.front import Point
from twin.runtime.budget import Budget
from twin.runtime.pace import slowness
from twin.runtime.workers import Workers

OPERATIONS_PER_TASK = 3000
"""Enough to outweigh the cost of sending a task, and few enough to stop on time."""
SECONDS_TO_LOAD_HIGHS = 0.4
SECONDS_PER_OPERATION = 1.5e-5
SECONDS_PER_CHOICE = 1.3e-5
"""More for each operation of a plan that lists its runs. Both serve only until a replay has been timed."""
DEAR_SECONDS = 0.25
MOST_TIME_FOR_A_DEAR_REPLAY = 0.1
MOST_TIME_TO_REPORT = 0.15


class Replays:
    """Replays in this process. An individual keeps the figures of its replay, so none is replayed twice."""

    def __init__(self, encoding: Encoding, settings: Settings) -> None:
        self.encoding, self.engine, self._ranks_by_means = encoding, settings.engine, settings.evaluator is not None
        self.count, self.seconds, self._budget = 0, 0.0, settings.budget
        self._given_count = 0 if is_plain_line(encoding.hall) else len(settings.start_from)

    @property
    def seconds_each(self) -> float:
        if self.count:
            return self.seconds / self.count
        hall = self.encoding.hall
        each = SECONDS_PER_OPERATION + SECONDS_PER_CHOICE * (not hall.is_planned_by_sequence)
        return each * hall.operation_count * slowness()

    @property
    def are_dear(self) -> bool:
        """Whether a single one matters to the time limit."""
        return self._budget.seconds is not None and self.seconds_each > DEAR_SECONDS

    def ranked(self, priced: Individual) -> Individual:
        """What ADPDE ranks: with the simpy engine, its figures come from a replay, if there is time for one."""
        if self.engine == "compiled" or (
            self.are_dear and self.seconds_each > MOST_TIME_FOR_A_DEAR_REPLAY * self._budget.seconds_left
        ):
            return priced
        figures = self.figures(priced)
        point = (
            priced.point if self._ranks_by_means else rounded(figures.penalty + priced.surcharge, figures.utilisation)
        )
        return replace(priced, point=point, violation=figures.excess + figures.short_campaigns, figures=figures)

    def figures(self, individual: Individual) -> Figures:
        if individual.figures:
            return individual.figures
        began, hall = time.thread_time(), self.encoding.hall
        activities = replay(hall, self.encoding.decode(individual))
        figures = with_starts(hall, measure(hall, activities), activities)
        self.count, self.seconds = self.count + 1, self.seconds + time.thread_time() - began
        return figures

    def seconds_for(self, front: Sequence[Individual]) -> float:
        """About how long it will take to report a front. Better holds need a linear programme and two more replays."""
        each = self.seconds_each
        seconds = sum(0.15 * each if one.figures else 1.25 * each for one in front)
        if any(one.may_hold_better for one in front):  # then finds, whose holds are not yet known, are suspect too
            unproved = sum(one.may_hold_better or not one.figures for one in front)
            seconds += SECONDS_TO_LOAD_HIGHS + unproved * (3 * each + 0.004)
        if self.are_dear:  # the next anneal brings a new cheapest plan, and a few good plans beat many poor ones
            seconds = max(1.25 * each, min(seconds, MOST_TIME_TO_REPORT * (self._budget.seconds or 0.0)))
        return seconds + self._given_count * each


def replayed(workers: Workers[Encoding], individuals: Sequence[Individual], budget: Budget) -> list[Individual]:
    """The individuals with their figures: all of them, or the first so many if time runs out."""
    size = max(1, OPERATIONS_PER_TASK // workers.context.hall.operation_count)
    size = min(size, -(-len(individuals) // workers.count))
    starts = takewhile(lambda start: start == 0 or not budget.out_of_time, range(0, len(individuals), size))
    tasks = (individuals[start : start + size] for start in starts)
    scores = (score for batch in workers.map(_replay_batch, tasks) for score in batch)
    return [
        replace(each, point=point, violation=excess) for (point, excess), each in zip(scores, individuals, strict=False)
    ]


def _replay_batch(encoding: Encoding, individuals: Sequence[Individual]) -> list[tuple[Point, float]]:
    figures = (measure(encoding.hall, replay(encoding.hall, encoding.decode(each))) for each in individuals)
    return [(rounded(each.penalty, each.utilisation), each.excess + each.short_campaigns) for each in figures]
