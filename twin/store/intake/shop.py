"""Take in a shop: the first one whole, and of a later one only its master data."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from twin.basics.checked import document_locator
from twin.basics.errors import InputError, Locator
from twin.basics.words import counted, listed, quoted
from twin.files.export.reading import opened
from twin.files.shop.loaded import LoadedShop
from twin.files.shop.order_table import OrderFile, orders_of_a_shop
from twin.files.shop.reading import shop_document, warn_of_doubts
from twin.files.tables.habits import Habits
from twin.files.tables.strays import warn
from twin.plant.equipment import NO_MOULD
from twin.plant.hall import Hall
from twin.plant.shop import DATED_KEYS, Shop
from twin.store.intake.order_book import as_a_date
from twin.store.master import Master, ShopWithoutOrders
from twin.store.rows import StatedValue
from twin.time.moments import DatedTime
from twin.time.working_time import is_a_day_end


class GivenShop(NamedTuple):
    master: Master
    orders: OrderFile
    replanned: LoadedShop | None
    """If `replan` wrote it, so that it has a record of its own."""


def read_shop_for_a_plant(source: Shop | Path, columns: Mapping[str, str]) -> GivenShop:
    if isinstance(source, Shop):
        label, habits, document = source.name, Habits(), _document_of(source)
        locate = document_locator(label, document)
    else:
        label, (document, habits, locate) = str(source), shop_document(source, columns, needs_orders=False)
    replanned = None
    if isinstance(document, dict) and document.get("progress"):
        replanned = opened(source if isinstance(source, Shop) else Shop.parse(document, locate), habits, label)
        first = replanned.record.first
        document = _document_of(first.model_copy(update={"orders": (*first.orders, *replanned.closed)}))
    shop = _master_data(document, locate, label)
    orders = orders_of_a_shop(label, {"orders": (), **document}, habits, locate, shop.time_unit)
    warn_of_doubts(shop, Hall(shop.model_copy(update={"pins": ()})), locate)
    return GivenShop(Master(shop, habits.model_copy(update={"quantities": None})), orders, replanned)


def _document_of(shop: Shop) -> dict[str, Any]:
    """With its dates. An order that is one sublot stays one, whatever its quantity becomes."""
    rows = [
        {key: value for key, value in vars(order).items() if (key, value) != ("lot_size", order.quantity)}
        for order in shop.orders
    ]
    for row in rows:
        row |= {key: row[key].typed for key in DATED_KEYS["orders"] if isinstance(row[key], DatedTime)}
    return {**vars(shop), "orders": rows, "calendar": shop.calendar and shop.calendar.model_dump(by_alias=True)}


def _master_data(document: Any, locate: Locator, label: str) -> Shop:
    checked = ShopWithoutOrders.parse({**document, "orders": ()} if isinstance(document, dict) else document, locate)
    shop = Shop.model_construct(**vars(checked))
    if (hours := shop.clock.working_time) is None:
        raise InputError(
            f"{label}: a plant needs a calendar, since its rows have dates. Give the shop the setting start"
        )

    def dated(table: str, row: Any) -> Any:
        times = {
            key: getattr(row, key)
            for key in DATED_KEYS[table]
            if getattr(row, key) or (table == "downtime" and not row.days)
        }
        return row.model_copy(
            update={
                key: DatedTime.of(time, as_a_date(time, hours, is_a_day_end(table, key))) for key, time in times.items()
            }
        )

    tables = ("machines", "moulds", "downtime")
    return shop.model_copy(update={table: tuple(dated(table, row) for row in getattr(shop, table)) for table in tables})


def following(old: Master, new: Master, label: str) -> Master:
    """The plant keeps its start, and remembers the machines and moulds that the new shop lacks."""
    shop, before = new.shop, old.shop
    assert shop.calendar and before.calendar
    if shop.time_unit != before.time_unit:
        raise InputError(
            f"{label}: its time_unit is {shop.time_unit}, and the plant's is {before.time_unit}. Convert its times"
        )
    ages_in = {each.name: each.age_in for each in old.whole.moulds}
    for each in (each for each in shop.moulds if ages_in.get(each.name, each.age_in) != each.age_in):
        warn(
            f"{label}: mould {quoted(each.name)} now ages in {each.age_in}, and keeps its figure. "
            "Give its age with --readings"
        )
    machines, moulds = ({each.name for each in things} for things in (shop.machines, shop.moulds))
    shop = shop.model_copy(update={"calendar": shop.calendar.model_copy(update={"start": before.calendar.start})})
    retired = replace(
        new,
        shop=shop,
        retired_machines=tuple(each for each in old.whole.machines if each.name not in machines),
        retired_moulds=tuple(each for each in old.whole.moulds if each.name not in moulds),
    )
    return Master.stored(*retired.texts, label)  # which puts its dates into the plant's working time


def first_readings(old: Master | None, new: Master, at: float) -> Iterator[StatedValue]:
    """The ages and mountings with which machines and moulds come into the plant."""
    hall, known = Hall(new.shop.model_copy(update={"pins": ()})), old.hall if old else None
    for product in hall.shop.products:
        if known is None or product.name not in {each.name for each in known.shop.products}:
            yield StatedValue(at, "product", product.name, "stock", product.stock)
    for name, mould in hall.moulds.items():
        if mould.overhaul_limit and not (known and name in known.moulds and known.moulds[name].overhaul_limit):
            yield StatedValue(at, "mould", name, "overhaul_age", mould.overhaul_age)
        if known is None or name not in known.moulds:
            yield StatedValue(at, "mould", name, "age", mould.age)
        elif mould.cavities != known.moulds[name].cavities:  # this is later than what the record said
            yield StatedValue(at, "mould", name, "cavities", None)
    for name, machine in hall.machines.items():
        if known is None or name not in known.machines:
            yield StatedValue(at, "machine", name, "age", machine.age)
            yield StatedValue(at, "machine", name, "mounted_mould", hall.mounted_moulds[name] or NO_MOULD)
            yield from [StatedValue(at, "machine", name, "mounted", machine.mounted)] * bool(machine.mounted)


def ignored_of(old: Master, given: GivenShop, has_orders_too: bool) -> list[str]:
    """What a later shop says anew of things that the plant keeps for itself."""
    new, found = given.master, []
    pairs = [
        (each, known[each.name])
        for things, known in ((new.shop.moulds, old.hall.moulds), (new.shop.machines, old.hall.machines))
        for each in things
        if each.name in known
    ]
    if ages := [
        each.name
        for each, before in pairs
        if each.age != before.age
        or (
            getattr(before, "overhaul_limit", None)
            and getattr(each, "overhaul_age", 0) != getattr(before, "overhaul_age", 0)
        )
    ]:
        found.append(f"the age of {listed(ages)}")
    if mounted := [
        each.name
        for each, before in pairs
        if any(getattr(each, key, None) != getattr(before, key, None) for key in ("mounted", "mounted_mould"))
    ]:
        found.append(f"what is mounted on {listed(mounted)}")
    stock = {each.name: each.stock for each in old.shop.products}
    if restocked := [each.name for each in new.shop.products if stock.get(each.name, each.stock) != each.stock]:
        found.append(f"the stock of {listed(restocked)}")
    if given.orders.rows and not has_orders_too:
        names = listed([str(row.get("name")) for row in given.orders.rows], most=5)
        found.append(f"its {counted(len(given.orders.rows), 'order')} ({names})")
    if new.shop.calendar and old.shop.calendar and new.shop.calendar.start != old.shop.calendar.start:
        found.append("its start")
    return found
