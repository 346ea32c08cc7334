"""What each anneal aims for: which part of the front, how hot, over which places, and for how long."""

import math
from collections.abc import Sequence

import numpy as np

from optimizer.kernel.annealing import WORK_PER_MOVE
from optimizer.kernel.goal import Goal
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import Annealer
from optimizer.local.chromosome import Individual
from twin.plans.front import Point


class Goals:
    def __init__(self, annealer: Annealer, rng: np.random.Generator) -> None:
        self.annealer, self.rng = annealer, rng
        t = annealer.tables
        self.places, self.operations = len(t.sublots), int(t.sublots["stop_op"][-1])
        self.typical_cost = annealer.typical_cost
        self.service_share = TUNING.service_moves if annealer.life_used else 0.0
        self._in_sequence = annealer.hall.is_planned_by_sequence

    def thorough_work(self, is_timed: bool) -> float:
        """Enough for an anneal to settle from any start."""
        is_patient = is_timed and not (self._in_sequence and self.service_share)
        moves = TUNING.thorough_moves_per_sublot * self.places * (TUNING.patient_factor if is_patient else 1.0)
        return moves * (WORK_PER_MOVE + 0.7 * self.operations)

    def pick_parent(self, pool: Sequence[Individual]) -> Individual:
        """Planners look at the cheap end first, so it gets the most work. `pool` is in order of penalty."""
        choice = self.rng.random()
        if choice < TUNING.cheapest_parent:
            return pool[0]
        if choice < TUNING.affordable_parent:
            dearest = pool[0].point[0] + affordable_range(
                pool[0].point[0], self.typical_cost, len(self.annealer.tables.orders)
            )
            pool = [each for each in pool if each.point[0] <= dearest]
            if choice < TUNING.parent_by_penalty:
                penalty = self.rng.uniform(pool[0].point[0], dearest)
                return min(pool, key=lambda each: abs(each.point[0] - penalty))
        return pool[int(self.rng.integers(len(pool)))]

    def pick_window(self) -> tuple[int, int]:
        length = min(self.places, round(self.between(TUNING.smallest_window, 3 * self.places + TUNING.smallest_window)))
        first = int(self.rng.integers(-length // 2, self.places - length // 2 + 1))
        first = min(max(first, 0), self.places - length)
        return first, first + length

    def quick(self, point: Point, front: Sequence[Point], window: tuple[int, int], work: float) -> Goal:
        hottest = self._heat_scale(front[0][0]) * self.between(*TUNING.quick_heat)
        return self._goal(point, front, hottest, window, work)

    def thorough(self, point: Point, front: Sequence[Point], work: float) -> Goal:
        hottest = self._heat_scale(front[0][0]) * self.between(*TUNING.thorough_heat)
        return self._goal(point, front, hottest, (0, self.places), work)._replace(is_thorough=True)

    def thrifty(self, goal: Goal, just_in_time: Point) -> Goal:
        """Aim it at the other end that planners use: a little less waste than last-moment services give."""
        below, above = (self.typical_cost * each for each in TUNING.thrifty_prices)
        target = self.between(*TUNING.thrifty_waste) * self.annealer.waste_of(just_in_time)
        return goal._replace(target_waste=target, price_below=below, price_above=above)

    def opening(self, work: float) -> Goal:
        """From the due-date plan. In a hall that is a fair start, but a sequence must be melted."""
        price = self.typical_cost * self.between(*TUNING.opening_price)
        hottest, cooling, split_share = self._heat_scale(np.inf), TUNING.opening_cooling[0], 1.0
        if self._in_sequence:
            hottest *= max(2.0, math.sqrt(len(self.annealer.tables.orders)) * TUNING.opening_heat_per_root_order)
            cooling, split_share = TUNING.opening_cooling[1], TUNING.opening_split_share
        heats, places = (hottest, hottest / cooling), (0, self.places)
        return Goal(0.0, price, price, *heats, *places, self.service_share / 2, split_share, work, np.inf, True)

    def _heat_scale(self, cheapest: float) -> float:
        """The typical cost would melt all of a plan whose costs are mostly small ones."""
        scale = self.typical_cost
        if self.annealer.setup_cost and not self._in_sequence:
            scale = min(scale, max(scale / 20, TUNING.heat_per_setup_cost * self.annealer.setup_cost))
        if not self.service_share:
            scale = min(scale, max(cheapest, scale / 10) * self.between(*TUNING.heat_per_penalty))
        return scale

    def _goal(self, point: Point, front: Sequence[Point], hottest: float, window: tuple[int, int], work: float) -> Goal:
        waste, price = (
            self.annealer.waste_of(point),
            self._slope(point, front) * self.between(*TUNING.price_around_slope),
        )
        hollow = 1.0 if self.rng.random() < 0.5 else self.between(*TUNING.hollow)
        hottest = max(hottest, price * 0.01) if self.service_share else hottest
        coldest = hottest / self.between(*TUNING.cooling)
        target = waste * (1 - 0.1 * self.rng.random())
        return Goal(
            target, price / hollow, price * hollow, hottest, coldest, *window, self.service_share, 1.0, work, np.inf
        )

    def _slope(self, point: Point, front: Sequence[Point]) -> float:
        """What the front pays, near a point, for a mould life saved."""
        index = min(range(len(front)), key=lambda index: abs(front[index][0] - point[0]))
        if index == 0 and self.rng.random() < TUNING.cheap_end_share:
            return self.typical_cost * self.between(*TUNING.cheap_end_price)
        reach = round(self.between(1, 1 + len(front) / 4))
        cheaper, fuller = front[max(0, index - reach)], front[min(len(front) - 1, index + reach)]
        saved = self.annealer.waste_of(cheaper) - self.annealer.waste_of(fuller)
        if saved <= 0 or index == len(front) - 1:
            return self.typical_cost * self.between(*TUNING.full_end_price)
        return (fuller[0] - cheaper[0]) / saved

    def between(self, low: float, high: float) -> float:
        """Log-uniform: every order of magnitude gets the same share."""
        return float(low * (high / low) ** self.rng.random())


def affordable_range(cheapest: float, typical_cost: float, orders: int) -> float:
    """How far above the cheapest plan a planner looks: double, plus half a run's lateness for each order."""
    return cheapest + typical_cost * orders / 2
