"""Conclusions from the floor's record that a gap in the record would explain better."""

from collections import Counter
from collections.abc import Iterator, Sequence

from twin.basics.words import counted, listed, number
from twin.plant.wear import highest_age
from twin.progress.counts import Count
from twin.progress.state import NOT_LOGGED, Progress


def gaps_between_stages(progress: Progress, counts: Sequence[Count]) -> Iterator[str]:
    """`progress` is of the whole record."""
    finished = {each.order for each in counts if each.machine is None}
    unlogged = [each.activity for each in progress.past if each.row == NOT_LOGGED]
    if unlogged := [run for run in unlogged if run.order not in finished]:
        pieces = Counter[str]()
        for run in unlogged:
            pieces[f"of {run.order} on {run.machine}"] += run.size or 0
        yield (
            f"{counted(len(unlogged), 'run')} had no row, though the pieces are logged further down the line. These "
            f"count as made: {listed([f'{count:,} {where}' for where, count in pieces.items()])}. "
            "If that is wrong, correct the later rows"
        )
    if lacking := [f"{name} by {counted(count, 'piece')}" for name, count in progress.short.items()]:
        yield (
            f"scrap after the first stage is not made again, and leaves orders short: {listed(lacking)}. "
            "Unless you have done so, add those pieces to the order's quantity, or as a new order"
        )


def doubts_about(progress: Progress, counts: Sequence[Count]) -> Iterator[str]:
    used = {entry.activity.mould for entry in progress.past}
    moulds = [each for each in (progress.left.moulds if progress.left else ()) if each.name in used]
    if worn := [f"{m.name} ({number(m.age)} of {number(m.limit)})" for m in moulds if m.age > highest_age(m.limit)]:
        yield (
            f"by this record, {listed(worn)} ran past the limit, and must be serviced before any more work. "
            "If a service was done, sign it, or add a row with the mould and the activity service"
        )
    untimed = {each.order for each in counts if each.start is None and each.end is None and each.done_by is None}
    late = [each.order.name for each in progress.orders if each.late_by and each.completion == progress.at]
    if names := [name for name in late if name in untimed]:
        yield (
            f"with no time to go by, {listed(names)} can only be taken as done now, which is late. "
            "If that is wrong, give the rows their date and shift, or their end"
        )
