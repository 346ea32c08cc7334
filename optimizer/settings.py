"""What a search is asked to do, and what it says while it runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from optimizer.chromosome import Individual
from twin.budget import Budget
from twin.plan import Plan

Algorithm = Literal["adpde", "paper", "nsga2"]
Engine = Literal["simpy", "compiled"]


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
    seconds_to_finish: float = 0.0
    """What the caller needs of the budget once the search has returned."""

    def report(self, generation: int, best: Sequence[Individual]) -> None:
        if self.on_progress:
            found = f"{len(best)} plans, cheapest {best[0].point[0]:,.0f}" if best else "no valid plan yet"
            share = max(self.budget.share_used(generation), self.budget.share_of_time)
            self.on_progress(share, f"generation {generation:,}: {found}")
