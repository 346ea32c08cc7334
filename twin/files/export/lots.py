"""The sublots of the products in stock, in a plan's file and inside.

In a file they are what stock leaves of each order, unless `lots` gives others, and one with no run counts as 0. Inside,
they are the hall's own. A plan that has others than the netting gave is judged in a hall that has the plan's.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from twin.plans.plan import Lots, OwnLots, Plan
from twin.plans.runs import own_sublots
from twin.plant.hall import Hall
from twin.plant.netting import as_stock_leaves
from twin.plant.sublots import free_numbers


def stated_lots(hall: Hall, plan: Plan) -> tuple[Lots, ...]:
    found = [row for row in plan.lots if row.order not in hall.netting.sublots]
    for name, sublots in hall.netting.sublots.items():
        if (sizes := [each.size for each in sublots]) != (usual := as_stock_leaves(hall, name)):
            found.append(Lots(order=name, sizes=tuple(sizes or [0] * len(usual))))
    return tuple(found)


def with_netted_lots(hall: Hall, plan: Plan) -> Plan:
    """Of a plan as its file has it, but with the sublots' whole numbers."""
    if not hall.products:
        return plan
    given = {name: as_stock_leaves(hall, name) for name in hall.netting.sublots}
    given |= {row.order: list(row.sizes) for row in plan.lots if row.order in given}
    sizes = {name: dict(zip(free_numbers(hall.order_state(name)), own, strict=False)) for name, own in given.items()}
    runs = tuple(run for run in plan.runs if sizes.get(run.order, {}).get(run.sublot) != 0)
    sequence = _without_empty_sublots(hall, plan.sequence, given)
    listed, mentions, own = {(run.order, run.sublot) for run in runs}, Counter(sequence), []
    for name, by_number in sizes.items():
        filled = [number for number, size in by_number.items() if size]
        named = filled[: max(0, mentions[name] - len(hall.order_state(name).begun))]
        kept = (size * (number in named or (name, number) in listed) for number, size in by_number.items())
        own.append(OwnLots(order=name, sizes=tuple(kept)))
    others = [row for row in plan.lots if row.order not in given]
    plan = plan.model_copy(update={"runs": runs, "sequence": sequence, "lots": (*others, *own)})
    return plan.model_copy(update={"lots": tuple(others)}) if own_sublots(hall, plan) == hall.netting.sublots else plan


def _without_empty_sublots(hall: Hall, sequence: Sequence[str], sizes: Mapping[str, Iterable[int]]) -> tuple[str, ...]:
    """A sequence may name an order for its sublots of 0 too."""
    every = {name: [*(each.size for each in hall.order_state(name).begun), *own] for name, own in sizes.items()}
    turns = {name: iter(every[name]) for name, count in Counter(sequence).items() if count == len(every.get(name, ()))}
    return tuple(name for name in sequence if name not in turns or next(turns[name]))
