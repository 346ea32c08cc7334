"""The planner's rule of thumb. Its plan is always valid."""

import math

from twin.plans.plan import Plan
from twin.plans.runs import plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation
from twin.plant.options import Option
from twin.plant.orders import Order
from twin.plant.tooling import Tooling


def due_date_plan(hall: Hall) -> Plan:
    """Whole orders by due date, each where it looks like ending first, with services just in time.

    Its setters keep to a guessed order, which can hold the hall up. The search dispatches them afresh.
    """
    orders = sorted(hall.jobs.values(), key=lambda order: order.target - hall.lead_time(order))
    if hall.is_planned_by_sequence:
        plan = Plan.model_construct(sequence=tuple(order.name for order in orders for _ in hall.sublots[order.name]))
    else:
        plan = plan_from(hall, [*hall.runs_in_progress, *_Loads(hall).operations(orders)])
    return with_needed_services(hall, plan)


class _Loads:
    """A rough account of when each machine and mould is free. It leaves out services, setters and downtime."""

    def __init__(self, hall: Hall) -> None:
        self._hall, self._tooling = hall, Tooling(hall)
        self._machines = {name: each.available for name, each in hall.machines.items()}
        self._moulds: dict[str | None, float] = {name: each.available for name, each in hall.moulds.items()}
        self._ready = {name: order.release for name, order in hall.orders.items()}
        for run in hall.runs_in_progress:
            self._machines[run.option.machine] += run.run_time

    def operations(self, orders: list[Order]) -> list[Operation]:
        hall, found = self._hall, []
        for stage in hall.stages:
            batches = []
            ranks = {name: pin.rank for (name, at), pin in hall.pins.items() if at == stage and pin.rank}
            due = {order.name: hall.sublots_to_plan(order.name, stage) for order in orders}
            here = [order for order in orders if due[order.name]]
            for order in sorted(here, key=lambda each: (ranks.get(each.name, math.inf), self._arrival(each, stage))):
                visit = hall.routes[order.product][hall.visits[order.product, stage]]
                sizes = [sublot.size for sublot in due[order.name]]
                end, option = self._first_to_end(order, sum(sizes), hall.usable_options(order, visit, max(sizes)))
                batches.append((self._free(option), order, option))
                self._tooling.set_up(option)
                self._machines[option.machine] = self._ready[order.name] = end
                if option.mould:
                    self._moulds[option.mould] = end
            for _, order, option in sorted(batches, key=lambda batch: batch[0]):  # the setters go by this list
                found += [hall.operation(order, sublot.number, option) for sublot in due[order.name]]
        return found

    def _arrival(self, order: Order, stage: str) -> float:
        return self._ready[order.name] if self._hall.visits[order.product, stage] else 0.0

    def _first_to_end(self, order: Order, quantity: int, options: list[Option]) -> tuple[float, Option]:
        ready, first_end, first = self._ready[order.name], math.inf, options[0]
        for option in options:
            work = quantity * option.unit_time
            if self._machines[option.machine] + work < first_end and ready + work < first_end:  # spares most look-ups
                end = max(self._free(option) + self._tooling.setup_time(option), ready) + work
                if end < first_end:
                    first_end, first = end, option
        return first_end, first

    def _free(self, option: Option) -> float:
        return max(self._machines[option.machine], self._moulds.get(option.mould, 0.0))
