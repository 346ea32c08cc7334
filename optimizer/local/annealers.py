"""Which anneal a shop gets."""

from optimizer.local.annealer import Annealer, ready_annealer
from optimizer.local.encoding import Encoding, is_plain_line
from twin.runtime.budget import Budget


def annealer_for(encoding: Encoding, budget: Budget) -> Annealer:
    if is_plain_line(encoding.hall):
        from optimizer.local.line_annealer import LineAnnealer

        return ready_annealer(lambda: LineAnnealer(encoding), "the search for lines", budget)
    from optimizer.local.hall_annealer import HallAnnealer

    return ready_annealer(lambda: HallAnnealer(encoding), "the search for halls", budget)
