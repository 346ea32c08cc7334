"""Replanning from a shop that `replan` left.

That shop is wound back to the start of the record, and the rows that it has counted are joined to the new ones. So the
result is the one that the first shop gives with the whole record.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from twin.plans.activity import Activity
from twin.plant.equipment import SETTERS, Downtime, Machine, Mould
from twin.plant.hall import Hall, SublotKey
from twin.plant.memory import Begun, Cell, Memory, Origin, Work
from twin.plant.orders import Order
from twin.plant.shop import Shop
from twin.progress.counted_rows import stamped
from twin.progress.state import Progress

Rows = Sequence[dict[str, Cell]]
_RENEWING = {"machines": ("machine_service",), "moulds": ("service", "repair")}


def wound_back(shop: Shop) -> Shop:
    """The shop at the start of its record, with any changes that have been made to it since."""
    if not (memory := shop.progress):
        return shop
    orders, current = {}, {order.name: order for order in shop.orders}
    for each in memory.orders:
        name = each.order.name
        if name in current:
            orders[name] = current[name].model_copy(update={"quantity": current[name].quantity + each.pieces})
        elif each.pieces:  # of one that was cancelled, what had been begun
            orders[name] = each.order.model_copy(update={"quantity": each.pieces})
    orders |= {name: order for name, order in current.items() if name not in orders}
    return shop.model_copy(
        update={
            "progress": None,
            "orders": tuple(orders.values()),
            "pins": (*shop.pins, *(pin for pin in memory.pins if pin.order not in current)),
            "downtime": tuple(row for row in shop.downtime if row not in memory.busy_setters),
            "machines": tuple(_as_at_first(shop.machines, memory.machines)),
            "moulds": tuple(_as_at_first(shop.moulds, memory.moulds)),
        }
    )


def _as_at_first(things: Sequence[Machine | Mould], origins: Sequence[Origin]) -> Iterator[Machine | Mould]:
    by_name = {origin.name: origin for origin in origins}
    for thing in things:
        if (origin := by_name.get(thing.name)) is None:
            yield thing
            continue
        keys = {"age", "mounted", "mounted_mould"} & set(type(thing).model_fields)
        is_edited = abs(thing.available - origin.available_left) > 1e-6
        yield thing.model_copy(update=origin.model_dump(include=keys if is_edited else {*keys, "available"}))


def remembering(given: Shop, first: Hall, progress: Progress, entries: Rows, counts: Rows) -> Progress:
    """`progress` is of `first`, the `given` shop wound back. The result is of `given`, and what it leaves remembers."""
    counts = stamped(counts, given.progress.at if given.progress else None, progress.at)
    activities = [*(entry.activity for entry in progress.past), *progress.finishing]
    orders = tuple(_begun(first, progress, activities))
    settled = {each.order.name: each.completion for each in orders if each.completion is not None}
    if left := progress.left:
        under_way = sorted((each for each in activities if each.end > progress.at), key=lambda each: each.start)
        memory = Memory(
            at=progress.at,
            orders=orders,
            under_way=tuple(Work(**{key: getattr(each, key) for key in Work.model_fields}) for each in under_way),
            machines=tuple(map(_origin, first.shop.machines, left.machines)),
            moulds=tuple(map(_origin, first.shop.moulds, left.moulds)),
            pins=tuple(pin for pin in first.shop.pins if pin.order in settled),
            busy_setters=tuple(_busy_setters(first, under_way, progress.at)),
            entries=tuple(entries),
            counts=tuple(counts),
        )
        update: dict[str, Any] = {"downtime": (*left.downtime, *memory.busy_setters)}
        update["progress"] = memory if activities or entries or counts else None
        if given.progress:
            update |= {table: tuple(_with_edited_ages(given, left, table, activities)) for table in _RENEWING}
            places = {order.name: index for index, order in enumerate(given.orders)}
            update["orders"] = tuple(sorted(left.orders, key=lambda order: places.get(order.name, -1)))
        progress = replace(progress, left=left.model_copy(update=update))
    progress = replace(progress, orders=orders)
    return _since(given, given.progress, progress) if given.progress else progress


def _begun(first: Hall, progress: Progress, activities: Sequence[Activity]) -> Iterator[Begun]:
    left = {order.name: order.quantity for order in progress.left.orders} if progress.left else {}
    ends: dict[str | None, float] = {}
    for run in (each for each in activities if each.kind == "run"):
        ends[run.order] = max(run.end, ends.get(run.order, run.end))
    sublots = defaultdict(list)
    for name, sublot in sorted(progress.begun):
        sublots[name].append(sublot)
    named = {each.order for each in activities}
    for order in first.shop.orders:
        if (pieces := order.quantity - left.get(order.name, 0)) or order.name in named:
            yield Begun(
                order=Order(**order.model_dump(mode="json")),
                pieces=max(0, pieces),
                sublots=tuple(number for number in sublots[order.name] if number > 0),
                completion=None if order.name in left else ends.get(order.name, progress.at),
            )


def _origin(first: Machine | Mould, left: Machine | Mould) -> Origin:
    facts: dict[str, Any] = {key: getattr(first, key, None) for key in ("name", "age", "mounted", "mounted_mould")}
    return Origin(**facts, available=float(first.available), age_left=left.age, available_left=float(left.available))


def _with_edited_ages(given: Shop, left: Shop, table: str, activities: Sequence[Activity]) -> Iterator[Machine | Mould]:
    """An age that someone has corrected stays corrected, until the next service."""
    since = given.progress.at if given.progress else 0.0
    written = {origin.name: origin.age_left for origin in getattr(given.progress, table)}
    renewed = {getattr(each, table[:-1]) for each in activities if each.kind in _RENEWING[table] and each.end > since}
    for before, after in zip(getattr(given, table), getattr(left, table), strict=True):
        change = 0.0 if before.name in renewed else before.age - written.get(before.name, before.age)
        yield after.model_copy(update={"age": max(0.0, after.age + change)}) if change else after


def _busy_setters(hall: Hall, under_way: Sequence[Activity], at: float) -> Iterator[Downtime]:
    """The times in which setups under way take all the setters of a stage."""
    for stage, count in hall.setters.items():
        setups = [each for each in under_way if each.kind == "setup" and each.machine in hall.stages[stage]]
        changes = sorted(change for each in setups for change in ((max(at, each.start), 1), (each.end, -1)))
        busy, since = 0, at
        for time, step in changes:
            if busy >= count and time > since:
                yield Downtime.model_validate({"of": SETTERS, "start": float(since), "end": float(time)})
            busy, since = busy + step, time


def whole_numbers(shop: Shop) -> dict[SublotKey, int]:
    """The number that each of a shop's sublots has in the whole order."""
    taken = {each.order.name: set(each.sublots) for each in (shop.progress.orders if shop.progress else ())}
    numbers: dict[SublotKey, int] = {}
    for order in shop.orders:
        gone = taken.get(order.name, set())
        waiting = (number for number in range(1, order.sublot_count + len(gone) + 1) if number not in gone)
        numbers |= {(order.name, new): whole for new, whole in enumerate(waiting, 1)}
    return numbers


def _since(given: Shop, memory: Memory, progress: Progress) -> Progress:
    """Just the work that the given shop had left, by the numbers that it has there."""
    numbers = {(name, whole): new for (name, new), whole in whole_numbers(given).items()}
    left = {order.name for order in given.orders}

    def renumbered(each: Activity) -> Activity | None:
        if each.run_key[:2] in numbers:
            return each._replace(sublot=numbers[each.run_key[:2]])
        if each.sublot is None and each.order in left and each.start >= memory.at:  # it counts pieces
            return each
        return None if each.kind == "run" or each.start < memory.at else each._replace(order=None, sublot=None)

    return replace(
        progress,
        past=[entry._replace(activity=each) for entry in progress.past if (each := renumbered(entry.activity))],
        finishing=[each for each in map(renumbered, progress.finishing) if each],
        begun={(key[0], numbers[key]) for key in progress.begun if key in numbers},
    )
