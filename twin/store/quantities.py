"""An order's total, from what the order books have said of it and what the record has finished.

A net quantity is a reading: with the pieces that were finished by then, it gives the total. Say that 1,000 were open on
Monday, and that 400 have since been moulded and wait to be packed. If Tuesday's export says 700, and no row has packed
any, then 300 of the waiting pieces are written off as finished, and 600 are still to start.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from twin.plant.hall import Hall
from twin.store.rows import Posting, Statement


class Passing(NamedTuple):
    """Good pieces leave a stage."""

    at: float
    visit: int
    good: int
    taken: int


class Total(NamedTuple):
    quantity: int
    ordered: int
    """The most that it has ever been."""
    written_off: int = 0


def total_of(statements: Sequence[Statement], passings: Sequence[Passing], last_visit: int, at: float) -> Total:
    total = ordered = written_off = 0
    was_net = False
    for each in statements:
        finished, waiting = _finished_and_waiting(passings, last_visit, each.at) if each.is_net else (0, 0)
        stated = each.quantity + finished
        fall = total - stated if was_net and each.is_net else 0
        written_off = min(waiting, max(0, written_off + fall))
        total, was_net, ordered = stated, each.is_net, max(ordered, stated + written_off)
    if written_off:
        written_off = min(written_off, _finished_and_waiting(passings, last_visit, at)[1])
    return Total(total + written_off, ordered, written_off)


def _finished_and_waiting(passings: Iterable[Passing], last_visit: int, at: float) -> tuple[int, int]:
    good, taken = [0] * (last_visit + 1), [0] * (last_visit + 1)
    for each in (each for each in passings if each.at <= at):
        good[each.visit] += each.good
        taken[each.visit] += each.taken
    waiting, passed_on = 0, taken[-1]
    for visit in reversed(range(last_visit)):  # a stage with no rows has made what the next one took
        waiting += max(0, good[visit] - passed_on)
        passed_on = taken[visit] + max(0, passed_on - good[visit])
    return good[-1], waiting


def finished_of(hall: Hall, product: str, postings: Iterable[Posting]) -> list[Passing]:
    """Those of the last stage."""
    return [each for each in passings_of(hall, product, postings) if each.visit == len(hall.routes[product]) - 1]


def passings_of(hall: Hall, product: str, postings: Iterable[Posting]) -> list[Passing]:
    """Of one order's rows. Pieces with no machine are finished."""
    found, last, runs = [], len(hall.routes[product]) - 1, defaultdict[tuple[int, int | None], list[Posting]](list)
    visits = {name: hall.visits.get((product, stage)) for name, stage in hall.stage_of.items()}
    for each in (each for each in postings if each.activity == "run"):
        if (visit := last if each.machine is None else visits.get(each.machine)) is None:
            continue
        if each.is_sublot_run:
            runs[visit, each.sublot].append(each)
        else:
            found.append(Passing(each.ends, visit, each.good or 0, each.pieces))
    for (stage, _), parts in runs.items():
        sizes = [each.quantity or each.size or 0 for each in parts]
        size = sum(sizes) if len(set(sizes)) > 1 else sizes[0]  # the parts of a paused run may each give its whole size
        found.append(Passing(max(each.ends for each in parts), stage, size, size))
    return found
