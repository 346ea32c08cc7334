"""The rest of the route of each sublot that has begun."""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from twin.floor.conditions import Conditions
from twin.floor.model import Floor
from twin.floor.resources import DispatchedRun
from twin.floor.waiting import wait_until
from twin.plans.activity import Activity
from twin.plans.plan import Plan
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.options import Option, Visit
from twin.plant.orders import Order
from twin.progress.standing import Standing

_NO_DECISIONS = Plan(sequence=())


class _ServicingAtLimits(Conditions):
    services_at_limit = True


class _Tryout(Floor):
    """A few runs of one stage, from where things stand. Its setters may still be busy with earlier work."""

    def __init__(self, standing: Standing, runs: Sequence[Operation]) -> None:
        super().__init__(standing.corner(runs), _NO_DECISIONS, _ServicingAtLimits())
        self._next_setup = standing.next_setup(runs[0].option.stage)

    def _set_up(self, job: DispatchedRun) -> Generator[simpy.Event, Any, float]:
        if self.tooling.setup_time(job.run.option) > 0:
            yield from wait_until(self.env, self._next_setup)
        return (yield from super()._set_up(job))


def finish(hall: Hall, standing: Standing, last_runs: dict[SublotKey, Activity]) -> list[Activity]:
    """Each sublot in turn takes the option that ends it first. `standing` follows.

    `last_runs` has each sublot's furthest run, in the order in which the sublots began.
    """
    last_runs, found = dict(last_runs), []
    for stage in hall.stages:
        choices = [each for run in last_runs.values() if (each := _choices(hall, run, stage))]
        if choices and stage not in hall.setters and all(len(each) == 1 for each in choices):
            rounds = [[[only for (only,) in choices]]]  # with nothing to choose, one go is much quicker
        else:
            rounds = [[[run] for run in each] for each in choices]
        for rivals in rounds:
            best = min((_Tryout(standing, runs).run(runs) for runs in rivals), key=lambda done: done[-1].end)
            for activity in best:
                standing.follow(activity)
                if activity.kind == "run":
                    last_runs[activity.run_key[:2]] = activity
            found += best
    return found


def open_options(hall: Hall, order: Order, visit: Visit, size: int) -> list[Option]:
    """Never none: a sublot that the floor has made too large must still go somewhere."""
    return hall.usable_options(order, visit, size) or hall.usable_options(order, visit, 0)


def _choices(hall: Hall, last: Activity, stage: str) -> list[Operation]:
    name, sublot, machine = last.run_key
    order = hall.orders[name]
    visit = hall.visits.get((order.product, stage), -1)
    if visit <= (hall.visit_of(name, machine) or 0):
        return []
    arriving = order.model_copy(update={"release": last.end})
    options = open_options(hall, order, hall.routes[order.product][visit], last.size or 0)
    return [hall.operation(arriving, sublot, option, last.size) for option in options]
