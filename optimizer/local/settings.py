"""What a search is asked to do, and what it says while it runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from optimizer.local.chromosome import Individual
from twin.plans.front import Expected
from twin.plans.plan import Plan
from twin.runtime.budget import Budget

Algorithm = Literal["adpde", "paper", "nsga2"]
Engine = Literal["simpy", "compiled"]


class Evaluator(Protocol):
    """A scenario, as the search sees it."""

    @property
    def at_limit(self) -> int:
        """The compiled replay's rule for a run that would pass a limit."""

    @property
    def is_compiled(self) -> bool:
        """Whether `expected` can do without SimPy."""

    @property
    def outages(self) -> list[tuple[int, float, float]]:
        """A machine's index, a start and an end, by start."""

    @property
    def crews(self) -> int | None: ...

    @property
    def variants(self) -> int:
        """1, unless the scenario tells the machines of a stage apart. Variant k has each run on its stage's k-th."""

    def draws(self, count: int) -> NDArray[np.float64]:
        """For each variant, so many days to search on, each with the rows of `twin.compiled.disturbing`."""

    def expected(self, plans: Sequence[Plan], runs: int) -> list[Expected]:
        """Mean figures in the full model, on days that the search has not seen."""

    def load(self) -> None:
        """Load or compile whatever the others need."""


@dataclass(frozen=True)
class Settings:
    budget: Budget
    algorithm: Algorithm = "adpde"
    engine: Engine = "simpy"
    seed: int = 0
    workers: int = 1
    start_from: Sequence[Plan] = ()
    on_progress: Callable[[float, str], None] | None = None
    """Called with the share of the work that is done, and a line of text."""
    evaluator: Evaluator | None = None
    seconds_to_finish: float = 0.0
    """What the caller needs of the budget once the search has returned."""
    cost_scale: float = 1.0
    """The search's penalties, as a multiple of the shop's."""

    def report(self, generation: int, best: Sequence[Individual]) -> None:
        if self.on_progress:
            found = (
                f"{len(best)} plans, cheapest {best[0].point[0] / self.cost_scale:,.0f}"
                if best
                else "no valid plan yet"
            )
            self.on_progress(self.budget.share_used(generation), f"generation {generation:,}: {found}")
