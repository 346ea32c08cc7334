"""Conclusions from the floor's record that a gap in the record would explain better."""

from collections.abc import Iterator, Sequence

from twin.basics.words import listed, number
from twin.progress.counts import Count
from twin.progress.state import Progress


def doubts_about(progress: Progress, counts: Sequence[Count]) -> Iterator[str]:
    used = {entry.activity.mould for entry in progress.past}
    moulds = [each for each in (progress.left.moulds if progress.left else ()) if each.name in used]
    if worn := [f"{m.name} ({number(m.age)} of {number(m.limit)})" for m in moulds if m.age > m.limit * (1 + 1e-9)]:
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
