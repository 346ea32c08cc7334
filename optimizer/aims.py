"""What each anneal aims for: which part of the front, how hot, over which places, and for how long."""

import math
from collections.abc import Sequence

import numpy as np

from optimizer.chromosome import Individual
from optimizer.kernel.annealing import WORK_PER_MOVE, Aim
from optimizer.screening import Screen
from twin.compiled.tables import Tables
from twin.front import Point

SMALLEST_WINDOW = 12


class Aims:
    def __init__(self, screen: Screen, rng: np.random.Generator) -> None:
        self.screen, self.rng = screen, rng
        t = screen.tables
        self.places, self.operations = len(t.sublots), int(t.sublots["stop_op"][-1])
        self.typical_cost = typical_cost(t)
        self.service_share = 0.45 if screen.life_used else 0.0

    @property
    def thorough_work(self) -> float:
        """Enough for an anneal to settle from any start."""
        return 1000 * self.screen.work_factor * self.places * (WORK_PER_MOVE + 0.7 * self.operations)

    def pick_parent(self, pool: Sequence[Individual]) -> Individual:
        """Planners look at the cheap end first, so it gets the most work. `pool` is in order of penalty."""
        choice = self.rng.random()
        if choice < 0.15:
            return pool[0]
        if choice < 0.8:
            dearest = pool[0].point[0] + affordable_range(
                pool[0].point[0], self.typical_cost, len(self.screen.tables.orders)
            )
            pool = [each for each in pool if each.point[0] <= dearest]
            if choice < 0.45:  # by penalty rather than by count, so that wide gaps are searched too
                penalty = self.rng.uniform(pool[0].point[0], dearest)
                return min(pool, key=lambda each: abs(each.point[0] - penalty))
        return pool[int(self.rng.integers(len(pool)))]

    def pick_window(self) -> tuple[int, int]:
        length = min(self.places, round(self._between(SMALLEST_WINDOW, 3 * self.places + SMALLEST_WINDOW)))
        first = int(self.rng.integers(-length // 2, self.places - length // 2 + 1))
        first = min(max(first, 0), self.places - length)
        return first, first + length

    def quick(self, point: Point, front: Sequence[Point], window: tuple[int, int], work: float) -> Aim:
        hottest = self.typical_cost * self._between(0.01, 1.5)
        return self._aim(point, front, hottest, window, work)

    def thorough(self, point: Point, front: Sequence[Point], work: float) -> Aim:
        hottest = self.typical_cost * self._between(0.25, 2)
        return self._aim(point, front, hottest, (0, self.places), work)._replace(is_thorough=True)

    def opening(self, work: float) -> Aim:
        """Due dates first: waste is nearly free, and the heat is enough to rearrange whole orders."""
        price = self.typical_cost * self._between(0.02, 0.5)
        hottest = self.typical_cost * max(2.0, math.sqrt(len(self.screen.tables.orders)) * 0.6)
        return Aim(
            0.0,
            price,
            price,
            hottest,
            self.typical_cost / 10,
            0,
            self.places,
            self.service_share / 2,
            0.3,
            work,
            np.inf,
            True,
        )

    def _aim(self, point: Point, front: Sequence[Point], hottest: float, window: tuple[int, int], work: float) -> Aim:
        waste, price = self.screen.waste_of(point), self._slope(point, front) * self._between(0.4, 2.5)
        hollow = 1.0 if self.rng.random() < 0.5 else self._between(1, 8)
        hottest = max(hottest, price * 0.01) if self.service_share else hottest
        coldest = min(hottest / 8, max(self.typical_cost, price * 0.1) * self._between(0.01, 0.08))
        target = waste * (1 - 0.1 * self.rng.random())
        return Aim(
            target, price / hollow, price * hollow, hottest, coldest, *window, self.service_share, 1.0, work, np.inf
        )

    def _slope(self, point: Point, front: Sequence[Point]) -> float:
        """What the front pays, near a point, for a mould life saved."""
        index = min(range(len(front)), key=lambda index: abs(front[index][0] - point[0]))
        if index == 0 and self.rng.random() < 0.6:
            return self.typical_cost * self._between(0.001, 0.3)
        reach = round(self._between(1, 1 + len(front) / 4))
        cheaper, fuller = front[max(0, index - reach)], front[min(len(front) - 1, index + reach)]
        saved = self.screen.waste_of(cheaper) - self.screen.waste_of(fuller)
        if saved <= 0 or index == len(front) - 1:
            return self.typical_cost * self._between(1, 100)
        return (fuller[0] - cheaper[0]) / saved

    def _between(self, low: float, high: float) -> float:
        """Log-uniform: every order of magnitude gets the same share."""
        return float(low * (high / low) ** self.rng.random())


def typical_cost(t: Tables) -> float:
    """Of one order being one run late. Temperatures and prices are multiples of it, so units do not matter."""
    cost = np.maximum(t.orders["late_cost"], t.orders["early_cost"] / 2).mean()
    runs = t.ops[: t.sublots["stop_op"][-1]]
    return float(cost * (runs["run"].mean() or runs["setup"].mean())) or 1.0


def affordable_range(cheapest: float, typical_cost: float, orders: int) -> float:
    """How far above the cheapest plan a planner looks: double, plus half a run's lateness for each order."""
    return cheapest + typical_cost * orders / 2
