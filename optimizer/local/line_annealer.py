"""The anneal of a plain line: load a chromosome, improve it, complete it with services and holds."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import CHAMPION
from optimizer.kernel.goal import Goal
from optimizer.kernel.line.annealing import Kept, anneal
from optimizer.kernel.line.holds import Chains, chains_of
from optimizer.kernel.line.pricing import complete, price_unrepaired
from optimizer.kernel.line.sampling import Sampled
from optimizer.kernel.line.undo import Undo, undo_of
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import IDLE_GOAL, Annealer, AnnealResult, take_holds
from optimizer.local.chromosome import Chromosome, Individual, ranked
from optimizer.local.encoding import Encoding
from optimizer.local.windowed_mutation import windowed_trial
from optimizer.pareto.dominance import rounded
from twin.compiled.tables import NONE, private
from twin.plans.front import Point
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling

MOST_PRODUCTS_GUIDED = 250


class LineAnnealer(Annealer):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding)
        hall, t = self.hall, self.tables
        self.chains = Chains._make(map(private, chains_of(t)))
        self._group_of_sublot = _groups(hall)[t.sublots["order"]]
        groups = np.sort(self._group_of_sublot)
        spans = np.column_stack([np.searchsorted(groups, groups, side) for side in ("left", "right")])
        self.undo = Undo._make(map(private, undo_of(t, spans.astype(np.int32), _changeovers(hall))))
        if len(self.undo.changeovers) and not self.life_used:
            self.thorough_factor = TUNING.changeover_thorough_factor

    def another(self) -> Annealer:
        return LineAnnealer(self.encoding)

    def warm_up(self) -> None:
        genes = Chromosome(self.tables.sequence.copy(), self.tables.bits.copy())
        self.completed(genes)
        self.unrepaired(genes)
        self.improve(genes, IDLE_GOAL, 0, [], np.zeros(1))

    def starting_from(self, plan: Plan, as_it_is: bool) -> Individual:
        return self.completed(self.encoding.encode(plan, with_start_services=True))

    def mutated(
        self, x1: Chromosome, g: Chromosome, x2: Chromosome, window: tuple[int, int], rng: np.random.Generator
    ) -> Chromosome:
        return windowed_trial(self.encoding, x1, g, x2, window, rng)

    def with_best_holds(self, individual: Individual, seconds: float) -> Individual:
        runs = self._best_last_runs(individual, seconds)
        better = self.completed(individual.genes, np.array([run.end for run in runs])) if runs else individual
        return better if better.point[0] < individual.point[0] else individual

    def improve(
        self, genes: Chromosome, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        return self._anneal(genes, goal, seed, known, clock, None)

    def _anneal(
        self,
        genes: Chromosome,
        goal: Goal,
        seed: int,
        known: Sequence[Point],
        clock: NDArray[np.float64],
        sample: Sampled | None,
    ) -> AnnealResult:
        self._load(genes)
        self.undo.stream[0] = seed
        archive, t = self._archive(known), self.tables
        kept = Kept._make(np.empty((len(archive.is_taken), len(each)), each.dtype) for each in (t.sequence, t.bits))
        anneal(t, self.chains, self.undo, archive, kept, sample, goal, self.may_hold, clock)

        def genes_in(slot: int) -> Chromosome:
            ranks = np.empty_like(genes.ranks)
            ranks[kept.sequences[slot]] = np.arange(len(ranks))
            return Chromosome(ranks, kept.bits[slot].copy())

        return AnnealResult(
            genes_in(CHAMPION), [Individual(genes_in(slot), point) for slot, point in self._found(archive)]
        )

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
        return self.as_in_the_paper([genes])[0]

    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]:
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


def _changeovers(hall: Hall) -> NDArray[np.float32]:
    count = len(hall.routes) if hall.changeovers and len(hall.routes) <= MOST_PRODUCTS_GUIDED else 0
    times, tooling = np.zeros((count + bool(count), count), np.float32), Tooling(hall)
    for source, product in enumerate([*hall.routes, None] if count else []):
        tooling.products = {name: product or machine.mounted for name, machine in hall.machines.items()}
        times[source] = [sum(tooling.setup_time(visit.options[0]) for visit in route) for route in hall.routes.values()]
    return times


def _groups(hall: Hall) -> NDArray[np.int64]:
    """For each order, a number that it shares with the orders whose routes are linked to its own."""
    graph: nx.Graph[str] = nx.Graph()
    for route in hall.routes.values():
        nx.add_path(graph, [visit.options[0].machine for visit in route])
    group = {machine: index for index, machines in enumerate(nx.connected_components(graph)) for machine in machines}
    return np.array([group[hall.routes[order.product][0].options[0].machine] for order in hall.shop.orders])
