"""Counts from the running totals of a machine's counters."""

from twin.record.row import Counters, RecordRow

JUMP = 3
"""A counter that gains this many times the shots that a row's pieces need has not counted just that row."""
SLIGHT_FALL = 0.99
"""A total that keeps this share of the last one has been corrected, and not reset."""


def from_counters(row: RecordRow, before: Counters | None, room: float) -> tuple[RecordRow, str | None]:
    """The row with what its counters have gained since the totals `before`, and anything that had to be assumed.

    A total that falls has been reset. `room` is the most pieces that the row's time allows.
    """
    assert row.counters
    gains, note = [], None
    for total, last in zip(row.counters, before or (None,) * 3, strict=True):
        if total is None or last is None or total >= last:
            gains.append(None if total is None else total - (last or 0))
        elif total > SLIGHT_FALL * last:
            note = f"the counter falls slightly, from {last:,} to {total:,}, so it is taken to have gained nothing"
            gains.append(0)
        else:
            note = f"the counter falls from {last:,} to {total:,}, so it is taken to have been reset"
            gains.append(total)
    good, scrap, shots = gains
    is_first = [last is None for last in before or (None,) * 3]
    if (good is not None and is_first[0] and good > room) or (scrap is not None and is_first[1] and scrap > room):
        good, scrap = good and 0, scrap and 0
        note = "it is the counter's first reading and more than the row could make, so the count begins after it"
    row = row._replace(good=row.good if good is None else good, scrap=row.scrap if scrap is None else scrap)
    # Where the counter cannot tell, as at its first reading or with another mould's, the pieces give the shots.
    is_sure = shots is not None and not is_first[2] and not (row.pieces and not 0 < shots <= JUMP * row.pieces)
    return row._replace(shots=shots) if is_sure else row, note


def latest(before: Counters | None, now: Counters, has_pieces: bool) -> Counters:
    """A counter that was not read keeps its last total, unless the row's pieces have given its shots already."""
    good, scrap, shots = (old if new is None else new for old, new in zip(before or now, now, strict=True))
    return good, scrap, now[2] if has_pieces else shots
