"""Many replications in the compiled replay. Setups and services are drawn only where they happen."""

import numpy as np
from numpy.typing import NDArray

from scenarios.kernel.draws import Draws, factor
from twin.compiled.ageing import age_mould, age_moulds
from twin.compiled.disturbing import RUN, SERVICE, SETUP, stretch_run
from twin.compiled.jit import entry_point
from twin.compiled.tables import Tables
from twin.compiled.timing import FROM_THE_START, WITH_EARLINESS, objectives, time_runs


@entry_point
def replicate(t: Tables, d: Draws, at_limit: int, salts: NDArray[np.uint64], rows: NDArray[np.float64]) -> None:
    """Fill a row for each salt: the six `scenarios.samples.COLUMNS`, then each order's completion."""
    operations = len(t.bits) - len(t.moulds)
    age_moulds(t, at_limit)
    for number in range(operations):
        t.ops[number].setup_factor = 1.0
    time_runs(t, FROM_THE_START, np.inf, WITH_EARLINESS)
    for number in range(operations):
        t.ops[number].always_sets_up = t.ops[number].setup_taken > 0

    for row in range(len(salts)):
        salt = salts[row]
        for number in range(operations):
            stretch_run(t, t.ops[number], factor(d, salt, RUN, number))
        unplanned = overruns = 0
        for index in range(len(t.moulds)):
            age_mould(t, index, at_limit)
            unplanned, overruns = unplanned + t.moulds[index].unplanned_services, overruns + t.moulds[index].overruns
        for number in range(len(t.bits)):
            op = t.ops[number]
            if op.always_sets_up or op.remounts:
                op.setup_factor = factor(d, salt, SETUP, number)
            if op.service > 0 or op.unplanned > 0:
                drawn = factor(d, salt, SERVICE, number)
                op.service, op.unplanned = op.service * drawn, op.unplanned * drawn
        time_runs(t, FROM_THE_START, np.inf, WITH_EARLINESS)

        rows[row, 0], rows[row, 1] = objectives(t)
        rows[row, 2], rows[row, 3], rows[row, 4] = 0.0, unplanned, overruns
        rows[row, 5] = 0.0
        for index in range(len(t.moulds)):
            rows[row, 5] += t.moulds[index].wasted * t.moulds[index].service_cost
        for index in range(len(t.orders)):
            rows[row, 6 + index] = t.ops[t.orders[index].last_op].end
            rows[row, 2] = max(rows[row, 2], rows[row, 6 + index])
