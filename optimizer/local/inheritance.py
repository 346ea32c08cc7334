"""The difference g - X2 in a hall: whole orders, as another plan places them."""

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import Genes
from twin.compiled.tables import NONE, Tables


def inherited(
    t: Tables,
    leads: NDArray[np.int32],
    x1: Genes,
    g: Genes,
    x2: Genes,
    window: tuple[int, int],
    rng: np.random.Generator,
) -> Genes:
    """X1, with g's genes for a few machines' or moulds' campaigns, or for a window of time, where g and X2 differ."""
    lead = np.where(leads == NONE, t.sublots["first_op"], leads)
    places, guide, other = (np.argsort(each.sequence) for each in (x1, g, x2))
    kind = ("machine", "mould", None)[rng.integers(3)]
    if kind is None:
        taken = (window[0] <= guide) & (guide < window[1])
    else:
        in_g, in_x1 = (t.options[kind][each.ops["option"][lead]] for each in (g, x1))
        chosen = rng.choice(in_g, rng.integers(1, 4))
        taken = np.isin(in_g, chosen) | np.isin(in_x1, chosen)
    taken &= (guide != other) | (g.ops["option"][lead] != x2.ops["option"][lead])
    taken = np.isin(t.sublots["order"], t.sublots["order"][taken])
    of_ops = taken[t.ops["sublot"][: len(t.lists)]]

    def mixed(own: NDArray[np.bool_], theirs: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.where(np.pad(of_ops, (0, len(own) - len(of_ops))), theirs, own)

    ops = x1.ops.copy()
    ops[of_ops] = g.ops[of_ops]
    sequence = np.argsort(np.where(taken, guide, places), kind="stable").astype(np.int32)
    bits = mixed(x1.bits, g.bits), mixed(x1.machine_bits, g.machine_bits)
    return Genes(sequence, np.where(taken, g.sizes, x1.sizes), ops, *bits, x1.patience)
