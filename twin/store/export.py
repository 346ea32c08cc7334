"""Write out all that a plant holds, in files that `update` and `release` take back."""

import json
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path

from twin.files.output import json_text, write_csv, write_text
from twin.files.record.shifts import ShiftTimes
from twin.files.shop.columns import TABLES
from twin.files.shop.writing import write_shop
from twin.files.tables.names import KnownNames
from twin.plant.equipment import NO_MOULD
from twin.plant.shop import Shop
from twin.store import database, orders, record
from twin.store.history import derived
from twin.store.intake.readings import KEYS
from twin.store.ledger import Ledger
from twin.store.loaded import loaded_plant
from twin.store.master import Master
from twin.store.quantities import finished_of
from twin.store.releases import releases
from twin.store.rows import BookedOrder, Posting, StatedValue
from twin.store.status import status_of
from twin.store.stock import stock_of

SHOP, ORDERS, RECORD, READINGS = "shop.xlsx", "orders.csv", "record.csv", "readings.csv"
ASIDE, UPDATES = "set-aside.csv", "updates.csv"
LATER_SHOP = "later-shop.xlsx"
"""The first shop needs the machines and moulds that are gone, for their rows. This one retires them again."""
TABLE_FILES = (SHOP, ORDERS, RECORD, READINGS, ASIDE, UPDATES)
_COLUMNS = (
    *("id", "date", "shift", "start", "end", "done_by", "activity", "machine", "order", "sublot", "product", "mould"),
    *("quantity", "good", "scrap", "shots", "cavities"),
)


def quantities_of(plant: Path) -> str:
    """What its order books mean, "gross" or "net", which a copy should remember too."""
    with database.reading(plant) as connection:
        return str(Ledger(connection, plant).habit("quantities") or "gross")


def further_files(ledger: Ledger) -> list[str]:
    return [
        *[LATER_SHOP] * bool(ledger.master().retired_machines or ledger.master().retired_moulds),
        *_plans_files(ledger),
    ]


def _plans_files(ledger: Ledger) -> list[str]:
    """The latest release comes last. One that was made on an update since taken back fits the plant no longer."""
    made_on = [update for (update,) in ledger.connection.execute("SELECT after_update FROM releases ORDER BY id")]
    names = [f"earlier-plans/{number:04}.json" for number in range(1, len(made_on) + 1)]
    return [*names[:-1], "plans.json"] if made_on and made_on[-1] in {each.id for each in ledger.updates} else names


def export_plant(ledger: Ledger, folder: Path) -> None:
    master, postings = ledger.master(), record.in_turn(ledger.rows(Posting))
    counted_rows = [each for each in postings if not each.aside]
    book = orders.book_of(ledger, master, ledger.rows(BookedOrder), counted_rows, ledger.now)
    write_shop(folder / SHOP, first := _first_shop(ledger, master, book), master.habits)
    if LATER_SHOP in further_files(ledger):
        write_shop(folder / LATER_SHOP, _without_the_retired(first, master), master.habits)
    counted_rows = [_under_its_own_name(each, book) for each in counted_rows]
    finished = _finished(master, book, counted_rows) if ledger.habit("quantities") == "net" else {}
    _write_orders(folder / ORDERS, book, finished)
    write_csv(folder / RECORD, _COLUMNS, _rows(master, counted_rows))
    aside = [each for each in postings if each.aside]
    write_csv(
        folder / ASIDE,
        (*_COLUMNS, "why", "from file"),
        ([*row, each.aside, each.source] for each, row in zip(aside, _rows(master, aside), strict=True)),
    )
    write_csv(folder / READINGS, ("at", "mould", "machine", "product", *KEYS), _readings(ledger, master))
    write_csv(
        folder / UPDATES,
        ("as of", "what changed"),
        ([master.in_iso(each.as_of), each.summary] for each in ledger.updates),
    )
    for name, release in zip(_plans_files(ledger), reversed(releases(ledger)), strict=True):
        write_text(folder / name, json_text(release.plans, depth=3) + "\n")


def _first_shop(ledger: Ledger, master: Master, book: orders.Book) -> Shop:
    """Today's master data, with the ages and mountings of the plant's start and the open orders' totals."""
    first = {(each.kind, each.name, each.key): each.value for each in ledger.rows(StatedValue, "at <= ?", master.start)}
    hall, shop = master.hall, master.shop
    moulds = tuple(
        each.model_copy(update={key: first.get(("mould", each.name, key), 0.0) for key in ("age", "overhaul_age")})
        for each in master.whole.moulds
    )
    machines = []
    for each in master.whole.machines:
        mould, product = (first.get(("machine", each.name, key)) for key in ("mounted_mould", "mounted"))
        mounted = {
            "mounted_mould": mould if mould in hall.moulds else NO_MOULD,
            "mounted": product if product in hall.routes else None,
        }
        machines.append(each.model_copy(update={"age": first.get(("machine", each.name, "age"), 0.0), **mounted}))
    open_orders = [each for each in orders.orders_of(master, book) if not book.booked[each.name].status]
    pins = orders.usable_pins(hall, shop.pins, {each.name: each for each in open_orders})
    tables = {
        "moulds": moulds,
        "machines": tuple(machines),
        "orders": tuple(orders.with_lots_that_fit(hall, open_orders, pins)),
        "pins": pins,
    }
    return shop.model_copy(update=tables)


def _without_the_retired(first: Shop, master: Master) -> Shop:
    moulds = {each.name for each in master.shop.moulds}
    machines = tuple(
        each.model_copy(update={} if each.mounted_mould in moulds else {"mounted_mould": NO_MOULD})
        for each in first.machines[: len(master.shop.machines)]
    )
    return first.model_copy(update={"machines": machines, "moulds": first.moulds[: len(moulds)]})


def _under_its_own_name(each: Posting, book: orders.Book) -> Posting:
    order = book.booked.get(each.order_name or "")
    is_former = order and order.since and each.ends <= order.since
    return each._replace(order_name=order.former_name, product=order.was_for) if order and is_former else each


def _finished(master: Master, book: orders.Book, postings: Iterable[Posting]) -> dict[str, int]:
    """The good pieces of each open order that have left its last stage."""
    names, rows, found = KnownNames(book.booked), defaultdict[str | None, list[Posting]](list), {}
    for each in postings:
        rows[names.meant_by(each.order_name)].append(each)
    for name, order in ((name, book.booked[name]) for name in book.totals if not book.booked[name].status):
        pieces = sum(each.good for each in finished_of(master.hall, order.product, rows[name]))
        found[name] = 0 if order.product in master.hall.products else pieces
    return found


def _write_orders(path: Path, book: orders.Book, finished: Mapping[str, int]) -> None:
    """A plant whose order books are net says what is open too."""
    terms = {name: json.loads(each.terms) for name, each in book.booked.items()}
    own = list(dict.fromkeys(header for each in terms.values() for header in each.get("extra", ())))
    ours = [key for key in TABLES["orders"] if key not in ("name", "product", "quantity")]
    ours = [key for key in ours if key != "late_fee" or any(key in each for each in terms.values())]
    quantities = {name: max(1, total.quantity) for name, total in book.totals.items()}
    rows = (
        [
            *(name, each.product, quantities.get(name, 1), each.status),
            *([max(0, quantities.get(name, 1) - finished.get(name, 0))] if finished else ()),
            *(*map(terms[name].get, ours), *map(terms[name].get("extra", {}).get, own)),
        ]
        for name, each in book.booked.items()
    )
    write_csv(
        path,
        [
            "name",
            "product",
            "quantity",
            "status",
            *["open"] * bool(finished),
            *ours,
            *(f"extra: {header}" for header in own),
        ],
        rows,
    )


def _rows(master: Master, postings: Iterable[Posting]) -> Iterator[list[object]]:
    """A row whose shift the calendar no longer has gets that shift's clock times."""
    shifts, names = ShiftTimes(master.hall), dict[tuple[float | None, float | None, str], tuple[object, ...] | None]()
    for each in postings:
        times: tuple[object, ...] = (
            None,
            None,
            *(time and master.in_iso(time) for time in (each.start, each.finish)),
            None,
        )
        if each.timing == "none" or (each.start or 0.0) > each.ends:
            times = None, None, None, None, master.in_iso(each.ends)
        elif each.timing != "clock":
            if (key := (each.start, each.finish, each.timing)) not in names:
                period = tuple(master.moment(time or 0.0).replace(tzinfo=None) for time in key[:2])
                day = period[0].date()
                fitting = [
                    name
                    for name in (shifts.names if each.timing == "shift" else [None])
                    if shifts.period(day, name) == period
                ]
                names[key] = (day, fitting[0], None, None, None) if fitting else None
            times = names[key] or times
        good = None if each.is_sublot_run or each.activity != "run" else each.good or 0
        yield [
            *(each.key, *times, each.activity, each.machine, each.order_name, each.sublot, each.product, each.mould),
            *(each.quantity or each.size, good, each.scrap, each.shots, each.cavities),
        ]


def _readings(ledger: Ledger, master: Master) -> Iterator[list[object]]:
    """Where the master data have changed, the rows alone might not give today's ages. Those are then read too."""
    values = [
        each for each in ledger.rows(StatedValue, "at > ?", master.start) if each.key in KEYS and each.value is not None
    ]
    if ledger.master(ledger.updates[0].id) is not master:
        status = status_of(ledger, plant := loaded_plant(ledger, derived(ledger, ledger.now)))
        values += [StatedValue(ledger.now, "mould", name, "age", each.age) for name, each in status.moulds.items()]
        overhauled = (each for each in plant.hall.moulds.values() if each.overhaul_limit)
        values += [
            StatedValue(ledger.now, "mould", each.name, "overhaul_age", each.overhaul_age) for each in overhauled
        ]
        values += [StatedValue(ledger.now, "machine", name, "age", each.age) for name, each in status.machines.items()]
    stock = stock_of(ledger, master, ledger.now)  # the order books that tell of shipments are not exported
    values += [StatedValue(ledger.now, "product", name, "stock", max(0, each.ready)) for name, each in stock.items()]
    known: dict[str, Container[str]] = {
        "mould": master.hall.moulds,
        "machine": master.hall.machines,
        "product": master.hall.routes,
    }
    for each in {each[:4]: each for each in values if each.name in known[each.kind]}.values():
        names = (each.name if each.kind == kind else None for kind in known)
        yield [master.in_iso(each.at), *names, *(each.value if each.key == key else None for key in KEYS)]
