"""Price chromosomes in the kernel."""

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.line.holds import Chains, hold_for_targets, lowest_penalty, reachable_penalty
from optimizer.kernel.line.timing import FROM_THE_START, WITH_EARLINESS, age_sequence, time_runs
from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD
from twin.compiled.costs import objectives
from twin.compiled.jit import entry_point
from twin.compiled.tables import NONE, Tables


@entry_point
def complete(t: Tables, c: Chains, may_hold: bool, has_targets: bool) -> tuple[float, float, float]:
    """Add the services and holds that the plan needs. Return its objectives, and a penalty that no holds can beat."""
    age_sequence(t, PLAN_AHEAD)
    bound = time_runs(t, FROM_THE_START, np.inf, not may_hold)[0]
    if may_hold:
        if not has_targets:
            bound = lowest_penalty(t, c)
            reachable_penalty(t, c)
        hold_for_targets(t, c.targets)
    penalty, utilisation = objectives(t)
    return penalty, utilisation, bound


@entry_point
def price_unrepaired(
    t: Tables, sequences: NDArray[np.int32], bits: NDArray[np.bool_], scores: NDArray[np.float64]
) -> None:
    """Fill each row of `scores` with a penalty, a utilisation and a violation.

    Where `bits` has no genes for start services, a mould gets one if it is too old for its first run.
    """
    lacks_start_services = bits.shape[1] < len(t.bits)
    for row in range(len(sequences)):
        for place in range(len(t.sequence)):
            t.sequence[place] = sequences[row, place]
        for number in range(len(t.bits)):
            t.bits[number] = number < bits.shape[1] and bits[row, number] and t.ops[number].mould != NONE
        age_sequence(t, CARRY_ON)
        if lacks_start_services:
            for number in range(bits.shape[1], len(t.bits)):
                t.bits[number] = t.ops[number].needed
            age_sequence(t, CARRY_ON)
        time_runs(t, FROM_THE_START, np.inf, WITH_EARLINESS)
        scores[row, 0], scores[row, 1] = objectives(t)
        scores[row, 2] = 0.0
        for index in range(len(t.moulds)):
            scores[row, 2] += t.moulds[index].excess
