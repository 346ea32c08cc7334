"""Bounds that hold for every plan: the least that a stage needs for an order, and the order's earliest end."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from twin.basics.errors import InputError
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.orders import Order
from twin.time.timetable import Timetable

MOST_TIMETABLES = 4
"""Among more machines than this, one is nearly always working. Leaving their downtime out keeps a bound true."""


class BestCase(NamedTuple):
    """The best of a product's options at a stage. Each figure may come from another option."""

    stage: str
    machines: tuple[str, ...]
    mould: str | None
    """The one that every option needs, if there is one."""
    unit_time: float
    shared_unit_time: float
    """With as many machines at work as there are moulds for."""
    setup: float
    """Without mounting."""
    ready: float
    timetables: tuple[Timetable, ...]

    def end_of(self, start: float, work: float) -> float:
        try:
            return min((each.end_of(start, work) for each in self.timetables), default=start + work)
        except InputError:  # decades away
            return start + work


class Bounds:
    def __init__(self, hall: Hall) -> None:
        self._hall, self._best_case = hall, cache(self._find_best_case)
        self._shortest_change: dict[tuple[str, str | None], float] = {}
        for (place, _, target), row in hall.changeovers.items():
            self._shortest_change[place, target] = min(row.time, self._shortest_change.get((place, target), row.time))

    def route(self, order: Order) -> Iterator[BestCase]:
        for index, visit in enumerate(self._hall.routes[order.product]):
            pin = self._hall.pins.get((order.name, visit.stage))
            yield self._best_case(order.product, index, pin.machine if pin else None)

    def earliest_end(self, order: Order) -> float:
        """Follow the first sublot to leave each stage, the largest, and the last. They may come in any order."""
        smallest, largest = order.size_of(order.sublot_count), order.size_of(1)
        if order.has_free_lots and order.sublot_count > 1:
            smallest, largest = min(smallest, order.min_lot or 1), -(-order.quantity // order.sublot_count)
        first = big = last = order.release
        for case in self.route(order):
            start = max(first, case.ready)
            first = case.end_of(start, smallest * case.unit_time)
            big = case.end_of(max(big, start), largest * case.unit_time)
            all_through = case.end_of(start, order.quantity * case.shared_unit_time)
            last = max(big, all_through, case.end_of(last, smallest * case.unit_time))
        return last

    def _find_best_case(self, product: str, index: int, pinned: str | None) -> BestCase:
        hall, visit = self._hall, self._hall.routes[product][index]
        options = [each for each in visit.options if pinned in (None, each.machine)]
        fastest: dict[str, float] = {}
        for option in options:
            good = math.prod(1 - scrap for scrap in (option.scrap, *option.later_scrap))
            fastest[option.machine] = min(option.unit_time / good, fastest.get(option.machine, math.inf))
        moulds, setups = {each.mould for each in options}, [self._shortest_setup(each) for each in options]
        side_by_side = sorted(fastest.values())[: None if None in moulds else len(moulds)]
        timetables = {hall.timetables.machine[name] for name in fastest}
        return BestCase(
            visit.stage,
            tuple(fastest),
            options[0].mould if len(moulds) == 1 else None,
            side_by_side[0],
            side_by_side[0] / sum(side_by_side[0] / each for each in side_by_side) if side_by_side[0] else 0.0,
            min(setups),
            min(self._mounted_at(each) + setup for each, setup in zip(options, setups, strict=True)),
            tuple(timetables) if len(timetables) <= MOST_TIMETABLES and all(timetables) else (),
        )

    def _shortest_setup(self, option: Option) -> float:
        product, (_, stage, machine, _, _, setup, group) = option.kin, option[:7]
        if self._hall.kin(self._hall.machines[machine].mounted or "", stage) == product:
            return 0.0
        if not self._shortest_change:
            return setup
        keys = (machine, product), (stage, product), (machine, group), (stage, group)
        return min(setup, *[self._shortest_change.get(key, setup) for key in keys])

    def _mounted_at(self, option: Option) -> float:
        hall, free = self._hall, self._hall.machines[option.machine].available
        if option.mould is None:
            return free
        mould = hall.moulds[option.mould]
        return max(free, mould.available) + mould.mounting * (hall.mounted_moulds[option.machine] != mould.name)
