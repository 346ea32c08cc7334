"""An OR-Tools CP-SAT peer, for shops in which each order has its own product and a mould on every machine.

It minimises the penalty, then the waste, under a falling cap on waste.
Each answer is replayed, and counts at the replay's figures.
"""

import itertools
import time

from ortools.sat.python import cp_model

import mouldtwin
from twin.plant.hall import Hall
from twin.runtime.workers import core_count

TICKS = 10
"""Per unit of time, which makes these shops' service times whole."""
WASTE_UNITS = 100_000


class Model:
    def __init__(self, shop):
        self.hall, self.model = Hall(shop), cp_model.CpModel()
        runs = list(self.hall.operations())
        self.runs = {run.key: run for run in runs}
        self.horizon = (
            TICKS * int(sum(2 * run.run_time + run.option.setup + run.mould.limit / 4 for run in runs)) + TICKS * 10_000
        )
        self.sublots = list(dict.fromkeys(run.key[:2] for run in runs))
        self.start = {run.key: self.integer() for run in runs}
        self.serviced = {key: self.model.new_bool_var("") for key in [*self.start, *self.hall.moulds]}
        self.service_time, self.wastes = {}, []
        for order in shop.orders:
            for step in self.steps(order):
                self.age_mould(order, step)
        self.sequence_sublots()
        self.penalty = sum(self.cost(order) for order in shop.orders)

    def steps(self, order):
        return [visit.options[0] for visit in self.hall.routes[order.product]]

    def integer(self):
        return self.model.new_int_var(0, self.horizon, "")

    def when(self, condition, value):
        result = self.integer()
        self.model.add(result == value).only_enforce_if(condition)
        self.model.add(result == 0).only_enforce_if(~condition)
        return result

    def age_mould(self, order, step):
        mould = self.hall.moulds[step.mould]
        age, key = int(mould.age), mould.name
        for sublot in range(1, order.sublot_count + 1):
            serviced, run = self.serviced[key], self.runs[order.name, sublot, step.machine]
            self.service_time[key] = self.when(
                serviced, round(TICKS * mould.service_base) + round(TICKS * mould.service_per_age) * age
            )
            self.wastes.append(self.when(serviced, int(mould.limit) - age) * round(WASTE_UNITS * 100 / mould.limit))
            age, key = self.when(~serviced, age) + int(run.wear), run.key
            self.model.add(age <= int(mould.limit))
        self.model.add(self.serviced[key] == 0)
        self.service_time[key] = 0

    def end(self, key):
        return self.start[key] + round(TICKS * self.runs[key].run_time)

    def sequence_sublots(self):
        nodes = [None, *self.sublots]
        self.arcs = {
            (a, b): self.model.new_bool_var("")
            for a, b in itertools.permutations(nodes, 2)
            if not (a and b and a[0] == b[0] and b[1] != a[1] + 1) and (a or b[1] == 1)
        }
        self.model.add_circuit([(nodes.index(a), nodes.index(b), arc) for (a, b), arc in self.arcs.items()])
        for name, number in self.sublots:
            ready = 0
            for step in self.steps(self.hall.orders[name]):
                key, in_toolroom = (
                    (name, number, step.machine),
                    self.hall.moulds[step.mould].service_place == "toolroom",
                )
                last_use = (name, number - 1, step.machine) if number > 1 else step.mould
                setup, free = self.integer(), self.integer()
                for before in nodes:
                    if (arc := self.arcs.get((before, (name, number)))) is not None:
                        needs_setup = 1 if not before or before[0] != name else self.serviced[last_use] * in_toolroom
                        self.model.add(setup == round(TICKS * step.setup) * needs_setup).only_enforce_if(arc)
                        self.model.add(
                            free == (self.free_after((*before, step.machine)) if before else 0)
                        ).only_enforce_if(arc)
                mould_back = (self.end(last_use) if number > 1 else 0) + self.service_time[last_use]
                earliest = [free + setup, mould_back + setup, ready]
                if self.hall.shop.waiting:
                    for bound in earliest:
                        self.model.add(self.start[key] >= bound)
                else:
                    self.model.add_max_equality(self.start[key], earliest)
                ready = self.end(key)

    def free_after(self, key):
        return self.end(key) + self.service_time[key] * (self.runs[key].mould.service_place == "machine")

    def cost(self, order):
        lateness = self.end((order.name, order.sublot_count, self.hall.shop.machines[-1].name)) - round(
            TICKS * order.due
        )
        cost = self.model.new_int_var(0, 100 * self.horizon, "")
        self.model.add_max_equality(cost, [round(order.late_cost) * lateness, -round(order.early_cost) * lateness])
        return cost

    def plan(self, solver):
        following = {a: b for (a, b), arc in self.arcs.items() if solver.value(arc)}
        sequence = itertools.accumulate(self.sublots[1:], lambda last, _: following[last], initial=following[None])
        chosen = [key for key, serviced in self.serviced.items() if solver.value(serviced)]
        names = ("order", "sublot", "machine")
        holds = [
            {**dict(zip(names, key, strict=True)), "until": solver.value(start) / TICKS}
            for key, start in self.start.items()
        ]
        return mouldtwin.Plan(
            sequence=[order for order, _ in sequence],
            start_services=[key for key in chosen if isinstance(key, str)],
            services=[dict(zip(names, key, strict=True)) for key in chosen if isinstance(key, tuple)],
            holds=holds if self.hall.shop.waiting else [],
        )


def cp_sat(shop, seconds, seed):
    deadline, model, points = time.monotonic() + seconds, Model(shop), []
    waste = sum(model.wastes)
    model.model.minimize(model.penalty * 10**4 * WASTE_UNITS + waste)
    while (left := deadline - time.monotonic()) > 0:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = (
            left if not points and model.hall.sublot_count > 15 else min(left, seconds / 2)
        )
        solver.parameters.num_workers, solver.parameters.random_seed = core_count(), seed
        if solver.solve(model.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        verdict = mouldtwin.validate(shop, model.plan(solver))
        assert verdict.valid and abs(verdict.penalty * TICKS - solver.value(model.penalty)) < 1e-6
        points.append((verdict.penalty, verdict.utilisation))
        model.model.add(waste <= solver.value(waste) - 1)
    return points
