"""Python's side of the kernel: load a chromosome, improve it, complete it with services and holds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import Goal, anneal
from optimizer.kernel.archive import CHAMPION, archive_of
from optimizer.kernel.holds import Chains, chains_of
from optimizer.kernel.pricing import complete, price_unrepaired
from optimizer.kernel.sampling import Sampled
from optimizer.kernel.undo import Undo, undo_of
from optimizer.local.chromosome import Chromosome, Individual, ranked
from optimizer.pareto.dominance import rounded
from twin.compiled.jit import announcing_compilation
from twin.compiled.tables import NONE, Tables, private, tables_of
from twin.plans.front import Point
from twin.plant.hall import Hall
from twin.runtime.budget import Budget

MOST_ARCHIVED_GENES = 20_000_000


class Outcome(NamedTuple):
    champion: Chromosome
    finds: list[Individual]
    """Screened only. Their genes may lack the services that the limits force."""


class Annealer:
    """The kernel's tables for one shop. Each thread needs its own."""

    work_factor = 1.0
    """How much dearer than on the undisturbed shop a move is to price."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self.tables = t = tables_of(hall)
        self.chains = Chains._make(map(private, chains_of(t)))
        self.may_hold = hall.shop.waiting and any(order.early_cost > 0 for order in hall.shop.orders)
        self._group_of_sublot = _groups(hall)[t.sublots["order"]]
        groups = np.sort(self._group_of_sublot)
        spans = np.column_stack([np.searchsorted(groups, groups, side) for side in ("left", "right")])  # type: ignore[call-overload]
        self.undo = Undo._make(map(private, undo_of(t, spans.astype(np.int32))))
        worn = t.ops[: hall.operation_count][["wear", "mould"]][t.ops["mould"][: hall.operation_count] != NONE]
        self.life_used = float(np.sum(worn["wear"] / t.moulds["limit"][worn["mould"]]))

    def another(self) -> "Annealer":
        return Annealer(self.hall)

    def warm_up(self) -> None:
        """Call each part of the kernel once, which loads or compiles it."""
        genes = Chromosome(self.tables.sequence.copy(), self.tables.bits.copy())
        self.completed(genes)
        self.unrepaired(genes)
        self.improve(genes, Goal(0.0, 0.0, 0.0, 1.0, 1.0, 0, 1, 0.0, 0.0, 0.0, 0.0, True), 0, [], np.zeros(1))

    def waste_of(self, point: Point) -> float:
        """Every plan uses the same mould life, so waste says the same as utilisation, and it adds up by mould."""
        return self.life_used * (1 / point[1] - 1) if point[1] else 1.0

    def improve(
        self, genes: Chromosome, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> Outcome:
        """Anneal from a chromosome. The finds are the plans met on the way that nothing `known` dominates."""
        return self._anneal(genes, goal, seed, known, clock, None)

    def _anneal(
        self,
        genes: Chromosome,
        goal: Goal,
        seed: int,
        known: Sequence[Point],
        clock: NDArray[np.float64],
        sample: Sampled | None,
    ) -> Outcome:
        self._load(genes)
        self.undo.stream[0] = seed
        slots = max(4, min(200, MOST_ARCHIVED_GENES // len(genes.bits)))
        h = archive_of(self.tables, [(self.waste_of(point), point[0]) for point in known], slots)
        anneal(self.tables, self.chains, self.undo, h, sample, goal, self.may_hold, clock)

        def genes_in(slot: int) -> Chromosome:
            ranks = np.empty_like(genes.ranks)
            ranks[h.sequences[slot]] = np.arange(len(ranks))
            return Chromosome(ranks, h.bits[slot].copy())

        stairs = h.stairs[: h.stair_count[0]]
        finds = [
            Individual(
                genes_in(slot), rounded(penalty, self.life_used / (self.life_used + waste) if waste > 1e-9 else 1.0)
            )
            for waste, penalty, slot in stairs[stairs["slot"] != NONE].tolist()
        ]
        return Outcome(genes_in(CHAMPION), finds)

    def completed(self, genes: Chromosome, targets: NDArray[np.float64] | None = None) -> Individual:
        """With the services that make it valid, and with holds: for these completion times, if they are given."""
        t = self.tables
        self._load(genes)
        if targets is not None:
            self.chains.targets[:] = targets
        penalty, utilisation, bound = complete(t, self.chains, self.may_hold, targets is not None)
        is_proved = targets is not None or penalty <= bound + 1e-9 * max(1.0, bound)
        return Individual(
            self._genes(), rounded(penalty, utilisation), holds=take_holds(t), may_hold_better=not is_proved
        )

    def unrepaired(self, genes: Chromosome) -> Individual:
        """As it stands, with no holds. The tables keep its times."""
        return self.all_unrepaired([genes])[0]

    def all_unrepaired(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
        count, scores = len(self.tables.sublots), np.empty((len(chromosomes), 3))
        ranks, bits = map(np.array, zip(*chromosomes, strict=True))
        sequences = np.empty_like(ranks, np.int32)
        # An order's sublots take its places in turn.
        places = np.sort(ranks + count * self.tables.sublots["order"]) % count
        np.put_along_axis(sequences, places, np.arange(count), axis=1)
        price_unrepaired(self.tables, sequences, bits, scores)
        return [
            Individual(genes, rounded(penalty, utilisation), excess)
            for genes, (penalty, utilisation, excess) in zip(chromosomes, scores.tolist(), strict=True)
        ]

    def _genes(self) -> Chromosome:
        return Chromosome(self.tables.sublots["place"].copy(), self.tables.ops["serviced"][:-1].copy())

    def _load(self, genes: Chromosome) -> None:
        """Sublots that can never meet are kept apart in the sequence, which makes every move count."""
        t = self.tables
        by_place = np.lexsort((genes.ranks, self._group_of_sublot))
        t.sequence[:] = ranked(t.sublots["order"][by_place])
        t.bits[:] = genes.bits & (t.ops["mould"][:-1] != NONE)


def take_holds(t: Tables) -> tuple[tuple[int, float], ...]:
    """Read the holds, and clear them from the tables."""
    held = t.orders["last_op"][t.ops["hold"][t.orders["last_op"]] > 0]
    holds = tuple(zip(held.tolist(), t.ops["hold"][held].tolist(), strict=True))
    t.ops["hold"][held] = 0.0
    return holds


def ready_annealer(hall: Hall, budget: Budget, make: Callable[[Hall], Annealer] = Annealer) -> Annealer:
    """A screen whose kernel is loaded. If it had to be compiled, that time is not charged to the budget."""
    with announcing_compilation("the search" if make is Annealer else "the search under a scenario") as compilation:
        annealer = make(hall)
        annealer.warm_up()
    budget.restart_after(compilation.seconds)
    return annealer


def _groups(hall: Hall) -> NDArray[np.int64]:
    """For each order, a number that it shares with the orders whose routes are linked to its own."""
    graph: nx.Graph[str] = nx.Graph()
    for route in hall.routes.values():
        nx.add_path(graph, [step.machine for step in route])
    group = {machine: index for index, machines in enumerate(nx.connected_components(graph)) for machine in machines}
    return np.array([group[hall.routes[order.product][0].machine] for order in hall.shop.orders])
