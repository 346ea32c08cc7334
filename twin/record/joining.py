"""Join the rows that a shop has counted to those of a file, so that each counts once.

The file may be the whole record, with corrections, or only the new rows. A row that it gives again takes the place of
the counted one. Where a row could be either a correction or more work, a remark says which it was taken for.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from twin.basics.words import quoted
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES
from twin.record.remarks import Remark
from twin.record.row import RecordRow

FASTEST = 1.25
"""Cycles are seldom kept to the second, so only pieces that should have taken this much longer are doubted."""
FEWEST_TO_BE_SURE = 3
"""So many rows with no time must all come again before the file is taken for the whole record without a word."""
_CURE = "If that is wrong, replan from the first shop with the whole record"


def joined(
    counted: Sequence[RecordRow], given: Sequence[RecordRow], label: str, since: float, at: float
) -> tuple[list[RecordRow], list[Remark]]:
    """The shop had counted up to `since`."""
    again: dict[tuple[float | None, str | None], RecordRow]
    again = {(each.issued_after, each.line): each for each in given if each.line}
    counted = [each for each in counted if not _is_retimed(each, again.get((each.issued_after, each.line)))]
    lines = _joined_lines(*([each for each in rows if each.line and each.is_count] for rows in (counted, given)))
    old, new = ([each for each in rows if not (each.line and each.is_count)] for rows in (counted, given))
    join = _Join(old, new, label, since)
    return [*join.rows(at), *lines], join.remarks


def without_rows_before_the_shop(
    hall: Hall, rows: Sequence[RecordRow], label: str
) -> tuple[list[RecordRow], list[Remark]]:
    """A shop that has counted nothing, and in which no machine is free before some time, stands as it was then."""
    opening, kept, remarks = min(machine.available for machine in hall.machines.values()), [], []
    for each in rows:
        if opening > 0 and each.machine and each.start is not None and each.start < opening:
            is_off = not each.is_count and hall.is_off_the_machine(each.kind, each.order, each.mould)
            place = hall.moulds[each.mould or ""] if is_off else hall.machines[each.machine]
            if each.start < place.available >= (each.end or each.start):
                detail = f"it lies before {quoted(place.name)} is available, so the shop is taken to allow for it"
                remarks.append(Remark("already counted", f"{label}, row {each.number}: {detail}"))
                continue
        kept.append(each)
    return kept, remarks


class _Join:
    def __init__(self, counted: list[RecordRow], given: list[RecordRow], label: str, since: float) -> None:
        self._counted, self._given, self._label, self._since = counted, given, label, since
        self.remarks: list[Remark] = []
        self._again: set[int] = set()
        """The numbers of the counted rows that the file gives again."""
        self._fresh: list[RecordRow] = []
        """The file's rows that are none of those."""
        self._repeats = 0
        """How many finished rows come again unchanged, as they do in a whole record."""

    def rows(self, at: float) -> list[RecordRow]:
        self._match_clock_times()
        self._match_shifts()
        repeated = self._match_figures()
        missing = [each for each in self._counted if each.number not in self._again]
        is_whole = self._repeats > 0 and self._repeats >= len(missing)
        missing = list(self._not_corrected(missing, is_whole))
        if repeated and at > self._since and (missing or self._repeats < FEWEST_TO_BE_SURE or not self._fresh):
            for each in repeated:
                detail = f"its {each.pieces:,} pieces are taken for those counted before. If they are new, date the row"
                self._remark("no time to tell it by", each, detail)
        self._note_additions(missing)
        for each in missing if is_whole else ():
            what = f"the {each.kind.replace('_', ' ')} of {quoted(each.order or each.mould)} on {quoted(each.machine)}"
            detail = f"the file repeats the other counted rows, but not {what}. That still counts. {_CURE}"
            if each.pieces or not each.is_count or each.kind != "run":
                self.remarks.append(Remark("counted, and now missing", f"{self._label}: {detail}"))
        return [*missing, *self._given]

    def _match_clock_times(self) -> None:
        """Such a row is known by its subject and its time. It may have ended since."""
        counted: dict[object, list[RecordRow]] = defaultdict(list)
        for each in (each for each in self._counted if not each.is_count):
            counted[_subject(each)].append(each)
        for each in (each for each in self._given if not each.is_count):
            same = [old for old in counted[_subject(each)] if _overlap(old, each)]
            self._again.update(old.number for old in same)
            self._repeats += (
                each.end is not None and each.end <= self._since and any(old.end == each.end for old in same)
            )
            self._fresh += [] if same else [each]

    def _match_shifts(self) -> None:
        """Other figures for a counted shift correct it, unless the shift had time left for a few more."""
        old, new = _by_slot(self._counted), _by_slot(self._given)
        repeats = sum(len(rows) for slot, rows in old.items() if slot in new and _total(new[slot]) == _total(rows))
        self._repeats += repeats
        shift_ends: dict[object, float] = defaultdict(float)
        for each in self._counted:
            shift_ends[each.machine, each.shift_start] = max(
                shift_ends[each.machine, each.shift_start], each.end or 0.0
            )
        for slot, rows in new.items():
            if slot not in old:
                self._fresh += rows
                continue
            before, now, row = _total(old[slot]), _total(rows), rows[-1]
            is_added = False
            if any(each.takes_back for each in rows):  # it speaks of what was counted, so it cannot replace that
                self._add_to_the_shift(old[slot], rows)
                continue
            if row.shift_start is not None and 0 < before != now and not (repeats and now > before):
                end, work = shift_ends[row.machine, row.shift_start], sum(r.planned_time for r in (*old[slot], *rows))
                has_room = end >= self._since and work <= FASTEST * (end - row.shift_start)
                is_added = not repeats and 0 < now < before and has_room
                verb = "are added to" if is_added else "replace"
                detail = f"its {now:,} pieces {verb} the {before:,} that were counted for that shift. {_CURE}"
                self._remark("the same shift again", row, detail)
            self._again.update(each.number for each in old[slot] if not is_added)

    def _add_to_the_shift(self, counted: list[RecordRow], given: list[RecordRow]) -> None:
        if Counter(map(_figures, given)) <= Counter(map(_figures, counted)):  # they have been added before
            for each in given:
                same = (old for old in reversed(counted) if old.number not in self._again)
                self._again.add(next(old.number for old in same if _figures(old) == _figures(each)))

    def _match_figures(self) -> list[RecordRow]:
        """A row with no time is known only by its figures, and was done when it was first counted."""
        counted: dict[object, list[RecordRow]] = defaultdict(list)
        for each in (each for each in self._counted if each.start is None):
            counted[_figures(each)].append(each)
        repeated = []
        for index, each in enumerate(self._given):
            if each.start is None and (same := counted[_figures(each)]):
                old = same.pop(0)
                times = [time for time in (old.done_by, each.done_by) if time is not None]
                self._given[index] = each._replace(done_by=min(times, default=None))
                self._again.add(old.number)
                self._repeats += 1
                repeated += [each] * bool(each.pieces)
            elif each.start is None:
                self._fresh.append(each)
        return repeated

    def _not_corrected(self, missing: list[RecordRow], is_whole: bool) -> Iterator[RecordRow]:
        """A row whose order, machine or date is corrected looks like a new one, and leaves a counted one missing."""
        rivals: dict[object, list[RecordRow]] = defaultdict(list)
        for each in self._fresh:
            for trait in self._traits(each, is_whole):
                rivals[trait].append(each)
        used: set[int] = set()
        for old in missing:
            found = (each for trait in self._traits(old, is_whole) for each in rivals.get(trait, ()))
            if (new := next((each for each in found if each.number not in used), None)) is None:
                yield old
                continue
            used.add(new.number)
            what = f"{old.pieces:,} pieces" if old.is_count else "run"
            detail = f"it replaces the {what} of {quoted(old.order)} on {quoted(old.machine)}, counted before. {_CURE}"
            self._remark("taken for a correction", new, detail)

    def _traits(self, each: RecordRow, is_whole: bool) -> Iterator[tuple[object, ...]]:
        """What a row shares with its correction. The less a file repeats, the more that must be."""
        if each.kind != "run" or (each.is_count and not each.pieces):
            return
        time, figures = _time(each), (each.good, each.scrap, None if each.is_count else each.sublot)
        if time is not None:
            yield "the order", each.machine, time, figures if each.is_count else each.end is None or each.end > time
        if time is not None and self._repeats:
            yield "the machine", each.order, time, figures
            yield "the order and the count", each.machine, time, each.is_count or each.end is None or each.end > time
        if is_whole:
            yield "the time", each.order, each.machine, figures
        if is_whole and time is None:
            yield "the count", each.order, each.machine
            yield "the order", each.machine, figures

    def _note_additions(self, kept: list[RecordRow]) -> None:
        untimed, shifts = Counter[object](), dict[object, RecordRow]()
        for each in (each for each in kept if each.pieces):
            untimed[each.order, each.machine] += (each.good or 0) * (each.start is None)
            shifts[each.machine, each.shift_start] = each
        for each in (each for each in self._fresh if each.pieces):
            if each.start is None and (before := untimed[each.order, each.machine]):
                detail = (
                    f"its {each.good:,} pieces are added to the {before:,} that were counted for {quoted(each.order)}. "
                    "If it is a running total, replan from the first shop"
                )
                self._remark("no time to tell it by", each, detail)
            elif (
                each.shift_start is not None and each.machine and (old := shifts.get((each.machine, each.shift_start)))
            ):
                detail = f"it counts beside the {old.pieces:,} pieces of {quoted(old.order)} in that shift. {_CURE}"
                self._remark("the same shift again", each, detail)

    def _remark(self, reason: str, row: RecordRow, detail: str) -> None:
        self.remarks.append(Remark(reason, f"{self._label}, row {row.number}: {detail}"))


def _is_retimed(old: RecordRow, new: RecordRow | None) -> bool:
    """A setup or a service on a dispatch sheet may come again with a start, with another one, or without."""
    return new is not None and not (old.is_count and new.is_count)


def _joined_lines(counted: Sequence[RecordRow], given: Sequence[RecordRow]) -> list[RecordRow]:
    """A dispatch sheet's line that comes again keeps its time, unless it was its machine's last and has made more."""
    last = {each.machine: each for each in counted if each.pieces}
    before: dict[object, list[RecordRow]] = defaultdict(list)
    for each in counted:
        before[each.issued_after, each.line].append(each)
    again = {(each.issued_after, each.line) for each in given}
    rows = [each for each in counted if (each.issued_after, each.line) not in again]
    for each in given:
        old = olds.pop(0) if (olds := before[each.issued_after, each.line]) else None
        if old and old.done_by is not None and each.end is None:
            went_on = each.pieces > old.pieces and (not old.pieces or last[old.machine] is old)
            if not went_on and (each.done_by is None or old.done_by < each.done_by):
                each = each._replace(done_by=old.done_by)
        rows.append(each)
    return rows


def _subject(each: RecordRow) -> tuple[object, ...]:
    if each.kind in (*MOULD_SERVICES, "repair") and each.mould:
        return each.kind, each.mould
    return (each.kind, each.order, each.sublot, each.machine) if each.kind == "run" else (each.kind, each.machine)


def _overlap(old: RecordRow, new: RecordRow) -> bool:
    one, other = old.as_entry().activity, new.as_entry().activity
    rounding = 1e-9 * max(1.0, one.start)
    if abs(one.start - other.start) <= rounding:
        # One of no length may be followed at once by another of its kind.
        return old.end is None or (one.duration > 0) == (other.duration > 0 or new.end is None) or old.kind == "run"
    return other.start + rounding < one.end and one.start + rounding < other.end


def _time(each: RecordRow) -> float | None:
    return each.start if each.shift_start is None else each.shift_start


def _by_slot(rows: Sequence[RecordRow]) -> dict[object, list[RecordRow]]:
    found: dict[object, list[RecordRow]] = {}
    for each in (each for each in rows if each.is_count and each.start is not None):
        found.setdefault((each.order, each.machine, _time(each), each.kind != "run" and each.mould), []).append(each)
    return found


def _total(rows: Sequence[RecordRow]) -> int:
    return sum(each.pieces for each in rows)


def _figures(each: RecordRow) -> tuple[object, ...]:
    return each.order, each.machine, each.good, each.scrap, each.shots, each.kind != "run" and (each.kind, each.mould)
