"""What the tidy rows of results share."""

from collections.abc import Iterable
from typing import Any

from twin.basics.errors import InputError
from twin.basics.own_columns import headers_in
from twin.basics.words import quoted
from twin.plant.orders import Order
from twin.plant.shop import Shop

TidyRow = dict[str, Any]


def orders_by_name(shop: Shop, needed: Iterable[str]) -> dict[str, Order]:
    """A result does not keep its shop, so the one that is handed in may be the wrong one."""
    if not isinstance(shop, Shop):
        raise InputError(f"shop: {quoted(shop)} is not a Shop. Read a file with mouldtwin.check(path)")
    orders = _orders(shop)
    for name in needed:
        if name not in orders:
            raise InputError(f"{shop.name}: it has no order {quoted(name)}. Give the shop that this result is for")
    return orders


def with_own_columns(shop: Shop, rows: list[TidyRow]) -> list[TidyRow]:
    """Each row gains the `extra` of its order. A header that is one of ours gets "extra_" before it."""
    extras = {name: order.extra for name, order in _orders(shop).items()}
    headers = headers_in(extras.values())
    return [
        row | {"extra_" * (header in row) + header: extras.get(row["order"], {}).get(header) for header in headers}
        for row in rows
    ]


def _orders(shop: Shop) -> dict[str, Order]:
    """With those that have left a replanned shop's table, since all their pieces have begun."""
    begun = (each.order for each in (shop.progress.orders if shop.progress else ()))
    return {order.name: order for order in (*begun, *shop.orders)}
