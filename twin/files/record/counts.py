"""The rows of a record that count pieces. Pieces that were made count, whatever else is wrong with their row."""

from collections import Counter
from collections.abc import Iterable, Mapping

from twin.basics.errors import Problem, unknown_name
from twin.basics.fields import Unreadable
from twin.basics.words import quoted
from twin.files.record.columns import COUNTERS, COUNTS
from twin.files.record.shifts import ShiftTimes, divide_shifts
from twin.files.record.timed_rows import Cells, is_overtime, other_product, time_in, way_without_an_order
from twin.files.tables.sheets import Sheet
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES, SERVICES
from twin.record.counters import from_counters, latest
from twin.record.doubts import FAR_OVER
from twin.record.joining import FASTEST
from twin.record.remarks import Remark
from twin.record.reversals import netted
from twin.record.row import Counters, RecordRow

_ONLY_WEARS = "If it has left the order book, all is well: the row still wears its mould, where that can be told"


class CountReader:
    def __init__(
        self,
        hall: Hall,
        sheet: Sheet,
        faults: list[Problem],
        doubts: list[Remark],
        closed: Mapping[str, str] | None = None,
    ) -> None:
        """`closed` has the products of the orders that are over, which the hall lacks."""
        self._closed = closed or {}
        self._hall, self._sheet, self._faults, self._doubts = hall, sheet, faults, doubts
        self._good = "good" if sheet.headers.keys() & {"good", "good_counter"} else "quantity"
        self._shifts = ShiftTimes(hall)
        self._counts: list[RecordRow] = []
        self._cancelled = Counter[object]()

    def takes(self, row: Cells) -> bool:
        """Not a setup or a stop, nor a service that has times, nor a sublot's run that has times and no counts."""
        is_timed = "start" in row or "end" in row
        if (kind := row.get("activity", "run")) != "run":
            has_a_place = "machine" in self._sheet.headers or "date" in row
            is_placed = (kind in MOULD_SERVICES and "mould" in row and has_a_place) or "done_by" in row
            return kind in ("setup", *SERVICES) and is_placed and not is_timed
        return not ("sublot" in row and is_timed) or not row.keys().isdisjoint((*COUNTS, *COUNTERS))

    def add(self, index: int, row: Cells) -> None:
        count = len(self._counts)
        if row.get("activity", "run") == "run":
            self._add_pieces(index, row)
        elif row["activity"] in MOULD_SERVICES and "mould" in row:
            self._add_service(index, row)
        elif machine := self._name(index, row, "machine"):
            order, mould = self._name(index, row, "order"), self._name(index, row, "mould")
            names = row["activity"], order, row.get("sublot"), machine, mould
            self._counts.append(RecordRow(self._sheet.numbers[index], *names, None, None, good=0))
        if len(self._counts) > count and row.keys() & {"done_by", "cancelled"}:
            self._counts[-1] = self._marked(index, row, self._counts[-1])

    def _marked(self, index: int, row: Cells, each: RecordRow) -> RecordRow:
        if "cancelled" in row:
            self._cancelled[each[1:6], each.good, each.scrap] += 1
            return each._replace(good=0, scrap=0, shots=None, counters=None, is_cancelled=True)
        return each._replace(done_by=self._time(index, row, "done_by"))

    def _add_service(self, index: int, row: Cells) -> None:
        """Its place among the rows of the machine that last had the mould says when it was done."""
        if (mould := self._name(index, row, "mould")) is None:
            return
        last_used = (each.machine for each in reversed(self._counts) if each.mould == mould and each.machine)
        machine = self._name(index, row, "machine") or next(last_used, None) or self._hall.home_of(mould)
        start, end, shift_start = self._times(index, row)
        service = RecordRow(self._sheet.numbers[index], row["activity"], None, None, machine, mould, start, end)
        self._counts.append(service._replace(good=0, shift_start=shift_start))

    def _add_pieces(self, index: int, row: Cells) -> None:
        if "sublot" in row and not row.keys() & {self._good, *COUNTS, *COUNTERS}:
            return  # a line of a dispatch list that nobody has filled in yet
        before = len(self._faults)
        made = self._amount(index, row, self._good)
        if len(self._faults) > before:
            return
        order = None if row.get("order") in self._closed else self._name(index, row, "order")
        machine, mould = self._name(index, row, "machine"), self._name(index, row, "mould")
        if machine is None and "machine" in row:
            return
        scrap, shots, cavities = (self._amount(index, row, key) for key in ("scrap", "shots", "cavities"))
        product = other_product(self._hall, order, row)
        if made and "order" not in row and not product:
            self._doubt("no order", index, f"its {made:,} pieces count for none, and the machine as standing")
        if product:  # they serve its orders, whichever is named
            order, row = None, {**row, "order": ""}
        order, mould, unit_time = self._way(index, row, order, machine, mould)
        if order is None and mould and unit_time is not None and not cavities:
            way = way_without_an_order(self._hall, row, machine, mould, self._closed)
            cavities = way.cavities if way and way.cavities != self._hall.moulds[mould].cavities else None
        start, end, shift_start = self._times(index, row)
        is_off = start == end if shift_start is not None else is_overtime(self._hall, row)
        sublot = self._amount(index, row, "sublot") or None
        count = RecordRow(
            self._sheet.numbers[index], "run", order, sublot, machine, mould, start, end, None,
            made or 0, scrap or 0, shots, cavities or None, unit_time, shift_start, is_off,
        )  # fmt: skip
        count = count._replace(product=product) if product else count
        if not row.keys().isdisjoint(COUNTERS):
            good, scrap, shots_so_far = (self._amount(index, row, key) for key in COUNTERS)
            count = count._replace(counters=(good, scrap, shots_so_far))
        self._counts.append(count)
        if is_off and count.pieces:
            self._doubt("outside the shifts", index, "the calendar has no work then. The pieces count")
        cavities = cavities or (self._hall.moulds[mould].cavities if mould else None)
        if (
            shots is not None
            and cavities
            and count.pieces > shots * cavities * (1 if count.cavities else FAR_OVER) >= 0
        ):
            self._doubt("more pieces than shots", index, f"{count.pieces:,} from {shots:,} shots of {cavities}")

    def counts(self, earlier: Iterable[RecordRow] = ()) -> list[RecordRow]:
        """`earlier` rows have the totals from which the counters go on."""
        label, counts = self._sheet.label, self._with_counters_read(earlier)
        counts = netted(self._without_doubled_reversals(counts), within_shifts=True)[0]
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
            family = self._hall.families.get(each.product or self._hall.product_of(each.order) or "", [None])
            if 0 < took * FASTEST * len(family) < each.planned_time:
                detail = f"{label}, row {each.number}: {each.planned_time / took:.2f} times what the cycle allows"
                self._doubts.append(Remark("faster than nominal", detail))
            elif each.shots and (needed := self._shots_for(each)) and each.shots > FAR_OVER * needed:
                cure = "If that is a running total, give --columns counter=" + self._sheet.headers.get("shots", "shots")
                detail = f"{label}, row {each.number}: {each.shots:,.0f} shots, where {needed:,} would do. {cure}"
                self._doubts.append(Remark("more shots than pieces", detail))
        return counts

    def _shots_for(self, each: RecordRow) -> int:
        product = each.product or self._hall.product_of(each.order)
        option = self._hall.option(product, each.machine, each.mould) if product and each.machine else None
        return (
            -(-each.pieces // (each.cavities or (option or self._hall.moulds[each.mould]).cavities))
            if each.mould
            else 0
        )

    def _without_doubled_reversals(self, counts: list[RecordRow]) -> list[RecordRow]:
        """Some systems both mark a row as cancelled and book its negative."""
        booked, kept = Counter((each[1:6], each.good, each.scrap) for each in counts if self._cancelled), []
        for each in counts:
            mirror = each[1:6], -(each.good or 0), -each.scrap
            if each.takes_back and self._cancelled[mirror] and not booked[mirror]:
                self._cancelled[mirror] -= 1
            else:
                kept.append(each)
        return kept

    def _with_counters_read(self, earlier: Iterable[RecordRow]) -> list[RecordRow]:
        counts, earlier = list(self._counts), list(earlier)
        if not (given := [(each, index) for index, each in enumerate(counts) if each.counters]):
            return counts
        first = min(each.time for each, _ in given)
        before = [(each, -1) for each in earlier if each.counters and each.time < first]
        totals: dict[str | None, Counters] = {}
        unread = [(each, -1) for each in (*earlier, *counts) if each.pieces > 0 and not each.counters]
        for each, index in sorted([*before, *given, *unread], key=lambda pair: pair[0].time):
            key = each.machine or each.order
            if index >= 0:
                took = max(self._hall.shop.shift_length, (each.end or 0.0) - (each.start or 0.0))
                counts[index], note = from_counters(each, totals.get(key), FASTEST * took / (each.unit_time or 1e-9))
                self._doubts += [Remark("a counter", f"{self._sheet.label}, row {each.number}: {note}")] * bool(note)
            totals[key] = latest(totals.get(key), each.counters or (None, None, None), each.pieces > 0)
        return counts

    def _doubt(self, reason: str, index: int, detail: str) -> None:
        self._doubts.append(Remark(reason, f"{self._sheet.place(index)}: {detail}"))

    def _amount(self, index: int, row: Cells, key: str) -> int | None:
        if (value := row.get(key)) is None:
            return None
        least = -(2**53) if key in (self._good, *COUNTS) else 0
        if type(value) in (int, float) and least <= value < 2**53 and value == int(value):
            return int(value)
        reason = f"{quoted(value)} is not a count. Give a whole number" + ", from 0" * (not least)
        self._faults.append(Problem((index, key), value.reason if isinstance(value, Unreadable) else reason))
        return None

    def _name(self, index: int, row: Cells, key: str) -> str | None:
        known = getattr(self._hall, key + "s")
        if isinstance(name := row.get(key), Unreadable):
            self._faults.append(Problem((index, key), name.reason))
        elif name is None or name in known:
            return name
        else:
            self._faults.append(unknown_name((index, key), key, name, known, _ONLY_WEARS * (key == "order")))
        return None

    def _way(
        self, index: int, row: Cells, order: str | None, machine: str | None, mould: str | None
    ) -> tuple[str | None, str | None, float | None]:
        """The order, the mould and the nominal time for a piece."""
        if order is None:
            way = way_without_an_order(self._hall, row, machine, mould, self._closed) if "order" in row else None
            return (None, way.mould, way.unit_time) if way else (None, mould, None)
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

    def _time(self, index: int, row: Cells, key: str) -> float | None:
        try:
            return time_in(self._hall, row[key]) if key in row else None
        except ValueError as error:
            self._faults.append(Problem((index, key), str(error)))
            return None

    def _times(self, index: int, row: Cells) -> tuple[float | None, float | None, float | None]:
        """The start, the end, and the start of its shift."""
        if "period" in row:  # of a shift, as it was when the row was booked
            begins, ends = (time_in(self._hall, moment) for moment in row["period"])
            return begins, ends, begins
        start, end = self._time(index, row, "start"), self._time(index, row, "end")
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
