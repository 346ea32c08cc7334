"""A plant's orders at some time, as a shop has them."""

import json
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from twin.basics.checked import WHOLE_DOCUMENT
from twin.files.tables.names import KnownNames
from twin.plant.hall import Hall
from twin.plant.orders import Order, Pin
from twin.plant.shop import DATED_KEYS
from twin.store.ledger import Ledger
from twin.store.master import Master
from twin.store.quantities import Total, passings_of, total_of
from twin.store.rows import BookedOrder, Posting, Statement
from twin.time.working_time import with_working_times


class Book(NamedTuple):
    booked: dict[str, BookedOrder]
    totals: dict[str, Total]
    """Of those that still have steps."""


def open_orders(ledger: Ledger, at: float) -> list[BookedOrder]:
    """Those of the order book at that time, and those that have come since and are still open."""
    then = ledger.rows(BookedOrder, "status IS NULL", update=ledger.in_force(at))
    if ledger.in_force(at) == ledger.latest.id:
        return then
    now = ledger.rows(BookedOrder, "status IS NULL")
    known = {
        each.name for each in ledger.rows_among(BookedOrder, "name", [each.name for each in now], ledger.in_force(at))
    }
    return [*then, *(each for each in now if each.name not in known)]


def named_orders(ledger: Ledger, names: Collection[str], at: float) -> list[BookedOrder]:
    """As they were at that time, or else as they are now."""
    now = {each.name: each for each in ledger.rows_among(BookedOrder, "name", names)}
    if ledger.in_force(at) != ledger.latest.id:
        now |= {each.name: each for each in ledger.rows_among(BookedOrder, "name", names, ledger.in_force(at))}
    return list(now.values())


def book_of(
    ledger: Ledger, master: Master, orders: Iterable[BookedOrder], postings: Sequence[Posting], at: float
) -> Book:
    """`postings` has all the rows that count for these orders, whatever their time."""
    booked, statements = {each.name: each for each in orders}, defaultdict[str, list[Statement]](list)
    in_force = ledger.in_force(at)
    for each in ledger.rows_among(Statement, "name", booked):
        if each.added <= in_force or not statements[each.name]:
            statements[each.name].append(each)
    names, rows = KnownNames(booked), defaultdict[str | None, list[Posting]](list)
    for posting in postings:
        rows[names.meant_by(posting.order_name)].append(posting)
    hall, totals = master.hall, {}
    for name, order in ((name, order) for name, order in booked.items() if order.product in hall.routes):
        own = [each for each in statements[name] if each.at >= (order.since or 0.0)] or statements[name]
        if order.product in hall.products:  # it is what is not yet shipped, whatever has been made
            totals[name] = Total(own[-1].quantity, max(each.quantity for each in own))
            continue
        since = (each for each in rows[name] if each.ends > (order.since or 0.0))
        passings = passings_of(hall, order.product, since) if any(each.is_net for each in own) else []
        totals[name] = total_of(own, passings, len(hall.routes[order.product]) - 1, at)
    return Book(booked, totals)


def orders_of(master: Master, book: Book) -> list[Order]:
    rows = [
        {"name": name, "product": book.booked[name].product, "quantity": max(1, total.quantity)}
        | json.loads(book.booked[name].terms)
        for name, total in book.totals.items()
    ]
    for row in rows:  # a share of what was ordered, however little of that the latest export has left
        total, share = book.totals[row["name"]], row.get("close_within", master.shop.close_within)
        row |= (
            {"close_within": min(1 - 1e-12, share * total.ordered / row["quantity"])}
            if share and total.ordered > row["quantity"]
            else {}
        )
    rows = with_working_times({"orders": rows}, DATED_KEYS, master.hours)["orders"]
    return [Order.model_validate(row, context=WHOLE_DOCUMENT) for row in rows]


def usable_pins(hall: Hall, pins: Iterable[Pin], orders: Mapping[str, Order]) -> tuple[Pin, ...]:
    return tuple(pin for pin in pins if pin.order in orders and hall.options_on(orders[pin.order].product, pin.machine))


def with_lots_that_fit(hall: Hall, orders: Iterable[Order], pins: Iterable[Pin]) -> list[Order]:
    """An export seldom has lot sizes, and blocked cavities shrink what a mould can make between two services."""
    pinned, found = {(pin.order, hall.stage_of[pin.machine]): pin.machine for pin in pins}, []
    for order in orders:
        room = min(
            max(
                hall.room(each)
                for each in visit.options
                if pinned.get((order.name, visit.stage), each.machine) == each.machine
            )
            for visit in hall.routes[order.product]
        )
        if 1 <= room < order.size_of(1) and order.product not in hall.products:
            size = math.ceil(order.quantity / math.ceil(order.quantity / int(room)))
            order = order.model_copy(update={"lot_size": size, "min_lot": order.min_lot and min(order.min_lot, size)})
        found.append(order)
    return found
