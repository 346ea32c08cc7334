"""A floor may count its sublots from 1 again each morning, so a record that grows can use a number more than once.

Two rows with one number at an order's first stage are two sublots if each is nearly whole, and else the parts of one.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from twin.checks.schedule import Entry, operation_of
from twin.plant.hall import Hall
from twin.record.remarks import Remark

NEARLY_WHOLE = 0.75
"""Two runs that each have this share of a sublot are two sublots and not the parts of one."""


@dataclass
class _Sublot:
    number: int
    logged_as: int
    runs: dict[str, Entry] = field(default_factory=dict)
    """By stage."""


def tell_sublots_apart(hall: Hall, label: str, entries: list[Entry]) -> Iterator[Remark]:
    """In place. A further sublot gets its order's next free number."""
    sublots: dict[str, dict[int, _Sublot]] = defaultdict(dict)
    named: dict[tuple[str, int], list[_Sublot]] = defaultdict(list)
    for index in sorted(range(len(entries)), key=lambda index: entries[index].activity.start):
        entry = entries[index]
        name, logged, machine = entry.activity.run_key
        if entry.activity.kind != "run" or not logged or hall.visit_of(name, machine) is None:
            continue
        stage, known, rivals = hall.stage_of[machine], sublots[name], named[name, logged]
        is_first = hall.visit_of(name, machine) == 0
        sublot = next(
            (each for each in rivals if stage not in each.runs and not (is_first and each.logged_as != logged)), None
        )
        same = next((each for each in reversed(rivals) if each.logged_as == logged and stage in each.runs), None)
        if sublot is None and same and not (is_first and _is_another(hall, same.runs[stage], entry)):
            sublot = same
        if sublot is None:
            free = (each for each in range(logged, hall.orders[name].sublot_count + 1) if each not in known)
            number = next(free, logged)
            if number not in known:
                known[number] = _Sublot(number, logged)
                for each in {number, logged}:
                    named[name, each].append(known[number])
                if same:
                    row = same.runs[stage].row
                    before = f"in row {row}" if row > 0 else "before"
                    detail = f"sublot {logged} was made {before}, so this is taken for a further one"
                    yield Remark("sublot number used again", f"{label}, row {entry.row}: {detail}")
            sublot = known[number]
        sublot.runs[stage] = entry
        entries[index] = entry._replace(activity=entry.activity._replace(sublot=sublot.number))


def _is_another(hall: Hall, earlier: Entry, later: Entry) -> bool:
    def share(entry: Entry) -> float:
        run = entry.activity
        whole = operation_of(hall, run._replace(size=None))
        if whole is None or not whole.run_time:
            return 0.0
        if run.size:
            return run.size / whole.size
        return NEARLY_WHOLE if entry.is_open else run.timetable(hall).working(run.start, run.end) / whole.run_time

    follows = later.activity.start >= earlier.activity.end and later.activity.start > earlier.activity.start
    if not follows or earlier.is_open or share(earlier) < NEARLY_WHOLE:
        return False
    order = hall.orders[later.activity.order or ""]
    last = order.size_of(order.sublot_count) / order.lot_size
    return share(later) >= NEARLY_WHOLE * last
