"""Take in the whole open order book: what is new, what has changed, and what is gone and so closed."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from twin.basics.checked import Record
from twin.basics.errors import InputError, Locator, Problem, raise_problems, unknown_name
from twin.basics.words import quoted
from twin.files.shop.columns import layout_of
from twin.files.shop.order_rows import with_line
from twin.files.shop.order_table import OrderFile
from twin.files.tables.names import KnownNames
from twin.files.tables.strays import warn
from twin.plant.orders import Order
from twin.plant.shop import DATED_KEYS
from twin.plant.status import ending_of
from twin.store.checkpoints import drop_checkpoints
from twin.store.ledger import Ledger
from twin.store.master import Master
from twin.store.rows import BookedOrder, Statement
from twin.time.moments import DatedTime
from twin.time.working_time import WorkingTime, with_working_times

Quantities = Literal["gross", "net"]
_NOT_TERMS = ("name", "product", "quantity", "status")


class _Orders(Record):
    orders: tuple[Order, ...]


class Listed(NamedTuple):
    order: BookedOrder
    quantity: int


@dataclass
class OrderTally:
    new: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    closed: list[str] = field(default_factory=list)
    reopened: list[str] = field(default_factory=list)
    restated: int = 0
    """How many open quantities were read."""


def meaning_of(ledger: Ledger, file: OrderFile, flag: Quantities | None) -> Quantities:
    """Whether the file's quantities are totals, or what is still open. The plant remembers the flag."""
    if flag:
        ledger.set_habit("quantities", flag)
    if file.is_net:
        return "net"
    if (meaning := flag or ledger.habit("quantities")) is None:
        raise InputError(
            f"{file.label}: its quantities could mean two things. Give --gross if each is the order's total, or "
            "--net if it is what is not yet finished. The plant will remember that"
        )
    return meaning


def listed_orders(ledger: Ledger, master: Master, file: OrderFile) -> list[Listed]:
    """Checked, and under the names that the plant knows them by."""
    rows, hall = [dict(row) for row in file.rows], master.hall
    products, known = KnownNames(hall.routes), ledger.products_by_order()
    _name(ledger, rows, KnownNames(known))
    problems, seen = [], dict[object, int]()
    for index, row in enumerate(rows):
        row |= {"product": product} if (product := products.meant_by(row.get("product"))) else {}
        is_over = ending_of(row.get("status", ""))
        if isinstance(name := row.get("name"), str) and seen.setdefault(name, index) != index:
            problems.append(
                Problem(("orders", index, "name"), f"{quoted(name)} is repeated. Remove one, or add a column line")
            )
        if isinstance(product := row.get("product"), str) and product not in hall.routes and not is_over:
            cure = "Add its steps to the shop and give that with --shop, or remove the row"
            problems.append(unknown_name(("orders", index, "product"), "product", product, hall.routes, cure))
    hours = file.hours or master.hours
    document = with_working_times({"orders": rows}, DATED_KEYS, hours)
    try:
        orders = _Orders.parse(document, file.locate).orders
    except InputError as error:
        raise InputError(*error.problems, *_said(problems, file.locate)) from None
    raise_problems(problems, file.locate)
    given = (row.get("lot_size") is not None for row in rows)
    return [_listed(order, has_lots, hours) for order, has_lots in zip(orders, given, strict=True)]


def _said(problems: Sequence[Problem], locate: Locator) -> tuple[str, ...]:
    try:
        raise_problems(problems, locate)
    except InputError as error:
        return error.problems
    return ()


def _listed(order: Order, has_lots: bool, hours: WorkingTime) -> Listed:
    terms = order.model_dump(mode="json", exclude={*_NOT_TERMS, "lot_size"}, exclude_defaults=True)
    terms |= {"lot_size": order.lot_size} if has_lots else {}
    for key in (key for key in DATED_KEYS["orders"] if key in terms or isinstance(getattr(order, key), DatedTime)):
        terms[key] = as_a_date(getattr(order, key), hours, key == "due").isoformat()
    return Listed(BookedOrder(order.name, order.product, order.status, None, None, _text(terms)), order.quantity)


def as_a_date(time: float, hours: WorkingTime, ending: bool) -> date:
    if isinstance(time, DatedTime):
        return time.typed
    moment = hours.date_of(time, ending)
    return moment if moment.fold else moment.replace(tzinfo=None)


def _text(terms: Mapping[str, Any]) -> str:
    return json.dumps(dict(sorted(terms.items())), ensure_ascii=False)


def _name(ledger: Ledger, rows: Sequence[dict[str, Any]], known: KnownNames) -> None:
    """In place. An order keeps its name when another line of its number comes or goes."""
    lines = [_line_of(row.get("extra")) for row in rows]
    for row, line in zip(rows, lines, strict=True):
        if line and isinstance(name := row.get("name"), str):
            row["name"] = name.removesuffix(with_line("", line))
    counts = Counter(name for row in rows if isinstance(name := row.get("name"), str))
    numbers = {known.meant_by(name) for name in counts} if any(lines) else ()
    known_lines = {
        each.name: _line_of(json.loads(each.terms).get("extra"))
        for each in ledger.rows_among(BookedOrder, "name", numbers)
    }
    for row, line in zip(rows, lines, strict=True):
        if not isinstance(name := row.get("name"), str):
            continue
        row["name"] = plain = known.meant_by(name) or name
        if line and (whole := known.meant_by(with_line(name, line))):
            row["name"] = whole
        elif line and (known_line := known_lines.get(plain)):
            row["name"] = plain if with_line("", known_line) == with_line("", line) else with_line(name, line)
            row["name"] = plain if counts[name] == 1 and not line.isdigit() else row["name"]  # a production line
        elif line and counts[name] > 1:
            row["name"] = with_line(name, line)


def _line_of(extra: object) -> str | None:
    layout = layout_of("orders")
    own = extra.items() if isinstance(extra, Mapping) else ()
    return next((str(text) for header, text in own if layout.key_and_unit(header)[0] == "line"), None)


def book_orders(
    ledger: Ledger, listed: Sequence[Listed], at: float, meaning: Quantities, given_keys: Sequence[str] | None
) -> OrderTally:
    """What a table has no column for, by its `given_keys`, an order keeps."""
    tally, names = OrderTally(), [each.order.name for each in listed]
    booked = {
        each.name: each
        for each in (*ledger.rows(BookedOrder, "status IS NULL"), *ledger.rows_among(BookedOrder, "name", names))
    }
    open_names = [each.order.name for each in listed if not each.order.status]
    stated = {each.name: each for each in ledger.rows_among(Statement, "name", open_names)}
    versions, statements = list[BookedOrder](), list[Statement]()
    for order, quantity in listed:
        old, last = booked.pop(order.name, None), stated.get(order.name)
        if old and order.status:  # its other figures are no longer kept up
            order = old._replace(status=order.status, id=0)
        elif old:
            order = _following(old, order, given_keys, at)
        statement = Statement(order.name, at, quantity, meaning == "net")
        is_stated = last is not None and last[2:4] == statement[2:4] and (last.at == at or not last.is_net)
        if not old or (not order.status and not is_stated):
            statements.append(statement)
            tally.restated += statement.is_net and old is not None
        if old is None or old[:-2] != order[:-2]:
            versions.append(order)
            ledger.supersede(BookedOrder, [old] if old else [])
        grows = bool(
            last
            and statements[-1:] == [statement]
            and (last.is_net == statement.is_net)
            and (quantity > last.quantity or not last.is_net)
        )
        if kind := _news(old, order, grows):
            getattr(tally, kind).append(order.name)
    gone = [each for each in booked.values() if not each.status]
    ledger.supersede(BookedOrder, gone)
    tally.closed += [each.name for each in gone]
    ledger.add(BookedOrder, [*versions, *(each._replace(status="closed") for each in gone)])
    ledger.add(Statement, statements)
    if earlier := ledger.postings_of(tally.new):
        drop_checkpoints(ledger, min(each.begins for each in earlier))  # their moulds can now be told
    return tally


def _news(old: BookedOrder | None, new: BookedOrder, has_another_quantity: bool) -> str | None:
    if new.status:
        return "closed" if old and not old.status else None
    if old is None or old.product != new.product:
        return "new"
    return "reopened" if old.status else "changed" if old.terms != new.terms or has_another_quantity else None


def _following(old: BookedOrder, new: BookedOrder, given_keys: Sequence[str] | None, at: float) -> BookedOrder:
    if old.product != new.product:
        if not old.status:
            warn(
                f"order {quoted(new.name)} was for {quoted(old.product)}, and is now for {quoted(new.product)}. It is "
                "taken for a new order, and the pieces that were made so far do not count for it"
            )
        return new._replace(since=at, was_for=old.product)
    terms, before = json.loads(new.terms), json.loads(old.terms)
    kept = {key: value for key, value in before.items() if given_keys is not None and key not in given_keys}
    return new._replace(since=old.since, was_for=old.was_for, terms=_text(kept | terms))
