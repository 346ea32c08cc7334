"""The rows of a record file as postings, with their real times."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, get_args

from twin.basics.errors import InputError, Problem, raise_problems, unknown_name
from twin.basics.fields import Unreadable, finite
from twin.basics.words import quoted
from twin.files.record.cells import restore_names
from twin.files.record.columns import COUNTERS, COUNTS, KINDS, counting_layout
from twin.files.record.dispatch import Dispatch, DispatchReader
from twin.files.record.reading import Log
from twin.files.record.sheet import has_counts, log_sheet
from twin.files.record.shifts import ShiftTimes
from twin.files.shop.loaded import LoadedShop
from twin.files.tables.sheets import Sheet
from twin.files.tables.strays import warn
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES, Kind
from twin.record.remarks import warn_of
from twin.record.row import RecordRow
from twin.store.master import Master
from twin.store.rows import STILL_GOING_ON, Posting, Timing
from twin.time.working_time import MOST_YEARS

Cells = dict[str, Any]
_WHOLE = ("sublot", "quantity", "cavities", *COUNTERS)


@dataclass
class Given:
    """What one or more files say."""

    postings: list[Posting] = field(default_factory=list)
    cancelled: list[Posting] = field(default_factory=list)
    headers: set[str] = field(default_factory=set)


class _Times(NamedTuple):
    timing: Timing
    start: float | None
    finish: float | None
    slot: float


def read_record(
    path: Path, master: Master, hall: Hall, products: Mapping[str, str], columns: Mapping[str, str], as_of: float
) -> Given:
    """`hall` has the open orders, and `products` every order that the plant knows."""
    sheet = log_sheet(path, LoadedShop(hall, master.habits), columns, may_count=True, needs_all_columns=False)
    if isinstance(sheet, Dispatch):
        log = Log(sheet.sheet)
        rows = DispatchReader(hall, sheet, log.faults, log.doubts, products).read()
        raise_problems((each for each in log.faults if not each.value), log.locate)
        warn_of(f"{path}: some rows are doubtful, and are used all the same.", log.doubts + log.unreadable_rows(), 1)
        named = {
            number: cells.get("order") for number, cells in zip(sheet.sheet.numbers, sheet.sheet.rows, strict=True)
        }
        rows = [row._replace(order=str(named[row.number])) if row.pieces and named[row.number] else row for row in rows]
        return given_rows(master, rows, path.name, as_of)
    if len({row.get("replication") for row in sheet.rows}) > 1:
        raise InputError(
            f"{sheet.place(column='replication')}: the log holds several replications. Keep the rows of one"
        )
    restore_names(sheet, hall, products)
    _settle_ids(sheet)
    return _Reader(master, sheet, path.name, as_of).given()


def given_rows(master: Master, rows: Iterable[RecordRow], label: str, as_of: float, of: Master | None = None) -> Given:
    """Of rows in working time, which is that `of` another calendar if one is given."""
    rows, hours, seen = list(rows), (of or master).hours, Counter[str]()
    shift_ends = {(row.machine, row.shift_start): row.end for row in sorted(rows, key=lambda row: row.end or 0.0)}
    sheet = Sheet(label, counting_layout({}), None, {key: key for key in KINDS}, [row.number for row in rows], [])
    for row in rows:
        cells: Cells = {
            key: getattr(row, key) for key in ("order", "sublot", "machine", "mould", "quantity", "cavities")
        }
        cells |= {"activity": row.kind, "product": row.product}
        if row.is_count and row.kind == "run":
            cells |= {"good": row.good, "scrap": row.scrap, "shots": row.shots}
        if row.shift_start is not None:
            end = shift_ends[row.machine, row.shift_start] or row.shift_start
            cells["period"] = hours.date_of(row.shift_start, end == row.shift_start), hours.date_of(end, True)
        else:
            cells["start"] = None if row.start is None else hours.date_of(row.start, row.start == row.end)
            cells |= {
                key: None if time is None else hours.date_of(time, True)
                for key, time in (("end", row.end), ("done_by", row.done_by))
            }
        if row.line:  # the floor may add several rows for one order
            seen[key := f"dispatch {row.issued_after or 0:.6f} {row.line}"] += 1
            cells["id"] = key + f" ({seen[key]})" * (seen[key] > 1)
        sheet.rows.append({key: cell for key, cell in cells.items() if cell is not None})
    return _Reader(master, sheet, label, as_of).given()


def slot_of(master: Master, shifts: ShiftTimes, moment: float, is_an_end: bool) -> float:
    return master.seconds(shifts.around(master.moment(moment).replace(tzinfo=None), is_an_end)[0])


def _settle_ids(sheet: Sheet) -> None:
    """In place. Of two rows with one id, a cancelled one stands. Otherwise they must agree."""
    found: dict[object, int] = {}
    problems, dropped = [], set()
    for index, row in enumerate(sheet.rows):
        if "id" in row and (first := found.setdefault(row["id"], index)) != index:
            if "cancelled" in row and "cancelled" not in sheet.rows[first]:
                dropped.add(first)
            elif row == sheet.rows[first] or "cancelled" in sheet.rows[first]:
                dropped.add(index)
            else:
                problems.append(
                    f"{sheet.place(index, 'id')}: row {sheet.numbers[first]} has the id {quoted(row['id'])} too, with "
                    "other figures. Remove one. If this column does not tell rows apart, give --columns id=none"
                )
    if problems:
        raise InputError(*problems[:10])
    sheet.numbers[:] = [number for index, number in enumerate(sheet.numbers) if index not in dropped]
    sheet.rows[:] = [row for index, row in enumerate(sheet.rows) if index not in dropped]


class _Reader:
    def __init__(self, master: Master, sheet: Sheet, file: str, as_of: float) -> None:
        self._master, self._sheet, self._file, self._as_of = master, sheet, file, as_of
        self._shifts, self._problems = ShiftTimes(master.hall), list[Problem]()
        self._period, self._slot = cache(self._period_of), cache(partial(slot_of, master, self._shifts))
        self._good = "good" if sheet.headers.keys() & {"good", "good_counter"} or not has_counts(sheet) else "quantity"

    def given(self) -> Given:
        given, places = Given(headers=set(self._sheet.headers.values())), Counter[object]()
        for posting, is_cancelled in self._with_services_placed(list(self._postings())):
            places[key := None if posting.timing == "none" else posting.group] += 1
            (given.cancelled if is_cancelled else given.postings).append(posting._replace(place=places[key]))
        raise_problems(self._problems, lambda path: self._sheet.place(*path))  # type: ignore[arg-type]
        return replace(given, postings=_without_doubled_reversals(given.postings, given.cancelled))

    def _postings(self) -> Iterator[tuple[Posting, bool]]:
        for index, row in enumerate(self._sheet.rows):
            before = len(self._problems)
            self._check(index, row)
            times = self._times(index, row) if len(self._problems) == before else None
            if times and (posting := self._posting(index, row, times)):
                yield posting, "cancelled" in row

    def _check(self, index: int, row: Cells) -> None:
        """In place, whole numbers become integers."""
        for key, cell in row.items():
            if isinstance(cell, Unreadable):
                self._problems.append(Problem((index, key), cell.reason))
            elif key in COUNTS or key in _WHOLE:
                least = -(2**53) if key in (self._good, *COUNTS) else 0
                if type(cell) in (int, float) and least <= cell < 2**53 and cell == int(cell):
                    row[key] = int(cell)
                else:
                    self._problems.append(Problem((index, key), f"{quoted(cell)} is not a count. Give a whole number"))
        activity = row["activity"] = str(row.get("activity", "run")).replace(" ", "_").replace("-", "_")
        if activity not in get_args(Kind):
            self._problems.append(unknown_name((index, "activity"), "such activity as", activity, get_args(Kind)))

    def _times(self, index: int, row: Cells) -> _Times | None:
        key = "start"
        try:
            start, finish = self._seconds(row.get("start")), self._seconds(row.get(key := "end"), True)
            if start is not None and finish is not None and finish < start:
                start = finish if row["start"] == row["end"] else start  # a working time on the edge of a shift
                if finish < start:
                    raise ValueError("the row ends before it starts. Mend one of them")
            if (moment := finish if start is None else start) is not None:
                return _Times("clock", start, finish, self._slot(moment, start in (None, finish)))
            if "period" in row:
                begins, ends = map(self._master.seconds, row["period"])
                return _Times("shift", begins, ends, begins)
            if (key := "date") in row:
                self._period(row["date"], None)
                return self._period(row["date"], row.get(key := "shift"))
            done_by = self._seconds(row.get(key := "done_by"), True)
        except ValueError as error:
            self._problems.append(Problem((index, key), str(error)))
            return None
        if "shift" in row:
            self._problems.append(Problem((index, "date"), "the row has a shift, but no date. Add it"))
        return _Times("none", None, done_by, self._as_of if done_by is None else done_by)

    def _seconds(self, cell: object, ending: bool = False) -> float | None:
        if cell is None:
            return None
        if isinstance(cell, str):
            raise ValueError(f"{quoted(cell)} is neither a number nor a date. Write it like 2027-03-01 14:00")
        if isinstance(cell, date) and abs(cell.year - self._master.moment(self._master.start).year) >= MOST_YEARS - 1:
            raise ValueError(f"{quoted(cell)} is {MOST_YEARS} years from the calendar's start. Check it")
        return self._master.seconds(cell if isinstance(cell, date) else finite(cell), ending)

    def _period_of(self, day: object, shift: str | None) -> _Times:
        start, end = map(self._master.seconds, self._shifts.period(day, shift))
        return _Times("shift" if shift else "day", start, end, start)

    def _posting(self, index: int, row: Cells, times: _Times) -> Posting | None:
        timing, start, finish, slot = times
        has_counts = not row.keys().isdisjoint((*COUNTS, *COUNTERS))
        if (
            self._good == "quantity"
            and "quantity" in row
            and (has_counts or not ("sublot" in row and timing == "clock"))
        ):
            row["good"], has_counts = row.pop("quantity"), True
        is_blank = row["activity"] == "run" and not has_counts
        begins = next(time for time in (start, finish, slot) if time is not None)
        if is_blank and timing != "clock" and ("sublot" in row or begins >= self._as_of) and "id" not in row:
            return None  # a line of a form that nobody has filled in yet
        if timing == "clock":
            ends = STILL_GOING_ON if finish is None else finish
        else:
            ends = slot if finish is None else finish if begins >= self._as_of else min(finish, self._as_of)
        names = (row.get(key) for key in ("activity", "order", "sublot", "product", "machine", "mould"))
        figures = (row.get(key) for key in ("quantity", "cavities", *COUNTERS))
        counts = (row.get(key) if row["activity"] == "run" else None for key in COUNTS)
        fields = (*names, *figures, timing, start, finish, row.get("id"), *counts, slot, 0, begins, ends)
        posting = Posting._make((*fields, None, None, False, self._file, str(self._sheet.numbers[index]), 0, 0))
        return posting._replace(product=row["item"]) if "item" in row and "product" not in row else posting

    def _with_services_placed(self, found: list[tuple[Posting, bool]]) -> list[tuple[Posting, bool]]:
        """Among rows that have times, a service that has none was done by the start of its mould's next row."""
        waiting: dict[str | None, list[int]] = {}
        last_start: dict[str | None, float] = {}
        for index, (each, _) in enumerate(found):
            if each.activity in MOULD_SERVICES and each.timing == "none" and each.finish is None and not each.key:
                waiting.setdefault(each.mould, []).append(index)
            elif each.activity == "run" and each.start is not None and (mould := each.mould or self._only_mould(each)):
                for at in waiting.pop(mould, ()):  # the latest row may stand on top
                    done_by = max(each.start, last_start.get(mould, -math.inf))
                    found[at] = (
                        found[at][0]._replace(finish=done_by, slot=done_by, begins=done_by, ends=done_by),
                        found[at][1],
                    )
                last_start[mould] = each.start
        return found

    def _only_mould(self, each: Posting) -> str | None:
        hall = self._master.hall
        option = (
            hall.option(each.product, each.machine, None) if each.product and each.machine in hall.machines else None
        )
        return option and option.mould


def _without_doubled_reversals(postings: list[Posting], cancelled: list[Posting]) -> list[Posting]:
    """Some systems both mark a row as cancelled and book its negative."""
    if not cancelled:
        return postings
    marked, booked = (Counter(each.figures() for each in some) for some in (cancelled, postings))
    kept = []
    for each in postings:
        if each.pieces < 0 and marked[mirror := each.figures(-1)] and not booked[mirror]:
            marked[mirror] -= 1
            warn(f"{each.source}: this reverses a row that is marked as cancelled, so it is not taken off again")
        else:
            kept.append(each)
    return kept
