"""The orders' own columns in logs and tables, under headers that cannot be taken for ours."""

from collections.abc import Iterable

from twin.basics.own_columns import headers_in
from twin.files.record.reading import KNOWN_COLUMNS
from twin.files.tables.grids import plain_name
from twin.files.tables.units import splits
from twin.plant.orders import Order
from twin.plant.shop import Shop

_WITH_A_UNIT = ("start", "end", "actualstart", "actualend")


def own_headers(shop: Shop, ours: Iterable[str]) -> dict[str, str]:
    """The header to write for each. An own "Shift" becomes "Order's Shift", or a log's reader would go by it."""
    return _set_apart({name: name for name in _columns(shop)}, ours)


def own_cells(shop: Shop) -> dict[str | None, list[str | None]]:
    """For each order, and empty ones for None."""
    names = _columns(shop)
    cells: dict[str | None, list[str | None]] = {None: [None] * len(names)}
    return cells | {order.name: [order.extra.get(name) for name in names] for order in _orders(shop)}


def own_attributes(shop: Shop, ours: Iterable[str]) -> dict[str, dict[str, str]]:
    """For each order. In XES and OCEL, a colon would name an extension."""
    keys = _set_apart({name: name.replace(":", "_") for name in shop.extra_columns}, ours)
    return {order.name: {keys[name]: text for name, text in order.extra.items()} for order in shop.orders}


def _orders(shop: Shop) -> list[Order]:
    """With those that have nothing left to plan, which the dispatch lists still show."""
    return [*(each.order for each in (shop.progress.orders if shop.progress else ())), *shop.orders]


def _columns(shop: Shop) -> tuple[str, ...]:
    return headers_in(order.extra for order in _orders(shop))


def _set_apart(wanted: dict[str, str], ours: Iterable[str]) -> dict[str, str]:
    taken, headers = {plain_name(name) for name in (*ours, *KNOWN_COLUMNS)}, {}
    for name, header in wanted.items():
        while plain_name(header) in taken or any(plain_name(stem) in _WITH_A_UNIT for stem, _ in splits(header)):
            header = f"Order's {header}"
        taken.add(plain_name(header))
        headers[name] = header
    return headers
