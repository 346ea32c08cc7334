"""Read and add to the tables of a plant file, as they stood after some update."""

import json
import secrets
import sqlite3
import time
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, TypeVar

from twin.store.master import Master
from twin.store.rows import BookedOrder, Posting, Revision, StatedValue, Statement
from twin.store.schema import VERSIONED

Row = TypeVar("Row", Posting, BookedOrder, Statement, StatedValue)
_TABLES = {Posting: "postings", BookedOrder: "orders", Statement: "statements", StatedValue: "readings"}
_FIELDS = {
    Posting: Posting._fields,
    BookedOrder: BookedOrder._fields,
    Statement: Statement._fields,
    StatedValue: StatedValue._fields,
}
_MOST_PARAMETERS = 900


class Ledger:
    def __init__(self, connection: sqlite3.Connection, path: Path, revision: str | None = None) -> None:
        """A `revision` that has been undone, or is another plant's, gives the latest."""
        self.connection, self.path = connection, path
        query = "SELECT id, revision, as_of, is_stated, summary FROM updates WHERE NOT is_undone ORDER BY id"
        updates = [Revision._make(row) for row in connection.execute(query)]
        known = [each.revision for each in updates]
        self.updates = updates[: known.index(revision) + 1] if revision in known else updates
        self._masters: dict[int, Master] = {}
        self._changes = 0

    @property
    def latest(self) -> Revision:
        return self.updates[-1]

    @property
    def now(self) -> float:
        return self._times[-1]

    @cached_property
    def _times(self) -> list[float]:
        """From when each update is in force. A time that nobody stated gives way to any that is stated later."""
        times, stated = [], 0.0
        for each in self.updates:
            stated = max(stated, each.as_of) if each.is_stated else stated
            times.append(max(stated, each.as_of))
        return list(accumulate(reversed(times), min))[::-1]

    def in_force(self, at: float) -> int:
        """The update whose master data and order book hold at a time."""
        return self.updates[max(0, bisect_right(self._times, at) - 1)].id

    def time_of(self, update: int) -> float:
        return self._times[max(0, bisect_right([each.id for each in self.updates], update) - 1)]

    def master(self, update: int | None = None) -> Master:
        (number,) = self._one(f"SELECT id FROM masters WHERE {self._known(update)}")
        if number not in self._masters:
            shop, retired = self._one("SELECT shop, retired FROM masters WHERE id = ?", number)
            self._masters[number] = Master.stored(shop, retired, str(self.path))
        return self._masters[number]

    def habit(self, key: str) -> Any:
        found = self._one(f"SELECT value FROM habits WHERE key = ? AND {self._known()}", key)
        return json.loads(found[0]) if found else None

    def rows(self, kind: type[Row], where: str = "1", *values: object, update: int | None = None) -> list[Row]:
        """In the order in which they were added."""
        query = f"SELECT {', '.join(_FIELDS[kind])} FROM {_TABLES[kind]} WHERE ({where}) AND {self._known(update)}"
        return sorted(map(kind._make, self.connection.execute(query, values)), key=lambda each: each.id)

    def rows_among(
        self, kind: type[Row], column: str, values: Collection[object], update: int | None = None
    ) -> list[Row]:
        found = (
            row
            for some in _portions(list(values))
            for row in self.rows(kind, f"{column} IN ({', '.join('?' * len(some))})", *some, update=update)
        )
        return sorted(found, key=lambda each: each.id)

    def postings_of(self, orders: Iterable[str]) -> list[Posting]:
        """Also those that were booked before the order was known, and so may lack its leading zeros or its line."""
        names = {part.lstrip("0") for name in orders for part in (name, name.rpartition("/")[0] or name)}
        return self.rows_among(Posting, "ltrim(order_name, '0')", names)

    def nearest_posting(self, where: str, *values: object, is_before: bool) -> Posting | None:
        order = "slot DESC, ends DESC, place DESC" if is_before else "slot, ends, place"
        query = f"SELECT {', '.join(Posting._fields)} FROM postings WHERE {where} AND {self._known()} ORDER BY {order}"
        found = self._one(query + " LIMIT 1", *values)
        return Posting._make(found) if found else None

    def first_event_after(self, at: float) -> float | None:
        """The earliest that a row can begin which has ended since, or that a reading was taken."""
        ends = self._one(f"SELECT begins FROM postings WHERE ends > ? AND {self._known()} ORDER BY ends LIMIT 1", at)
        read = self._one(f"SELECT at FROM readings WHERE at > ? AND {self._known()} ORDER BY at LIMIT 1", at)
        return min((found[0] for found in (ends, read) if found), default=None)

    def closed_orders(self, update: int) -> list[str]:
        query = f"SELECT name FROM orders WHERE status IS NOT NULL AND {self._known(update)} ORDER BY id"
        return [name for (name,) in self.connection.execute(query)]

    def products_by_order(self) -> dict[str, str]:
        return dict(self.connection.execute(f"SELECT name, product FROM orders WHERE {self._known()}"))

    def begin_update(self, as_of: float, is_stated: bool) -> None:
        """What is added from now on belongs to it."""
        revision = secrets.token_hex(6)
        query = "INSERT INTO updates (revision, as_of, is_stated, made_at, summary) VALUES (?, ?, ?, ?, '')"
        number = self.connection.execute(query, (revision, as_of, is_stated, time.time())).lastrowid
        self.updates.append(Revision(number or 0, revision, as_of, is_stated, ""))
        self._changes = 0
        vars(self).pop("_times", None)

    @property
    def has_changed(self) -> bool:
        """Whether the update that has begun has added or superseded anything."""
        return self._changes > 0

    def end_update(self, summary: str) -> None:
        self.connection.execute("UPDATE updates SET summary = ? WHERE id = ?", (summary, self.latest.id))

    def drop_update(self) -> None:
        """One that has changed nothing, so that --undo takes back one that has."""
        self.connection.execute("DELETE FROM updates WHERE id = ?", (self.updates.pop().id,))
        vars(self).pop("_times", None)

    def undo_update(self) -> Revision:
        undone = self.updates.pop()
        for table in VERSIONED:
            self.connection.execute(f"UPDATE {table} SET superseded = NULL WHERE superseded = ?", (undone.id,))
            self.connection.execute(f"UPDATE {table} SET superseded = added WHERE added = ?", (undone.id,))
        self.connection.execute("UPDATE updates SET is_undone = 1 WHERE id = ?", (undone.id,))
        vars(self).pop("_times", None)
        return undone

    def add(self, kind: type[Row], rows: Iterable[tuple[object, ...]]) -> None:
        columns = [*_FIELDS[kind][:-2], "added"]
        query = f"INSERT INTO {_TABLES[kind]} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
        values = [tuple(row[:-2]) + (self.latest.id,) for row in rows]  # noqa: RUF005
        self._changes += self.connection.executemany(query, values).rowcount

    def supersede(self, kind: type[Row], rows: Iterable[Row]) -> None:
        query = f"UPDATE {_TABLES[kind]} SET superseded = ? WHERE id = ?"
        values = [(self.latest.id, each.id) for each in rows]
        self._changes += self.connection.executemany(query, values).rowcount

    def set_master(self, master: Master) -> None:
        self.connection.execute("UPDATE masters SET superseded = ? WHERE superseded IS NULL", (self.latest.id,))
        query = "INSERT INTO masters (added, shop, retired) VALUES (?, ?, ?)"
        self._changes += self.connection.execute(query, (self.latest.id, *master.texts)).rowcount

    def set_habit(self, key: str, value: object) -> None:
        if value != self.habit(key):
            query = "UPDATE habits SET superseded = ? WHERE key = ? AND superseded IS NULL"
            self.connection.execute(query, (self.latest.id, key))
            query = "INSERT INTO habits (added, key, value) VALUES (?, ?, ?)"
            self._changes += self.connection.execute(query, (self.latest.id, key, json.dumps(value))).rowcount

    def _known(self, update: int | None = None) -> str:
        """The plus signs keep SQLite from choosing an index by these columns."""
        number = update or self.latest.id
        return f"+added <= {number} AND (+superseded IS NULL OR +superseded > {number})"

    def _one(self, query: str, *values: object) -> Any:
        return self.connection.execute(query, values).fetchone()


def _portions(values: Sequence[object]) -> Iterator[Sequence[object]]:
    return (values[first : first + _MOST_PARAMETERS] for first in range(0, len(values), _MOST_PARAMETERS))
