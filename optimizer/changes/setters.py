"""After a change, a plan's setters take the setups as they come ready.

A plan lists its setups in the order that suited the week it was made for. If that order stood, one press that is
stopped would keep every later setup of its stage waiting, though the setter has nothing to do.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

from twin.floor.model import replay
from twin.floor.relisting import relisted, starts_out_of_turn
from twin.plans.activity import Activity, setup_starts
from twin.plans.figures import measure
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.record.state_at import margin


def with_setters_as_ready(hall: Hall, plan: Plan, planned: Sequence[Activity] | None) -> Plan:
    """`planned` is the plan's replay before the change. Where that is not known, a few guesses at it are tried."""
    if not hall.setters:
        return plan
    as_listed = replay(hall, plan)
    starts, rounding = setup_starts(hall, as_listed), 1000 * margin(hall, max(1.0, hall.now))
    if planned is not None:
        old = setup_starts(hall, planned)
        if all(start <= old.get(number, math.inf) + rounding for number, start in starts.items()):
            return plan
        return relisted(hall, plan, starts_out_of_turn(hall, plan, old))
    rivals = (relisted(hall, plan, starts_out_of_turn(hall, plan, old, 0.0)) for old in _guesses(hall, plan))
    return min(
        [plan, *rivals], key=lambda each: measure(hall, as_listed if each is plan else replay(hall, each)).penalty
    )


def _guesses(hall: Hall, plan: Plan) -> Iterator[Mapping[int, float]]:
    """The planned starts if the last stop is new, if all are, and if there were none to keep to."""
    stops = [row for row in hall.shop.downtime if not row.days]
    for new in (stops[-1:], stops)[: min(2, len(stops))]:
        calm = hall.with_shop(downtime=tuple(row for row in hall.shop.downtime if row not in new))
        yield setup_starts(hall, replay(calm, plan))
    yield {}
