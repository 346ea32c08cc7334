"""The last word on a plan's holds: the best ones, and no more of them than it needs."""

from dataclasses import replace

import numpy as np

from optimizer.local.chromosome import Individual
from optimizer.local.decoder import Decoder, take_holds
from twin.checks.causes.holds import best_last_runs
from twin.checks.causes.needs import Needs
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.replay import replay_tables
from twin.floor.model import replay

MOST_OPERATIONS_REPLAYED = 1_000_000
"""To see which holds of one plan are needed. It takes about a twentieth of a second."""


def with_best_holds(decoder: Decoder, individual: Individual, seconds: float) -> Individual:
    """For one that `may_hold_better`. They are kept only if the replay shows that they pay."""
    hall, t = decoder.hall, decoder.tables
    runs = best_last_runs(Needs(hall, replay(hall, decoder.encoding.decode(individual))), seconds)
    if not runs:
        return individual
    decoder.replayed(replace(individual, holds=()))
    numbers = [hall.number_of(*run.run_key) for run in runs]
    holds = tuple(
        (number, run.start)
        for number, run, early_cost in zip(numbers, runs, t.orders["early_cost"], strict=True)
        if early_cost > 0 and not run.in_progress and run.start > t.slots["start"][number] + 1e-9
    )
    holds = tuple(hold for hold in holds if hold[0] not in hall.handout.frozen)
    better = decoder.replayed(replace(individual, holds=holds))
    return with_only_needed_holds(decoder, better) if better.point[0] < individual.point[0] else individual


def with_only_needed_holds(decoder: Decoder, individual: Individual) -> Individual:
    """A run that another hold delays anyway needs none of its own."""
    if not individual.holds:
        return individual
    hall, t, holds = decoder.hall, decoder.tables, decoder.tables.ops["hold"]
    decoder.replayed(individual)
    numbers, untils = map(np.array, zip(*individual.holds, strict=True))
    slots = t.slots[numbers]
    ready = np.maximum(slots["setup_end"], t.ops["end"][slots["previous"]])
    holds[numbers] = np.where(untils > ready * (1 + 1e-12), untils, 0.0)
    doubtful = np.flatnonzero(holds)
    if len(doubtful) * len(t.lists) <= MOST_OPERATIONS_REPLAYED and not (hall.shop.downtime or hall.handout):
        penalty = replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)[0]
        for number in doubtful:
            until, holds[number] = holds[number], 0.0
            without = replay_tables(t, PLAN_AHEAD, PLAN_AHEAD)[0]
            holds[number], penalty = (until, penalty) if without > penalty + 1e-9 else (0.0, without)
    if len(needed := take_holds(t)) == len(numbers):
        return individual
    return replace(decoder.replayed(replace(individual, holds=needed)), may_hold_better=individual.may_hold_better)
