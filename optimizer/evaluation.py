"""Price chromosomes by replaying them in SimPy."""

from collections.abc import Sequence
from itertools import takewhile

from optimizer.chromosome import Chromosome, Encoding, Individual
from optimizer.pareto import rounded
from twin.budget import Budget
from twin.figures import measure
from twin.floor.model import replay
from twin.front import Point
from twin.workers import Workers

OPERATIONS_PER_TASK = 3000
"""Enough to outweigh the cost of sending a task, and few enough to stop on time."""


def replayed(workers: Workers[Encoding], chromosomes: Sequence[Chromosome], budget: Budget) -> list[Individual]:
    """The chromosomes with their figures: all of them, or the first so many if time runs out."""
    size = max(1, OPERATIONS_PER_TASK // workers.context.line.operation_count)
    size = min(size, -(-len(chromosomes) // workers.count))
    starts = takewhile(lambda start: start == 0 or not budget.out_of_time, range(0, len(chromosomes), size))
    tasks = (chromosomes[start : start + size] for start in starts)
    scores = (score for batch in workers.map(_replay_batch, tasks) for score in batch)
    return [Individual(genes, *score) for score, genes in zip(scores, chromosomes, strict=False)]


def _replay_batch(encoding: Encoding, chromosomes: Sequence[Chromosome]) -> list[tuple[Point, float]]:
    figures = (measure(encoding.line, replay(encoding.line, encoding.decode(genes))) for genes in chromosomes)
    return [(rounded(each.penalty, each.utilisation), each.excess) for each in figures]
