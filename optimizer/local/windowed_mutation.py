"""The improved ADPDE's trials: the paper's mutation, in a form that a good plan can survive."""

import numpy as np

from optimizer.kernel.tuning import TUNING
from optimizer.local.chromosome import Chromosome, ranked
from optimizer.local.encoding import Encoding


def windowed_trial(
    encoding: Encoding, x1: Chromosome, g: Chromosome, x2: Chromosome, window: tuple[int, int], rng: np.random.Generator
) -> Chromosome:
    """X1 + F (g - X2) within a window of X1's places, and X1 elsewhere.

    A window keeps the rest of a long plan intact. Back-to-back sublots of an order move together, to spare setups.
    """
    inside = (window[0] <= x1.ranks) & (x1.ranks < window[1])
    sequence = encoding.sequence(x1)
    run = np.cumsum(np.diff(sequence, prepend=sequence[0]) != 0)[x1.ranks]
    values = x1.ranks + inside * rng.uniform(*TUNING.mutation_scale) * (g.ranks - x2.ranks)
    ranks = ranked((np.bincount(run, values) / np.bincount(run))[run])

    starts = np.full(len(encoding.mould_names), window[0] == 0)
    bits_inside = np.concatenate([np.repeat(inside, encoding.route_lengths), starts])
    return Chromosome(ranks, np.where(bits_inside & (g.bits != x2.bits), g.bits, x1.bits))
