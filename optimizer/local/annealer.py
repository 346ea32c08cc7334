"""Python's side of the kernel: set an anneal up, and collect what it finds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import Genes, anneal
from optimizer.kernel.archive import CHAMPION, Archive, archive_of
from optimizer.kernel.goal import Goal
from optimizer.kernel.tuning import TUNING
from optimizer.local import structure
from optimizer.local.chromosome import Individual
from optimizer.local.decoder import Decoder
from optimizer.local.encoding import Encoding
from optimizer.local.holding import with_only_needed_holds
from optimizer.local.tidying import tidied
from optimizer.pareto.dominance import dominates, rounded
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.jit import announcing_compilation
from twin.compiled.tables import NONE
from twin.plans.front import Point
from twin.plans.plan import Plan
from twin.runtime.budget import Budget

MOST_ARCHIVED_GENES = 2_000_000
MOST_CHANGE_COST_FACTOR = 12.0
NO_FINDS = [(-np.inf, 1.0)]
"""A front that nothing can beat."""
IDLE_GOAL = Goal(0.0, 0.0, 0.0, 1.0, 1.0, 0, 1, 0.0, 0.0, 1.0, 0.0, True)


class AnnealResult(NamedTuple):
    champion: Genes | Individual
    finds: list[Individual]
    """Priced roughly. They must be `completed` before they are plans."""


class Annealer(Decoder):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding)
        hall, t, w = self.hall, self.tables, self.workspace
        self.life_used, self.typical_cost = structure.usual_life(t), structure.typical_cost(t)
        self.setup_cost, w.move["life_used"] = structure.setup_cost(t, w.leads), self.life_used
        self._idle_start_services = len(t.lists) + np.setdiff1d(np.arange(len(t.moulds)), t.options["mould"])
        """Of moulds that no order can use. A given plan may have them, and no move would reach them."""
        self._can_sketch = structure.can_be_sketched(t, w, self.may_be_free)
        self.is_exact = self._can_sketch and structure.is_sketched_exactly(hall, t, w, self._groups)
        """Whether the sketch alone prices a move."""
        sets_up = t.options["setup"].any() or t.options["mounting"].any() or t.options["changeover_kinds"].any()
        self._may_dispatch_lead = self.may_be_free[self._is_lead].any() and not sets_up and not self.is_exact

    def another(self) -> "Annealer":
        return Annealer(self.encoding)

    def warm_up(self) -> None:
        """Call each part of the kernel once, which loads or compiles it."""
        genes = self._genes()
        self.completed(genes)
        self.improve(genes, IDLE_GOAL, 0, [], np.zeros(1))

    def improve(
        self, genes: Genes, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        """Anneal from some genes. The finds are the plans met on the way that nothing `known` dominates."""
        w, archive = self.workspace, self._archive(known)
        self._load(genes._replace(sequence=genes.sequence[np.argsort(self._groups[genes.sequence], kind="stable")]))
        self.tables.bits[self._idle_start_services] = False
        w.stream[0], w.move["dispatches_machines"] = seed, False
        if self._may_dispatch_lead:  # with no setups, it is often best to search only the order
            w.move["dispatches_machines"] = is_free = np.random.default_rng(seed).random() < TUNING.dispatching_anneals
            self._price(PLAN_AHEAD)
            self._slots["is_free"][self._is_lead] = self.may_be_free[self._is_lead] & is_free
        kept = Genes._make(np.empty((len(archive.is_taken), len(each)), each.dtype) for each in genes)
        if goal.is_thorough and not self.is_exact:
            # Heat scatters the orders, and at the true price few would find their way back before the anneal cools.
            change_costs = self.tables.orders["change_cost"].copy()
            self.tables.orders["change_cost"] *= MOST_CHANGE_COST_FACTOR ** np.random.default_rng(seed + 1).random()
            goal = self._lead_first(kept, goal, clock)
            self.tables.orders["change_cost"] = change_costs
        self._anneal(archive, kept, goal, clock, prices=not self.is_exact, refines=True)

        def genes_in(slot: int) -> Genes:
            return Genes._make(rows[slot].copy() for rows in kept)

        stairs = archive.stairs[: archive.stair_count[0]]
        finds = [
            Individual(genes_in(slot), rounded(penalty, self._utilisation_at(waste)))
            for waste, penalty, slot in stairs[stairs["slot"] != NONE].tolist()
        ]
        return AnnealResult(genes_in(CHAMPION), finds)

    def parent_from(self, plan: Plan, as_it_is: bool) -> Individual:
        """Fit to be ranked and reported."""
        return with_only_needed_holds(self, self.starting_from(plan, as_it_is))

    def finished(self, genes: Genes | Individual, known: Sequence[Point] = ()) -> Individual:
        """Completed, and tidied unless a `known` point shows that it will never be reported."""
        if isinstance(genes, Individual):
            return genes
        done = self.completed(genes)
        return done if any(dominates(point, done.point) for point in known) else tidied(self, done)

    def waste_of(self, point: Point) -> float:
        """Of a plan that uses the usual life. It says the same as utilisation, and it adds up by mould."""
        return self.life_used * (1 / max(point[1], 1e-9) - 1)

    def _utilisation_at(self, waste: float) -> float:
        return self.life_used / (self.life_used + waste) if waste > 1e-9 else 1.0

    def _archive(self, known: Sequence[Point]) -> Archive:
        slots = max(4, min(200, MOST_ARCHIVED_GENES // len(self.tables.bits)))
        return archive_of([(self.waste_of(point), point[0]) for point in known], slots + 1)

    def _anneal(
        self, archive: Archive, kept: Genes, goal: Goal, clock: NDArray[np.float64], prices: bool, refines: bool
    ) -> None:
        w, move = self.workspace, self.workspace.move
        move["sketches"] = self._can_sketch & ~move["dispatches_machines"]
        move["prices"], move["refines"], move["is_exact"] = prices | ~move["sketches"], refines, self.is_exact
        for marks in (w.now["mark"], w.now["flag"], w.now["timed"], w.lanes["mark"], w.lanes["listed"], w.mould_marks):
            marks[:] = 0
        w.outcomes[:], move["mark"], move["earliness"], move["sets_holds"] = 0, 0, 0.0, False
        as_compiled = Goal._make(kind(each) for kind, each in zip(Goal.__annotations__.values(), goal, strict=True))
        anneal(self.tables, w, archive, kept, as_compiled, clock)

    def _lead_first(self, kept: Genes, goal: Goal, clock: NDArray[np.float64]) -> Goal:
        """Do the hot part of an anneal with the later stages left to the dispatch. Return the goal for the rest.

        Where their queues matter little, the sketch does it alone.
        """
        share = TUNING.sketched_work
        first = goal._replace(work=share * goal.work, deadline=(1 - share) * clock[0] + share * goal.deadline)
        self._dispatch_afresh()
        self._price(PLAN_AHEAD)
        prices = self.hall.needs_full_replays or not structure.has_short_queues(
            self.hall, self.tables, self.workspace, TUNING.short_queues
        )
        self._anneal(self._archive(NO_FINDS), kept, first, clock, prices, refines=False)
        self._load(Genes._make(rows[CHAMPION] for rows in kept))
        return goal._replace(work=(1 - share) * goal.work, hottest=goal.coldest / 2, coldest=goal.coldest / 8)

    def _dispatch_afresh(self) -> None:
        """Forget how the later stages were refined, and take the patience that does best."""
        w, later, penalties = self.workspace, ~self._is_lead, {}
        self._slots["bias"][later], self._slots["is_free"][later] = 0.0, self.may_be_free[later]
        for patience in TUNING.patiences:
            w.policies["patience"] = patience
            penalties[patience] = self._price(PLAN_AHEAD)[0]
        w.policies["patience"] = min(penalties, key=penalties.__getitem__)


AnyAnnealer = TypeVar("AnyAnnealer", bound=Annealer)


def ready_annealer(make: Callable[[], AnyAnnealer], part: str, budget: Budget) -> AnyAnnealer:
    """An annealer whose kernel is loaded. If it had to be compiled, that time is not charged to the budget."""
    with announcing_compilation(part) as compilation:
        annealer = make()
        annealer.warm_up()
    budget.restart_after(compilation.seconds)
    return annealer


def annealer_for(encoding: Encoding, budget: Budget) -> Annealer:
    return ready_annealer(lambda: Annealer(encoding), "the search", budget)
