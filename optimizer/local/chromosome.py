"""A plan as genes, and back."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.plans.figures import Figures
from twin.plans.front import Point


class Chromosome(NamedTuple):
    ranks: NDArray[np.int32]
    """For each sublot, its place in the sequence."""
    bits: NDArray[np.bool_]
    """For each operation, whether a service follows it. Then, in the improved ADPDE, a start service for each mould."""


class Decisions(NamedTuple):
    """A plan's decisions by number, but for its holds."""

    lists: NDArray[np.int32]
    options: NDArray[np.int32]
    sizes: NDArray[np.float64]
    services: NDArray[np.bool_]
    machine_services: NDArray[np.bool_]
    sequence: NDArray[np.int32]
    rushes: NDArray[np.float64]
    overhauls: NDArray[np.bool_]
    """Which of the services are."""
    bench_waits: tuple[tuple[int, float, float], ...]
    """For each mould that must wait for a bench: from when, and until when."""


@dataclass(frozen=True, eq=False)
class Individual:
    genes: Any
    """A `Chromosome`, or the `Genes` of a hall's anneal."""
    point: Point
    violation: float = 0.0
    """The summed excess of age over limit, relative to the limit. 0 is feasible."""
    holds: tuple[tuple[int, float], ...] = ()
    """Pairs of an operation and a time. They are computed from the genes, never inherited."""
    may_hold_better: bool = False
    """True if the holds are not proved optimal."""
    decisions: Decisions | None = None
    """What the kernel made of the genes, wherever the shop is more than a plain line."""
    figures: Figures | None = None
    """Those of its replay in SimPy, once it has had one."""
    surcharge: float = 0.0
    """What it costs to change what was handed out. The penalty in `point` includes it."""


def ranked(values: NDArray[np.number]) -> NDArray[np.int32]:
    """Real values turned back into a permutation, row by row. Ties go to the earlier gene."""
    ranks = np.empty(values.shape, np.int32)
    np.put_along_axis(
        ranks, np.argsort(values, kind="stable"), np.broadcast_to(np.arange(values.shape[-1]), values.shape), axis=-1
    )
    return ranks
