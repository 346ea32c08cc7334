"""Where the pieces are: how many have passed each stage, and how many wait for the next."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from twin.checks.schedule import Entry
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey

UNNUMBERED = 0
"""In place of a sublot's number, for all of an order's pieces that are counted without one."""


@dataclass
class Passed:
    """The pieces of a sublot at one stage."""

    runs: list[Activity] = field(default_factory=list)
    """Each with its good pieces as its size."""
    taken: int = 0
    good: int = 0
    is_counted: bool = False
    counted: tuple[int, int] = 0, 0
    """The pieces that were taken and the good ones, as they were counted. Only where scrap is expected."""


Flow = dict[SublotKey, dict[int, Passed]]
"""By the stage's place in the route, in the order in which the sublots began."""


def flow_of(hall: Hall, entries: Iterable[Entry]) -> Flow:
    runs = [entry for entry in entries if entry.activity.kind == "run"]
    flow = _flow(hall, runs, set())
    return _flow(hall, runs, mixed) if (mixed := _mixed_orders(hall, flow)) else flow


def _mixed_orders(hall: Hall, flow: Flow) -> set[str]:
    """Those in which a stage has counted pieces of one sublot with another. Kept apart, they would be made twice."""
    short: dict[tuple[str, int], list[bool]] = defaultdict(list)
    spare: dict[tuple[str, int], set[int]] = defaultdict(set)
    counted = {name for (name, _), stages in flow.items() if any(each.is_counted for each in stages.values())}
    for (name, sublot), stages in flow.items():
        is_split_off = sublot > hall.orders[name].sublot_count
        for visit in range(max(stages) + 1):
            before, after = stages.get(visit, Passed()), stages.get(visit + 1, Passed())
            if before.good > after.taken:
                spare[name, visit].add(sublot)
            elif before.good < after.taken and (name in counted or is_split_off):
                is_just_missing = visit not in stages and sublot != UNNUMBERED and not is_split_off
                short[name, visit].append(not is_just_missing)
    return {key[0] for key, is_mixed in short.items() if spare[key] and (any(is_mixed) or UNNUMBERED in spare[key])}


def _flow(hall: Hall, runs: list[Entry], mixed: set[str]) -> Flow:
    flow: Flow = {}
    for entry in runs:
        run, tally = entry.activity, entry.tally
        name, sublot, machine = run.run_key
        passed = flow.setdefault((name, UNNUMBERED if name in mixed else sublot), {}).setdefault(
            hall.visit_of(name, machine) or 0, Passed()
        )
        size = run.size or 0
        passed.runs.append(run._replace(size=tally.good) if tally else run)
        passed.taken += size
        passed.good += tally.good if tally else size
        passed.is_counted |= tally is not None
        if tally and any(each.scrap for visit in hall.routes[hall.orders[name].product] for each in visit.options):
            _in_finished_pieces(hall, entry, passed)
    return flow


def _in_finished_pieces(hall: Hall, entry: Entry, passed: Passed) -> None:
    """In place. Where scrap is expected, a count stands for what it should yield, as a sublot's size does."""
    run, good, size = entry.activity, entry.tally.good if entry.tally else 0, entry.activity.size or 0
    option = hall.likest_option(hall.orders[run.order or ""].product, run.machine or "", run.mould)
    visit = hall.routes[option.product][hall.visits[option.product, option.stage]]
    worst, (taken_before, good_before) = max(visit.options, key=lambda each: each.scrap), passed.counted
    passed.counted = taken_before + size, good_before + good
    taken = worst.yield_of(passed.counted[0]) - worst.yield_of(taken_before)
    kept = worst.yield_of(passed.counted[1], are_good=True) - worst.yield_of(good_before, are_good=True)
    passed.runs[-1] = run._replace(size=kept)
    passed.taken, passed.good = passed.taken + taken - size, passed.good + kept - good


def made(flow: Flow) -> Counter[str]:
    """The good pieces of each order's first stage."""
    found = Counter[str]()
    for (name, _), stages in flow.items():
        found[name] += stages[min(stages)].good
    return found


def lost_later(sublots: Iterable[dict[int, Passed]]) -> int:
    """The scrap after their first stage."""
    return sum(each.taken - each.good for stages in sublots for visit, each in stages.items() if visit > min(stages))
