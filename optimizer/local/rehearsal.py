"""Python's side of a rehearsal: load a plan, fit it to a sample of days, and price it there."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.tuning import TUNING
from optimizer.local.chromosome import Individual
from optimizer.local.decoder import take_holds
from optimizer.local.encoding import Encoding, horizon_of
from optimizer.local.settings import Evaluator
from optimizer.pareto.dominance import rounded
from optimizer.rehearsal.kernel.crews import CALL
from optimizer.rehearsal.kernel.days import Days, mean_objectives
from optimizer.rehearsal.kernel.holds import fit_holds
from optimizer.rehearsal.kernel.polish import Best, Polish, polish
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.building import load_plan
from twin.compiled.disturbing import DELAY, RUN
from twin.compiled.pauses import timetable_tables
from twin.compiled.randomness import new_stream
from twin.compiled.replay import replay_tables
from twin.compiled.tables import NONE
from twin.plant.equipment import Downtime


class Rehearsal:
    """What it returns has mean figures as its point. Each thread needs its own."""

    def __init__(self, encoding: Encoding, evaluator: Evaluator, draws: NDArray[np.float64]) -> None:
        self._encoding, self._evaluator, hall, self.draws = encoding, evaluator, encoding.hall, draws
        t = encoding.blank_tables.copy()
        if evaluator.outages:  # which pause the work just as downtime does
            names = list(hall.machines)
            rows = [Downtime.model_construct(of=names[index], start=a, end=b) for index, a, b in evaluator.outages]
            stopped = hall.with_shop(downtime=(*hall.shop.downtime, *rows))
            timetables, pauses, buckets = timetable_tables(
                stopped, t.machines, t.options, encoding.numbering.options, horizon_of(hall)
            )
            t = t._replace(timetables=timetables, pauses=pauses, buckets=buckets).copy()
        self._tables, self._ops = t, t.ops[: len(t.lists)]
        crews = np.zeros(min(evaluator.crews or 0, len(t.moulds) + len(t.machines)))
        calls = np.zeros(3 * len(t.bits) if len(crews) else 0, CALL)
        self._days = Days(draws, np.zeros(len(t.bits), np.int64), evaluator.at_limit, crews, calls, TUNING.crew_rounds)
        self._may_hold = hall.shop.waiting & (t.orders["early_cost"] > 0)
        self._order_of = t.sublots["order"][self._ops["sublot"]]
        self._typical_run = float(self._ops["run"][t.orders["last_op"]].mean() + draws[0, :, DELAY].mean())
        self.day_work = TUNING.work_per_rehearsed_operation * (len(t.lists) + 10) * (3 if len(crews) else 1)

        runs = self._ops["run"] * draws[0, :, RUN, : len(t.lists)] + draws[0, :, DELAY, : len(t.lists)]
        self.mean_runs = runs.mean(axis=0)
        self.spreads = np.sqrt(np.bincount(self._order_of, runs.var(axis=0)))
        """Of the run time that each order needs in all."""

    def another(self) -> "Rehearsal":
        return Rehearsal(self._encoding, self._evaluator, self.draws)

    def priced(self, individual: Individual) -> Individual:
        """As it stands."""
        self._load(individual)
        return replace(individual, point=rounded(*mean_objectives(self._tables, self._days, self._flags())))

    def fitted(self, individual: Individual) -> Individual:
        """With holds for the sample, which come earlier than those of the undisturbed shop."""
        self._load(individual)
        self._fit(self._held_runs(), TUNING.first_hold_rate)
        return self._read(individual)

    def polished(
        self, individual: Individual, price: float, work: float, seed: int, deadline: float, clock: NDArray[np.float64]
    ) -> Individual:
        """From one that is fitted. Its genes stay as they are."""
        self._load(individual)
        t, held, stream = self._tables, self._held_runs(), new_stream()
        stream[0] = seed
        lists = 0.0 if self._encoding.hall.is_planned_by_sequence else TUNING.polish_list_moves
        aim = Polish(
            *(price, work / self.day_work, deadline, TUNING.polish_service_moves, lists),
            *(2 * self._typical_run, TUNING.least_raced_days, TUNING.race_doubt),
        )
        costs = np.zeros((2, self.draws.shape[1]))
        best = Best(t.lists.copy(), t.bits.copy(), t.machine_bits.copy(), np.zeros(len(t.lists)), costs)
        polish(t, self._days, aim, best, held, stream, clock)
        return self._read(individual)

    def _load(self, individual: Individual) -> None:
        t = self._tables
        load_plan(t, self._encoding.numbering, self._encoding.decode(individual))
        firsts = t.stages["first_machine"][t.slots["stage"][: len(t.lists)]]
        self._days.variants[: len(t.lists)] = (self._ops["machine"] - firsts) % len(self.draws)

    def _held_runs(self) -> NDArray[np.int64]:
        """For each order that may be held, the run that ends it. A hold that is missing starts out idle."""
        t, ops = self._tables, self._ops
        ops["setup_factor"] = t.slots["machine_factor"] = 1.0
        replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)
        is_held, is_last = ops["hold"] > 0, t.slots["is_last"][: len(ops)]
        ranked = np.lexsort((ops["end"], is_held, is_last, self._order_of))
        held = ranked[np.cumsum(np.bincount(self._order_of)) - 1]
        latest = t.orders["due"] - ops["run"][held]
        idle = np.maximum(0.0, np.minimum(t.slots["start"][held], latest) - self.spreads)
        may_hold = self._may_hold & ~ops["in_progress"][held] & ~t.slots["keeps_its_time"][held]
        ops["hold"][held] = np.where(may_hold & ~is_held[held], idle, ops["hold"][held])
        return np.where(may_hold, held, NONE)

    def _fit(self, held: NDArray[np.int64], rate: float) -> None:
        if self._may_hold.any():
            t, steps = self._tables, self.draws.shape[1]
            rates = rate * self._typical_run * np.geomspace(1.0, TUNING.last_hold_rate, steps)
            fit_holds(t, self._days, held, rates, np.zeros(len(t.ops) + len(t.machines), np.int64), np.zeros(len(held)))

    def _flags(self) -> NDArray[np.bool_]:
        return np.zeros(len(self._ops), bool)

    def _read(self, individual: Individual) -> Individual:
        assert individual.decisions
        t, binds = self._tables, self._flags()
        penalty, utilisation = mean_objectives(t, self._days, binds)
        point = rounded(penalty + individual.surcharge, utilisation)
        self._ops["hold"][~binds & (self._ops["not_before"] == 0)] = 0.0
        decisions = individual.decisions._replace(
            lists=t.lists.copy(), services=t.bits.copy(), machine_services=t.machine_bits.copy()
        )
        return Individual(
            individual.genes, point, holds=take_holds(t), decisions=decisions, surcharge=individual.surcharge
        )
