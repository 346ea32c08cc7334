"""Find booked rows that may be the same work as new ones, though they are of another kind and so in no one group.

The floor fills in a dispatch line with no time, and the ERP books its shifts. Or the ERP gives finished pieces with no
machine, for a day that is booked by machine.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from twin.store.ledger import Ledger
from twin.store.master import Master
from twin.store.rows import Posting

_ISSUED = re.compile(r"dispatch (\d+\.\d{6}) ")


def twins(ledger: Ledger, new: Sequence[Posting]) -> Iterator[tuple[Posting, list[Posting]]]:
    master, kinds = ledger.master(), {kind for each in new if (kind := _kind(each))}
    booked: dict[tuple[str | None, str], list[Posting]] = defaultdict(list)
    for each in ledger.postings_of({each.order_name for each in new if each.order_name}):
        if (kind := _kind(each)) and not each.aside and kinds - {kind}:
            booked[each.order_name, kind].append(each)
    products = ledger.products_by_order() if booked else {}
    for each in (each for each in new if booked and _kind(each)):
        route = master.hall.routes.get(products.get(each.order_name or "", ""))
        last = {None, *(master.hall.stages[route[-1].stage] if route else ())}
        since = _since(master, each)
        found = [
            other
            for kind in {"dispatch", "by machine", "finished"} - {_kind(each) or ""}
            for other in booked.get((each.order_name, kind), ())
            if other.machine == each.machine or (None in (pair := {other.machine, each.machine}) and pair <= last)
            if since < other.ends and _since(master, other) < each.ends
        ]
        if found:
            yield each, found


def _kind(each: Posting) -> str | None:
    """Other rows with no time need a flag anyway."""
    if each.activity != "run" or (each.pieces <= 0 and not each.is_sublot_run):
        return None
    if each.timing == "none":
        return "dispatch" if _ISSUED.match(each.key or "") else None
    return "by machine" if each.machine else "finished"


def _since(master: Master, each: Posting) -> float:
    issued = _ISSUED.match(each.key or "") if each.timing == "none" else None
    return master.seconds(float(issued[1])) if issued else each.begins
