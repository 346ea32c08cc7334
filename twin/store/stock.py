"""A plant's stock: its latest count, plus the pieces that have become ready since, less what has been shipped.

For a product in stock, an order's quantity is what is not yet shipped. So what that falls by has left the stock, and
so has what an order holds when it closes without being cancelled.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from twin.files.tables.names import KnownNames
from twin.plant.netting import without_first
from twin.plant.state import Supply
from twin.store.ledger import Ledger
from twin.store.master import Master
from twin.store.quantities import finished_of
from twin.store.rows import BookedOrder, Posting, StatedValue, Statement


class Stock(NamedTuple):
    ready: int
    """Negative if more has been shipped than the plant knows of."""
    coming: list[Supply]
    """Finished, and within their lead time."""


def stock_of(ledger: Ledger, master: Master, at: float) -> dict[str, Stock]:
    products, now = master.hall.products, master.working_time(at)
    if not products:
        return {}
    counts = {name: StatedValue(master.start, "product", name, "stock", 0) for name in products}
    readings = sorted(ledger.rows(StatedValue, "key = 'stock' AND at <= ?", at), key=lambda each: each.at)
    counts |= {each.name: each for each in readings if each.name in products}
    ready = Counter({name: int(each.value or 0) for name, each in counts.items()})
    orders = ledger.rows_among(BookedOrder, "product", products, ledger.in_force(at))
    for product, time, pieces in _shipments(ledger, orders, at):
        ready[product] -= pieces * (time > counts[product].at)
    coming: dict[str, list[Supply]] = defaultdict(list)
    first = min(
        master.seconds(master.working_time(each.at) - products[name].lead_time, True) for name, each in counts.items()
    )
    for product, rows in _rows_by_order(ledger, master, orders, max(master.start, first - 1), at):
        lead_time, counted = products[product].lead_time, counts[product].at
        for each in finished_of(master.hall, product, rows):
            time = master.working_time(each.at) + lead_time if lead_time else now
            if time > now:
                coming[product].append(Supply(time, each.good))
            elif time > master.working_time(counted) if lead_time else each.at > counted:
                ready[product] += each.good
    return {name: Stock(ready[name], _netted(coming[name])) for name in products}


def _shipments(ledger: Ledger, orders: list[BookedOrder], at: float) -> Iterator[tuple[str, float, int]]:
    statements: dict[str, list[Statement]] = defaultdict(list)
    for each in ledger.rows_among(Statement, "name", [order.name for order in orders], ledger.in_force(at)):
        statements[each.name].append(each)
    for order in orders:
        own = [each for each in statements[order.name] if each.at >= (order.since or 0.0)]
        yield from ((order.product, new.at, max(0, old.quantity - new.quantity)) for old, new in pairwise(own))
        if order.status == "closed" and own and own[0].added < order.added:
            yield order.product, ledger.time_of(order.added), own[-1].quantity


def _rows_by_order(
    ledger: Ledger, master: Master, orders: list[BookedOrder], since: float, at: float
) -> Iterator[tuple[str, list[Posting]]]:
    products, found = (
        {each.name: each.product for each in orders},
        defaultdict[tuple[str, str | None], list[Posting]](list),
    )
    names, hall = KnownNames(products), master.hall
    for each in ledger.rows(Posting, "ends > ? AND ends <= ? AND aside IS NULL AND activity = 'run'", since, at):
        own = products.get(names.meant_by(each.order_name) or "")
        is_named = each.product in (hall.families.get(own, ()) if own else hall.products)
        if product := each.product if is_named else own:
            found[product, each.order_name].append(each)
    return ((product, rows) for (product, _), rows in found.items())


def _netted(supplies: list[Supply]) -> list[Supply]:
    """In order of time, with any reversals taken off."""
    return without_first(
        sorted(each for each in supplies if each.pieces > 0), -sum(min(0, each.pieces) for each in supplies)
    )
