"""Dispatch sheets that the floor has filled in, as a record. Only counts and signatures say that work was done."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import time
from typing import Any, NamedTuple

from twin.basics.errors import Problem
from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.record.counts import CountReader
from twin.files.record.signoff import Line, RowOnSheet, SignedSheet
from twin.files.record.timed_rows import time_in, timed_row
from twin.files.tables.layouts import Layout
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES, SERVICES
from twin.record.doubts import FAR_OVER
from twin.record.remarks import Remark
from twin.record.row import RecordRow


class Dispatch(NamedTuple):
    """The lines that are filled in, in the plan's order, with a row of `sheet` for each."""

    sheet: Sheet
    lines: list[Line]
    doubts: list[Remark]


def dispatch_of(label: str, sheets: Sequence[SignedSheet], layout: Layout) -> Dispatch | None:
    """None if nothing is filled in. The cells are not converted yet."""
    lines = _each_once([line for each in sheets for line in each.lines])
    if not any(line.is_filled for each in sheets for line in each.lines):
        return None
    headers = {key: name for each in sheets for key, name in each.sheet.headers.items() if key in layout.kinds}
    units = {key: unit for each in sheets for key, unit in each.sheet.units.items() if unit}
    sheet = Sheet(label, layout, sheets[0].sheet.delimiter, headers, [], [], units)
    filled = [line for line in lines if line.is_filled]
    for count, line in enumerate(filled, 1):
        number = RowOnSheet(count)
        number.place = line.place
        sheet.numbers.append(number)
        sheet.rows.append({key: _dated(cell) if key in ("start", "end") else cell for key, cell in line.cells.items()})
    return Dispatch(sheet, filled, list(_unsigned_services(label, lines)))


def _dated(cell: object) -> object:
    if isinstance(cell, time):
        return Unreadable(f"{cell:%H:%M} has no date, so the time is not used. Write it like 2027-03-01 {cell:%H:%M}")
    return cell


def _each_once(lines: list[Line]) -> list[Line]:
    """A setup or a service stands on two sheets, and either may be signed. Sending a mould off is not its service."""
    found: dict[object, Line] = {}
    for index, line in enumerate(lines):
        if (activity := line.cells["activity"]) == "mould to toolroom":
            continue
        is_shared = activity != "run" and isinstance(line.turn, int)
        twin = found.setdefault(key := (line.turn, activity) if is_shared else index, line)
        found[key] = (twin if twin.is_filled else line)._replace(cells=line.cells | twin.cells)
    return sorted(found.values(), key=lambda line: line.turn)


def _unsigned_services(label: str, lines: list[Line]) -> Iterator[Remark]:
    owed: dict[tuple[str, object], Line] = {}
    for line in lines:
        kind, cells = line.cells["activity"].replace(" ", "_"), line.cells
        subjects = {
            "service": cells.get("mould"),
            "overhaul": cells.get("mould"),
            "machine_service": cells.get("machine"),
        }
        if kind in SERVICES and (line.is_filled or line.is_recorded):
            owed.pop((kind, subjects[kind]), None)
        elif kind in SERVICES:
            owed[kind, subjects[kind]] = line
        elif cells.get("good") not in (None, 0, "0"):
            for subject in owed.keys() & subjects.items():
                detail = f"{quoted(subject[1])} has run since, so it ages on. Sign the service if it was done"
                yield Remark("service not signed", f"{label}, row {owed.pop(subject).place}: {detail}")


class DispatchReader:
    def __init__(
        self,
        hall: Hall,
        dispatch: Dispatch,
        faults: list[Problem],
        doubts: list[Remark],
        products: Mapping[str, str] | None = None,
    ) -> None:
        """`products` may have further orders, which are closed."""
        closed = {name: product for name, product in (products or {}).items() if name not in hall.orders}
        self._hall, self._dispatch, self._faults, self._doubts = hall, dispatch, faults, doubts
        self._sheet = dispatch.sheet
        self._runs = CountReader(hall, dispatch.sheet, faults, doubts, closed)

    def read(self) -> list[RecordRow]:
        """Setups and services with a start are as in any log. All else stands among the counts, in the plan's order."""
        self._doubts += self._dispatch.doubts
        found: list[RecordRow] = []
        for index, (line, row) in enumerate(zip(self._dispatch.lines, self._sheet.rows, strict=True)):
            if line.is_recorded:
                detail = "the shop has counted this work, so the row is not used. Correct the row that it came from"
                self._doubt("in the record already", index, detail)
            elif row["activity"] == "run":
                self._add_run(index, row)
            elif other := self._other(index, row):
                found.append(other)
        return list(self._placed(sorted([*found, *self._runs.counts()], key=lambda each: each.number)))[::-1]

    def _doubt(self, reason: str, index: int, detail: str) -> None:
        self._doubts.append(Remark(reason, f"{self._sheet.place(index)}: {detail}"))

    def _add_run(self, index: int, row: dict[str, Any]) -> None:
        good, pieces = row.get("good"), row.get("pieces")
        if good is None and "scrap" not in row:
            self._doubt("no count", index, "without one, the run is taken as not begun. Fill in Good")
            return
        if good is None:
            self._doubt("only scrap", index, "it is taken to have made no good pieces")
        elif isinstance(good, int | float) and isinstance(pieces, int | float) and good > FAR_OVER * pieces:
            self._doubt("far more than planned", index, f"{good:,.0f} good pieces, for a line of {pieces:,.0f}")
        self._runs.add(index, row)

    def _other(self, index: int, row: dict[str, Any]) -> RecordRow | None:
        for key in ("good", "scrap"):
            if row.get(key):
                self._faults.append(Problem((index, key), f"a {row['activity']} makes no pieces. Move them to a run"))
        if not row.keys() & {"start", "end", "signed"}:
            return None
        facts: dict[str, Any] = {key: row[key] for key in ("activity", "machine", "mould") if key in row}
        order = row.get("order") if row["activity"] == "setup" else None
        times = {key: row[key] for key in ("start", "end") if self._is_a_time(index, row, key)}
        if order in self._hall.orders and isinstance(row.get("sublot"), int) and row["sublot"] > 0:
            facts |= {"order": order, "sublot": row["sublot"]}
        found, fault = timed_row(self._hall, index, facts | {"start": 0} | times, self._sheet.numbers[index], ())
        self._faults += [fault] if fault else []
        if found is None or "start" in times:
            return found
        if found.kind not in ("setup", *SERVICES):
            self._faults.append(Problem((index, "start"), "this is required but missing. Add it"))
            return None
        order = order if order in self._hall.orders else None
        named = found.kind, order, found.sublot, found.machine, found.mould
        return RecordRow(found.number, *named, None, None, good=0, done_by=found.end)

    def _is_a_time(self, index: int, row: dict[str, Any], key: str) -> bool:
        try:
            return key in row and math.isfinite(time_in(self._hall, row[key]))
        except ValueError as error:
            self._faults.append(Problem((index, key), str(error)))
            return False

    def _placed(self, work: list[RecordRow]) -> Iterator[RecordRow]:
        """The last first. Work with no end was done before the next work on its machine, mould or pieces began."""
        began: dict[object, float] = {}
        for each in reversed(work):
            keys: list[object] = [("mould", each.mould)] if each.mould else []
            keys += [("machine", each.machine)] if each.kind not in MOULD_SERVICES else []
            keys += [(each.order, each.sublot, each.kind)] if each.kind == "run" else []
            times = [each.start, each.end]
            each = self._known_by_its_line(each)
            if each.is_count:
                if each.end is None:
                    bound = min((began[key] for key in keys if key in began), default=None)
                    each = each._replace(start=None, done_by=bound if each.done_by is None else each.done_by)
                times.append(each.done_by)
            if known := [moment for moment in times if moment is not None]:
                began |= dict.fromkeys(keys, min(known))
            yield each

    def _known_by_its_line(self, each: RecordRow) -> RecordRow:
        line, stage = self._dispatch.lines[each.number - 1], self._hall.stage_of.get(each.machine or "")
        order = each.order or (line.cells.get("order") if each.kind == "run" else None)  # it may have been closed since
        name = (
            (order, each.sublot, stage, *[each.product] * bool(each.product))
            if order
            else (each.mould, each.machine, round(line.turn))
        )
        each = each._replace(line=" ".join(map(str, (each.kind, *name))), issued_after=line.counted_to)
        # A count of 0 says that the run was not made, and so nothing of what is mounted.
        return each._replace(order=None, mould=None) if each.kind == "run" and not each.pieces else each
