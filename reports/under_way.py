"""The work under way and the orders done that a replanned shop remembers."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from twin.basics.words import Table, counted
from twin.plans.activity import Activity
from twin.plans.figures import late_orders
from twin.plant.hall import Hall
from twin.plant.orders import Order


class Settled(NamedTuple):
    """An order and its end. `state` is empty unless it has nothing left to plan."""

    order: Order
    completion: float
    late_by: float
    state: str


def settled_orders(hall: Hall) -> list[Settled]:
    """The latest first."""
    if not (memory := hall.shop.progress):
        return []
    found = [
        Settled(each.order, each.completion, each.late_by, memory.state_of(each))
        for each in memory.orders
        if each.completion is not None and each.order.name not in hall.orders
    ]
    return sorted(found, key=lambda each: -each.late_by)


def settled_late(hall: Hall) -> list[Settled]:
    return [each for each in settled_orders(hall) if each.late_by]


def late_count(hall: Hall, planned: int) -> int:
    """As it is shown: a plan's late orders, and the late ones that have nothing left to plan."""
    return planned + len(settled_late(hall))


def order_rows(hall: Hall, completion: Mapping[str, float]) -> list[Settled]:
    """Every order, planned or settled. The late ones come first, and of those the planned ones, dearest first."""
    late = {each.name: completion[each.name] - each.due for each in late_orders(hall, dict(completion))}
    planned = [
        Settled(hall.orders[name], completion[name], late.get(name, 0.0), "") for name in {**late, **hall.orders}
    ]
    return sorted(planned + settled_orders(hall), key=lambda each: not each.late_by)


def work_under_way(hall: Hall) -> list[Activity]:
    """In time order. Its orders may have left the shop."""
    return [
        Activity(each.kind, each.order, each.sublot, each.machine, each.mould, each.start, each.end, size=each.size)
        for each in (hall.shop.progress.under_way if hall.shop.progress else ())
        if each.machine in (None, *hall.machines) and (each.mould is None or each.mould in hall.moulds)
    ]


def product_of(hall: Hall, work: Activity) -> str | None:
    return hall.shop.progress.products.get(work.order) if hall.shop.progress else None


def in_lane(hall: Hall, work: list[Activity], kind: str, name: str) -> Iterator[Activity]:
    for each in work:
        place = {"machine": None if each.is_off_the_machine(hall) else each.machine, "mould": each.mould}
        if place.get(kind) == name:
            yield each


def label_of(work: Activity) -> str:
    return work.order or "" if work.kind == "run" else work.kind.replace("_", " ")


def work_table(hall: Hall) -> Table:
    clock = hall.shop.clock
    rows = [
        [
            "toolroom" if each.is_off_the_machine(hall) else each.machine or "",
            each.kind.replace("_", " "),
            each.order or "",
            each.mould or "",
            counted(each.size, "piece") if each.size else "",
            clock.moment(each.start),
            clock.moment(each.end, True),
        ]
        for each in work_under_way(hall)
    ]
    return Table("Work under way", ["Where", "Under way", "Order", "Mould", "Size", "Start", "End"], rows)
