"""From genes to a priced plan, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import GENE, Genes
from optimizer.kernel.pricing import penalty_of, surcharge
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.workspace import workspace_of
from optimizer.local import structure
from optimizer.local.chromosome import Chromosome, Decisions, Individual, ranked
from optimizer.local.encoding import Encoding, is_plain_line
from optimizer.pareto.dominance import rounded
from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD
from twin.compiled.building import load_plan, take_options
from twin.compiled.replay import replay_tables
from twin.compiled.tables import NONE, Tables
from twin.plans.plan import Plan, first_services
from twin.plans.runs import operations_of


class Decoder:
    """The kernel's tables for one shop. Each thread needs its own."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.hall = encoding, (hall := encoding.hall)
        self.tables = t = encoding.blank_tables.copy()
        self.may_hold = hall.shop.waiting and any(order.early_cost > 0 for order in hall.orders.values())
        self._groups = structure.groups_of(hall)[t.sublots["order"]]
        changeovers = structure.changeovers_of(hall)
        self.workspace = w = workspace_of(t, hall.is_planned_by_sequence, self.may_hold, self._groups, changeovers)
        self._slots, self._equal_sizes = t.slots[: hall.operation_count], t.sublots["size"].copy()
        self._is_lead = np.isin(np.arange(hall.operation_count), w.leads)
        has_choice = self._slots["stop_option"] - self._slots["first_option"] > 1
        self.may_be_free = has_choice & ~w.policies["has_setters"][self._slots["stage"]]
        # The dispatch chooses after the moulds are aged, so its choice must not change what a run wears.
        self.may_be_free &= ~t.stages["has_campaigns"][self._slots["stage"]] & ~structure.varies_in_scrap(encoding)
        self.may_be_free &= t.orders["change_cost"][t.sublots["order"][t.ops["sublot"][: hall.operation_count]]] == 0

    def starting_from(self, plan: Plan, as_it_is: bool) -> Individual:
        """Completed. Unless `as_it_is`, whatever can be dispatched is."""
        t, w, slots = self.tables, self.workspace, self._slots
        load_plan(t, self.encoding.numbering, plan)
        take_holds(t)
        slots["rush"] = self._rushes_in(plan)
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
            slots["rush"] = 0.0
        return self.completed(self._genes())

    def completed(self, genes: Genes) -> Individual:
        """With the services that make it valid. Holds are kept only if the replay shows that they pay."""
        t, w = self.tables, self.workspace
        self._load(genes)
        penalty, earliness = self._price(PLAN_AHEAD, sets_holds=True)
        bound = penalty - earliness + w.lanes["new_earliness"].sum()
        as_timed, candidates = t.taken.copy(), []
        if t.ops["hold"].any():
            moved = w.policies["has_setters"] & w.policies["may_be_held"]  # there, the setups come in a new order
            stages = self._slots["stage"][as_timed]
            t.lists[:] = as_timed[np.lexsort((w.latest_setups[as_timed] * moved[stages], stages))]
            candidates.append(self._replayed(genes, PLAN_AHEAD))
        t.lists[:] = as_timed
        best = min([self._replayed(genes, PLAN_AHEAD), *candidates], key=lambda each: each.point[0])
        # The machines' chains bound the penalty only if it is plain which run ends each order.
        has_bound = self.hall.is_planned_by_sequence or len(t.sublots) == len(t.orders)
        is_proved = has_bound and best.point[0] <= bound + 1e-9 * max(1.0, bound)
        return (
            replace(best, may_hold_better=True) if w.move["may_delay"] and not is_proved and self._may_gain() else best
        )

    def replayed(self, individual: Individual) -> Individual:
        """Price its decisions and holds anew. Its times stay in the tables."""
        t, decisions = self.tables, individual.decisions
        assert decisions
        t.lists[:], t.sublots["size"], t.sequence[:] = decisions.lists, decisions.sizes, decisions.sequence
        t.bits[:], t.machine_bits[:] = decisions.services, decisions.machine_services
        take_options(t, decisions.options)
        self._slots["rush"] = decisions.rushes
        for number, until in individual.holds:
            t.ops["hold"][number] = until
        return self._replayed(individual.genes, PLAN_AHEAD)

    def unrepaired(self, genes: Genes) -> Individual:
        """As it stands, with no holds."""
        self._load(genes)
        self._price(CARRY_ON)
        self.tables.lists[:] = self.tables.taken
        return self._replayed(genes, CARRY_ON)

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        """The paper has no genes for machines or sizes: machines are serviced just in time, and lots are equal."""
        from optimizer.kernel.paper import price_sequences, take_earliest_options

        t, slots, individuals = self.tables, self._slots, []
        if is_plain_line(self.hall):
            ranks, bits = map(np.array, zip(*chromosomes, strict=True))
            count, scores, sequences = len(t.sublots), np.empty((len(ranks), 3)), np.empty_like(ranks, np.int32)
            places = np.sort(ranks + count * t.sublots["order"]) % count  # an order's sublots take its places in turn
            np.put_along_axis(sequences, places, np.arange(count), axis=1)
            price_sequences(t, sequences, bits, scores)
            return [
                Individual(genes, rounded(penalty, utilisation), excess)
                for genes, (penalty, utilisation, excess) in zip(chromosomes, scores.tolist(), strict=True)
            ]
        t.sublots["size"], t.machine_bits[:] = self._equal_sizes, False
        for genes in chromosomes:
            t.sequence[:] = ranked(self.encoding.sequence(genes))
            t.bits[: len(slots)] = genes.bits
            take_earliest_options(t, np.zeros(len(t.moulds), np.int64))
            places = np.argsort(t.sequence)[t.ops["sublot"][: len(slots)]]
            t.lists[:] = np.lexsort((places, slots["rank"], slots["stage"]))
            individuals.append(self._replayed(genes, CARRY_ON))
        return individuals

    def _rushes_in(self, plan: Plan) -> NDArray[np.float64]:
        """So that the start services keep their turns at the benches."""
        rushes, first = np.zeros(len(self._slots)), first_services(plan)
        if self.hall.shop.benches:
            waits = {each.mould: each.until for each in sorted(plan.bench_waits, key=lambda each: -each.since)}
            uses = {run.option.mould: run.number for run in reversed(operations_of(self.hall, plan))}
            for rush, name in enumerate(sorted(first, key=lambda name: waits.get(name, 0.0))[::-1], 1):
                rushes[[uses[name]] if name in uses else []] = rush
        return rushes

    def _price(self, moulds_at_limit: int, sets_holds: bool = False) -> tuple[float, float]:
        move = self.workspace.move
        move["clean_stages"], move["books"], move["sets_holds"] = 0, False, sets_holds
        return penalty_of(self.tables, self.workspace, np.inf, np.inf, moulds_at_limit)

    def _may_gain(self) -> bool:
        """By making an order later. That can pay only if the orders that end early outweigh a late one."""
        orders = self.tables.orders
        is_early = orders["completion"] < orders["due"] * (1 - 1e-9)
        return bool(orders["early_cost"][is_early].sum() > orders["late_cost"].min())

    def _replayed(self, genes: Genes | Chromosome, moulds_at_limit: int) -> Individual:
        t = self.tables
        (penalty, utilisation), extra = replay_tables(t, moulds_at_limit, PLAN_AHEAD), 0.0
        if self.hall.handout:
            extra = surcharge(t, self.workspace)
            self._hold_frozen_runs()
        point = rounded(penalty + extra, utilisation)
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
        overhauls = t.slots["overhauled"][:-1] & t.ops["serviced"][:-1]
        overhauls &= np.append(t.moulds["overhaul_limit"] > 0, False)[t.ops["mould"][:-1]]
        decisions = Decisions._make(
            [*(each.copy() for each in (*parts, sequence, self._slots["rush"])), overhauls, _bench_waits(t)]
        )
        excess = float(t.moulds["excess"].sum() + t.stages["short_campaigns"].sum())
        return Individual(genes, point, excess, take_holds(t), decisions=decisions, surcharge=extra)

    def _hold_frozen_runs(self) -> None:
        """Those that would otherwise start before their time. The tables must be timed."""
        t, slots = self.tables, self._slots
        ops, previous = t.ops[: len(slots)], slots["previous"]
        arrives = np.where(previous == NONE, t.sublots["release"][ops["sublot"]], t.ops["end"][previous])
        waits = ops["not_before"] > np.maximum(slots["setup_end"], arrives)
        ops["hold"][waits] = np.maximum(ops["hold"], ops["not_before"])[waits]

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
                self._price(PLAN_AHEAD)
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
        for field in ("bias", "rush", "is_free"):
            self._slots[field] = genes.ops[field]
        self.workspace.policies["patience"] = genes.patience
        take_options(t, genes.ops["option"])


def _bench_waits(t: Tables) -> tuple[tuple[int, float, float], ...]:
    visits = t.visits[: t.rules["visit_count"][0]]
    waits = visits[visits["start"] > visits["asked"]]
    return tuple(
        zip(*(each.tolist() for each in (t.ops["mould"][waits["op"]], waits["asked"], waits["start"])), strict=True)
    )


def take_holds(t: Tables) -> tuple[tuple[int, float], ...]:
    """Read the holds, and clear them from the tables."""
    held = np.flatnonzero(t.ops["hold"] > 0)
    holds = tuple(zip(held.tolist(), t.ops["hold"][held].tolist(), strict=True))
    t.ops["hold"][held] = 0.0
    return holds
