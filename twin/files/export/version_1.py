"""Migrate the first version of `progress`, which stored the record and the finishing work, but no state.

The state is derived from its rows. What the shop's own tables say stays as it is wherever no begun work changes it, so
the plans that were stored with it still fit.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from twin.basics.checked import document_locator
from twin.basics.errors import InputError, InputWarning
from twin.files.export.writing import as_stored, exported_shop
from twin.files.shop.loaded import CURE, LoadedShop
from twin.plant import progress as stored
from twin.plant.equipment import Machine, Mould
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.shop import Shop
from twin.record.booking import book
from twin.record.row import Cut, FloorRecord, RecordRow


def migrated(shop: Shop, label: str) -> Shop:
    old = shop.progress
    assert isinstance(old, stored.Progress1)
    shop = shop.model_copy(update={"downtime": tuple(row for row in shop.downtime if row not in old.busy_setters)})
    sizes = {(each.order.name, number): each.order.size_of(number) for each in old.orders for number in each.sublots}
    record = FloorRecord(_first_shop(shop, old), tuple(_rows(old, label)), sizes, (), Cut(old.at))
    before = LoadedShop(Hall(shop.model_copy(update={"orders": (), "pins": ()})), counted=record)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # they were given when it was written
        booking = book(before.first, before.first, record, (), label, record.cut)
    new = exported_shop(before.after(booking)).progress
    assert isinstance(new, stored.Progress)
    is_planned = {name for each in old.under_way for name in (("machine", each.machine), ("mould", each.mould))}
    mounted = before.hall.mounted_moulds
    update = {
        "calendar": None,
        "orders": tuple(_orders(old, new)),
        "machines": tuple(_equipment("machine", shop.machines, old.machines, new.machines, is_planned, mounted)),
        "moulds": tuple(_equipment("mould", shop.moulds, old.moulds, new.moulds, is_planned, {})),
        "pins": old.pins,
        "finishing": _finishing(old, new, before.hall.stage_of),
    }
    return shop.model_copy(update={"progress": new.model_copy(update=update)})


def _first_shop(shop: Shop, old: stored.Progress1) -> Shop:
    """With the orders that the record names, as they were when it was counted."""
    tables = {}
    for table, keys in (("machines", {"mounted", "mounted_mould"}), ("moulds", set[str]())):
        origins = {each.name: each.model_dump(include={"age", "available", *keys}) for each in getattr(old, table)}
        tables[table] = tuple(each.model_copy(update=origins.get(each.name, {})) for each in getattr(shop, table))
    orders: dict[str, Order] = {order.name: order for order in (*shop.orders, *(each.order for each in old.orders))}
    pins = tuple(pin for pin in (*old.pins, *shop.pins) if any(pin.machine == each.name for each in shop.machines))
    return shop.model_copy(update={**tables, "orders": tuple(orders.values()), "pins": pins, "progress": None})


def _rows(old: stored.Progress1, label: str) -> Iterator[RecordRow]:
    names = {each.order.name for each in old.orders}
    for index, cells in enumerate((*old.entries, *old.counts)):
        given: dict[str, Any] = {{"kind": "activity", "size": "quantity"}.get(key, key): cells[key] for key in cells}
        if given.get("is_open"):
            given.pop("end", None)
        known = {key: value for key, value in given.items() if key in stored.StoredRow.model_fields}
        try:
            row = stored.StoredRow.parse(known, document_locator(f'{label}, a row of "progress"', known))
        except InputError as error:
            raise InputError(*error.problems, CURE) from None
        if (row.good is None) != (index < len(old.entries)) or (row.good is None and row.start is None):
            raise InputError(f'{label}: its "progress" has a row with neither a count nor a start. {CURE}')
        if row.order is None or row.order in names:
            yield RecordRow(0, **{"kind" if key == "activity" else key: value for key, value in vars(row).items()})


def _orders(old: stored.Progress1, new: stored.Progress) -> Iterator[stored.StoredOrder]:
    """The pieces that were taken off each order stay taken off, and its sublots are of its `lot_size`."""
    pieces = {each.order.name: each.pieces for each in old.orders}
    for each in new.orders:
        made = pieces.get(each.order.name, 0)
        made = max(made, each.made) if made >= each.order.quantity else made
        yield each.model_copy(update={"made": made, "sublots_to_begin": None})


def _equipment(
    kind: str,
    things: Sequence[Machine | Mould],
    old: tuple[stored.Origin1, ...],
    new: tuple[stored.StoredEquipment, ...],
    is_planned: set[tuple[str, str | None]],
    mounted: Mapping[str, str | None],
) -> Iterator[stored.StoredEquipment]:
    origins = {each.name: each for each in old}
    for thing, each in zip(things, new, strict=True):
        if origin := origins.get(thing.name):
            written = as_stored(thing).model_copy(update={"age": origin.age_left, "available": origin.available_left})
            as_written = written.model_copy(update={"mounted_mould": mounted.get(thing.name)})
            now = each.now if (kind, thing.name) in is_planned else as_written
            yield each.model_copy(update={"now": now, "written": written})


def _finishing(
    old: stored.Progress1, new: stored.Progress, stage_of: Mapping[str, str]
) -> tuple[stored.TimedActivity, ...]:
    """The stored times, under the numbers that the waiting sublots have now. If these differ, new times serve."""
    running = {(run.machine, run.start) for order in new.orders for each in order.begun for run in each.in_progress}
    going_on = {
        (each.kind, each.mould if each.kind == "service" else each.machine, each.start) for each in new.in_progress
    }
    ahead = [
        each
        for each in old.under_way
        if not (each.kind == "run" and (each.machine, each.start) in running)
        and (each.kind, each.mould if each.kind == "service" else each.machine, each.start) not in going_on
    ]
    numbers: dict[object, list[int | None]] = defaultdict(list)
    for run in (each for each in new.finishing if each.kind == "run"):
        numbers[run.order, stage_of[run.machine or ""], run.size].append(run.sublot)
    for index, run in enumerate(ahead):
        if run.kind == "run":
            own = numbers[run.order, stage_of.get(run.machine or ""), run.size]
            if not own:
                return new.finishing
            number = own.pop(own.index(run.sublot) if run.sublot in own else 0)
            ahead[index] = run.model_copy(update={"sublot": number})
    return new.finishing if any(numbers.values()) else tuple(ahead)
