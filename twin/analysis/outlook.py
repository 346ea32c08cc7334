"""What a plan means for the weeks ahead: each product's stock, and the load of machines and benches."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from twin.plans.activity import Activity
from twin.plans.deliveries import deliveries_of
from twin.plant.hall import Hall
from twin.plant.netting import ready_stock
from twin.time.timetable import Timetable
from twin.time.working_time import TooFar

MOST_WEEKS = 13
TOOLROOM = "Toolroom"


class StockOutlook(NamedTuple):
    product: str
    at_first: int
    made: int
    """With what is finished and still within its lead time."""
    called_off: int
    levels: list[tuple[float, int]]
    """The stock from each time on, if every order leaves when it is due. Below 0, pieces are owed."""

    @property
    def surplus(self) -> int:
        return self.at_first + self.made - self.called_off

    @property
    def lowest(self) -> int:
        return min(level for _, level in self.levels)


class WeeklyLoad(NamedTuple):
    mondays: list[date]
    shares: dict[str, list[float | None]]
    """For each machine, and for the benches: the share of its time that is planned. None if it has no time."""


def stock_outlook(hall: Hall, activities: Sequence[Activity]) -> Iterator[StockOutlook]:
    for product, deliveries in deliveries_of(hall, activities).items():
        orders, changes = [each for each in hall.orders.values() if each.product == product], Counter({hall.now: 0})
        for time, pieces in (*(each[:2] for each in deliveries), *((each.due, -each.quantity) for each in orders)):
            changes[max(hall.now, float(time))] += pieces
        times, at_first = sorted(changes), ready_stock(hall, product)
        levels = list(zip(times, accumulate(changes[time] for time in times), strict=True))
        if deliveries or orders:
            made = sum(each.pieces for each in deliveries) - at_first
            yield StockOutlook(product, at_first, made, sum(each.quantity for each in orders), levels)


def weekly_load(hall: Hall, activities: Sequence[Activity]) -> WeeklyLoad:
    """Empty without a calendar. Setups and services in a machine count as its load."""
    hours, end = hall.shop.clock.working_time, max((each.end for each in activities), default=hall.now)
    if hours is None:
        return WeeklyLoad([], {})
    try:
        today = hours.date_of(hall.now).date()
        mondays = [today + timedelta(days=7 * week - today.weekday()) for week in range(MOST_WEEKS + 1)]
        edges = [max(hall.now, hours.time_of(each)) for each in mondays]
    except TooFar:
        return WeeklyLoad([], {})
    weeks = [(start, stop) for start, stop in pairwise(edges) if start < end]
    work: dict[str | None, list[Activity]] = {name: [] for name in (*hall.machines, None)}
    for each in activities:
        work[None if each.is_off_the_machine(hall) else each.machine].append(each)

    def shares(own: Sequence[Activity], timetable: Timetable, count: int) -> list[float | None]:
        found = []
        for start, stop in weeks:
            spans = [
                (max(start, each.start), min(stop, each.end)) for each in own if each.start < stop and each.end > start
            ]
            busy, there = sum(timetable.working(*span) for span in spans), count * timetable.working(start, stop)
            found.append(min(1.0, busy / there) if there > 0 else None)
        return found

    found = {name: shares(work[name], hall.timetables.machine[name], 1) for name in hall.machines}
    if hall.shop.benches:
        found[TOOLROOM if TOOLROOM not in found else f"{TOOLROOM} benches"] = shares(
            work[None], hall.timetables.toolroom, hall.shop.benches
        )
    return WeeklyLoad(mondays[: len(weeks)], found)
