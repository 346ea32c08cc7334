"""Lock an order where a plan has it, or unlock it, by changing the shop's pins."""

from typing import NamedTuple

from twin.basics.errors import InputError
from twin.basics.words import listed
from twin.plans.plan import Plan
from twin.plans.runs import operations_of
from twin.plant.hall import Hall, Operation
from twin.plant.orders import Pin


class Repinned(NamedTuple):
    pins: list[Pin]
    note: str


def locked(hall: Hall, plan: Plan, order: str, machine: str) -> Repinned:
    """The pin gets a rank if only ranked orders come before it, since a rank means "first on the machine"."""
    runs = movable_runs(hall, plan, order, machine)
    if (used := list(dict.fromkeys(each.option.machine for each in runs if each.order.name == order))) != [machine]:
        raise InputError(f"{order} runs on {listed(used)}, and a lock keeps it on one. Move it onto {machine} first.")
    others = [pin for pin in hall.shop.pins if pin != hall.pins.get((order, hall.stage_of[machine]))]
    ranks = {pin.order: pin.rank for pin in others if pin.machine == machine and pin.rank}
    queue = [each.order.name for each in runs if each.option.machine == machine and each.order.name not in ranks]
    if set(queue[: queue.count(order)]) == {order}:
        pin = Pin(order=order, machine=machine, rank=max(ranks.values(), default=0) + 1)
        return Repinned([*others, pin], f"Locked {order} on {machine}, as number {len(ranks) + 1} there.")
    note = f"Locked {order} on {machine}. To keep its turn too, lock the orders before it first, or freeze."
    return Repinned([*others, Pin(order=order, machine=machine)], note)


def unlocked(hall: Hall, order: str, machine: str) -> Repinned:
    pins = hall.shop.pins
    if not (gone := next((pin for pin in pins if (pin.order, pin.machine) == (order, machine)), None)):
        raise InputError(f"{order} is not locked on {machine}.")
    # A rank puts an order before all that have none, so those behind this one would have to overtake it.
    behind = [pin for pin in pins if pin.machine == gone.machine and gone.rank and (pin.rank or 0) > gone.rank]
    kept = [pin.model_copy(update={"rank": None}) if pin in behind else pin for pin in pins if pin != gone]
    loosened = f" {listed([pin.order for pin in behind])} stay on it, in any turn." if behind else ""
    return Repinned(kept, f"Unlocked {order} from {machine}.{loosened}")


def movable_runs(hall: Hall, plan: Plan, order: str, machine: str) -> list[Operation]:
    """Every order's runs at the machine's stage that have not started, in the plan's order. This one must have some."""
    if order not in hall.orders or machine not in hall.machines:
        raise InputError(f"The shop has no {f'machine {machine}' if order in hall.orders else f'order {order}'}.")
    stage = hall.stage_of[machine]
    if hall.visit_of(order, machine) is None:
        raise InputError(f"{hall.orders[order].product} does not pass {stage}.")
    runs = [each for each in operations_of(hall, plan) if each.option.stage == stage and not each.in_progress]
    if all(each.order.name != order for each in runs):
        raise InputError(f"All of {order} at {stage} is under way or done, so it stays where it is.")
    return runs
