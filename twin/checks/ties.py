"""Put things that take no time, and happen at one instant, in an order that breaks the fewest rules."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, groupby, islice, permutations
from typing import NamedTuple

from twin.checks.schedule import Entry
from twin.checks.verdict import Verdict, Violation
from twin.plans.activity import Activity
from twin.plant.state import SERVICES

MOST_ROWS_JUDGED = 300_000
MOST_ORDERS_TRIED = 120
MOST_PERMUTED = 5


class Trial(NamedTuple):
    verdict: Verdict
    overlong: list[Activity]
    """What got more time than planned. Of two valid orders, the one that explains the times better is meant."""

    @property
    def badness(self) -> tuple[int, float, int]:
        violations = self.verdict.violations
        return len(violations), round(sum(each.amount or 0.0 for each in violations), 9), len(self.overlong)

    def has_doubts_about(self, uses: set[object]) -> bool:
        return any(_uses(each) & uses for each in self.verdict.violations) or any(
            _uses(each) & uses for each in self.overlong
        )


def best_verdict(entries: list[Entry], judge: Callable[[list[Entry]], Trial]) -> Verdict:
    """`entries` are in time order. The order of the rows counts only as a last resort, where the search fails."""
    best, tries = judge(entries), MOST_ROWS_JUDGED // max(1, len(entries))
    ties = _ties(entries) if any(best.badness) else []
    is_improving = bool(ties)
    while is_improving:
        is_improving = False
        for places in ties:
            uses = set().union(*(_uses(entries[place].activity) for place in places))
            for candidate in _reorderings(entries, places):
                if tries <= 0 or not best.has_doubts_about(uses):
                    break
                trial, tries = judge(candidate), tries - 1
                if trial.badness < best.badness:
                    best, entries, is_improving = trial, candidate, True
    if ties and not best.verdict.valid:
        as_listed = entries.copy()
        for places in ties:
            for place, entry in zip(places, sorted((entries[at] for at in places), key=lambda e: e.row), strict=True):
                as_listed[place] = entry
        if (verdict := judge(as_listed).verdict).valid:
            return verdict
    return best.verdict


def _uses(each: Activity | Violation) -> set[object]:
    return {(key, name) for key in ("machine", "mould") if (name := getattr(each, key))}


def _ties(entries: list[Entry]) -> list[list[int]]:
    """The places of the runs and services of no length that share an instant and a machine or a mould."""
    instants = [
        (each.start, place)
        for place, each in enumerate(entry.activity for entry in entries)
        if each.start == each.end and each.kind in ("run", *SERVICES)
    ]
    found = []
    for _, tied in groupby(instants, key=lambda pair: pair[0]):
        groups: list[tuple[set[object], list[int]]] = []
        for _, place in tied:
            uses = _uses(entries[place].activity)
            linked = [group for group in groups if group[0] & uses]
            groups = [group for group in groups if not group[0] & uses]
            places = sorted([place, *(other for group in linked for other in group[1])])
            groups.append((uses.union(*(group[0] for group in linked)), places))
        found += [places for _, places in groups if len(places) > 1]
    return found


def _reorderings(entries: list[Entry], places: list[int]) -> Iterator[list[Entry]]:
    """A run keeps the service that names it."""
    blocks: dict[object, list[Entry]] = {}
    for place in places:
        each = entries[place].activity
        blocks.setdefault(each.run_key if each.order else place, []).append(entries[place])
    listed = list(blocks.values())
    orders = _shuffles(listed)
    if len(listed) > MOST_PERMUTED:  # moving one sublot of an order gains nothing while the others stay
        by_order = groupby(listed, key=lambda block: block[0].activity.order)
        orders = chain(_shuffles([list(chain(*group)) for _, group in by_order]), orders)
    for order in islice(orders, MOST_ORDERS_TRIED):
        candidate = entries.copy()
        for place, entry in zip(places, (entry for block in order for entry in block), strict=True):
            candidate[place] = entry
        yield candidate


def _shuffles(blocks: list[list[Entry]]) -> Iterator[Sequence[list[Entry]]]:
    """Every other order of a few blocks. Of many, those that move one."""
    if len(blocks) <= MOST_PERMUTED:
        return islice(permutations(blocks), 1, None)
    return (
        [*rest[:target], blocks[source], *rest[target:]]
        for source, target in permutations(range(len(blocks)), 2)
        for rest in [blocks[:source] + blocks[source + 1 :]]
    )
