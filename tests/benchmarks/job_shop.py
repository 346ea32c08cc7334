"""CP-SAT on a hall, modelled with PyJobShop. Both solvers get the hall that `expressible` makes."""

import math
from collections import Counter
from functools import cache
from itertools import groupby, permutations

import pyjobshop
from ortools.sat.python import cp_model
from pyjobshop.solvers.ortools.CPModel import CPModel

import mouldtwin
from twin.plans.due_date_rule import due_date_plan
from twin.plans.runs import operations_of
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling
from twin.runtime.workers import core_count

TICKS = 100
"""Per unit of time. Durations are rounded up, so the replay can keep every start."""
COST_UNITS = 100
LEAST_WORKERS = 8
"""They share the cores. With fewer, CP-SAT leaves out most of its heuristics."""
MOST_ARCS = 500_000
"""The model has a variable for each two runs that may share a machine. More would take gigabytes."""


def expressible(shop, whole_orders):
    """The hall without what PyJobShop has no words for.

    Nothing wears, and lots are fixed. Its setups are gaps between two tasks on a machine, which cannot pause, hold a
    setter or a mould, or have a price of their own. So there is no downtime and no limit on setters, each press has
    its own copy of every mould that fits it, and all setups cost the same. Routes, mounting times, colour changes,
    releases and both costs of a missed due date stay.
    """
    hall, fields, moulds, steps = Hall(shop), shop.to_dict(), {}, {}
    for option in (each for route in hall.routes.values() for visit in route for each in visit.options):
        if (option.product, option.machine) not in steps:
            step = {key: getattr(option, key) for key in ("product", "machine", "unit_time", "setup", "group")}
            if option.mould:
                step["mould"] = name = f"{option.mould} on {option.machine}"
                moulds[name] = {"name": name, "limit": 1e9, "mounting": hall.moulds[option.mould].mounting}
            steps[option.product, option.machine] = step
    cost = max(machine.setup_cost for machine in shop.machines)
    machines = [
        {key: getattr(machine, key) for key in ("name", "stage", "available", "mounted")} | {"setup_cost": cost}
        for machine in shop.machines
    ]
    orders = [
        {key: getattr(order, key) for key in ("name", "product", "quantity", "release", "early_cost", "late_cost")}
        | {"due": order.target, "lot_size": order.quantity if whole_orders else order.lot_size}
        for order in hall.orders.values()
    ]
    return mouldtwin.Shop(
        name=shop.name,
        machines=machines,
        moulds=list(moulds.values()),
        steps=list(steps.values()),
        changeovers=fields["changeovers"],
        orders=orders,
    )


def is_too_large(shop):
    hall = Hall(shop)
    runs = Counter(option.machine for run in hall.operations() for option in _options(hall, run))
    return sum(count**2 for count in runs.values()) > MOST_ARCS


def cp_sat_penalty(shop, seconds, seed):
    """As `validate` prices its schedule, or infinity if it finds none, and its lower bound.

    It starts from the due-date plan, as we do. Building the model is not charged to it.
    """
    model, workers = _Model(Hall(shop)), max(LEAST_WORKERS, core_count())
    result = model.hinted().solve(time_limit=seconds, num_workers=workers, random_seed=seed)
    bound = max(0.0, result.lower_bound / TICKS / COST_UNITS)
    if not result.best.tasks:
        return math.inf, bound
    verdict = mouldtwin.validate(shop, model.plan(result.best))
    claimed = result.objective / TICKS / COST_UNITS
    rounding = 2 * sum(order.early_cost + order.late_cost for order in shop.orders) / TICKS
    assert verdict.valid and verdict.penalty <= claimed + rounding, (verdict.penalty, claimed)
    return verdict.penalty, bound


def _options(hall, run):
    return hall.routes[run.order.product][run.visit].options


def _cost(rate):
    return round(COST_UNITS * rate)


def _ticks(time):
    return math.ceil(TICKS * time - 1e-6)


class _Model:
    def __init__(self, hall):
        self.hall, self.model, self.runs = hall, pyjobshop.Model(), list(hall.operations())
        self.machines = {name: self.model.add_machine() for name in hall.machines}
        self.horizon = _ticks(
            max(order.due + order.release for order in hall.shop.orders)
            + max(machine.available for machine in hall.shop.machines)
            + 2 * sum(run.run_time + run.option.setup + (run.mould.mounting if run.mould else 0) for run in self.runs)
        )
        self.tasks, self.modes, self.candidates = [], [], {name: [] for name in hall.machines}
        jobs = [self.add_order(order, runs) for order, runs in groupby(self.runs, lambda run: run.order)]
        for order, job in zip(hall.shop.orders, jobs, strict=True):
            self.add_lateness(order, job)
        for machine in hall.shop.machines:
            self.add_setups(machine)
        self.model.set_objective(
            weight_total_tardiness=1,
            weight_total_earliness=1,
            weight_total_setup_time=_cost(hall.shop.machines[0].setup_cost),
        )

    def add_order(self, order, runs):
        job = self.model.add_job(_cost(order.early_cost), _ticks(order.release), self.horizon, _ticks(order.due))
        for run in runs:
            self.tasks.append(task := self.model.add_task(job, latest_end=self.horizon))
            if run.visit:
                self.model.add_end_before_start(self.tasks[-2], task)
            for option in _options(self.hall, run):
                self.model.add_mode(task, self.machines[option.machine], _ticks(run.size * option.unit_time))
                self.modes.append(option)
                self.candidates[option.machine].append((task, option))
        return job

    def add_lateness(self, order, job):
        """A job has one weight for early and late. The rest of the late cost falls on an instant after its runs."""
        extra = self.model.add_job(_cost(order.late_cost - order.early_cost), due_date=job.due_date)
        instant = self.model.add_task(extra, earliest_start=job.due_date, latest_end=self.horizon)
        self.model.add_mode(instant, self.model.add_machine(), 0)
        for index in job.tasks:
            self.model.add_end_before_start(self.tasks[index], instant)

    def add_setups(self, machine):
        """A task that ends when the machine becomes available stands for what is mounted at first."""
        resource, candidates = self.machines[machine.name], self.candidates[machine.name]

        @cache
        def setup(last, option):
            tooling = Tooling(self.hall)
            if last:
                tooling.set_up(last)
            return _ticks(tooling.setup_time(option))

        opening = self.model.add_task(latest_start=0)
        self.model.add_mode(opening, resource, _ticks(machine.available))
        for task, option in candidates:
            self.model.add_setup_time(resource, opening, task, setup(None, option))
        for (before, last), (task, option) in permutations(candidates, 2):
            if time := setup(last, option):
                self.model.add_setup_time(resource, before, task, time)

    def hinted(self):
        """With a value for every variable. PyJobShop's own hints for the order on a machine contradict each other."""
        data, tooling, ends = self.model.data(), Tooling(self.hall), {}
        cp, free = CPModel(data), {name: _ticks(machine.available) for name, machine in self.hall.machines.items()}
        for run in operations_of(self.hall, due_date_plan(self.hall)):
            name, mode = run.option.machine, data.task2modes(run.number)[_options(self.hall, run).index(run.option)]
            arrives = ends[run.number - 1] if run.visit else _ticks(run.order.release)
            start = max(arrives, free[name] + _ticks(tooling.setup_time(run.option)))
            tooling.set_up(run.option)
            ends[run.number] = free[name] = start + data.modes[mode].duration
            cp.model.add_hint(cp.variables.task_vars[run.number].start, start)
            cp.model.add_hint(cp.variables.mode_vars[mode], True)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        assert solver.solve(cp.model) == cp_model.OPTIMAL
        cp.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            cp.model.add_hint(cp.model.get_int_var_from_proto_index(index), value)
        return cp

    def plan(self, solution):
        runs, holds = [], []
        for task, run in sorted(zip(solution.tasks, self.runs, strict=False), key=lambda pair: pair[0].start):
            runs.append({"order": run.order.name, "sublot": run.sublot, "machine": self.modes[task.mode].machine})
            holds.append(runs[-1] | {"until": task.start / TICKS})
        return mouldtwin.Plan(runs=runs, holds=holds)
