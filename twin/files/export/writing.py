"""Make the export of a shop in its state."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from twin.checks.schedule_history import AgeReading
from twin.files.export.finishing import finishing_of
from twin.files.shop.loaded import LoadedShop
from twin.plans.activity import Activity
from twin.plant import progress as stored
from twin.plant.equipment import NO_MOULD, Machine, Mould
from twin.plant.hall import Hall
from twin.plant.netting import ready_stock
from twin.plant.orders import Order
from twin.plant.shop import Shop
from twin.plant.state import ResourceState, Sublot
from twin.record.row import FloorRecord, RecordRow
from twin.record.state_at import tooling_after
from twin.time.moments import DatedTime


def exported_shop(loaded: LoadedShop) -> Shop:
    """The shop as its user sees it. One that has never been replanned is just its master data."""
    hall, record = loaded.hall, loaded.counted
    if loaded.source:
        return loaded.source
    if record is None:
        return hall.shop.model_copy(update={"orders": (*hall.shop.orders, *loaded.closed)})
    finishing = finishing_of(hall)
    machines, moulds = _once_through(hall, finishing, _is_a_plain_line(hall, record.first))
    state, typed = hall.state, record.cut.typed if record.cut else None
    rests = hall.unbegun | {name: hall.orders[name] for name in hall.netting.sublots}  # stock is netted anew each time
    products = tuple(each.model_copy(update={"stock": ready_stock(hall, each.name)}) for each in hall.products.values())
    progress = stored.Progress(
        version=2,
        at=float(state.at),
        at_date=typed.isoformat() if typed else None,
        calendar=hall.shop.calendar,
        machines=_equipment(record.first.machines, state.machines, machines),
        moulds=_equipment(record.first.moulds, state.moulds, moulds),
        orders=_orders(hall, record),
        pins=(
            *(pin for pin in hall.shop.pins if pin.order not in rests),
            *(pin for pin in record.first.pins if pin.order in state.done),
        ),
        in_progress=tuple(
            stored.StoredWork(
                **_names(each), start=each.start, time_left=each.time_left, age=each.age, needs_setter=each.needs_setter
            )
            for each in state.work
        ),
        finishing=tuple(
            stored.TimedActivity(**_names(each), start=each.start, end=each.end, size=each.size)
            for each in finishing
            if not each.in_progress
        ),
        rows=tuple(map(_row, record.rows)),
        readings=tuple(
            stored.StoredReading(
                at=each.at, machine=each.machine, mould=each.mould, age=each.age, is_for_overhauls=each.is_for_overhauls
            )
            for each in record.readings
            if isinstance(each, AgeReading)
        ),
        supplies={name: tuple((ready, pieces) for ready, pieces in own) for name, own in state.supplies.items()},
        stock_changes={
            now.name: now.stock - then.stock for now, then in zip(products, hall.products.values(), strict=True)
        },
    )
    orders = tuple(
        rests[order.name].model_copy(update={"safety": order.safety})
        for order in hall.shop.orders
        if order.name in rests
    )
    orders += tuple(order for order in loaded.closed if order.name not in rests)
    pins = tuple(pin for pin in hall.shop.pins if pin.order in rests)
    return hall.shop.model_copy(
        update={
            "machines": machines,
            "moulds": moulds,
            "orders": orders,
            "pins": pins,
            "products": products,
            "progress": progress,
        }
    )


def _once_through(
    hall: Hall, finishing: Sequence[Activity], is_plain: bool
) -> tuple[tuple[Machine, ...], tuple[Mould, ...]]:
    """The machines and moulds when the begun sublots have left them."""
    machines: dict[str | None, dict[str, Any]] = {name: {} for name in hall.machines}
    moulds: dict[str | None, dict[str, Any]] = {name: {} for name in hall.moulds}
    planned = [each for each in finishing if each.kind == "run" or not each.in_progress]
    for each in planned:
        machine = {} if each.is_off_the_machine(hall) else machines.get(each.machine, {})
        mould = moulds.get(each.mould, {})
        for user, age in ((machine, each.machine_age), (mould, each.age)):
            user["available"] = max(user.get("available", 0.0), each.end)
            if age is not None and each.kind != "setup":
                user["age"] = age if each.kind == "run" else 0.0
    tooling = tooling_after(hall, planned)
    for name in hall.machines:
        product, mould_on = tooling.products[name], tooling.moulds[name]
        if is_plain and any(each.mould != mould_on for each in hall.options_on(product or "", name)):
            product = None
        machines[name] |= {"mounted": product, "mounted_mould": None if is_plain else mould_on or NO_MOULD}
    return (
        tuple(each.model_copy(update=machines[each.name]) for each in hall.shop.machines),
        tuple(each.model_copy(update=moulds[each.name]) for each in hall.shop.moulds),
    )


def _is_a_plain_line(hall: Hall, shop: Shop) -> bool:
    """There, `mounted` alone says what is on a machine."""
    return not (
        shop.stages
        or shop.downtime
        or shop.pins
        or any(m.stage not in (None, m.name) or m.mounted_mould or m.setup_cost or m.limit for m in shop.machines)
        or any(mould.fits or mould.mounting for mould in shop.moulds)
        or any(step.group for step in shop.steps)
        or any(len(visit.options) > 1 for route in hall.routes.values() for visit in route)
    )


def as_stored(thing: Machine | Mould) -> stored.StoredResource:
    mounted: dict[str, Any] = {key: getattr(thing, key, None) for key in ("mounted", "mounted_mould")}
    return stored.StoredResource(
        age=thing.age, available=float(thing.available), overhaul_age=getattr(thing, "overhaul_age", 0.0), **mounted
    )


def _equipment(
    first: Iterable[Machine | Mould], now: Mapping[str, ResourceState], written: Iterable[Machine | Mould]
) -> tuple[stored.StoredEquipment, ...]:
    return tuple(
        stored.StoredEquipment(
            name=origin.name,
            first=as_stored(origin),
            now=stored.StoredResource(
                age=age,
                available=float(available),
                mounted=product,
                mounted_mould=mould,
                overhaul_age=overhaul_age,
                has_yet_to_start_up=is_fresh,
            ),
            written=as_stored(thing),
        )
        for origin, thing in zip(first, written, strict=True)
        for age, available, product, mould, overhaul_age, is_fresh in [now[origin.name]]
    )


def _orders(hall: Hall, record: FloorRecord) -> tuple[stored.StoredOrder, ...]:
    state, named = hall.state, {row.order for row in record.rows}
    sizes: dict[str, dict[int, int]] = defaultdict(dict)
    for (name, number), size in record.sizes.items():
        sizes[name][number] = size
    orders = {order.name: order for order in (*record.first.orders, *hall.shop.orders)}
    return tuple(
        stored.StoredOrder(
            order=order.model_copy(update={"due": float(order.due), "release": float(order.release)}),
            dates={
                key: time.typed.isoformat()
                for key, time in (("due", order.due), ("release", order.release))
                if isinstance(time, DatedTime)
            },
            made=own.made,
            lost=own.lost,
            waived=own.waived,
            used_numbers=tuple(each[:2] for each in _ranges(dict.fromkeys(own.used_numbers, 1))),
            begun=tuple(_sublot(hall, order, each) for each in own.begun),
            sublots_to_begin=own.sublots_to_begin,
            sizes=_ranges(sizes[name]),
            completion=state.done[name].completion if name in state.done else None,
        )
        for name, order in orders.items()
        if name in state.orders or name in named or name in state.done
        for own in [hall.order_state(name)]
    )


def _ranges(values: Mapping[int, int]) -> tuple[tuple[int, int, int], ...]:
    """The first and the last of each unbroken row of numbers that have one value, and that value."""
    found: list[tuple[int, int, int]] = []
    for number, value in sorted(values.items()):
        first = found.pop()[0] if found and found[-1][1:] == (number - 1, value) else number
        found.append((first, number, value))
    return tuple(found)


def _sublot(hall: Hall, order: Order, sublot: Sublot) -> stored.StoredSublot:
    runs = tuple(
        stored.StoredRun(
            machine=run.machine, mould=run.mould, start=run.start, time_left=run.time_left, wear_left=run.wear_left
        )
        for run in sublot.in_progress
    )
    stage = hall.routes[order.product][sublot.visit].stage
    return stored.StoredSublot(
        number=sublot.number, size=sublot.size, stage=stage, began=sublot.began, in_progress=runs
    )


def _names(each: object) -> dict[str, Any]:
    return {key: getattr(each, key) for key in ("kind", "order", "sublot", "machine", "mould")}


def _row(row: RecordRow) -> stored.StoredRow:
    return stored.StoredRow.trusted(
        **{key: getattr(row, "kind" if key == "activity" else key) for key in stored.StoredRow.model_fields}
    )
