"""The stored times of the waiting pieces: each sublot in turn takes the option that looks like ending it first."""

from collections.abc import Iterator

from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.runs import plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.netting import Netting
from twin.plant.tooling import Tooling
from twin.record.unlogged import open_options


def finishing_of(hall: Hall) -> list[Activity]:
    """All that it takes to bring the begun sublots through, with what is in progress. They come as they start."""
    orders = [order for name, order in hall.orders.items() if hall.order_state(name).begun]
    cut_short = tuple(order.model_copy(update={"quantity": hall.order_state(order.name).made}) for order in orders)
    begun = Hall(
        hall.shop.model_copy(update={"orders": cut_short}),
        hall.state,
        netting=Netting(sublots=dict.fromkeys(hall.netting.sublots, ())),
    )
    plan = with_needed_services(begun, plan_from(begun, list(_Estimates(begun).operations())))
    return sorted(replay(begun, plan), key=lambda each: (each.start, each.end))


class _Estimates:
    """When each machine, mould and setter is free. Services are left out, as they are added afterwards."""

    def __init__(self, hall: Hall) -> None:
        self._hall, self._tooling = hall, Tooling(hall)
        self._machines = {name: float(each.available) for name, each in hall.machines.items()}
        self._moulds: dict[str | None, float] = {name: each.available for name, each in hall.moulds.items()}
        self._arrivals: dict[SublotKey, float] = {}
        self._setters = {
            stage: sorted([*map(hall.end_of_work, hall.setups_in_progress(stage)), *[0.0] * min(count, 100)][:count])
            for stage, count in hall.setters.items()
        }

    def operations(self) -> Iterator[Operation]:
        hall = self._hall
        yield from map(self._take, hall.runs_in_progress)
        sublots = [(hall.orders[name], each) for name, own in hall.sublots.items() for each in own]
        sublots.sort(key=lambda pair: pair[1].began)
        for stage in hall.stages:
            for order, sublot in sublots:
                if (visit := hall.visits.get((order.product, stage), -1)) >= sublot.next_visit:
                    options = open_options(hall, order, hall.routes[order.product][visit], sublot.size)
                    rivals = (hall.operation(order, sublot.number, option) for option in options)
                    yield self._take(min(rivals, key=lambda run: self._ends(run)[1]))

    def _ends(self, run: Operation) -> tuple[float | None, float]:
        """Of its setup, if it needs one, and of the run."""
        option, timetables = run.option, self._hall.timetables
        ready, set_up = max(self._machines[option.machine], self._moulds.get(option.mould, 0.0)), None
        if not run.in_progress and (setup := self._tooling.setup_time(option)):
            ready = max([ready, *self._setters.get(option.stage, ())[:1]])
            ready = set_up = timetables.setup[option.machine].end_of(ready, setup)
        ready = max(ready, self._arrivals.get(run.key[:2], 0.0))
        return set_up, timetables.machine[option.machine].end_of(ready, run.run_time)

    def _take(self, run: Operation) -> Operation:
        (set_up, end), option = self._ends(run), run.option
        if set_up is not None and option.stage in self._setters:
            self._setters[option.stage] = sorted([set_up, *self._setters[option.stage][1:]])
        self._machines[option.machine] = self._arrivals[run.key[:2]] = end
        if option.mould:
            self._moulds[option.mould] = end
        self._tooling.set_up(option)
        return run
