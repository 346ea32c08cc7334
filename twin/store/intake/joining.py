"""Join a file's rows to the booked ones, so that each counts once.

A row with an id is known by it. Other rows form groups, by machine and shift, and a file's group replaces the booked
one. Where that could lose work, or where rows have no time to be known by, the file could mean two things. It is then
refused, unless a flag says which.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from twin.basics.errors import InputError
from twin.basics.words import counted, listed, quoted
from twin.files.record.shifts import ShiftTimes
from twin.store.intake.postings import Given, slot_of
from twin.store.intake.twins import twins
from twin.store.ledger import Ledger
from twin.store.rows import Posting

Mode = Literal["add", "replace", "whole"] | None
Group = tuple[str, float]
MOST_NAMED = 10
_DAY = 86_400.0
_FLAGS = (
    "Give --replace if the file is right for those shifts, or --add if its rows are further work. Give --whole if it "
    "is the whole record of every machine, from its first row to its last"
)
_FLAGS_WITH_NO_TIME = (
    "Give --add if rows with no time are new work, or --whole if they are the totals so far, which replace all earlier "
    "such rows"
)


@dataclass
class Change:
    added: list[Posting] = field(default_factory=list)
    removed: list[Posting] = field(default_factory=list)
    known: int = 0
    """How many of the file's rows were booked already."""
    missing: list[Posting] = field(default_factory=list)
    """Booked rows that a file lacks, though it repeats most others of their time."""


def joined(ledger: Ledger, given: Given, mode: Mode, as_of: float) -> Change:
    join = _Join(ledger, given, mode, as_of)
    join.rows_with_ids()
    join.groups()
    join.rows_with_no_time()
    join.rows_left_out()
    join.rows_of_another_kind()
    if join.refusals:
        more = len(join.refusals) - MOST_NAMED
        shown = [*join.refusals[:MOST_NAMED], *[f"... and {more:,} more like these"] * (more > 0)]
        raise InputError(*shown, f"Nothing was booked. {'. '.join(join.cures)}")
    return join.change


def _has_no_time(each: Posting) -> bool:
    return each.timing == "none" and each.finish is None


def _alike(rows: Iterable[Posting]) -> Counter[tuple[object, ...]]:
    return Counter(each.given for each in rows)


def _sum(rows: Iterable[Posting], key: str) -> int:
    return sum(getattr(each, key) or 0 for each in rows)


def _has_all_counted(rows: Iterable[Posting]) -> bool:
    """A row that was set aside is judged again when it comes again."""
    return not any(each.aside for each in rows)


class _Join:
    def __init__(self, ledger: Ledger, given: Given, mode: Mode, as_of: float) -> None:
        self._ledger, self._given, self._mode, self._as_of = ledger, given, mode, as_of
        self._master = ledger.master()
        self._shifts, self._has_other_shifts = ShiftTimes(self._master.hall), dict[int, bool]()
        self.change, self.refusals, self.cures = Change(), list[str](), dict[str, None]()
        self._timed = [each for each in (*given.postings, *given.cancelled) if not _has_no_time(each)]
        self._booked: dict[Group, list[Posting]] = defaultdict(list)
        self._spoken_for: set[int] = set()
        """The booked rows that the file repeats or replaces."""
        for first, last in _stretches(sorted({each.slot for each in self._timed}), is_one=mode == "whole"):
            for each in ledger.rows(Posting, "slot BETWEEN ? AND ?", first - _DAY, last + _DAY):
                self._booked[each.subject, self._slot_today(each)].append(each)
        self._slots: dict[Group, list[float]] = defaultdict(list)
        """By subject and day."""
        for subject, slot in self._booked:
            self._slots[subject, slot // _DAY].append(slot)

    def _slot_today(self, each: Posting) -> float:
        """The shifts may have moved since it was booked."""
        if each.added not in self._has_other_shifts:
            then = self._ledger.master(each.added)
            self._has_other_shifts[each.added] = then.shop.calendar != self._master.shop.calendar
        if each.timing == "none" or not self._has_other_shifts[each.added]:
            return each.slot
        if each.timing == "clock":
            return slot_of(self._master, self._shifts, each.begins, each.start in (None, each.finish))
        if each.timing == "day":
            return self._master.seconds(self._shifts.period(self._master.moment(each.slot).date(), None)[0])
        return slot_of(self._master, self._shifts, (each.slot + (each.finish or each.slot)) / 2, False)

    def rows_with_ids(self) -> None:
        given = {each.key: each for each in self._given.postings if each.key}
        keys = [*given, *(each.key for each in self._given.cancelled if each.key)]
        booked: dict[str | None, list[Posting]] = defaultdict(list)
        for each in self._ledger.rows_among(Posting, "key", keys):
            booked[each.key].append(each)
        for key in keys:
            new, old = given.get(key), booked[key]
            if new and _has_no_time(new) and old and all(map(_has_no_time, old)):
                self._take_as_a_total([new], old, self._is_the_latest(old))
            elif new and [each.given for each in old] == [new.given] and _has_all_counted(old):
                self._keep(old, 1)
            else:
                self._replace(old, [new._replace(place=old[0].place) if old else new] if new else [])

    def groups(self) -> None:
        given: dict[Group, list[Posting]] = defaultdict(list)
        cancelled: dict[Group, list[Posting]] = defaultdict(list)
        for rows, into in ((self._given.postings, given), (self._given.cancelled, cancelled)):
            for each in (each for each in rows if not _has_no_time(each)):
                into[each.group].append(each)
        for group in {**given, **cancelled}:
            rows, gone = given[group], cancelled[group]
            old = self._rivals(group, [*rows, *gone])
            self._group(
                [each for each in rows if not each.key], [each for each in gone if not each.key], old, [*rows, *gone]
            )

    def _rivals(self, group: Group, rows: Sequence[Posting]) -> list[Posting]:
        """The booked rows that these speak of. A day's row speaks of all its shifts, and counts not of stops."""
        subject, slot = group
        end = max((each.finish or slot for each in rows if each.timing == "day"), default=slot)
        near = (
            at
            for day in (slot // _DAY - 1, slot // _DAY, slot // _DAY + 1)
            for at in self._slots.get((subject, day), ())
        )
        found = [
            each
            for at in near
            for each in self._booked[subject, at]
            if at == slot or slot < at < end or (each.timing == "day" and at < slot < (each.finish or at))
        ]
        activities, has_ids = {each.activity for each in rows}, all(each.key for each in rows)
        orders = {each.order_name for each in rows}
        return [
            each
            for each in found
            if each.id not in self._spoken_for
            and not _has_no_time(each)
            and (each.activity in activities or self._mode in ("replace", "whole"))
            and not (each.key and has_ids)
            # Between rows with ids and rows without, only those of one order can be the same work.
            and (bool(each.key) == has_ids or each.order_name in orders)
        ]

    def _group(self, new: list[Posting], cancelled: list[Posting], old: list[Posting], every: list[Posting]) -> None:
        """`every` row of the file in this group, those with ids too."""
        if self._is_booked(new, old) and not (
            cancelled and _alike(cancelled).keys() & _alike(old).keys() - _alike(new).keys()
        ):
            self._keep(old if new and len(old) == len(new) else [], len(new))
        elif self._mode == "add" or (
            self._mode is None and old and new and all(self._ends_one_of(each, old) for each in new)
        ):
            self._add(new, cancelled, old)
        elif self._mode is None and (reason := self._doubt(every, new, old)):
            shift = self._master.in_words(every[0].slot)
            self.refusals.append(f"{_rows(every)}: for {quoted(every[0].subject)} from {shift}, {reason}")
            self.cures[_FLAGS] = None
        else:
            self._replace(old, new)

    def _is_booked(self, new: Sequence[Posting], old: Sequence[Posting]) -> bool:
        """As the whole group, or as one earlier file's part of it."""
        if not new:
            return not old
        parts: dict[object, list[Posting]] = defaultdict(list)
        for each in old if self._mode in (None, "add") else ():
            parts[each.added, each.file].append(each)
        wanted = _alike(new)
        return any(
            len(some) == len(new) and _alike(some) == wanted and _has_all_counted(some)
            for some in (old, *parts.values())
        )

    def _doubt(self, every: Sequence[Posting], new: Sequence[Posting], old: Sequence[Posting]) -> str | None:
        counted_rows = [each for each in old if not each.aside]
        named = {(each.order_name, each.sublot) for each in every}
        if lost := [
            each
            for each in counted_rows
            if each.order_name
            and (each.order_name, each.sublot) not in named
            and (each.pieces or each.activity != "run" or each.is_sublot_run)
        ]:
            return f"the file lacks the {_described(lost)} booked there"
        orders = {each.order_name for each in counted_rows}
        sums = [
            sum(each.pieces for each in new),
            *(sum(each.pieces for each in new if each.order_name == name) for name in orders),
        ]
        if min(sums) < 0:
            return (
                f"the rows add up to {min(sums):,} pieces"
                + f", beside the {_described(counted_rows)} booked there" * bool(counted_rows)
            )
        if apart := [
            each
            for each in counted_rows
            if (each.pieces or each.timing == "clock") and not any(_may_correct(row, each) for row in every)
        ]:
            return f"no row has the time or the id of the {_described(apart)} booked there"
        return None

    def _ends_one_of(self, row: Posting, old: Iterable[Posting]) -> bool:
        return any(_is_begun_as(each, row) for each in old)

    def _add(self, new: Sequence[Posting], cancelled: Sequence[Posting], old: Sequence[Posting]) -> None:
        """Rows that are booked already are not added again."""
        to_cancel, orders = _alike(cancelled) - _alike(new), {each.order_name for each in new if each.pieces >= 0}
        kept, reversed_figures = [], {each.figures(-1) for each in new}
        for each in old:
            if (
                to_cancel[each.given]
                or (each.aside and each.order_name in orders and each.figures() not in reversed_figures)
                or any(_is_begun_as(each, row) for row in new)
            ):
                to_cancel[each.given] -= bool(to_cancel[each.given])
                self._replace([each], [])
            else:
                kept.append(each)
        booked, last = _alike(each for each in kept if not each.aside), max((each.place for each in old), default=0)
        for each in new:
            self.change.known += (is_known := booked[each.given] > 0)
            booked[each.given] -= 1
            self.change.added += [] if is_known else [each._replace(place=last + each.place)]
        self._spoken_for.update(each.id for each in kept)

    def rows_with_no_time(self) -> None:
        new = [each for each in self._given.postings if _has_no_time(each) and not each.key]
        if not new and not (self._mode == "whole" and any(map(_has_no_time, self._given.postings))):
            return
        old = [
            each
            for each in self._ledger.rows(Posting, "timing = 'none' AND finish IS NULL")
            if each.id not in self._spoken_for
        ]
        of_now = [each for each in old if each.slot == self._as_of and not each.key]
        if self._mode == "whole":
            totals: dict[object, tuple[list[Posting], list[Posting]]] = defaultdict(lambda: ([], []))
            for side, rows in enumerate((new, old)):
                for each in rows:
                    totals[each[:6]][side].append(each)
            for given, booked in totals.values():
                self._take_as_a_total(given, booked, True)
        elif self._is_booked(new, of_now):
            self.change.known += len(new)
        elif self._mode == "add":
            again = {each.order_name for each in new}
            self._replace([each for each in old if each.aside and each.order_name in again], [])
            repeated = self._repeated(new, of_now)
            last = max((each.place for each in of_now), default=0)
            self.change.added += [each._replace(place=last + each.place) for each in new if each.given not in repeated]
        else:
            self.refusals.append(f"{_rows(new)}: with no date or time, this cannot be told from what is booked")
            self.cures[_FLAGS_WITH_NO_TIME] = None

    def _repeated(self, new: Sequence[Posting], of_now: Sequence[Posting]) -> set[tuple[object, ...]]:
        """The rows that counted when this file was given before, if it comes again for those that were set aside."""
        aside = {(each.added, each.file) for each in of_now if each.aside}
        before = [each for each in of_now if (each.added, each.file) in aside and not each.aside]
        return set(_alike(before)) if _alike(before) <= _alike(new) else set()

    def _take_as_a_total(self, new: Sequence[Posting], old: Sequence[Posting], may_have_gone_on: bool) -> None:
        """Only what a total has gained is made by now, since a service or a reading may lie after the rest."""
        counted_rows = [each for each in old if not each.aside]
        gains = [_sum(new, key) - _sum(counted_rows, key) for key in ("good", "scrap", "shots")]
        is_alike = bool(new and counted_rows) and new[0][:6] == counted_rows[0][:6] and not any(new[0].counters)
        if is_alike and not any(gains) and (new[0].activity == "run" or len(new) == len(counted_rows)):
            self._keep(counted_rows, len(new))
            self._replace([each for each in old if each.aside], [])
        elif is_alike and min(gains) >= 0 and new[0].activity == "run" and may_have_gone_on:
            self._keep(counted_rows, 0)
            shots = None if new[-1].shots is None else gains[2]
            self._replace(
                [each for each in old if each.aside], [new[-1]._replace(good=gains[0], scrap=gains[1], shots=shots)]
            )
        elif made := [each for each in counted_rows if each.pieces or each.activity != "run"]:
            then = {"slot": made[-1].slot, "begins": made[-1].slot, "ends": made[-1].slot, "place": made[-1].place}
            self._replace(old, [each._replace(**then) for each in new])  # type: ignore[arg-type]
        else:
            self._replace(old, new)

    def _is_the_latest(self, old: Sequence[Posting]) -> bool:
        """Whether its machine has made nothing else since, so that a higher count is more work and not a correction."""
        where = "machine = ? AND aside IS NULL AND (good > 0 OR scrap > 0)"
        latest = self._ledger.nearest_posting(where, old[0].machine, is_before=True)
        return latest is None or latest.key == old[0].key

    def rows_left_out(self) -> None:
        slots = [each.slot for each in self._timed if self._master.start - 31 * _DAY < each.begins <= self._as_of]
        if not slots:
            return
        first, last = min(slots), max(slots)
        end = max(each.ends for each in self._timed if each.slot == last)
        begin = min(each.begins for each in self._timed if each.slot == first)
        left_out = [
            each
            for (_, slot), rows in self._booked.items()
            for each in rows
            if each.id not in self._spoken_for
            and (each.timing != "clock" or (begin <= max(each.begins, each.ends - 1) and each.begins <= end))
            and (
                first < slot <= end
                if each.timing == "none"
                else first <= slot <= last or (slot < end and first <= slot and self._is_by_day)
            )
        ]
        if self._mode == "whole":
            self._replace(left_out, [])
        elif self.change.known >= max(3, 3 * len(left_out)):
            activities = {each.activity for each in self._timed}
            self.change.missing = [
                each for each in left_out if each.activity in activities and not each.aside and each.timing != "none"
            ]

    def rows_of_another_kind(self) -> None:
        known = {each.key or each.given for each in self.change.removed}
        fresh = [each for each in self.change.added if (each.key or each.given) not in known]
        for each, found in twins(self._ledger, fresh) if self._mode != "add" else ():
            if found := [other for other in found if other.id not in self._spoken_for]:
                if self._mode is None:
                    same = f"this may be the same work as the {_described(found)} of {_rows(found)}"
                    self.refusals.append(f"{each.source}: {same}")
                    self.cures["Give --replace if it counts in their place, or --add if it is further work"] = None
                else:
                    self._replace(found, [])

    @property
    def _is_by_day(self) -> bool:
        return self._timed[-1].timing == "day"

    def _keep(self, old: Iterable[Posting], repeats: int) -> None:
        self._spoken_for.update(each.id for each in old)
        self.change.known += repeats

    def _replace(self, old: Iterable[Posting], new: Iterable[Posting]) -> None:
        """A row that comes again as it was keeps what was known of it."""
        old = [each for each in old if each.id not in self._spoken_for]
        same = {each.given: each for each in old if not each.aside}
        for each in new:
            if before := same.get(each.given):
                each = each._replace(
                    begins=before.begins, ends=before.ends, size=before.size, is_trusted=before.is_trusted
                )
            self.change.added.append(each)
        self.change.removed += old
        self._spoken_for.update(each.id for each in old)


def _stretches(slots: Sequence[float], is_one: bool) -> list[tuple[float, float]]:
    """So that one row with a wrong year does not have years of rows read."""
    found: list[tuple[float, float]] = []
    for slot in slots:
        first = found.pop()[0] if found and (is_one or slot - found[-1][1] < 7 * _DAY) else slot
        found.append((first, slot))
    return found


def _is_begun_as(old: Posting, new: Posting) -> bool:
    """Whether a row gives the end of one that had none."""
    return (
        old.timing == "clock" and old.finish is None is not new.finish and (old[:3], old.start) == (new[:3], new.start)
    )


def _may_correct(new: Posting, old: Posting) -> bool:
    if bool(new.key) != bool(old.key):
        return (new.order_name, new.pieces) == (old.order_name, old.pieces)
    if old.timing == "day" and new.timing != "day":
        return False
    if new.timing != "clock" or old.timing != "clock" or new.is_sublot_run:
        return True
    return new.begins == old.begins or new.ends == old.ends or (new.begins < old.ends and old.begins < new.ends)


def _rows(rows: Sequence[Posting]) -> str:
    return f"{rows[0].file}, row{'s' * (len(rows) > 1)} {listed([each.row for each in rows], most=4)}"


def _described(rows: Sequence[Posting]) -> str:
    pieces = Counter[str]()
    for each in rows:
        pieces[each.order_name or ""] += each.pieces
    if all(each.pieces for each in rows):
        return listed([f"{counted(count, 'piece')} of {quoted(name)}" for name, count in pieces.items()], most=3)
    kinds = (
        each.activity.replace("_", " ") + f" of {quoted(each.order_name)}" * bool(each.order_name) for each in rows
    )
    return listed(list(dict.fromkeys(kinds)), most=3)
