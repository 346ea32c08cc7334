"""The anneal of a hall: load its genes, improve them, lay them out as a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import CHAMPION
from optimizer.kernel.goal import Goal
from optimizer.kernel.hall.annealing import GENE, Genes, anneal_hall
from optimizer.kernel.hall.pricing import price
from optimizer.kernel.hall.workspace import workspace_of
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import IDLE_GOAL, NO_FINDS, Annealer, AnnealResult, take_holds
from optimizer.local.chromosome import Chromosome, Decisions, Individual, ranked
from optimizer.local.encoding import Encoding
from optimizer.local.inheritance import inherited
from optimizer.pareto.dominance import rounded
from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD
from twin.compiled.building import load_plan, take_options
from twin.compiled.replay import replay_tables
from twin.compiled.tables import NONE
from twin.plans.front import Point
from twin.plans.plan import Plan


class HallAnnealer(Annealer):
    is_for_halls = True
    thorough_factor = TUNING.hall_thorough_factor
    work_factor = 2.0

    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding)
        t, count = self.tables, self.hall.operation_count
        self.workspace = w = workspace_of(t, self.hall.is_planned_by_sequence, self.may_hold)
        margin = TUNING.sift_margin if count < TUNING.operations_of_a_large_hall else TUNING.large_sift_margin
        w.move["sift_margin"] = self.typical_cost * margin
        self._slots, self._equal_sizes = t.slots[:count], t.sublots["size"].copy()
        self._is_lead = np.isin(np.arange(count), w.leads)
        self.may_be_free = (self._slots["stop_option"] - self._slots["first_option"] > 1) & ~w.policies["has_setters"][
            self._slots["stage"]
        ]
        sets_up = t.options["setup"].any() or t.options["mounting"].any() or t.options["changeover_kinds"].any()
        self._dispatching_share = TUNING.dispatching_anneals * (self.may_be_free[self._is_lead].any() and not sets_up)

        self._only_fills = (
            len(t.orders) == count
            and len(t.stages) == 1
            and len(self.hall.shop.steps) == len(self.hall.routes)
            and (self._slots["stop_option"] - self._slots["first_option"] == len(t.machines)).all()
            and not (sets_up or w.move["has_wear"] or self.hall.shop.downtime or t.orders["early_cost"].any())
            and not (t.sublots["release"].any() or t.machines["available"].any())
        )
        """Whether these are equal machines side by side, with nothing to mind but lateness."""

    def another(self) -> Annealer:
        return HallAnnealer(self.encoding)

    def warm_up(self) -> None:
        genes = self._genes()
        self.completed(genes)
        self.improve(genes, IDLE_GOAL, 0, [], np.zeros(1))

    def starting_from(self, plan: Plan, as_it_is: bool) -> Individual:
        t, w, slots = self.tables, self.workspace, self._slots
        load_plan(t, self.encoding.numbering, plan)
        take_holds(t)
        replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)
        if self.hall.is_planned_by_sequence:
            t.sequence[:] = np.argsort(self.encoding.encode(plan, with_start_services=False).ranks)
        else:
            t.sequence[:] = np.argsort(np.argsort(t.lists)[np.where(w.leads == NONE, t.sublots["first_op"], w.leads)])
        slots["bias"], slots["is_free"] = 0.0, self.may_be_free & ~self._is_lead & (not as_it_is)
        w.policies["patience"] = TUNING.patiences[1]
        if as_it_is:
            self._keep_the_lists()
        else:
            t.bits[:] = t.machine_bits[:] = False
        return self.completed(self._genes())

    def improve(
        self, genes: Genes, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        """Some anneals leave the choice of machines to the dispatch in the lead stage too."""
        t, w, archive = self.tables, self.workspace, self._archive(known)
        self._load(genes)
        w.stream[0], w.move["mark"], w.now["mark"] = seed, 0, 0
        w.move["dispatches_machines"] = dispatches_machines = (
            np.random.default_rng(seed).random() < self._dispatching_share
        )
        if self._dispatching_share:
            self._time(PLAN_AHEAD)
            self._slots["is_free"][self._is_lead] = self.may_be_free[self._is_lead] & dispatches_machines
        kept = Genes._make(np.empty((len(archive.is_taken), len(each)), each.dtype) for each in genes)
        if (goal.is_thorough and w.move["has_dispatch"]) or (dispatches_machines and self._only_fills):
            goal = self._lead_first(kept, goal, clock)
        w.move["refines"] = True
        anneal_hall(t, w, archive, kept, goal, self.life_used, clock)

        def genes_in(slot: int) -> Genes:
            return Genes._make(rows[slot].copy() for rows in kept)

        return AnnealResult(
            genes_in(CHAMPION), [Individual(genes_in(slot), point) for slot, point in self._found(archive)]
        )

    def completed(self, genes: Genes) -> Individual:
        """Holds are kept only if the replay shows that they pay."""
        t, w = self.tables, self.workspace
        self._load(genes)
        price(t, w, PLAN_AHEAD)
        as_timed, candidates = t.taken.copy(), []
        if t.ops["hold"].any():
            moved = w.policies["has_setters"] & w.policies["may_be_held"]  # there, the setups come in a new order
            stages = self._slots["stage"][as_timed]
            t.lists[:] = as_timed[np.lexsort((w.latest_setups[as_timed] * moved[stages], stages))]
            candidates.append(self._replayed(genes, PLAN_AHEAD))
        t.lists[:] = as_timed
        return min([self._replayed(genes, PLAN_AHEAD), *candidates], key=lambda each: each.point[0])

    def with_best_holds(self, individual: Individual, seconds: float) -> Individual:
        t, decisions = self.tables, individual.decisions
        if not decisions or not (runs := self._best_last_runs(individual, seconds)):
            return individual
        t.lists[:], t.sublots["size"] = decisions.lists, decisions.sizes
        t.bits[:], t.machine_bits[:] = decisions.services, decisions.machine_services
        take_options(t, decisions.options)
        replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)
        for run, early_cost in zip(runs, t.orders["early_cost"], strict=True):
            number = self.hall.number_of(*run.run_key)
            if early_cost > 0 and not run.in_progress and run.start > t.slots["start"][number] + 1e-9:
                t.ops["hold"][number] = run.start
        point = rounded(*replay_tables(t, PLAN_AHEAD, PLAN_AHEAD))
        better = replace(individual, point=point, holds=take_holds(t), may_hold_better=False, figures=None)
        return better if point[0] < individual.point[0] else individual

    def unrepaired(self, genes: Genes) -> Individual:
        self._load(genes)
        self._time(CARRY_ON)
        self.tables.lists[:] = self.tables.taken
        return self._replayed(genes, CARRY_ON)

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        """The paper has no genes for machines or sizes: machines are serviced just in time, and lots are equal."""
        from optimizer.kernel.hall.earliest import take_earliest_options

        t, slots, individuals = self.tables, self._slots, []
        t.sublots["size"], t.machine_bits[:] = self._equal_sizes, False
        for genes in chromosomes:
            t.sequence[:] = ranked(self.encoding.sequence(genes))
            t.bits[: len(slots)] = genes.bits
            take_earliest_options(t, np.zeros(len(t.moulds), np.int64))
            places = np.argsort(t.sequence)[t.ops["sublot"][: len(slots)]]
            t.lists[:] = np.lexsort((places, slots["rank"], slots["stage"]))
            individuals.append(self._replayed(genes, CARRY_ON))
        return individuals

    def mutated(self, x1: Genes, g: Genes, x2: Genes, window: tuple[int, int], rng: np.random.Generator) -> Genes:
        return inherited(self.tables, self.workspace.leads, x1, g, x2, window, rng)

    def _lead_first(self, kept: Genes, goal: Goal, clock: NDArray[np.float64]) -> Goal:
        """Do the hot part of an anneal with the later stages left to the dispatch. Return the goal for the rest.

        Where their queues matter little, they are not even timed.
        """
        w, share = self.workspace, 0.98 if self._only_fills else TUNING.rough_work
        warm = min(goal.hottest, self.typical_cost * TUNING.heat_after_rough)
        deadline = (1 - share) * clock[0] + share * goal.deadline
        self._dispatch_afresh()
        w.move["times_lead_stage_only"], w.move["refines"] = (
            self._only_fills if w.move["dispatches_machines"] else self._has_short_queues(),
            False,
        )
        anneal_hall(
            self.tables,
            w,
            self._archive(NO_FINDS),
            kept,
            goal._replace(work=share * goal.work, deadline=deadline),
            self.life_used,
            clock,
        )
        w.move["times_lead_stage_only"] = False
        self._load(Genes._make(rows[CHAMPION] for rows in kept))
        return goal._replace(work=(1 - share) * goal.work, hottest=warm, coldest=min(goal.coldest, warm / 4))

    def _dispatch_afresh(self) -> None:
        """Forget how the later stages were refined, and take the patience that does best."""
        w, later, penalties = self.workspace, ~self._is_lead, {}
        self._slots["bias"][later], self._slots["is_free"][later] = 0.0, self.may_be_free[later]
        for patience in TUNING.patiences:
            w.policies["patience"] = patience
            penalties[patience] = self._time(PLAN_AHEAD)
        w.policies["patience"] = min(penalties, key=penalties.__getitem__)

    def _has_short_queues(self) -> bool:
        """Whether no later stage is busy for most of the time in which it can work."""
        t, w, count = self.tables, self.workspace, len(self._slots)
        self._time(PLAN_AHEAD)
        end = float(np.median(t.orders["completion"]))
        done = t.ops["end"][:count] <= end
        work = np.bincount(
            self._slots["stage"][done], (t.ops["run"] + t.ops["setup_taken"])[:count][done], len(t.stages)
        )
        time = np.bincount(
            t.machines["stage"],
            [each.working(0.0, end) for each in map(self.hall.timetables.machine.__getitem__, self.hall.machines)],
        )
        return bool((work <= TUNING.short_queues * time)[~w.policies["is_led"]].all())

    def _time(self, moulds_at_limit: int) -> float:
        penalty = price(self.tables, self.workspace, moulds_at_limit)
        take_holds(self.tables)
        return penalty

    def _replayed(self, genes: Genes | Chromosome, moulds_at_limit: int) -> Individual:
        t = self.tables
        point = rounded(*replay_tables(t, moulds_at_limit, PLAN_AHEAD))
        wears = np.append(t.machines["limit"][t.ops["machine"][: len(t.lists)]], t.machines["limit"]) > 0
        parts = (
            t.lists,
            self._slots["option"],
            t.sublots["size"],
            t.ops["serviced"][:-1],
            t.machine_serviced & wears,
        )
        sequence = t.sequence
        if self.hall.frozen and self.hall.is_planned_by_sequence:
            sequence = sequence[np.argsort(self._slots["rank"][t.sublots["stop_op"][sequence] - 1], kind="stable")]
        decisions = Decisions._make(each.copy() for each in (*parts, sequence))
        is_open = self.may_hold and moulds_at_limit == PLAN_AHEAD and not self.hall.shop.downtime and self._may_gain()
        return Individual(genes, point, float(t.moulds["excess"].sum()), take_holds(t), is_open, decisions)

    def _may_gain(self) -> bool:
        """The kernel's holds make no order later. Doing so can pay only if the early orders outweigh a late one."""
        orders = self.tables.orders
        is_early = orders["completion"] < orders["due"] * (1 - 1e-9)
        return bool(orders["early_cost"][is_early].sum() > orders["late_cost"].min())

    def _keep_the_lists(self) -> None:
        """Give each run the bias under which the dispatch takes it where the plan in the tables does."""
        t, w, slots, count = self.tables, self.workspace, self._slots, len(self._slots)
        lists, waits, orders = (
            t.lists.copy(),
            slots["setup_start"] - slots["ready"],
            t.sublots["order"][t.ops["sublot"][:count]],
        )
        for stage, policy in zip(t.stages, w.policies, strict=True):
            own = lists[stage["first"] : stage["stop"]]
            if policy["has_setters"] and policy["is_led"]:
                slots["bias"][own] = np.where(slots["sets_up"][own], waits[own], 0.0)
            elif not policy["is_led"] and len(own):
                self._time(PLAN_AHEAD)
                previous = slots["previous"][own]
                arrives = np.where(previous == NONE, t.sublots["release"][t.ops["sublot"][own]], t.ops["end"][previous])
                slack = np.maximum(0.0, t.orders["due"][orders[own]] - w.hints["remaining"][own] - arrives)
                keys = arrives + np.where(w.hints["is_held"][own], 1.0, policy["patience"]) * slack
                slots["bias"][own] = np.maximum.accumulate(keys) + 1e-9 * (1 + keys.max()) * np.arange(len(own)) - keys

    def _genes(self) -> Genes:
        t, ops = self.tables, np.zeros(len(self._slots), GENE)
        for field in GENE.names or ():
            ops[field] = self._slots[field]
        genes = t.sequence, t.sublots["size"], ops, t.bits, t.machine_bits, self.workspace.policies["patience"]
        return Genes._make(each.copy() for each in genes)

    def _load(self, genes: Genes) -> None:
        t = self.tables
        t.sequence[:], t.sublots["size"], t.bits[:], t.machine_bits[:] = (
            genes.sequence,
            genes.sizes,
            genes.bits,
            genes.machine_bits,
        )
        t.sublots["place"][genes.sequence] = np.arange(len(t.sequence))
        self._slots["bias"], self._slots["is_free"] = genes.ops["bias"], genes.ops["is_free"]
        self.workspace.policies["patience"] = genes.patience
        take_options(t, genes.ops["option"])
