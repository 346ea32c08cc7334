"""Read an export back into master data, a state and a record, with whatever its user has edited since.

An edit is a difference between the shop's own tables and what `progress` says was written there.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from twin.basics.errors import InputError, InputWarning
from twin.basics.fields import iso_date
from twin.basics.words import counted, listed, quoted
from twin.checks.schedule_history import AgeReading
from twin.files.export.version_1 import migrated
from twin.files.export.writing import as_stored
from twin.files.shop.loaded import CURE, LoadedShop
from twin.files.tables.habits import Habits
from twin.plans.activity import Activity
from twin.plant import progress as stored
from twin.plant.equipment import NO_MOULD, Downtime, Machine, Mould
from twin.plant.hall import Hall
from twin.plant.orders import Order
from twin.plant.shop import DATED_KEYS, Shop
from twin.plant.shop_checks import MOST_SUBLOTS
from twin.plant.state import (
    STOPS,
    DoneOrder,
    OrderState,
    ResourceState,
    RunInProgress,
    State,
    Sublot,
    Supply,
    WorkInProgress,
)
from twin.plant.sublots import rest_of
from twin.record.row import Cut, FloorRecord, RecordRow
from twin.time.working_time import WorkingTime, as_working_time

Thing = TypeVar("Thing", Machine, Mould)
_LOT_KEYS = ("lot_size", "min_lot", "max_lot")


def opened(shop: Shop, habits: Habits, label: str) -> LoadedShop:
    if not (closed := tuple(order for order in shop.orders if order.status)):
        return _opened(shop, habits, label)
    named = listed([f"{order.name} ({order.status})" for order in closed])
    orders = tuple(order for order in shop.orders if not order.status)
    if not orders and shop.progress is None:
        raise InputError(f"{label}: every order is over, so nothing is left to plan: {named}. Add an open one")
    warnings.warn(f"{label}: {counted(len(closed), 'order')} will not be planned: {named}", InputWarning, stacklevel=2)
    names = {order.name for order in closed}
    pins = tuple(pin for pin in shop.pins if pin.order not in names)
    loaded = _opened(shop.model_copy(update={"orders": orders, "pins": pins}), habits, label)
    return replace(loaded, source=shop, closed=closed)


def _opened(shop: Shop, habits: Habits, label: str) -> LoadedShop:
    if shop.progress is None:
        return LoadedShop(Hall(shop), habits)
    current = migrated(shop, label) if isinstance(shop.progress, stored.Progress1) else shop
    assert isinstance(current.progress, stored.Progress)
    export = _Export(current, current.progress, label)
    hall = Hall(export.first.model_copy(update={"downtime": (*shop.downtime, *export.stops)}), export.state)
    if not hall.orders:
        raise InputError(f'{label}, key "orders": the list is empty, and no work is under way. Add at least one row')
    return LoadedShop(hall, habits, export.record(), shop, tuple(export.finishing()))


class _Export:
    def __init__(self, shop: Shop, progress: stored.Progress, label: str) -> None:
        self._label = label
        self._plain = Hall(shop.model_copy(update={"orders": (), "pins": ()}))
        """For the routes, and what the tables say is mounted."""
        self._rows, self._hours = {order.name: order for order in shop.orders}, shop.clock.working_time
        self._forgotten = {each.order.name for each in progress.orders if self._is_forgotten(each)}
        kept = tuple(each for each in progress.orders if each.order.name not in self._forgotten)
        self._progress = progress = progress.model_copy(update={"orders": kept})
        self.stops: list[Downtime] = []
        """They keep a busy machine from further work until its edited `available`."""
        has_changed = self._hours and progress.calendar and progress.calendar != shop.calendar
        self._old_hours = WorkingTime(progress.calendar, shop.time_unit) if has_changed and progress.calendar else None
        self._typed_at: date | None = iso_date(progress.at_date)
        self._at = progress.at
        if self._old_hours and self._hours:
            self._at = self._hours.time_of(self._typed_at or self._old_hours.date_of(progress.at, ending=True))
        self._readings = [
            AgeReading(
                self._time(each.at, True), each.machine, each.mould, each.age, is_for_overhauls=each.is_for_overhauls
            )
            for each in progress.readings
        ]
        self._order_states = {each.order.name: self._order_state(each) for each in progress.orders}
        orders = dict(self._whole_orders())
        self._work = [self._work_of(each) for each in progress.in_progress if self._is_known(each)]
        machines = [self._equipment(each, progress.machines) for each in shop.machines]
        moulds = [self._equipment(each, progress.moulds) for each in shop.moulds]
        dropped = orders.keys() - self._rows.keys()
        pins = (pin for pin in progress.pins if pin.order in dropped and pin.machine in self._plain.machines)
        self.first = shop.model_copy(
            update={
                "progress": None,
                "products": tuple(
                    each.model_copy(update={"stock": each.stock - progress.stock_changes.get(each.name, 0)})
                    for each in shop.products
                ),
                "orders": tuple(orders.values()),
                "pins": (*shop.pins, *pins),
                "machines": tuple(first for first, _ in machines),
                "moulds": tuple(first for first, _ in moulds),
            }
        )
        self.state = State(
            self._at,
            {first.name: now for first, now in machines},
            {first.name: now for first, now in moulds},
            tuple(each if each.order in orders else each._replace(order=None, sublot=None) for each in self._work),
            {name: each for name, each in self._order_states.items() if name in orders and each != OrderState()},
            {
                name: DoneOrder(
                    orders[name], self._at if each.completion is None else self._time(each.completion, True)
                )
                for each in progress.orders
                if (name := each.order.name) in dropped and not each.begun
            },
            {
                name: [Supply(self._time(ready, True), pieces) for ready, pieces in own]
                for name, own in progress.supplies.items()
            },
        )

    def record(self) -> FloorRecord:
        sizes = {
            (each.order.name, number): size
            for each in self._progress.orders
            for first, last, size in each.sizes
            for number in range(first, min(last, first + MOST_SUBLOTS) + 1)
        }
        names = {order.name for order in self.first.orders} - self._forgotten
        rows = (self._row(each, each.order in names) for each in self._progress.rows)
        return FloorRecord(self.first, tuple(rows), sizes, tuple(self._readings), Cut(self._at, self._typed_at))

    def finishing(self) -> Iterator[Activity]:
        for each in filter(self._is_known, self._progress.finishing):
            names = each.kind, each.order, each.sublot, each.machine, each.mould
            yield Activity(*names, self._time(each.start), self._time(each.end, True), size=each.size)

    def _time(self, time: float, ending: bool = False) -> float:
        """A stored time under today's calendar, in which it is the same moment."""
        if self._old_hours is None or self._hours is None:
            return time
        return self._at if time == self._progress.at else self._hours.time_of(self._old_hours.date_of(time, ending))

    def _is_known(self, each: stored.StoredActivity | stored.StoredRun) -> bool:
        return each.machine in (None, *self._plain.machines) and each.mould in (None, *self._plain.moulds)

    def _is_forgotten(self, each: stored.StoredOrder) -> bool:
        """An order that is done, and whose steps are deleted or whose name is now another product's."""
        name, product = each.order.name, each.order.product
        is_renamed = name in self._rows and self._rows[name].product != product
        if each.completion is None or (product in self._plain.routes and not is_renamed):
            return False
        why = "its name is now another order's" if is_renamed else "its steps are gone"
        self._warn(
            f"order {quoted(name)} for {quoted(product)} is done, and {why}, so it is forgotten. Its wear still "
            "counts. Leave its rows out of later records"
        )
        return True

    def _warn(self, text: str) -> None:
        warnings.warn(f"{self._label}: {text}", InputWarning, stacklevel=2)

    def _whole_orders(self) -> Iterator[tuple[str, Order]]:
        """Those that have left the table come first. Of one that was cancelled, what had begun stays."""
        rows = self._rows
        for each in self._progress.orders:
            is_stocked = each.order.product in self._plain.products
            if each.order.name not in rows and (
                (each.completion is not None or each.begun) if is_stocked else each.made
            ):
                dates = {key: as_working_time(text, self._hours, key == "due") for key, text in each.dates.items()}
                times = {
                    key: time for key, time in dates.items() if isinstance(time, float) and key in DATED_KEYS["orders"]
                }
                quantity = (
                    each.order.quantity
                    if is_stocked and not each.begun
                    else min(each.order.quantity, max(1, each.made + each.waived))
                )
                yield each.order.name, each.order.model_copy(update={"quantity": quantity, **times})
        begun = {each.order.name: each.order for each in self._progress.orders}
        for name, row in rows.items():
            state, update = self._order_states.get(name, OrderState()), dict[str, Any]()
            if state.made and row.product not in self._plain.products:
                update["quantity"], written = row.quantity + state.made, rest_of(begun[name], state)
                if written and all(getattr(row, key) == getattr(written, key) for key in ("quantity", *_LOT_KEYS)):
                    update |= {key: getattr(begun[name], key) for key in _LOT_KEYS}
                else:
                    self._order_states[name] = state._replace(sublots_to_begin=None)
            yield name, row.model_copy(update=update) if update else row

    def _order_state(self, each: stored.StoredOrder) -> OrderState:
        row = self._rows.get(each.order.name)
        if row and each.made and row.product != each.order.product:
            raise InputError(
                f"{self._label}: order {quoted(row.name)} is now for {quoted(row.product)}, but {each.made:,} "
                f"pieces of {quoted(each.order.product)} are made. Put that back, and add a new order"
            )
        numbers = (range(first, min(last, first + MOST_SUBLOTS) + 1) for first, last in each.used_numbers)
        used = frozenset(number for some in numbers for number in some)
        return OrderState(
            each.made,
            used,
            tuple(self._sublot(each.order, own) for own in each.begun),
            each.sublots_to_begin,
            each.lost,
            0 if row else each.waived,
        )

    def _sublot(self, order: Order, each: stored.StoredSublot) -> Sublot:
        hall = self._plain
        visit = hall.visits.get((order.product, each.stage))
        visits = [hall.visits.get((order.product, hall.stage_of.get(run.machine, ""))) for run in each.in_progress]
        if (
            visit is None
            or visits != [*range(visit, visit + len(visits))]
            or not all(map(self._is_known, each.in_progress))
        ):
            raise InputError(
                f"{self._label}: sublot {each.number} of order {quoted(order.name)} is at {quoted(each.stage)}, "
                f"and the shop no longer has its step, machine or mould there. {CURE}"
            )
        runs = tuple(
            RunInProgress(run.machine, run.mould, self._time(run.start), run.time_left, run.wear_left)
            for run in each.in_progress
        )
        return Sublot(each.number, each.size, visit, runs, self._time(each.began))

    def _work_of(self, each: stored.StoredWork) -> WorkInProgress:
        left = self._time(self._progress.at + each.time_left, True) - self._at if each.kind in STOPS else each.time_left
        names = each.kind, each.order, each.sublot, each.machine, each.mould
        return WorkInProgress(*names, self._time(each.start), max(0.0, left), each.age, each.needs_setter)

    def _equipment(self, thing: Thing, known: Sequence[stored.StoredEquipment]) -> tuple[Thing, ResourceState]:
        """As at the start of the record, and now."""
        is_a_machine, row = isinstance(thing, Machine), as_stored(thing)
        mounted = row.mounted, self._plain.mounted_moulds[thing.name] if is_a_machine else None
        if (each := next((each for each in known if each.name == thing.name), None)) is None:
            return thing, ResourceState(thing.age, max(thing.available, self._at), *mounted, row.overhaul_age)
        first: dict[str, Any] = {"age": each.first.age, "available": self._time(each.first.available)}
        now = ResourceState(each.now.age, max(self._at, self._time(each.now.available, True)))
        if is_a_machine:
            first |= self._mounting(each.first)
            was_edited = (row.mounted, row.mounted_mould) != (each.written.mounted, each.written.mounted_mould)
            if was_edited and self._runs_of(thing):
                self._warn(f"{quoted(thing.name)} has a run in progress, so the edit of what is mounted is not used")
            product, mould = mounted if was_edited and not self._runs_of(thing) else self._mounting(each.now).values()
            now = now._replace(product=product, mould=mould, has_yet_to_start_up=each.now.has_yet_to_start_up)
        else:
            first["overhaul_age"] = each.first.overhaul_age
            now = now._replace(overhaul_age=row.overhaul_age)
            if row.overhaul_age != each.written.overhaul_age:
                to_come = sum(run.wear_left for run in self._runs_of(thing) if run.start < self._at)
                self._readings.append(
                    AgeReading(self._at, None, thing.name, row.overhaul_age + to_come, is_for_overhauls=True)
                )
        if row.age != each.written.age or thing.name in self._worn_by_forgotten_orders:
            now = now._replace(age=self._read_age(thing, now.age + row.age - each.written.age))
        if abs(row.available - each.written.available) > 1e-6:
            first["available"] = thing.available
            now = now._replace(available=self._available(thing, now.available, self._time(each.written.available)))
        elif thing.available == now.available:
            now = now._replace(available=thing.available)  # with the date that it was typed as
        return thing.model_copy(update=first), now

    @cached_property
    def _worn_by_forgotten_orders(self) -> set[str | None]:
        rows = (each for each in self._progress.rows if each.order in self._forgotten)
        return {name for each in rows for name in (each.machine, each.mould)}

    def _read_age(self, thing: Machine | Mould, age: float) -> float:
        """The table's `age` includes the wear of the begun pieces, so a low one can leave less than none for now."""
        is_a_machine = isinstance(thing, Machine)
        runs = [run for run in self._runs_of(thing) if run.start < self._at]
        to_come = sum(run.time_left if is_a_machine else run.wear_left for run in runs)
        machine, mould = (thing.name, None) if is_a_machine else (None, thing.name)
        self._readings.append(AgeReading(self._at, machine, mould, max(0.0, age + to_come)))
        if isinstance(thing, Mould) and thing.age_in == "shots" and -to_come <= age < 0:
            self._change_runs(thing, lambda run: run._replace(wear_left=run.wear_left * (age + to_come) / to_come))
        elif age < 0:
            self._warn(
                f"the age of {quoted(thing.name)} is below the wear that begun pieces will add. It is taken to be new "
                f"now, and so {-age:,.0f} older than typed once they are through"
            )
        return max(0.0, age)

    def _available(self, thing: Machine | Mould, now: float, written: float) -> float:
        """The table's `available` is when it is free for work that has not begun. Return when any work can go on."""
        runs, typed = self._runs_of(thing), max(thing.available, self._at)
        is_finishing = any(each.machine == thing.name for each in self._progress.finishing)
        if isinstance(thing, Machine) and typed > written and (runs or is_finishing):
            self.stops.append(Downtime(of=thing.name, start=written, end=thing.available))
            return now
        now = min(now, typed) if runs else typed
        self._end_work_by(thing, now)

        def ended(run: RunInProgress) -> RunInProgress:
            left = self._plain.timetables.machine[run.machine].working(now, typed)
            return run._replace(time_left=left if typed > written else min(left, run.time_left))

        if runs and typed > written:
            self._warn(f"{quoted(thing.name)} has a run in progress, which is taken to last until it is available")
        self._change_runs(thing, ended)
        return now

    def _runs_of(self, thing: Machine | Mould) -> list[RunInProgress]:
        runs = (run for order in self._order_states.values() for sublot in order.begun for run in sublot.in_progress)
        return [run for run in runs if (run.machine if isinstance(thing, Machine) else run.mould) == thing.name]

    def _change_runs(self, thing: Machine | Mould, change: Callable[[RunInProgress], RunInProgress]) -> None:
        own = self._runs_of(thing)
        for name, order in self._order_states.items():
            begun = (
                each._replace(in_progress=tuple(change(run) if run in own else run for run in each.in_progress))
                for each in order.begun
            )
            self._order_states[name] = order._replace(begun=tuple(begun))

    def _mounting(self, each: stored.StoredResource) -> dict[str, str | None]:
        """Without a product or a mould that the shop no longer has."""
        product = each.mounted if each.mounted in self._plain.routes else None
        mould = each.mounted_mould if each.mounted_mould in (NO_MOULD, *self._plain.moulds) else None
        return {"mounted": product, "mounted_mould": mould}

    def _end_work_by(self, thing: Machine | Mould, time: float) -> None:
        """Whoever says when it is available knows better than the record when its setup, service or stop ends."""
        for index, each in enumerate(self._work):
            if thing.name == (self._plain.machine_held_by(each) if isinstance(thing, Machine) else each.mould):
                left = min(each.time_left, time - self._at) if each.kind in STOPS else 0.0
                self._work[index] = each._replace(time_left=left)

    def _row(self, each: stored.StoredRow, has_its_order: bool) -> RecordRow:
        """A row whose order is gone still shows what is mounted, and its shots still wore the mould."""
        fields = {"kind" if key == "activity" else key: value for key, value in vars(each).items()}
        if each.order and not has_its_order:
            product = next((own.order.product for own in self._progress.orders if own.order.name == each.order), None)
            if product in self._plain.products and each.activity == "run":  # its pieces are stock all the same
                fields |= {
                    "product": each.product or product,
                    "good": each.quantity or 0 if each.good is None else each.good,
                    "unit_time": each.unit_time or 0.0,
                }
            elif each.good is None and each.activity == "run":
                fields |= {"kind": "setup", "end": each.start, "quantity": None}
            fields |= {"order": None, "sublot": None}
        if each.good is None and each.start is None:
            raise InputError(f'{self._label}: its "progress" has a row with neither a count nor a start. {CURE}')
        if self._old_hours and self._hours:
            for key in (key for key in ("start", "end", "shift_start", "done_by") if fields[key] is not None):
                ending = key in ("end", "done_by") or each.start == each.end
                time = self._hours.time_of(self._old_hours.date_of(fields[key], ending))
                fields[key] = min(time, self._at) if fields[key] <= self._progress.at else time
        return RecordRow(0, **fields)
