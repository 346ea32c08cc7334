"""Rows of a valid shop that have no effect, and so are probably not what was meant."""

from collections import defaultdict
from collections.abc import Iterator

from twin.basics.errors import Problem
from twin.basics.words import number, quoted
from twin.plant.hall import Hall

_WEAR_KEYS = ("age", "service_base", "service_per_age", "service_cost")


def doubts(hall: Hall) -> Iterator[Problem]:
    """The first of each kind."""
    for find in (_idle_changeovers, _wear_without_a_limit, _steps_without_bounds):
        if found := list(find(hall)):
            others = f" (and {len(found) - 1:,} more like it)" if len(found) > 1 else ""
            yield found[0]._replace(message=found[0].message.replace("{others}", others))


def _idle_changeovers(hall: Hall) -> Iterator[Problem]:
    if not hall.changeovers:
        return
    made: dict[str, set[str | None]] = defaultdict(set)
    for option in (option for route in hall.routes.values() for visit in route for option in visit.options):
        made[option.machine].update((option.product, option.group))
    mounted = {
        name: {machine.mounted, hall.groups.get((machine.mounted or "", hall.stage_of[name]))}
        for name, machine in hall.machines.items()
    }
    for stage, machines in hall.stages.items():
        for at in (made, mounted):
            at[stage] = set().union(*(at[name] for name in machines))
    for index, row in enumerate(hall.shop.changeovers):
        can_follow = row.from_ in made[row.machine] or row.from_ in mounted[row.machine]
        is_a_change = row.from_ != row.to or row.to not in hall.routes
        if row.time > 0 and not (can_follow and is_a_change and row.to in made[row.machine]):
            needs = "two different products" if row.to in hall.routes else "products of both groups"
            yield Problem(
                ("changeovers", index),
                f"{quoted(row.machine)} never changes from {quoted(row.from_)} to {quoted(row.to)}, so this row has "
                f"no effect{{others}}. It needs {needs} with steps there",
            )


def _wear_without_a_limit(hall: Hall) -> Iterator[Problem]:
    for index, machine in enumerate(hall.shop.machines):
        if machine.limit is None and (key := next((key for key in _WEAR_KEYS if getattr(machine, key)), None)):
            yield Problem(
                ("machines", index, key),
                f"{number(getattr(machine, key))} is given, but {quoted(machine.name)} has no limit, so it is never "
                "serviced{others}. Give the run time between its services as limit",
            )


def _steps_without_bounds(hall: Hall) -> Iterator[Problem]:
    for index, order in enumerate(hall.shop.orders):
        if (order.lot_step or 1) > 1 and not order.has_free_lots:
            message = f"{order.lot_step} has no effect{{others}}. Give min_lot or max_lot, to let the sizes vary"
            yield Problem(("orders", index, "lot_step"), message)
