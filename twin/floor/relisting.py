"""Let the setters take a plan's setups out of turn, and write down the list that they then kept to."""

import math
from collections.abc import Mapping

from twin.floor.conditions import Conditions
from twin.floor.model import replay
from twin.plans.activity import setup_starts
from twin.plans.plan import Plan
from twin.plans.runs import operations_of, plan_from
from twin.plant.hall import Hall


class _OutOfTurn(Conditions):
    def __init__(self, planned_starts: Mapping[int, float], otherwise: float) -> None:
        self._planned_starts, self._otherwise = planned_starts, otherwise

    def planned_setup_start(self, operation: int) -> float:
        return self._planned_starts.get(operation, self._otherwise)


def starts_out_of_turn(
    hall: Hall, plan: Plan, planned_starts: Mapping[int, float], otherwise: float = math.inf
) -> dict[int, float]:
    """When each setup starts, if it waits for its turn only until its planned start, as it does under a scenario."""
    return setup_starts(hall, replay(hall, plan, _OutOfTurn(planned_starts, otherwise)))


def relisted(hall: Hall, plan: Plan, starts: Mapping[int, float]) -> Plan:
    """With the setups in the order of these starts. Every machine and every mould keeps its own order."""
    operations, keys = operations_of(hall, plan), dict[int, float]()
    latest: dict[tuple[str, str | None], float] = {}
    for run in operations:
        uses = [("machine", run.option.machine), *[("mould", run.option.mould)] * bool(run.mould)]
        start = starts.get(run.number, -math.inf) if run.option.stage in hall.setters else -math.inf
        keys[run.number] = max(start, *(latest.get(use, -math.inf) for use in uses))
        latest |= dict.fromkeys(uses, keys[run.number])
    runs = plan_from(hall, sorted(operations, key=lambda run: keys[run.number])).runs
    return plan.model_copy(update={"sequence": (), "runs": runs})
