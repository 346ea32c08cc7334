"""What can be said of a shop before any plan is made."""

from collections import defaultdict
from typing import NamedTuple

from twin.plant.bounds import Bounds
from twin.plant.equipment import Machine, Mould
from twin.plant.hall import Hall
from twin.time.timetable import Timetable

NEAR_THE_LIMIT = 0.8
FEW_MACHINES = 2
DAYS_LAID_OUT = 273
"""Due dates may lie decades away. Past this, weekly downtime is taken to go on at the same rate."""


class Load(NamedTuple):
    work: float
    time: float

    @property
    def is_over(self) -> bool:
        return self.work > self.time * (1 + 1e-9)


class Capacity:
    """The least work that the orders need: each on its fastest option, with one setup for each product."""

    def __init__(self, hall: Hall) -> None:
        self._hall, self._bounds = hall, Bounds(hall)
        self.horizon = max(order.due for order in hall.shop.orders)
        self._runs, self._setups = dict.fromkeys(hall.stages, 0.0), dict.fromkeys(hall.stages, 0.0)
        self._machine_work: dict[str, float] = defaultdict(float)
        self._mould_work: dict[str, list[tuple[float, float]]] = defaultdict(list)
        """The due date and the run time of each order that cannot do without the mould."""
        self._usable: set[str] = set()
        self._add_up()

    def _add_up(self) -> None:
        hall, set_up, mounted = self._hall, set(), {None, *self._hall.mounted_moulds.values()}
        for running in hall.runs_in_progress:
            self._runs[running.option.stage] += running.run_time
            self._machine_work[running.option.machine] += running.run_time
        for order in hall.shop.orders:
            for case in self._bounds.route(order):
                if not (pieces := sum(each.size for each in hall.sublots_to_plan(order.name, case.stage))):
                    continue
                run = pieces * case.unit_time
                setup = 0.0 if (order.product, case.stage) in set_up else case.setup
                setup += hall.moulds[case.mould].mounting if case.mould and case.mould not in mounted else 0.0
                set_up.add((order.product, case.stage))
                mounted.add(case.mould)
                self._runs[case.stage] += run
                self._setups[case.stage] += setup
                self._usable.update(case.machines)
                if len(case.machines) == 1:
                    self._machine_work[case.machines[0]] += run + setup
                if case.mould:
                    self._mould_work[case.mould].append((order.due, run))

    def stages(self) -> dict[str, Load]:
        """Against the time up to the last due date, less downtime, of the machines that some order can use."""
        return {
            stage: Load(
                self._runs[stage] + self._setups[stage],
                sum(map(self._time_of, [name for name in machines if name in self._usable] or machines)),
            )
            for stage, machines in self._hall.stages.items()
        }

    def setters(self) -> dict[str, Load]:
        each = self._working(self._hall.timetables.setters, self._hall.now)
        return {stage: Load(self._setups[stage], count * each) for stage, count in self._hall.setters.items()}

    def overloaded_machines(self) -> dict[str, Load]:
        """By work that none of their neighbours can take."""
        hall = self._hall
        loads = {name: Load(work, self._time_of(name)) for name, work in self._machine_work.items()}
        return {
            name: load for name, load in loads.items() if load.is_over and len(hall.stages[hall.stage_of[name]]) > 1
        }

    def overloaded_moulds(self) -> dict[str, Load]:
        """A mould is in one place at a time. Each is set against the last due date of its own orders."""
        loads = {
            name: Load(sum(run for _, run in work), max(0.0, max(work)[0] - self._hall.moulds[name].available))
            for name, work in self._mould_work.items()
        }
        return {name: load for name, load in loads.items() if load.is_over}

    def moulds_with_few_machines(self) -> dict[str, tuple[list[str], float]]:
        """Those that orders need, and that at most half of their stage can run: where, and for how long."""
        hall, found = self._hall, {}
        for name, work in self._mould_work.items():
            machines = hall.machines_of_mould[name]
            if len(machines) <= min(FEW_MACHINES, len(hall.stages[hall.stage_of[machines[0]]]) / 2):
                found[name] = machines, sum(run for _, run in work)
        return dict(sorted(found.items(), key=lambda item: (len(item[1][0]), -item[1][1])))

    def hopeless_orders(self) -> dict[str, float]:
        """Those that are late in every plan, even with no services, and a time before which they cannot end."""
        ends = {
            name: self._bounds.earliest_end(rest)
            for name, rest in self._hall.unbegun.items()
            if name not in self._hall.netting.sublots
        }
        for (
            name,
            left,
        ) in self._hall.netting.left.items():  # other jobs may serve it, but none sooner than its own would
            order = self._hall.orders[name]
            if left and order.product not in self._hall.families:
                own = order.model_copy(update={"quantity": left, "lot_size": 1, "release": 0.0})
                ends[name] = self._bounds.earliest_end(own) + self._hall.products[order.product].lead_time
        return {name: end for name, end in ends.items() if end > self._hall.orders[name].latest_on_time}

    def _time_of(self, machine: str) -> float:
        return self._working(self._hall.timetables.machine[machine], self._hall.machines[machine].available)

    def _working(self, timetable: Timetable, start: float) -> float:
        if start >= self.horizon:
            return 0.0
        working_time = self._hall.shop.clock.working_time
        if timetable.repeats and working_time and 0 < (cut := working_time.after_days(DAYS_LAID_OUT)) < self.horizon:
            return (self.horizon - start) * timetable.working(0.0, cut) / cut
        return timetable.working(start, self.horizon)


def worn(equipment: tuple[Mould, ...] | tuple[Machine, ...]) -> list[tuple[str, float, float]]:
    """The name, age and limit of each that is near its limit, the most worn first."""
    found = [
        (each.name, each.age, each.limit)
        for each in equipment
        if each.limit and each.age >= NEAR_THE_LIMIT * each.limit
    ]
    return sorted(found, key=lambda each: -each[1] / each[2])


def unused(hall: Hall) -> dict[str, list[str]]:
    products = {order.product for order in hall.shop.orders}
    options = [option for product in products for visit in hall.routes[product] for option in visit.options]
    machines, moulds = {each.machine for each in options}, {each.mould for each in options}
    return {
        "machines": [name for name in hall.machines if name not in machines],
        "moulds": [name for name in hall.moulds if name not in moulds],
        "products": [name for name in hall.routes if name not in products],
    }
