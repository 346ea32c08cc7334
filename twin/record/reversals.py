"""A negative count takes pieces and shots back from the rows that booked them.

So 24,000 and then -24,000 leave no trace, even if the mould was serviced in between.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from twin.record.row import RecordRow


def netted(rows: Sequence[RecordRow], within_shifts: bool = False) -> tuple[list[RecordRow], list[RecordRow]]:
    """The rows with their reversals worked in, and what is left of the reversals that found too little to take back.

    `within_shifts`, a reversal reaches only the rows above it that have its time, and what is left stays in its place.
    """
    if not any(each.takes_back for each in rows):
        return list(rows), []
    found: dict[int, RecordRow] = dict(enumerate(rows))
    alike: dict[object, list[int]] = defaultdict(list)
    for index, each in enumerate(rows):
        if each.is_count and each.kind == "run" and not each.is_cancelled:
            alike[each.order, each.machine, within_shifts and each.time].append(index)
    left = []
    for index, each in ((index, each) for index, each in enumerate(rows) if each.takes_back and not each.is_cancelled):
        others = alike[each.order, each.machine, within_shifts and each.time]
        others = [at for at in others if at in found and not found[at].takes_back and (at < index or not within_shifts)]
        found[index] = rest = _take_back(found, each, sorted(others, key=lambda at: _distance(each, found[at], -at)))
        if rest.takes_back and not within_shifts:
            left.append(rest)
            found[index] = rest = _with(rest, (max(0, count) for count in _counts(rest)))
        if not any(_counts(rest)):
            del found[index]
    return list(found.values()), left


def _take_back(rows: dict[int, RecordRow], reversal: RecordRow, targets: Iterable[int]) -> RecordRow:
    """In place. Return what is left of the reversal."""
    owed = list(_counts(reversal))
    for index in targets:
        if min(owed) >= 0:
            break
        row = rows[index]
        taken = [min(has, max(0, -count)) for has, count in zip(_counts(row), owed, strict=True)]
        pieces = taken[0] + taken[1]
        owed = [count + some for count, some in zip(owed, taken, strict=True)]
        if not row.shots and pieces:  # its shots follow from its pieces
            owed[2] = max(0, owed[2])
        elif reversal.shots is None and row.pieces:
            taken[2] = round((row.shots or 0) * pieces / row.pieces)
        rows[index] = _with(row, (has - some for has, some in zip(_counts(row), taken, strict=True)))
        if any(taken) and not any(_counts(rows[index])):
            del rows[index]
    return _with(reversal, owed)


def _distance(reversal: RecordRow, row: RecordRow, turn: int) -> tuple[object, ...]:
    """The very row that it mirrors comes first, then those before it, the latest first."""
    then, now = row.time, reversal.time
    return (row.good, row.scrap) != (-(reversal.good or 0), -reversal.scrap), then > now, abs(now - then), turn


def _counts(row: RecordRow) -> tuple[int, int, int]:
    return row.good or 0, row.scrap, int(row.shots or 0)


def _with(row: RecordRow, counts: Iterable[int]) -> RecordRow:
    good, scrap, shots = counts
    return row._replace(good=good, scrap=scrap, shots=None if row.shots is None else shots)
