"""The plans that the floor was given, with their times."""

import json
import time
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from twin.plans.activity import Activity
from twin.store.ledger import Ledger
from twin.store.master import Master


class Release(NamedTuple):
    number: int
    at: float
    """The moment that it was made for."""
    plans: dict[str, Any]
    """A plans file with one plan."""
    activities: list[list[Any]]
    """The kind, order, sublot, machine, mould, start, end and size of each, in real time."""


def add_release(
    ledger: Ledger,
    master: Master,
    at: float,
    plans: Mapping[str, Any],
    activities: Iterable[Activity],
    keep: Iterable[str],
) -> int:
    """The orders to `keep` go on with the end that an earlier plan gave them, if this one no longer has them."""
    rows = [
        [*each[:5], master.seconds(each.start, each.end <= each.start), master.seconds(each.end, True), each.size]
        for each in activities
    ]
    earlier, ends = _ends(ledger, at), dict[str, float]()
    for kind, order, *_, end, _ in rows:
        if kind == "run":
            ends[str(order)] = max(float(end or 0.0), ends.get(str(order), 0.0))
    ends = {name: earlier[name] for name in keep if name in earlier} | ends
    query = "INSERT INTO releases (after_update, made_at, at, plans, activities, ends) VALUES (?, ?, ?, ?, ?, ?)"
    values = ledger.latest.id, time.time(), at, *map(json.dumps, (plans, rows, ends))
    return ledger.connection.execute(query, values).lastrowid or 0


def releases(ledger: Ledger, at: float = float("inf"), most: int = -1) -> list[Release]:
    """Those that were for that time or an earlier one, the latest first."""
    query = "SELECT id, at, plans, activities FROM releases WHERE at <= ? ORDER BY id DESC LIMIT ?"
    rows = ledger.connection.execute(query, (at + 1, most))
    return [Release(number, moment, json.loads(plans), json.loads(times)) for number, moment, plans, times in rows]


def planned_ends(ledger: Ledger, master: Master, at: float) -> dict[str, float]:
    """In working time. A plan that is for this very moment does not change the state that it was made for."""
    return {name: master.working_time(end) for name, end in _ends(ledger, at - 2).items()}


def _ends(ledger: Ledger, at: float) -> dict[str, float]:
    query = "SELECT ends FROM releases WHERE at <= ? ORDER BY id DESC LIMIT 1"
    found = ledger.connection.execute(query, (at + 1,)).fetchone()
    return dict(json.loads(found[0])) if found else {}
