"""Rows of a valid shop that have no effect, and so are probably not what was meant."""

from collections import defaultdict
from collections.abc import Iterator

from twin.basics.errors import Problem
from twin.basics.words import number, quoted
from twin.plant.hall import Hall
from twin.plant.shop import Shop
from twin.time.working_time import MOST_YEARS, WorkingTime

_WEAR_KEYS = ("age", "service_base", "service_per_age", "service_cost")


def doubts(shop: Shop, hall: Hall) -> Iterator[Problem]:
    """The first of each kind. `shop` is as its file has it."""
    for each in (
        _idle_changeovers(hall),
        _wear_without_a_limit(hall),
        _steps_without_bounds(shop),
        _idle_shifts(shop),
        _idle_pins(shop, hall),
    ):
        if found := list(each):
            others = f" (and {len(found) - 1:,} more like it)" if len(found) > 1 else ""
            yield found[0]._replace(message=found[0].message.replace("{others}", others))


def _idle_pins(shop: Shop, hall: Hall) -> Iterator[Problem]:
    for index, pin in enumerate(shop.pins):
        if (
            pin.order in hall.netting.sublots
            and not hall.sublots[pin.order]
            and pin.order not in hall.netting.from_stock
        ):
            message = f"order {quoted(pin.order)} is made in another order's run, so its pin has no effect{{others}}"
            yield Problem(("pins", index, "order"), f"{message}. Pin the order that the plan names")


def _idle_changeovers(hall: Hall) -> Iterator[Problem]:
    if not hall.changeovers:
        return
    made: dict[str, set[str | None]] = defaultdict(set)
    for option in (option for route in hall.routes.values() for visit in route for option in visit.options):
        made[option.machine].update((option.kin, option.group))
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


def _idle_shifts(shop: Shop) -> Iterator[Problem]:
    """A dated row adds to the weekly shifts, so on its own it cannot shorten a day."""
    shifts = (shop.calendar and shop.calendar.shifts) or ()
    if shop.calendar is None or not any(each.date for each in shifts):
        return
    weekly = WorkingTime(shop.calendar.model_copy(update={"shifts": [each for each in shifts if each.days]}), "s")
    for index, shift in enumerate(shifts):
        if shift.date and abs(shift.date.year - shop.calendar.start.year) < MOST_YEARS - 1:
            start, end = shift.on(shift.date)
            if weekly.time_of(end) - weekly.time_of(start) >= (end - start).total_seconds():
                yield Problem(
                    ("calendar", "shifts", index),
                    f"the shift on {shift.date} lies within the weekly ones, so it has no effect{{others}}. To work "
                    f"only these hours, make {shift.date} a holiday too",
                )


def _steps_without_bounds(shop: Shop) -> Iterator[Problem]:
    for index, order in enumerate(shop.orders):
        if (order.lot_step or 1) > 1 and not order.has_free_lots:
            message = f"{order.lot_step} has no effect{{others}}. Give min_lot or max_lot, to let the sizes vary"
            yield Problem(("orders", index, "lot_step"), message)
