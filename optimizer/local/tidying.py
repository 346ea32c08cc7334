"""Among equal plans, choose the one that a planner would have written.

One product's orders run in order of due date, and an order's sublots in order of number. Each step lets some sublots,
or some runs, take over one another's places, and is kept only if the plan is no worse for it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer.local.chromosome import Individual
from optimizer.local.decoder import Decoder
from optimizer.local.holding import with_only_needed_holds
from twin.compiled.tables import NONE, Tables

Numbers = NDArray[Any]
Exchange = tuple[Numbers, Numbers]
"""Some operations, and those that take over their places."""

MOST_TRIES = 24
"""For each step."""
MOST_OPERATIONS_TRIED = 30_000


def tidied(decoder: Decoder, plan: Individual) -> Individual:
    """`plan` is completed."""
    t, w = decoder.tables, decoder.workspace
    leads = np.where(w.leads == NONE, t.sublots["first_op"], w.leads)
    orders, kinds = t.sublots["order"], _kinds(t)
    dues = t.orders["due"][orders]
    for within_campaigns in (False, True):
        ends = _turns(decoder, plan)[leads]
        machines = t.ops["machine"][leads]
        groups = [kinds, _campaigns(kinds, machines, ends) if within_campaigns else machines]
        exchanges = [_of_sublots(t, each) for each in _out_of_order(groups, ends, dues)]
        plan = _where_no_worse(plan, exchanges, partial(_exchanged_genes, decoder))
    if not decoder.hall.is_planned_by_sequence:  # a sequence numbers the sublots itself
        exchanged = partial(_exchanged_decisions, decoder)
        for of_one_size in (False, True):
            ends = _turns(decoder, plan)[leads]
            disorder = _out_of_order([kinds, orders, t.sublots["size"] * of_one_size], ends, np.arange(len(leads)))
            plan = _where_no_worse(plan, [_of_sublots(t, each) for each in disorder], exchanged)
        ends, ops = _turns(decoder, plan), t.ops[: len(t.lists)]
        groups = [kinds[ops["sublot"]], orders[ops["sublot"]], ops["machine"]]
        plan = _where_no_worse(plan, _out_of_order(groups, ends, ops["sublot"]), exchanged)
    return with_only_needed_holds(decoder, plan)


def _turns(decoder: Decoder, plan: Individual) -> Numbers:
    """For each operation, how many end before it. The plan stays in the tables."""
    decoder.replayed(plan)
    lists = decoder.tables.lists
    return np.argsort(lists[np.argsort(decoder.tables.ops["end"][lists], kind="stable")])


def _kinds(t: Tables) -> Numbers:
    """A number that a sublot shares with those that have the same way ahead of them, and the same pins."""
    slots, firsts = t.slots[: len(t.lists)], t.sublots["first_op"]
    fields = (slots["first_option"], slots["stop_option"], slots["rank"], np.ones(len(slots)))
    sums = np.add.reduceat(np.column_stack(fields), firsts)
    alone = np.where(t.ops["in_progress"][firsts], firsts, NONE)
    return np.unique(np.column_stack([t.sublots["product"], sums, alone]), axis=0, return_inverse=True)[1].ravel()


def _campaigns(kinds: Numbers, machines: Numbers, ends: Numbers) -> Numbers:
    """A number for each stretch in which a machine makes one kind of sublot."""
    in_turn, numbers = np.lexsort((ends, machines)), np.empty(len(kinds), int)
    numbers[in_turn] = np.cumsum(_is_new([kinds, machines], in_turn))
    return numbers


def _is_new(columns: Sequence[Numbers], in_turn: Numbers) -> Numbers:
    return np.append(True, np.diff(np.array(columns)[:, in_turn]).any(axis=0))


def _out_of_order(groups: Sequence[Numbers], ends: Numbers, keys: Numbers) -> list[Exchange]:
    """Things are in one group if they agree in all of `groups`. In each, the `ends` should rise with the `keys`."""
    as_run, as_wanted = np.lexsort((ends, *groups)), np.lexsort((ends, keys, *groups))
    bounds = np.append(np.flatnonzero(_is_new(groups, as_run)), len(ends))
    wrong = np.flatnonzero(np.logical_or.reduceat(as_run != as_wanted, bounds[:-1]))
    return [(as_run[bounds[each] : bounds[each + 1]], as_wanted[bounds[each] : bounds[each + 1]]) for each in wrong]


def _of_sublots(t: Tables, sublots: Exchange) -> Exchange:
    firsts, (old, new) = t.sublots["first_op"], sublots
    steps = np.arange(t.sublots["stop_op"][old[0]] - firsts[old[0]])
    return np.add.outer(firsts[old], steps).ravel(), np.add.outer(firsts[new], steps).ravel()


def _where_no_worse(
    plan: Individual, exchanges: list[Exchange], exchanged: Callable[[Individual, Numbers], Individual | None]
) -> Individual:
    """Try all at once, and halve what fails."""
    assert plan.decisions
    count, waiting = len(plan.decisions.lists), [exchanges] if exchanges else []
    for _ in range(max(2, min(MOST_TRIES, MOST_OPERATIONS_TRIED // count))):
        if not waiting:
            break
        some, heirs = waiting.pop(0), np.arange(count)
        for old, new in some:
            heirs[old] = new
        trial = exchanged(plan, heirs)
        if trial and trial.point[0] <= plan.point[0] and trial.point[1] >= plan.point[1]:
            plan = trial
        elif len(some) > 1:
            waiting += [some[: len(some) // 2], some[len(some) // 2 :]]
    return plan


def _exchanged_genes(decoder: Decoder, plan: Individual, heirs: Numbers) -> Individual | None:
    """Between orders, for which the later stages and the holds must be laid out anew."""
    t, genes = decoder.tables, plan.genes
    ops, bits, machine_bits = (_handed_over(each, heirs) for each in (genes.ops, genes.bits, genes.machine_bits))
    if not _have_room(t, ops["option"], genes.sizes):
        return None
    sequence = t.ops["sublot"][heirs[t.sublots["first_op"][genes.sequence]]]
    return decoder.completed(genes._replace(sequence=sequence, ops=ops, bits=bits, machine_bits=machine_bits))


def _exchanged_decisions(decoder: Decoder, plan: Individual, heirs: Numbers) -> Individual | None:
    """Within orders, where a hold stays right for whichever sublot comes to end the order."""
    assert plan.decisions
    decisions = plan.decisions._replace(
        lists=heirs[plan.decisions.lists].astype(np.int32),
        options=_handed_over(plan.decisions.options, heirs),
        services=_handed_over(plan.decisions.services, heirs),
        machine_services=_handed_over(plan.decisions.machine_services, heirs),
    )
    if not _have_room(decoder.tables, decisions.options, decisions.sizes):
        return None
    holds = tuple((int(heirs[number]), until) for number, until in plan.holds)
    trial = decoder.replayed(replace(plan, decisions=decisions, holds=holds))
    return replace(trial, may_hold_better=plan.may_hold_better)


def _handed_over(values: Numbers, heirs: Numbers) -> Numbers:
    result = values.copy()
    result[heirs] = values[: len(heirs)]
    return result


def _have_room(t: Tables, options: Numbers, sizes: Numbers) -> bool:
    ops = t.ops[: len(options)]
    return bool(((t.options["room"][options] >= sizes[ops["sublot"]]) | ops["in_progress"]).all())
