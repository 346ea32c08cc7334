"""Judge new rows by those around them on their machine: read its counters, and set aside what cannot be true."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from twin.basics.fields import SECONDS_IN
from twin.basics.words import number
from twin.files.record.timed_rows import way_without_an_order
from twin.plant.options import Option
from twin.record.counters import from_counters, latest
from twin.record.row import Counters, RecordRow
from twin.store.intake.joining import Change
from twin.store.ledger import Ledger
from twin.store.rows import Posting

IMPOSSIBLE = 3
"""A row that counts this many times what its machine could have made is taken for a slip."""
_HAS_A_COUNTER = "aside IS NULL AND coalesce(good_counter, scrap_counter, counter) IS NOT NULL"


class Screen:
    def __init__(self, ledger: Ledger, products: Mapping[str, str], as_of: float, trust: bool) -> None:
        self._ledger, self._products, self._as_of, self._trust = ledger, products, as_of, trust
        self._master = ledger.master()
        self._aside = {
            each.figures(): each.slot for each in ledger.rows(Posting, "aside IS NOT NULL") if each.pieces > 0
        }
        self._ways: dict[object, Option | None] = {}
        self._working: dict[float, float] = {}
        self.notes: list[tuple[Posting, str]] = []
        """What had to be assumed of a counter."""

    def screened(self, change: Change) -> Change:
        added, removed = list[Posting](), list(change.removed)
        gone = {each.id for each in removed}
        touched: dict[tuple[str, str], tuple[list[Posting], list[float]]] = defaultdict(lambda: ([], []))
        for each in (*change.added, *removed):
            new, slots = touched[("machine", each.machine) if each.machine else ("order_name", each.order_name or "")]
            new += [] if each.id else [each]
            slots.append(each.slot)
        for (column, name), (new, slots) in touched.items():
            booked = [each for each in self._around(column, name, min(slots), max(slots)) if each.id not in gone]
            for before, now in self._followed(
                sorted([*booked, *new], key=lambda each: (each.slot, each.place)), min(slots)
            ):
                if not before.id or now != before:
                    added.append(now._replace(id=0))
                    removed += [before] * bool(before.id)
        return _without_idle_changes(added, _without_corrections_set_aside(added, removed), change)

    def _around(self, column: str, name: str, first: float, last: float) -> list[Posting]:
        """With the row before them, and the nearest readings of the counters on either side."""
        ledger = self._ledger
        own = "machine = ?" if column == "machine" else "ltrim(order_name, '0') = ltrim(?, '0') AND +machine IS NULL"
        found = ledger.rows(Posting, f"{own} AND slot BETWEEN ? AND ?", name, first, last)
        near = [
            ledger.nearest_posting(f"{own} AND slot < ? AND activity = 'run'", name, first, is_before=True),
            ledger.nearest_posting(
                f"{own} AND slot BETWEEN ? AND ? AND {_HAS_A_COUNTER}",
                name,
                first - 92 * 86_400,
                first - 1e-4,
                is_before=True,
            ),
            ledger.nearest_posting(f"{own} AND slot > ? AND {_HAS_A_COUNTER}", name, last, is_before=False),
        ]
        return list({each.id: each for each in (*found, *filter(None, near))}.values())

    def _followed(self, rows: Sequence[Posting], first: float) -> Iterable[tuple[Posting, Posting]]:
        """Each row of one machine, with what it becomes. Those before the slot `first` stay as they are."""
        previous_end, totals = self._master.start, None
        for _, in_slot in groupby(rows, lambda each: each.slot):
            shift = list(in_slot)
            idle = [
                each for each in shift if each.pieces < 0 and self._aside.get(each.figures(-1), each.slot) != each.slot
            ]
            reversed_orders = {each.order_name for each in shift if each.pieces < 0 and each not in idle}
            for each in shift:
                now = each
                if (
                    any(total is not None for total in each.counters)
                    and each.slot >= first
                    and not (each.id and each.aside)
                ):
                    now = self._with_counters_read(each, totals, previous_end)
                # A slip and its reversal are judged together, whichever was booked first.
                together = (
                    [row for row in shift if row.order_name == each.order_name and row not in idle]
                    if each.order_name in reversed_orders
                    else [now]
                )
                if each in idle and not each.id:
                    now = now._replace(aside="it takes back a row that is set aside")
                elif not each.id or (len(together) > 1 and not all(row.id for row in together)):
                    now = self._judged(now, together, previous_end)
                if not now.aside:
                    totals = latest(totals, now.counters, now.pieces > 0)
                elif now.pieces > 0:
                    self._aside[now.figures()] = now.slot
                yield each, now
            ends = (
                min(each.ends, self._as_of) for each in shift if each.activity == "run" and each.begins <= self._as_of
            )
            previous_end = max([previous_end, *ends])

    def _with_counters_read(self, each: Posting, totals: Counters | None, previous_end: float) -> Posting:
        given = [count if total is None else None for count, total in zip(each[15:18], each.counters, strict=True)]
        row = RecordRow(0, "run", None, None, None, None, None, None, None, given[0] or 0, given[1] or 0, given[2])
        room = self._room(each, max(previous_end, each.begins))
        row, note = from_counters(row._replace(counters=each.counters), totals, room)
        now = each._replace(good=row.good, scrap=row.scrap, shots=None if row.shots is None else int(row.shots))
        self.notes += [(each, note)] if note and (not each.id or now != each) else []
        return now

    def _judged(self, each: Posting, together: Sequence[Posting], previous_end: float) -> Posting:
        reason = self._reason(each, together, previous_end)
        if reason is None or not (self._trust or each.is_trusted):
            return each._replace(aside=reason)
        if each.begins >= self._as_of:
            each = each._replace(begins=self._as_of, ends=self._as_of)
        return each._replace(aside=None, is_trusted=True)

    def _reason(self, each: Posting, together: Sequence[Posting], previous_end: float) -> str | None:
        is_for_a_period = each.timing in ("shift", "day")
        if each.begins > self._as_of or (each.begins == self._as_of and is_for_a_period):
            return f"it starts on {self._master.in_words(each.begins)}, after the time of its update"
        pieces, shots = (
            abs(sum(figures)) for figures in zip(*((row.pieces, row.shots or 0) for row in together), strict=True)
        )
        if not (pieces or shots) or (way := self._way(each)) is None:
            return None
        room, cavities = self._room(each, previous_end), max(way.cavities, each.cavities or 1)
        for count, most, what in (
            (pieces, room * cavities / way.cavities, "pieces"),
            (shots, room / way.cavities, "shots"),
        ):
            if count > IMPOSSIBLE * most and (
                what == "pieces" or way.cavities > 1 or not pieces or shots > IMPOSSIBLE * pieces
            ):
                return f"it counts {count:,} {what}, where about {number(most, 2)} were possible since the row before"
        return None

    def _room(self, each: Posting, since: float) -> float:
        """The pieces that could have been made from then to the row's end."""
        if (way := self._way(each)) is None or not way.unit_time:
            return float("inf")
        end = self._time(min(each.ends, self._as_of) if each.timing != "clock" or each.finish is None else each.ends)
        own = (each.finish or 0.0) - (each.start or 0.0) if each.timing in ("shift", "day") else 0.0
        shift = max(self._master.shop.shift_length, own / SECONDS_IN[self._master.shop.time_unit])
        machines = 1 if each.machine else len(self._master.hall.stages[way.stage])
        return max(shift, end - self._time(min(since, each.begins))) * machines / way.unit_time

    def _time(self, seconds: float) -> float:
        if seconds not in self._working:
            self._working[seconds] = self._master.working_time(seconds)
        return self._working[seconds]

    def _way(self, each: Posting) -> Option | None:
        hall, product = self._master.hall, self._products.get(each.order_name or "") or each.product
        if (key := (product, each.machine, each.mould)) not in self._ways:
            machine, mould = each.machine, each.mould if each.mould in hall.moulds else None
            if machine is not None and machine not in hall.machines:
                self._ways[key] = None
            elif product and machine and (product, hall.stage_of[machine]) in hall.visits:
                self._ways[key] = hall.likest_option(product, machine, mould)
            elif product in hall.routes and machine is None:
                self._ways[key] = min(hall.routes[product][-1].options, key=lambda way: way.unit_time)
            else:
                self._ways[key] = way_without_an_order(hall, {}, machine, mould, {})
        return self._ways[key]


def _without_corrections_set_aside(added: Sequence[Posting], removed: Sequence[Posting]) -> list[Posting]:
    """A booked figure stands, if all that would replace it is set aside."""

    def subject(each: Posting) -> object:
        return each.key or (each.group, each.order_name)

    aside = {subject(each) for each in added if each.aside} - {subject(each) for each in added if not each.aside}
    return [each for each in removed if each.aside or subject(each) not in aside]


def _without_idle_changes(added: Sequence[Posting], removed: Sequence[Posting], change: Change) -> Change:
    """A group that would be replaced by just what it is stays as it is."""
    sides: dict[object, tuple[Counter[object], Counter[object]]] = defaultdict(lambda: (Counter(), Counter()))
    groups = {each.group for each in removed}
    for side, rows in enumerate((added, removed)):
        for each in (each for each in rows if each.group in groups):
            sides[each.group][side][each.given, each.aside is None, each.pieces, each.shots or 0] += 1
    idle = {group for group, (new, old) in sides.items() if new == old}
    kept = [each for each in added if each.group not in idle]
    known = change.known + len(added) - len(kept)
    return Change(kept, [each for each in removed if each.group not in idle], known, change.missing)
