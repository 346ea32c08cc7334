"""A plant as a command works with it: a shop in its state, like one that `replan` has left."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from twin.basics.words import counted, listed
from twin.checks.schedule_history import AgeReading
from twin.files.shop.loaded import LoadedShop
from twin.plans.front import Stamp
from twin.plant.equipment import NO_MOULD
from twin.plant.hall import Hall
from twin.plant.state import State
from twin.record.booking import Booking, was_over
from twin.record.doubts import doubts_about
from twin.record.row import FloorRecord
from twin.store import orders
from twin.store.cavities import steps_with
from twin.store.history import Derived, stated_ages
from twin.store.ledger import Ledger
from twin.store.rows import Posting
from twin.store.stock import stock_of

DAYS_SHOWN_ASIDE = 31
"""For so long after its update, a row that is set aside is named."""


@dataclass(frozen=True, eq=False)
class LoadedPlant(LoadedShop):
    path: Path = field(kw_only=True)
    derived: Derived = field(kw_only=True)

    def booking_since(self, earlier: Hall) -> Booking:
        """With what the floor has done since the state of an earlier hall, for the orders that this had."""
        past = self.derived.floor.past
        since = [
            each for each in past if each.activity.order in (None, *earlier.orders) and not was_over(earlier, each)
        ]
        return Booking(self.record, self.derived.floor, self.hall, since)


def loaded_plant(ledger: Ledger, found: Derived) -> LoadedPlant:
    master, first = found.master, found.first
    open_orders = {name: order for name, order in first.orders.items() if name not in found.closed}
    own = {order.name: order for order in first.shop.orders}
    stock = stock_of(ledger, master, found.at)
    products = (
        each.model_copy(update={"stock": max(0, stock[name].ready)}) for name, each in master.hall.products.items()
    )
    shop = master.shop.model_copy(
        update={
            "orders": tuple(own[name] for name in open_orders),
            "products": tuple(products),
            "steps": steps_with(first, found.cavities),
            "pins": orders.usable_pins(first, master.shop.pins, open_orders),
        }
    )
    hall = Hall(
        shop, replace(_state(found), supplies={name: each.coming for name, each in stock.items() if each.coming})
    )
    stamp = Stamp(hall.now, master.in_iso(found.at), ledger.latest.revision)
    record = _record(found, hall, shop.orders)
    return LoadedPlant(hall, master.habits, record, stamp=stamp, path=ledger.path, derived=found)


def _state(found: Derived) -> State:
    """Without what is retired or closed."""
    state, shop, stated = found.floor.state, found.master.shop, stated_ages(found)
    moulds = {each.name: state.moulds[each.name] for each in shop.moulds}
    machines = {}
    for each in shop.machines:
        now = state.machines[each.name]
        age = now.age if each.limit else stated.get(("machine", each.name), now.age)
        machines[each.name] = now._replace(age=age, mould=now.mould if now.mould in moulds else None)
    work = tuple(each._replace(order=None, sublot=None) if each.order in found.closed else each for each in state.work)
    return replace(state, machines=machines, moulds=moulds, work=work)


def _record(found: Derived, hall: Hall, open_orders: tuple[object, ...]) -> FloorRecord:
    """What a shop that is exported from here needs to go on: the open orders' rows, and today's ages and mountings."""
    state, names = hall.state, {*hall.orders, *hall.state.done}
    rows = tuple(
        each
        for each in found.record.rows
        if (each.order in names or (each.order is None and not each.is_count and (each.end or 1e18) > state.at))
        and not (each.product or hall.product_of(each.order) in hall.products)  # the stock has their pieces
        and each.machine in (None, *hall.machines)
        and each.mould in (None, *hall.moulds)
    )
    readings = [AgeReading(state.at, None, name, each.age) for name, each in state.moulds.items()]
    readings += [
        AgeReading(state.at, None, name, each.overhaul_age, is_for_overhauls=True)
        for name, each in state.moulds.items()
        if each.overhaul_age
    ]
    readings += [AgeReading(state.at, name, None, each.age) for name, each in state.machines.items()]
    for run in hall.runs_in_progress:  # a reading includes the rows that have begun
        readings.append(
            AgeReading(state.at, run.option.machine, None, state.machines[run.option.machine].age + run.run_time)
        )
        readings += [AgeReading(state.at, None, run.mould.name, run.mould.age + run.wear)] if run.mould else []
    machines = tuple(
        each.model_copy(update={"mounted": now.product, "mounted_mould": now.mould or NO_MOULD})
        for each in found.master.shop.machines
        for now in [state.machines[each.name]]
    )
    first = hall.shop.model_copy(
        update={"orders": open_orders, "machines": machines, "moulds": found.master.shop.moulds}
    )
    return replace(found.record, first=first, rows=rows, readings=tuple(readings))


def doubts_of(ledger: Ledger, found: Derived) -> Iterator[str]:
    """What is doubtful in the state as it stands."""
    master, now = found.master, found.floor.state.at
    since = max(0.0, master.working_time(found.at - 3 * 86_400))
    recent = [
        each for each in found.floor.past if each.activity.end >= since and each.activity.order not in found.closed
    ]
    used = [each for each in found.floor.past if each.activity.mould and each.row]
    rows = [
        each
        for each in found.record.rows
        if each.order not in found.closed or found.first.product_of(each.order) in found.first.families
    ]
    yield from doubts_about(found.first, replace(found.floor, past=[*used, *recent]), rows, min(since, now))
    totals = {name: each for name, each in found.book.totals.items() if name not in found.closed}
    if gone := [f"{each.written_off:,} of {name}" for name, each in totals.items() if each.written_off]:
        yield (
            f"the open quantities have fallen by more than the rows explain, so waiting pieces are taken as finished: "
            f"{listed(gone)}. If they are still there, book the missing rows, or mend the order book"
        )
    if short := [
        f"{name} by {-each.ready:,}" for name, each in stock_of(ledger, master, found.at).items() if each.ready < 0
    ]:
        yield (
            f"the order book shows more shipped than was in stock, which is taken to be 0: {listed(short)}. "
            "Book the missing rows, or give the stock with --readings"
        )
    aside = ledger.rows(Posting, "aside IS NOT NULL")
    if aside := [each for each in aside if ledger.time_of(each.added) >= ledger.now - DAYS_SHOWN_ASIDE * 86_400]:
        named = [f"{each.source}: {each.aside}" for each in aside[::-1]]
        yield "\n  ".join(
            [
                f"{counted(len(aside), 'row')} set aside. Each counts once it is corrected, or given with --trust:",
                *named[:10],
                *[f"... and {len(named) - 10:,} more, which export lists"] * (len(named) > 10),
            ]
        )
