"""Python's side of the kernel: what the evolution asks of an anneal, on a line or in a hall."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import Archive, archive_of
from optimizer.kernel.goal import Goal
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from optimizer.pareto.dominance import rounded
from twin.checks.causes.holds import best_last_runs
from twin.checks.causes.needs import Needs
from twin.compiled.jit import announcing_compilation
from twin.compiled.tables import NONE, Tables
from twin.floor.model import replay
from twin.plans.activity import Activity
from twin.plans.front import Point
from twin.plans.plan import Plan
from twin.runtime.budget import Budget

MOST_ARCHIVED_GENES = 2_000_000
NO_FINDS = [(-np.inf, 1.0)]
"""A front that nothing can beat."""
IDLE_GOAL = Goal(0.0, 0.0, 0.0, 1.0, 1.0, 0, 1, 0.0, 0.0, 0.0, 0.0, True)


class AnnealResult(NamedTuple):
    champion: Any
    finds: list[Individual]
    """Priced roughly. They must be `completed` before they are plans."""


class Annealer(ABC):
    """The kernel's tables for one shop. Each thread needs its own."""

    is_for_halls = False
    thorough_factor = 1.0
    """How much longer than usual a thorough anneal should be, if a time limit allows."""
    work_factor = 1.0
    """How much dearer than on an undisturbed line a move is to price."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.hall = encoding, (hall := encoding.hall)
        self.tables = t = encoding.blank_tables.copy()
        self.may_hold = hall.shop.waiting and any(order.early_cost > 0 for order in hall.shop.orders)
        ops = t.ops[: hall.operation_count]
        limits = (
            np.append(t.moulds["limit"], np.inf)[ops["mould"]],
            np.where(t.machines["limit"] > 0, t.machines["limit"], np.inf),
        )
        self.life_used = float(np.sum(ops["wear"] / limits[0]) + np.sum(ops["run"] / limits[1][ops["machine"]]))
        self.typical_cost = _typical_cost(t)

    @abstractmethod
    def another(self) -> "Annealer": ...

    @abstractmethod
    def warm_up(self) -> None:
        """Call each part of the kernel once, which loads or compiles it."""

    @abstractmethod
    def starting_from(self, plan: Plan, as_it_is: bool) -> Individual:
        """Completed. Unless `as_it_is`, whatever can be dispatched is."""

    @abstractmethod
    def improve(
        self, genes: Any, goal: Goal, seed: int, known: Sequence[Point], clock: NDArray[np.float64]
    ) -> AnnealResult:
        """Anneal from some genes. The finds are the plans met on the way that nothing `known` dominates."""

    @abstractmethod
    def completed(self, genes: Any) -> Individual:
        """With the services that make it valid, and with holds."""

    @abstractmethod
    def unrepaired(self, genes: Any) -> Individual:
        """As it stands, with no holds."""

    @abstractmethod
    def as_in_the_paper(self, chromosomes: Sequence[Chromosome]) -> list[Individual]: ...

    @abstractmethod
    def mutated(self, x1: Any, g: Any, x2: Any, window: tuple[int, int], rng: np.random.Generator) -> Any:
        """X1, moved by a part of the difference g - X2."""

    @abstractmethod
    def with_best_holds(self, individual: Individual, seconds: float) -> Individual:
        """For one that `may_hold_better`. They are kept only if the replay shows that they pay."""

    def _best_last_runs(self, individual: Individual, seconds: float) -> list[Activity] | None:
        return best_last_runs(Needs(self.hall, replay(self.hall, self.encoding.decode(individual))), seconds)

    def waste_of(self, point: Point) -> float:
        """Of a plan that uses the usual life. It says the same as utilisation, and it adds up by mould."""
        return self.life_used * (1 / point[1] - 1) if point[1] else 1.0

    def _archive(self, known: Sequence[Point]) -> Archive:
        slots = max(4, min(200, MOST_ARCHIVED_GENES // len(self.tables.bits)))
        return archive_of([(self.waste_of(point), point[0]) for point in known], slots + 1)

    def _found(self, archive: Archive) -> Iterator[tuple[int, Point]]:
        stairs = archive.stairs[: archive.stair_count[0]]
        for waste, penalty, slot in stairs[stairs["slot"] != NONE].tolist():
            yield slot, rounded(penalty, self.life_used / (self.life_used + waste) if waste > 1e-9 else 1.0)


AnyAnnealer = TypeVar("AnyAnnealer", bound=Annealer)


def take_holds(t: Tables) -> tuple[tuple[int, float], ...]:
    """Read the holds, and clear them from the tables."""
    held = np.flatnonzero(t.ops["hold"] > 0)
    holds = tuple(zip(held.tolist(), t.ops["hold"][held].tolist(), strict=True))
    t.ops["hold"][held] = 0.0
    return holds


def ready_annealer(make: Callable[[], AnyAnnealer], part: str, budget: Budget) -> AnyAnnealer:
    """An annealer whose kernel is loaded. If it had to be compiled, that time is not charged to the budget."""
    with announcing_compilation(part) as compilation:
        annealer = make()
        annealer.warm_up()
    budget.restart_after(compilation.seconds)
    return annealer


def _typical_cost(t: Tables) -> float:
    """Of one order being one run late. Temperatures and prices are multiples of it, so units do not matter."""
    cost, runs = np.maximum(t.orders["late_cost"], t.orders["early_cost"] / 2).mean(), t.ops[: len(t.lists)]
    return float(cost * (runs["run"].mean() or runs["setup"].mean())) or 1.0
