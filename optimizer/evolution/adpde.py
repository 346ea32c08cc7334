"""The improved ADPDE: the paper's three sets and stages, with every trial annealed before it is ranked."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from optimizer.evolution.populations import Populations
from optimizer.evolution.replays import Replays
from optimizer.evolution.variation import stage_of
from optimizer.kernel.goal import Goal
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import Annealer
from optimizer.local.chromosome import Individual
from optimizer.local.encoding import Encoding
from optimizer.local.goals import Goals, affordable_range
from optimizer.local.inheritance import inherited
from optimizer.local.settings import Settings
from optimizer.pareto.dominance import non_dominated, thinned
from twin.plans.due_date_rule import due_date_plan
from twin.plans.front import Point
from twin.runtime.threads import Threads

PERFECT = (0.0, 1.0)


class Trial(NamedTuple):
    genes: Any
    goal: Goal
    seed: int
    find: Individual | None = None
    """An earlier find to rank as well. One rides with each trial, so that replays overlap with other anneals."""


class Adpde:
    def __init__(self, encoding: Encoding, annealer: Annealer, replays: Replays, settings: Settings) -> None:
        self.encoding, self.annealer, self.replays, self.settings = encoding, annealer, replays, settings
        self.budget, self.rng = settings.budget, np.random.default_rng(settings.seed)
        self.goals, self.populations = (
            Goals(annealer, self.rng),
            Populations(TUNING.feasible_size, TUNING.infeasible_size),
        )
        self.threads = Threads(settings.workers, annealer.another, self.budget)
        self.finds: list[Individual] = []
        """Plans that the kernel met and that nothing dominates. They wait here for their replay."""
        self.most_plans = max(
            3, min(TUNING.most_plans, TUNING.most_operations_in_front // encoding.hall.operation_count)
        )
        fresh = settings.start_from[0] if encoding.hall.frozen else due_date_plan(encoding.hall)
        self.given = [annealer.parent_from(plan, as_it_is=True) for plan in settings.start_from]
        self.given.append(annealer.parent_from(fresh, as_it_is=False))
        self.generation = 0
        self._thorough_count, self._quick_work_owed = 0, 0.0

    def run(self) -> list[Individual]:
        """Return gbest and the finds that still wait, with those that the front would miss most first."""
        first = self._thinned(self.given)
        self._admit([self.replays.ranked(first[0])], first[1:])
        while self.budget.allows(self.generation) and self.populations.best[0].point != PERFECT:
            self._run_generation()
            self.generation += 1
        front = self._thinned([*self.populations.best, *self.finds])
        return self._least_missed_first(front)[::-1]

    def _run_generation(self) -> None:
        front = self._thinned([*self.populations.best, *self.finds])
        known = [each.point for each in front]
        held = {each.point for each in self.populations.best + self.populations.feasible}
        trials = self._plan_trials(known)
        waiting = self._most_telling(front, len(trials))
        trials = [trial._replace(find=waiting.pop() if waiting else None) for trial in trials]

        def improve(annealer: Annealer, trial: Trial) -> tuple[list[Individual], list[Individual]]:
            if self.budget.out_of_time:
                return [], []
            champion, finds = annealer.improve(trial.genes, trial.goal, trial.seed, known, self.threads.clock)
            done = [
                annealer.finished(genes, known) for genes in (champion, *([trial.find.genes] if trial.find else []))
            ]
            return [
                self.replays.ranked(each) for each in done if each.point not in held and not self.budget.out_of_time
            ], finds

        results = self.threads.map(improve, trials, lambda: self.settings.report(self.generation, front))
        ranked = [each for individuals, _ in results for each in individuals] + self._least_infeasible(trials)
        self._admit(ranked, [find for _, finds in results for find in finds])
        self.settings.report(self.generation + 1, self.populations.best)

    def _plan_trials(self, front: list[Point]) -> list[Trial]:
        """A few long, hot anneals look for new kinds of plan. Between them, many quick ones fill in the front."""
        least_work = TUNING.quick_work_per_operation * (self.encoding.hall.operation_count + 60)
        if self._quick_work_owed > 0:
            work = least_work * 2 ** self.rng.random()
            self._quick_work_owed -= TUNING.quick_trials * work
            return [self._trial(front, work, thorough=False) for _ in range(TUNING.quick_trials)]

        is_timed = self.budget.generations is None
        count, seconds = (max(2, self.settings.workers), self.budget.seconds_left) if is_timed else (2, math.inf)
        seconds *= TUNING.thorough_time_share / math.ceil(count / self.settings.workers)
        work = self.goals.thorough_work(is_timed) * math.sqrt(1 + self._thorough_count / TUNING.generations_to_lengthen)
        work = max(least_work, min(work, seconds * TUNING.work_per_second if is_timed else TUNING.longest_untimed_work))
        self._thorough_count += 1
        self._quick_work_owed += TUNING.quick_per_thorough_work * count * work
        trials = [self._trial(front, work, thorough=True, turn=turn) for turn in range(count)]
        now = time.monotonic()
        deadlines = (now + seconds * (1 + index // self.settings.workers) for index in range(count))
        return [
            trial._replace(goal=trial.goal._replace(deadline=end)) for trial, end in zip(trials, deadlines, strict=True)
        ]

    def _trial(self, front: list[Point], work: float, thorough: bool, turn: int = 0) -> Trial:
        populations, seed = self.populations, int(self.rng.integers(2**63))
        if self.generation == 0:
            goal = self.goals.opening(work)
            goal = self.goals.thrifty(goal, self.given[-1].point) if turn % 2 else goal
            return Trial(populations.best[0].genes, goal, seed)
        pool = sorted(dict.fromkeys(populations.best + populations.feasible), key=lambda each: each.point[0])
        x1 = self.goals.pick_parent(pool if self.rng.random() < TUNING.dominated_parent else populations.best)
        if thorough and self.rng.random() < TUNING.thrifty_anneals:
            goal = self.goals.thrifty(self.goals.thorough(x1.point, front, work), self.given[-1].point)
            is_cheap = [self.annealer.waste_of(each.point) > goal.target_waste for each in populations.best]
            return Trial(populations.best[int(self.rng.integers(max(1, sum(is_cheap))))].genes, goal, seed)
        window = self.goals.pick_window()
        goal = (
            self.goals.thorough(x1.point, front, work) if thorough else self.goals.quick(x1.point, front, window, work)
        )
        return Trial(self.mutate(x1, pool, window), goal, seed)

    def mutate(self, x1: Individual, pool: list[Individual], window: tuple[int, int]) -> Any:
        populations, rng = self.populations, self.rng
        if rng.random() < TUNING.unmutated:
            return x1.genes
        stage = stage_of(populations, self.budget.share_used(self.generation))
        guides = {1: pool + populations.infeasible, 2: populations.infeasible or populations.best, 3: populations.best}
        g = guides[stage][rng.integers(len(guides[stage]))]
        x2 = x1 if rng.random() < 0.5 else pool[rng.integers(len(pool))]
        return inherited(self.annealer.tables, self.annealer.workspace.leads, x1.genes, g.genes, x2.genes, window, rng)

    def _least_infeasible(self, trials: list[Trial]) -> list[Individual]:
        """The trial that came nearest to being valid before its anneal mended it. It may enter Pc."""
        invalid = [each for trial in trials if (each := self.annealer.unrepaired(trial.genes)).violation > 0]
        if not invalid or self.budget.out_of_time:
            return []
        # The oldest makes room, or the first few would guide for ever.
        self.populations.infeasible = self.populations.infeasible[1 - TUNING.infeasible_size :]
        return [self.replays.ranked(min(invalid, key=lambda each: each.violation))]

    def _most_telling(self, front: list[Individual], count: int) -> list[Individual]:
        """The finds to rank next: those that the front would miss most."""
        waiting = set(self.finds)
        return [each for each in self._least_missed_first(front) if each in waiting][-count:]

    def _least_missed_first(self, front: list[Individual]) -> list[Individual]:
        return [front[index] for index in thinned([each.point for each in front], 0, self._range(front))[1]]

    def _admit(self, ranked: list[Individual], finds: list[Individual]) -> None:
        self.populations.admit(ranked)
        best = self.populations.best
        front = self._thinned([*best, *self.finds, *finds])
        self.finds = [each for each in front if each not in best]
        self.populations.best = self._thinned(best)
        self.budget.reserved = self.settings.seconds_to_finish + self.replays.seconds_for(front)

    def _thinned(self, individuals: list[Individual]) -> list[Individual]:
        front = [individuals[index] for index in non_dominated([each.point for each in individuals])]
        return [
            front[index] for index in thinned([each.point for each in front], self.most_plans, self._range(front))[0]
        ]

    def _range(self, front: list[Individual]) -> float:
        return affordable_range(front[0].point[0], self.goals.typical_cost, len(self.encoding.order_names))
