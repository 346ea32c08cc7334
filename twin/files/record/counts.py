"""The rows of a record that count pieces. Pieces that were made count, whatever else is wrong with their row."""

from collections import Counter
from typing import Any

from twin.basics.errors import Problem, unknown_name
from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.record.shifts import ShiftTimes, divide_shifts
from twin.files.record.timed_rows import Cells, is_overtime, time_in
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall
from twin.record.joining import FASTEST
from twin.record.remarks import Remark
from twin.record.row import RecordRow


class CountReader:
    def __init__(self, hall: Hall, sheet: Sheet, faults: list[Problem], doubts: list[Remark]) -> None:
        self._hall, self._sheet, self._faults, self._doubts = hall, sheet, faults, doubts
        self._good = "good" if "good" in sheet.headers else "quantity"
        self._shifts = ShiftTimes(hall)
        self._counts: list[RecordRow] = []

    def takes(self, row: Cells) -> bool:
        """Not a setup or a stop, nor a service that has times, nor a sublot's run that has times and no counts."""
        is_timed = "start" in row or "end" in row
        if (kind := row.get("activity", "run")) != "run":
            return kind == "service" and "mould" in row and "machine" in self._sheet.headers and not is_timed
        return not ("sublot" in row and is_timed) or "good" in row or "scrap" in row or "shots" in row

    def add(self, index: int, row: Cells) -> None:
        if row.get("activity") == "service":
            self._add_service(index, row)
        else:
            self._add_pieces(index, row)

    def _add_service(self, index: int, row: Cells) -> None:
        """Its place among the rows of the machine that last had the mould says when it was done."""
        if (mould := self._name(index, row, "mould")) is None:
            return
        last_used = (each.machine for each in reversed(self._counts) if each.mould == mould and each.machine)
        machine = self._name(index, row, "machine") or next(last_used, None) or self._hall.home_of(mould)
        start, end, shift_start = self._times(index, row)
        service = RecordRow(self._sheet.numbers[index], "service", None, None, machine, mould, start, end)
        self._counts.append(service._replace(good=0, shift_start=shift_start))

    def _add_pieces(self, index: int, row: Cells) -> None:
        if "sublot" in row and not row.keys() & {self._good, "scrap", "shots"}:
            return  # a line of a dispatch list that nobody has filled in yet
        before = len(self._faults)
        made = self._amount(index, row, self._good)
        if len(self._faults) > before:
            return
        order, machine, mould = (self._name(index, row, key) for key in ("order", "machine", "mould"))
        if machine is None and "machine" in row:
            return
        scrap, shots, cavities = (self._amount(index, row, key) for key in ("scrap", "shots", "cavities"))
        if made and "order" not in row:
            self._doubt("no order", index, f"its {made:,} pieces count for none, and the machine as standing")
        order, mould, unit_time = self._way(index, row, order, machine, mould)
        start, end, shift_start = self._times(index, row)
        is_off = start == end if shift_start is not None else is_overtime(self._hall, row)
        sublot = self._amount(index, row, "sublot") or None
        count = RecordRow(
            self._sheet.numbers[index], "run", order, sublot, machine, mould, start, end, None,
            made or 0, scrap or 0, shots, cavities or None, unit_time, shift_start, is_off,
        )  # fmt: skip
        self._counts.append(count)
        if is_off and count.pieces:
            self._doubt("outside the shifts", index, "the calendar has no work then. The pieces count")
        if shots is not None and count.cavities and count.pieces > shots * count.cavities:
            self._doubt("more pieces than shots", index, f"{count.pieces:,} from {shots:,} shots of {cavities}")

    def counts(self) -> list[RecordRow]:
        counts, label = self._counts, self._sheet.label
        seen = Counter[tuple[object, ...]]()
        for each in (each for each in counts if each.pieces and each.start is not None):
            seen[key := each[1:]] += 1
            if seen[key] > 1:
                self._doubts.append(
                    Remark("repeated", f"{label}, row {each.number}: an earlier row is the same. Both count")
                )
        divide_shifts(counts)
        for each in counts:
            took = 0.0 if each.start is None or each.end is None or each.is_overtime else each.end - each.start
            if 0 < took * FASTEST < each.planned_time:
                detail = f"{label}, row {each.number}: {each.planned_time / took:.2f} times what the cycle allows"
                self._doubts.append(Remark("faster than nominal", detail))
        return counts

    def _doubt(self, reason: str, index: int, detail: str) -> None:
        self._doubts.append(Remark(reason, f"{self._sheet.place(index)}: {detail}"))

    def _amount(self, index: int, row: Cells, key: str) -> int | None:
        if (value := row.get(key)) is None:
            return None
        if type(value) in (int, float) and 0 <= value < 2**53 and value == int(value):
            return int(value)
        reason = f"{quoted(value)} is not a count. Give a whole number, from 0"
        self._faults.append(Problem((index, key), value.reason if isinstance(value, Unreadable) else reason))
        return None

    def _name(self, index: int, row: Cells, key: str) -> str | None:
        known = getattr(self._hall, key + "s")
        if isinstance(name := row.get(key), Unreadable):
            self._faults.append(Problem((index, key), name.reason))
        elif name is None or name in known:
            return name
        else:
            self._faults.append(unknown_name((index, key), key, name, known))
        return None

    def _way(
        self, index: int, row: Cells, order: str | None, machine: str | None, mould: str | None
    ) -> tuple[str | None, str | None, float | None]:
        """The order, the mould and the nominal time for a piece."""
        if order is None:
            return None, mould, None
        hall, product = self._hall, self._hall.orders[order].product
        if (item := row.get("product", row.get("item", product))) != product:
            self._doubt("another product", index, f"order {quoted(order)} is for {quoted(product)}, not {quoted(item)}")
        if machine is None:
            return order, mould, None
        if option := hall.option(product, machine, mould):
            return order, option.mould, option.unit_time
        if hall.visit_of(order, machine) is None:
            reason = f"{quoted(product)} does not pass the stage of {quoted(machine)}. Mend the cell"
            self._faults.append(Problem((index, "machine"), reason))
            return None, mould, None
        option = hall.likest_option(product, machine, mould)
        if mould is None and hall.options_on(product, machine):
            self._doubt("no mould", index, f"taken to be {quoted(option.mould)}")
        else:
            used = f"{quoted(product)} on {quoted(machine)}" + f" with {quoted(mould)}" * bool(mould)
            self._doubt("not listed for that machine", index, f"the shop does not list {used}. The row counts")
        return order, option.mould, option.unit_time

    def _times(self, index: int, row: Cells) -> tuple[float | None, float | None, float | None]:
        """The start, the end, and the start of its shift."""
        times: dict[str, Any] = {}
        for key in ("start", "end"):
            try:
                times[key] = time_in(self._hall, row[key]) if key in row else None
            except ValueError as error:
                times[key] = None
                self._faults.append(Problem((index, key), str(error)))
        start, end = times["start"], times["end"]
        if start is not None and end is not None and end < start:
            self._faults.append(Problem((index, "end"), "the row ends before it starts. Mend one of them"))
            return start, None, None
        if start is not None or end is not None or "date" not in row:
            return start, end, None
        if isinstance(day := row["date"], Unreadable):
            self._faults.append(Problem((index, "date"), day.reason))
            return None, None, None
        key = "date"
        try:
            start, end = self._shifts.span(day, None)
            if (key := "shift") in row:
                start, end = self._shifts.span(day, str(row[key]))
        except ValueError as error:
            self._faults.append(Problem((index, key), str(error)))
        return start, end, start
