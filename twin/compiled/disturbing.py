"""Let durations in the tables differ from the plan's."""

from twin.compiled.jit import constant, inlined
from twin.compiled.tables import NONE, Records, Tables

# The rows of an array of factors. The last is for time lost to stops, which only the robust search folds in.
RUN, SETUP, SERVICE, MACHINE_SERVICE, DELAY = map(constant, range(5))


@inlined
def stretch_run(t: Tables, op: Records, factor: float) -> None:
    op.run = op.planned_run * factor
    if op.mould != NONE and t.moulds[op.mould].ages_in_time:
        op.wear = op.run
