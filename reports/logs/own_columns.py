"""The orders' own columns in logs and tables, under headers that cannot be taken for ours."""

from collections.abc import Iterable

from twin.basics.own_columns import headers_in
from twin.files.record.columns import OUR_HEADERS
from twin.files.tables.grids import plain_name
from twin.files.tables.units import splits
from twin.plant.hall import Hall
from twin.plant.orders import Order

_WITH_A_UNIT = ("start", "end", "actualstart", "actualend")


def own_headers(hall: Hall, ours: Iterable[str]) -> dict[str, str]:
    """The header to write for each. An own "Shift" becomes "Order's Shift", or a log's reader would go by it."""
    return _set_apart({name: name for name in _columns(hall)}, ours)


def own_cells(hall: Hall) -> dict[str | None, list[str | None]]:
    """For each order, and empty ones for None."""
    names = _columns(hall)
    cells: dict[str | None, list[str | None]] = {None: [None] * len(names)}
    return cells | {order.name: [order.extra.get(name) for name in names] for order in _orders(hall)}


def own_attributes(hall: Hall, ours: Iterable[str]) -> dict[str, dict[str, str]]:
    """For each order. In XES and OCEL, a colon would name an extension."""
    keys = _set_apart({name: name.replace(":", "_") for name in _columns(hall)}, ours)
    return {order.name: {keys[name]: text for name, text in order.extra.items()} for order in _orders(hall)}


def _orders(hall: Hall) -> list[Order]:
    """With those that are done, which the dispatch lists still show."""
    return [*(each.order for each in hall.state.done.values()), *hall.shop.orders]


def _columns(hall: Hall) -> tuple[str, ...]:
    return headers_in(order.extra for order in _orders(hall))


def _set_apart(wanted: dict[str, str], ours: Iterable[str]) -> dict[str, str]:
    taken, headers = {plain_name(name) for name in (*ours, *OUR_HEADERS)}, {}
    for name, header in wanted.items():
        while plain_name(header) in taken or any(plain_name(stem) in _WITH_A_UNIT for stem, _ in splits(header)):
            header = f"Order's {header}"
        taken.add(plain_name(header))
        headers[name] = header
    return headers
