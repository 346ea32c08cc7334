"""One update of a plant: all its files in one transaction, and an account of what changed."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from twin.basics.errors import InputError
from twin.basics.words import counted, listed, quoted
from twin.checks.schedule_history import AgeReading
from twin.files.shop.order_table import read_orders
from twin.files.tables.grids import plain_name
from twin.files.tables.strays import warn
from twin.plant.hall import Hall, SublotKey
from twin.plant.shop import Shop
from twin.plant.shop_checks import MOST_SUBLOTS
from twin.plant.state import ResourceState
from twin.store import database, orders
from twin.store.account import Update
from twin.store.checkpoints import drop_checkpoints
from twin.store.history import Derived, caught_up, derived
from twin.store.intake import order_book, readings, shop
from twin.store.intake.joining import Mode
from twin.store.intake.order_book import OrderTally, Quantities
from twin.store.intake.postings import given_rows, read_record
from twin.store.intake.record import RecordIntake, RecordTally, drop_checkpoints_for
from twin.store.ledger import Ledger
from twin.store.loaded import doubts_of, loaded_plant
from twin.store.master import JUST_AFTER, Master
from twin.store.quantities import finished_of
from twin.store.releases import releases
from twin.store.rows import BookedOrder, Posting, StatedValue, Subject

NEARLY_DONE = 0.05
LONG_LEAP = 45 * 86_400.0
"""An update so long after the last one, and still in the future, may have a slip in its date."""


@dataclass(frozen=True)
class Request:
    as_of: Callable[[Master], float | None]
    """The time that was stated, which only the plant's calendar can read."""
    shop: Shop | Path | None = None
    orders: Shop | Path | None = None
    quantities: Quantities | None = None
    records: Sequence[Path] = ()
    mode: Mode = None
    trust: bool = False
    readings: Path | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


def update_plant(path: Path, request: Request) -> Update:
    if not path.exists() and request.shop is not None:
        with suppress(database.MadeMeanwhile), database.creating(path) as connection:
            return _Updater(Ledger(connection, path), request).run()
    with database.writing(path) as connection:
        return _Updater(Ledger(connection, path), request).run()


def undo_update(path: Path) -> Update:
    with database.writing(path) as connection:
        ledger = Ledger(connection, path)
        if len(ledger.updates) == 1:
            raise InputError(
                f"{path}: there is no update to take back, only the first shop. To begin anew, delete the file"
            )
        was_in_force, number = ledger.now, ledger.latest.id
        postings = [
            Posting._make(row)
            for row in connection.execute(
                f"SELECT {', '.join(Posting._fields)} FROM postings WHERE ? IN (added, superseded)", (number,)
            )
        ]
        (read,) = connection.execute(
            "SELECT min(at) FROM readings WHERE ? IN (added, superseded)", (number,)
        ).fetchone()
        came = [
            name
            for (name,) in connection.execute("SELECT name FROM orders WHERE added = ? AND status IS NULL", (number,))
        ]
        undone = ledger.undo_update()
        drop_checkpoints_for(ledger, [*postings, *ledger.postings_of(came)])
        drop_checkpoints(ledger, min(ledger.now, was_in_force, read or was_in_force))
        caught_up(ledger, ledger.now, keeps=True)
        master = ledger.master()
        what = f"the update as of {master.in_words(undone.as_of)}. {undone.summary}"
        return Update(master.working_time(ledger.now), master.moment(ledger.now), undone=what)


class _Updater:
    def __init__(self, ledger: Ledger, request: Request) -> None:
        self._ledger, self._request, self._label = ledger, request, str(ledger.path)
        self._used_headers: set[str] = set()
        self._orders, self._rows, self._readings = OrderTally(), RecordTally(), 0
        self._master_change: str | None = None
        self._unlisted: list[str] = []
        """The orders that are closed only because the order book lacks them."""

    def run(self) -> Update:
        ledger, request = self._ledger, self._request
        given = shop.read_shop_for_a_plant(request.shop, self._columns("orders")) if request.shop else None
        stated = request.as_of(given.master if given and not ledger.updates else ledger.master())
        is_new = not ledger.updates
        if given and is_new:
            self._create(given)
        self._as_of = max(time.time() // 1 if stated is None else stated, ledger.master().start + JUST_AFTER)
        was = ledger.now
        ledger.begin_update(self._as_of, stated is not None)
        if given and not is_new:
            self._take_master_data(given)
        if request.orders is not None:
            self._take_orders(request.orders)
        if given or request.orders:
            self._check_the_book()
        if request.records:
            self._take_record()
        if request.readings:
            values, headers = readings.read_readings(
                request.readings, ledger.master(), self._columns("readings"), self._as_of
            )
            self._remember_columns("readings", headers)
            self._readings = readings.book_readings(ledger, values)
        self._refuse_unused_columns()
        is_idle = not ledger.has_changed and ledger.now == was
        return self._account(was, is_idle)

    def _account(self, was: float, is_idle: bool) -> Update:
        ledger, master = self._ledger, self._ledger.master()
        if is_idle:
            ledger.drop_update()
        caught_up(ledger, ledger.now, keeps=True)
        found = derived(ledger, ledger.now)
        doubts = [*self._vanished(), *doubts_of(ledger, found)]
        if ledger.now > max(was + LONG_LEAP, time.time() + 86_400) and len(ledger.updates) > 2:
            doubts.append(
                f"--as-of is {(ledger.now - was) / 86_400:,.0f} days after the last one. If that is a slip, give --undo"
            )
        if self._as_of < ledger.now:
            doubts.append(
                f"--as-of lies before an earlier update's, so the plant still stands at {master.in_words(ledger.now)}"
            )
        for doubt in doubts:
            warn(f"{self._label}: {doubt}")
        rows, book = self._rows, self._orders
        account = Update(
            *(master.working_time(ledger.now), master.moment(ledger.now)),
            *(rows.pieces, rows.new, rows.corrected, rows.removed, rows.known, rows.set_aside),
            *(tuple(book.new), tuple(book.changed), tuple(book.closed), tuple(book.reopened)),
            open_quantities=book.restated,
            readings=self._readings,
            master_data=self._master_change,
            doubts=tuple(doubts),
        )
        if not is_idle:
            ledger.end_update(" ".join(account.lines()))
        return account

    def _vanished(self) -> list[str]:
        """An export that is cut short or filtered would close orders that are still wanted."""
        ledger, master = self._ledger, self._ledger.master()
        booked = ledger.rows_among(BookedOrder, "name", self._unlisted)
        booked = [each for each in booked if each.product not in master.hall.products]  # the stock tells of those
        postings = [each for each in ledger.postings_of(self._unlisted) if not each.aside]
        found = []
        for name, total in orders.book_of(ledger, master, booked, postings, ledger.now).totals.items():
            product = next(each.product for each in booked if each.name == name)
            finished = finished_of(master.hall, product, (each for each in postings if each.order_name == name))
            lacking = total.quantity - sum(each.good for each in finished)
            found += [f"{name} ({lacking:,})"] * (lacking > max(master.shop.close_within, NEARLY_DONE) * total.ordered)
        if not found:
            return []
        return [
            f"the order book no longer has {counted(len(found), 'order')} with pieces still to make, by the record: "
            f"{listed(found)}. They are closed. If the export was incomplete, the whole one opens them again"
        ]

    def _create(self, given: shop.GivenShop) -> None:
        """An update of its own, so that --undo leaves the plant as its first shop had it."""
        ledger, master = self._ledger, given.master
        ledger.begin_update(master.start + JUST_AFTER, True)
        ledger.set_master(master)
        ledger.add(StatedValue, shop.first_readings(None, master, master.start))
        listed_orders = order_book.listed_orders(ledger, master, given.orders)
        self._orders = order_book.book_orders(
            ledger, listed_orders, master.start, "gross" if given.replanned else "net", None
        )
        machines, moulds = counted(len(master.shop.machines), "machine"), counted(len(master.shop.moulds), "mould")
        self._master_change = f"The plant is created, with {machines} and {moulds}."
        self._check_the_book()
        del self._open_hall
        if given.replanned:
            self._take_progress(given)
        ledger.end_update(self._master_change)

    def _take_progress(self, given: shop.GivenShop) -> None:
        """The record that `replan` has kept in a shop."""
        assert given.replanned
        ledger, master, record = self._ledger, given.master, given.replanned.record
        at = max(master.seconds(given.replanned.hall.now, True), master.start + JUST_AFTER)
        ledger.begin_update(at, True)
        intake = RecordIntake(ledger, given.replanned.first, ledger.products_by_order(), at, record.sizes.get)
        rows = (row._replace(number=count) for count, row in enumerate(record.rows, 1))
        intake.book([given_rows(master, rows, given.orders.label, at)], "add", trust=True)
        self._rows = intake.tally
        for each in (each for each in record.readings if isinstance(each, AgeReading)):
            moment = max(master.seconds(each.at, True), master.start + JUST_AFTER)
            kind: Subject = "mould" if each.mould else "machine"
            key = "overhaul_age" if each.is_for_overhauls else "age"
            ledger.add(StatedValue, [StatedValue(moment, kind, each.mould or each.machine or "", key, each.age)])

    def _take_master_data(self, given: shop.GivenShop) -> None:
        ledger, old, label = self._ledger, self._ledger.master(), given.orders.label
        new = shop.following(old, given.master, label)
        if ignored := shop.ignored_of(old, given, self._request.orders is not None):
            warn(
                f"{label}: a later shop changes only the master data, so this is ignored: {listed(ignored)}. "
                "Give ages, stock and mountings with --readings, and the order book with --orders"
            )
        if new.texts == old.texts:
            return
        before = self._state_before.floor.state
        ledger.set_master(new)
        at = max(self._as_of, ledger.now)
        ledger.add(StatedValue, shop.first_readings(old, new, at))
        after = derived(ledger, ledger.now).floor.state
        ledger.add(StatedValue, _age_changes(at, "mould", before.moulds, after.moulds))
        ledger.add(StatedValue, _age_changes(at, "machine", before.machines, after.machines))
        tables = [
            key
            for key in Shop.model_fields
            if key != "orders" and _dated(getattr(new.shop, key)) != _dated(getattr(old.shop, key))
        ]
        self._master_change = f"Master data changed: {listed(tables or ['habits'])}."

    @cached_property
    def _state_before(self) -> Derived:
        """With the rows that were booked before this update."""
        caught_up(self._ledger, self._ledger.now, keeps=True)
        return derived(self._ledger, self._ledger.now)

    def _take_orders(self, source: Shop | Path) -> None:
        ledger, master, flag = self._ledger, self._ledger.master(), self._request.quantities
        if isinstance(source, Shop):
            file = shop.read_shop_for_a_plant(source, {}).orders
        else:
            is_net = (flag or ledger.habit("quantities")) == "net"
            file = read_orders(source, master.shop, master.habits, self._columns("orders"), is_net)
        self._remember_columns("orders", file.headers)
        meaning, latest = order_book.meaning_of(ledger, file, flag), ledger.habit("order_book_at")
        listed_orders = order_book.listed_orders(ledger, master, file)
        if latest is not None and self._as_of < latest <= ledger.now:
            warn(f"{file.label}: this is not used, as the later order book of {master.in_words(latest)} stands")
            return
        staying = {each.order.name for each in listed_orders if not each.order.status}
        created, cancelled = self._orders, {each.order.name for each in listed_orders if each.order.status}
        self._orders = order_book.book_orders(ledger, listed_orders, self._as_of, meaning, file.keys)
        self._orders.new[:0] = [name for name in created.new if name in staying]
        self._unlisted = [name for name in self._orders.closed if name not in cancelled]
        if any(vars(self._orders).values()):
            ledger.set_habit("order_book_at", self._as_of)

    def _check_the_book(self) -> None:
        """The open orders and the master data must fit together, within a shop's limits."""
        ledger, master = self._ledger, self._ledger.master()
        booked = ledger.rows(BookedOrder, "status IS NULL")
        if stepless := [each for each in booked if each.product not in master.hall.routes]:
            done = self._state_before.floor.state.done
            for each in (
                each for each in stepless if each.name not in done and each.name in self._state_before.first.orders
            ):
                raise InputError(
                    f"{self._label}: order {quoted(each.name)} is open, and the shop has no steps for its product "
                    f"{quoted(each.product)}. Put them back, or give --orders without that order"
                )
        hall = self._open_hall
        pins = [pin for pin in master.shop.pins if pin.order in hall.orders]
        if hall.orders:
            master.shop.edited(self._label, orders=hall.shop.orders, pins=pins)

    @cached_property
    def _open_hall(self) -> Hall:
        """With each open order at the quantity that was last stated."""
        ledger, master = self._ledger, self._ledger.master()
        book = orders.book_of(ledger, master, ledger.rows(BookedOrder, "status IS NULL"), [], ledger.now)
        listed_orders = orders.orders_of(master, book)
        pins = orders.usable_pins(master.hall, master.shop.pins, {each.name: each for each in listed_orders})
        listed_orders = orders.with_lots_that_fit(master.hall, listed_orders, pins)
        if (count := sum(each.sublot_count for each in listed_orders)) > MOST_SUBLOTS:
            largest = max(listed_orders, key=lambda each: each.sublot_count)
            raise InputError(
                f"{self._label}: the open orders have {counted(count, 'sublot')}, which is over the limit of "
                f"{MOST_SUBLOTS:,}. Check the quantity and lot_size of {quoted(largest.name)}, or close some orders"
            )
        return Hall(master.whole.model_copy(update={"orders": tuple(listed_orders)}))

    def _take_record(self) -> None:
        ledger, request, products = self._ledger, self._request, self._ledger.products_by_order()
        hall, columns = self._open_hall, self._columns("record")
        files = [read_record(path, ledger.master(), hall, products, columns, self._as_of) for path in request.records]
        self._remember_columns("record", [header for each in files for header in each.headers])
        intake = RecordIntake(ledger, hall, products, self._as_of, self._size_of)
        intake.tally = self._rows
        intake.book(files, request.mode, request.trust)

    def _size_of(self, key: SublotKey) -> int | None:
        return self._handed_out_sizes.get(key)

    @cached_property
    def _handed_out_sizes(self) -> dict[SublotKey, int]:
        """As the record has had them, or else as the released plan has, or else as they would be planned."""
        found = self._state_before
        sizes = {
            (name, number): order.size_of(number)
            for name, order in found.first.orders.items()
            for number in range(1, order.sublot_count + 1)
        }
        hall = loaded_plant(self._ledger, found).hall
        sizes |= {(name, each.number): each.size for name, own in hall.sublots.items() for each in own}
        for release in releases(self._ledger, most=1):
            sizes |= {(row[1], row[2]): row[7] for row in release.activities if row[0] == "run"}
        return sizes | dict(found.record.sizes)

    def _columns(self, kind: str) -> dict[str, str]:
        remembered = self._ledger.habit(f"columns of {kind}") if self._ledger.updates else None
        return {**(remembered or {}), **self._request.columns}

    def _remember_columns(self, kind: str, headers: Sequence[str]) -> None:
        read = {*map(plain_name, headers), *["none"] * (kind == "record")}
        if used := {key: header for key, header in self._request.columns.items() if plain_name(header) in read}:
            self._ledger.set_habit(f"columns of {kind}", (self._ledger.habit(f"columns of {kind}") or {}) | used)
        self._used_headers |= read

    def _refuse_unused_columns(self) -> None:
        """A pair that the plant remembers may be for a file that is not given today."""
        known = [self._ledger.habit(f"columns of {kind}") or {} for kind in ("orders", "record", "readings")]
        for key, header in self._request.columns.items() if self._request.shop is None else ():
            if plain_name(header) not in self._used_headers and all(each.get(key) != header for each in known):
                raise InputError(
                    f"--columns: no file that was given has a column {quoted(header)} for {key}. Check its spelling"
                )


def _age_changes(
    at: float, kind: Subject, before: Mapping[str, ResourceState], after: Mapping[str, ResourceState]
) -> list[StatedValue]:
    """The rows since the last checkpoint are read under the new master data, which must not move what they wore."""
    changes = {name: each.age - after[name].age for name, each in before.items() if name in after}
    return [StatedValue(at, kind, name, "age_change", change) for name, change in changes.items() if abs(change) > 1e-9]


def _dated(value: object) -> object:
    """A table with its times as they were typed, since a new shift changes all working times."""
    if not isinstance(value, tuple):
        return value
    return [
        {
            key: getattr(cell, "typed", cell)
            for key, cell in vars(row).items()
            if key not in ("age", "overhaul_age", "stock", "mounted", "mounted_mould")
        }
        for row in value
    ]
