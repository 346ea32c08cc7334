"""What a replanned shop shows besides its plan: the orders that are done or part-made, and the work in progress."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from twin.basics.words import Table, counted
from twin.plans.activity import Activity, activity_of
from twin.plans.figures import late_orders
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.state import STOPS, DoneOrder


class OrderRow(NamedTuple):
    """`state` is "done", "from stock", "under way" once all its pieces have begun, and else empty."""

    order: Order
    completion: float
    late_by: float
    state: str


class Pieces(NamedTuple):
    """They add up to the order's quantity, unless it was overmade or has lost pieces after its first stage."""

    made: int
    under_way: int
    left: int


def done_orders(hall: Hall) -> list[DoneOrder]:
    """The latest first."""
    return sorted(hall.state.done.values(), key=lambda each: -each.late_by)


def done_late(hall: Hall) -> list[DoneOrder]:
    return [each for each in done_orders(hall) if each.late_by]


def late_count(hall: Hall, planned: int) -> int:
    """As it is shown: a plan's late orders, and those that have ended late."""
    return planned + sum(bool(each.late_by) for each in hall.state.done.values())


def order_rows(hall: Hall, completion: Mapping[str, float]) -> list[OrderRow]:
    """Every order, open or done. The late ones come first, and of those the open ones, dearest first."""
    late = {each.name: completion[each.name] - each.due for each in late_orders(hall, dict(completion))}
    rows = [
        OrderRow(hall.orders[name], completion[name], late.get(name, 0.0), state_of(hall, name))
        for name in {**late, **hall.orders}
    ]
    rows += [OrderRow(*each, each.late_by, "done") for each in done_orders(hall)]
    return sorted(rows, key=lambda each: not each.late_by)


def state_of(hall: Hall, name: str) -> str:
    if name in hall.netting.from_stock:
        return "from stock"
    return "" if hall.left_to_start(name) else "under way"


def pieces_of(hall: Hall, name: str) -> Pieces:
    if name in hall.netting.left:  # its pieces are whichever come first
        order, left = hall.orders[name], hall.left_to_start(name)
        demand = hall.netting.demands[order.product]
        made = order.quantity - min(order.quantity, max(0, demand.needs[name] - demand.supplied))
        return Pieces(made, order.quantity - made - left, left)
    if name in hall.state.done and hall.product_of(name) in hall.products:
        return Pieces(hall.state.done[name].order.quantity, 0, 0)
    state, rest = hall.order_state(name), hall.unbegun.get(name)
    under_way = sum(each.size for each in state.begun)
    return Pieces(max(0, state.made - state.lost - under_way), under_way, rest.quantity if rest else 0)


def quantity_text(hall: Hall, name: str) -> str | None:
    """Of an order that is part-made."""
    made, under_way, left = pieces_of(hall, name)
    return f"{made:,} made, {under_way:,} under way, {left:,} left to start." if made or under_way else None


def stops_in_progress(hall: Hall) -> list[Activity]:
    return [activity_of(each, hall.end_of_work(each)) for each in hall.state.work if each.kind in STOPS]


def stops_in_lane(hall: Hall, kind: str, name: str) -> Iterator[Activity]:
    for each in stops_in_progress(hall):
        place = {"machine": each.machine, "mould": each.mould, "toolroom": None if each.machine else "toolroom"}
        if place.get(kind) == name:
            yield each


def work_table(hall: Hall, activities: Sequence[Activity]) -> Table:
    """What is in progress in a plan's replay, and then the pieces that wait."""
    clock, going_on = hall.shop.clock, {*stops_in_progress(hall), *(each for each in activities if each.in_progress)}
    rows = [
        [
            "toolroom" if each.is_off_the_machine(hall) else each.machine or "toolroom",
            each.kind.replace("_", " "),
            each.order or "",
            each.mould or "",
            counted(each.size, "piece") if each.size else "",
            clock.moment(each.start),
            clock.moment(each.end, True),
        ]
        for each in sorted(going_on, key=lambda each: (each.start, each.end, each.machine or "", each.kind))
    ]
    for name, order in hall.orders.items():
        waiting = Counter[int]()
        for each in (each for each in hall.order_state(name).begun if not each.in_progress):
            waiting[each.visit] += each.size
        route = hall.routes[order.product]
        rows += [[route[at].stage, "waiting", name, "", counted(size, "piece"), "", ""] for at, size in waiting.items()]
    return Table("Work under way", ["Where", "Under way", "Order", "Mould", "Size", "Start", "End"], rows)
