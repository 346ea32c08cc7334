"""One anneal: the local search that improves each trial.

A move is proposed, and a threshold drawn that it must stay under. The `sketch` times what the move changes. Where that
is not exact, a move that survives it is priced by the full rules.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.archive import CHAMPION, Archive, keep, penalty_to_beat
from optimizer.kernel.current import adopt_sketch, look_at_plan, redraw
from optimizer.kernel.dry_run import fails_a_dry_run
from optimizer.kernel.goal import Goal, price_of, progress_of, temperature_at
from optimizer.kernel.moves.changeovers import survey
from optimizer.kernel.moves.choice import propose
from optimizer.kernel.pricing import penalty_of
from optimizer.kernel.sketch import age_touched, sketch_change
from optimizer.kernel.tuning import TUNING
from optimizer.kernel.undo import begin_move, take_back
from optimizer.kernel.workspace import Workspace
from twin.compiled.ageing import PLAN_AHEAD
from twin.compiled.costs import lives
from twin.compiled.jit import entry_point, inlined, shared, wide
from twin.compiled.randomness import uniform
from twin.compiled.references import by_reference
from twin.compiled.tables import NONE, Records, Tables, record

WORK_PER_MOVE = 120
"""Work is counted so that it is the same on any computer. A unit takes about 5 ns."""
WORK_BETWEEN_LOOKS = 5000
GENE = record(floats="bias rush", integers="option", flags="is_free")


class Genes(NamedTuple):
    """Of one plan, or with a row for each slot of the archive."""

    sequence: NDArray[np.int32]
    sizes: NDArray[np.float64]
    ops: Records
    bits: NDArray[np.bool_]
    machine_bits: NDArray[np.bool_]
    patience: NDArray[np.float64]


@entry_point
def anneal(
    tables: Tables, workspace: Workspace, h: Archive, kept: Genes, goal: Goal, clock: NDArray[np.float64]
) -> None:
    """Another thread keeps `clock[0]` up to date, and sets it to infinity to stop the anneal."""
    t, w, h, kept = by_reference(tables), by_reference(workspace), by_reference(h), by_reference(kept)
    move, began, temperature = w.move[0], clock[0], goal.hottest
    move.work, move.books = 0.0, False
    penalty = waste = lowest = np.inf
    next_look, next_pricing, next_store, progress = 1.0, 0.0, 0.0, 0.0
    while progress < 1:
        if move.work >= next_look:
            progress, next_look = progress_of(goal, move.work, began, clock[0]), move.work + WORK_BETWEEN_LOOKS
            progress = 1.0 if penalty <= 1e-9 and waste <= 1e-9 and move.frontier == NONE else progress
            temperature = temperature_at(goal, progress)
        begin_move(t, w)
        takes_stock = progress == 1 or move.work >= next_pricing
        used, wasted, sketched, earliness = move.used, move.wasted, move.sketched, move.earliness
        new_penalty, new_waste, threshold, move.work = penalty, waste, np.inf, move.work + WORK_PER_MOVE
        if takes_stock:
            move.clean_stages, next_pricing = 0, move.work + _work_between_pricings(t, move, goal)
        else:
            slack = -temperature * math.log(uniform(w.stream))
            threshold = penalty + price_of(goal, waste) + slack
            if not propose(t, w, goal, slack):
                new_penalty = np.inf
            elif move.sketches:
                age_touched(t, w)
                allowed = _most_penalty(move, h, goal, threshold) - penalty
                change = np.inf if fails_a_dry_run(t, w, allowed) else sketch_change(t, w, allowed)
                move.wasted, move.sketched = move.wasted + move.machine_waste, sketched + change
                new_penalty, new_waste = penalty + change if change <= allowed else np.inf, _waste(move)

        is_priced = takes_stock or (move.prices and new_penalty < np.inf)
        if is_priced:
            limit = threshold - price_of(goal, new_waste) + _saving(move, goal) if threshold < np.inf else np.inf
            sifts = move.sketches and move.has_dispatch and not (takes_stock or t.rules[0].needs_full_replays)
            new_penalty, earliness = penalty_of(
                tables, workspace, limit, sketched + limit - penalty if sifts else np.inf, PLAN_AHEAD
            )
            move.used, move.wasted = lives(t)
            new_waste = _waste(move)
        if (is_priced or move.is_exact) and new_penalty < np.inf and new_penalty < penalty_to_beat(h, new_waste):
            _store(t, w, kept, keep(h, new_waste, new_penalty))
        if new_penalty + price_of(goal, new_waste) > threshold:
            take_back(t, w)
            age_touched(t, w)
            move.used, move.wasted, move.sketched = used, wasted, sketched
            continue

        penalty, waste, move.earliness, energy = (
            new_penalty,
            new_waste,
            earliness,
            new_penalty + price_of(goal, new_waste),
        )
        is_best = energy < lowest and (move.work >= next_store or progress == 1)
        if is_best if move.prices or move.is_exact else progress == 1:  # a rough sketch cannot tell the best
            lowest, next_store = energy, move.work + len(t.lists) ** 2 / 100
            _store(t, w, kept, wide(CHAMPION))
        if is_priced and not takes_stock and move.first_stage > move.last_led_stage:
            continue
        if is_priced:
            look_at_plan(t, w)
            if not move.sketches:
                continue
            redraw(t, w, np.inf if move.prices else progress / TUNING.booking_ends)
            age_touched(t, w)
            move.sketched += sketch_change(t, w, np.inf)
            if move.sketched == np.inf:  # no sequence keeps the ranks of every stage
                move.sketches, move.books, move.prices, move.is_exact, next_pricing = False, False, True, False, 0.0
                continue
            penalty = penalty if move.prices else move.sketched
        adopt_sketch(t, w)
        survey(t, w)


@inlined
def _work_between_pricings(t: Tables, move: Records, goal: Goal) -> float:
    """A sketch that is on its own drifts from the truth, if only by rounding."""
    if move.prices:
        return np.inf
    return goal.work / 8 if move.is_exact else len(t.lists) * TUNING.work_between_pricings


@inlined
def _waste(move: Records) -> float:
    """Scaled to a plan that uses the usual life, so that it says the same as utilisation."""
    return move.wasted * move.life_used / max(move.used, 1e-9) if move.wasted > 1e-12 else 0.0


@inlined
def _most_penalty(move: Records, h: Archive, goal: Goal, threshold: float) -> float:
    """That a move may show in the sketch, and still be accepted or archived once its moulds are aged."""
    waste = _waste(move)
    unseen = move.earliness * (move.in_sequence and not move.sketch_holds)
    saving = goal.price_above * TUNING.waste_saved * move.machines_wear
    return max(threshold - price_of(goal, waste), penalty_to_beat(h, waste)) + unseen * move.prices + saving


@inlined
def _saving(move: Records, goal: Goal) -> float:
    """What a move may save in waste that no sketch has seen."""
    return 0.0 if move.sketches else goal.price_above * TUNING.waste_saved * move.has_wear


@shared
def _store(t: Tables, w: Workspace, kept: Genes, slot: int) -> None:
    if slot == NONE:
        return
    for place in range(len(t.sequence)):
        kept.sequence[slot, place], kept.sizes[slot, place] = t.sequence[place], t.sublots[place].size
    for number in range(len(t.lists)):
        gene, source = kept.ops[slot, number], t.slots[number]
        gene.bias, gene.rush, gene.option, gene.is_free = source.bias, source.rush, source.option, source.is_free
    for number in range(len(t.bits)):
        kept.bits[slot, number] = t.bits[number]
    for number in range(len(t.machine_bits)):
        kept.machine_bits[slot, number] = t.machine_bits[number]
    for stage in range(len(t.stages)):
        kept.patience[slot, stage] = w.policies[stage].patience
