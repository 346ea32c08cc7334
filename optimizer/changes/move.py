"""Move some runs of a plan by hand, and mend the rest around them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.changes.own_list import in_order_of_time
from optimizer.changes.rearranger import Rearranger
from optimizer.kernel.annealing import Genes
from optimizer.local.chromosome import Individual
from twin.plans.lists import Listed
from twin.plans.plan import Plan
from twin.plans.runs import operations_of
from twin.plant.hall import Operation
from twin.plant.options import Option

MOST_OPERATIONS_HELD_EXACTLY = 300
"""Beyond this, the linear programme would take longer than a drop may."""


class Destination(NamedTuple):
    """Runs of one order at one stage go between two runs of a machine. None is that machine's start, or its end."""

    runs: Sequence[Operation]
    options: Sequence[Option]
    """All on that machine, one for each mould that could serve."""
    after: Operation | None
    before: Operation | None


def with_runs_moved(rearranger: Rearranger, plan: Plan, to: Destination) -> Plan | None:
    """The cheapest of a few ways to do it, or None if none keeps the limits.

    No other run of that stage changes its machine or its turn there.
    """
    old = rearranger.starting_from(plan, as_it_is=True).genes
    stage = list(rearranger.hall.stages).index(to.options[0].stage)
    place = _in_the_sequence if rearranger.workspace.policies["is_led"][stage] else _in_the_list
    trials = [
        rearranger.completed(genes)
        for option in to.options
        for placed in place(rearranger, plan, old, to, option)
        for genes in _ways_to_mend(rearranger, _with_option(rearranger, placed, old, to, option), stage)
    ]
    if not (valid := [each for each in trials if not each.violation and _has_arrived(rearranger, each, to)]):
        return None
    best = min(valid, key=lambda each: each.point[0])
    if rearranger.hall.operation_count <= MOST_OPERATIONS_HELD_EXACTLY:
        return rearranger.plan_of(best)
    return rearranger.encoding.decode(best)


def _in_the_sequence(
    rearranger: Rearranger, plan: Plan, old: Genes, to: Destination, option: Option
) -> Iterator[Genes]:
    sublot_of = rearranger.tables.ops["sublot"]
    own = sublot_of[[each.number for each in to.runs]]
    at_stage = [each for each in operations_of(rearranger.hall, plan) if each.option.stage == option.stage]
    as_listed = _in_this_order(rearranger, old.sequence, at_stage)  # several stages may share the one sequence
    rest = as_listed[~np.isin(as_listed, own)]
    ends = (None if each is None else int(sublot_of[each.number]) for each in (to.after, to.before))
    for place in _places(rest.tolist(), *ends):
        yield old._replace(sequence=(sequence := np.insert(rest, place, own)))
    if len(rearranger.hall.stages[option.stage]) > 1:
        yield old._replace(sequence=_first_come_first_served(rearranger, at_stage, sequence, to, option))


def _first_come_first_served(
    rearranger: Rearranger, at_stage: Sequence[Operation], sequence: NDArray[np.int32], to: Destination, option: Option
) -> NDArray[np.int32]:
    """Each machine keeps its turns, but a shared mould no longer waits for an order that the move has delayed."""
    hall, sublot_of, places = rearranger.hall, rearranger.tables.ops["sublot"], np.argsort(sequence)
    runs = {each.number: each for each in at_stage}
    runs |= {each.number: each._replace(option=option) for each in to.runs}
    queues = sorted(runs.values(), key=lambda each: (each.option.machine, places[sublot_of[each.number]]))
    batches = [
        Listed(hall.orders[name], [each.sublot for each in batch], chosen.machine, [chosen])
        for (name, chosen), batch in groupby(queues, lambda each: (each.order.name, each.option))
    ]
    return _in_this_order(rearranger, sequence, in_order_of_time(hall, batches))


def _in_this_order(rearranger: Rearranger, sequence: NDArray[np.int32], runs: Iterable[Operation]) -> NDArray[np.int32]:
    """Sublots that have none of these runs keep their places."""
    in_turn, merged = rearranger.tables.ops["sublot"][[each.number for each in runs]], sequence.copy()
    merged[np.isin(sequence, in_turn)] = in_turn
    return merged


def _in_the_list(rearranger: Rearranger, plan: Plan, old: Genes, to: Destination, option: Option) -> Iterator[Genes]:
    """A stage that follows no sequence is dispatched by keys. Biases far apart leave it no choice."""
    t, own = rearranger.tables, [each.number for each in to.runs]
    at_stage = (each.number for each in operations_of(rearranger.hall, plan) if each.option.stage == option.stage)
    rest = [number for number in at_stage if number not in own]
    apart = 1 + 4 * (t.ops["end"].max() + np.abs(t.orders["due"]).max())
    for place in _places(rest, *(None if each is None else each.number for each in (to.after, to.before))):
        ops = old.ops.copy()
        ops["bias"][[*rest[:place], *own, *rest[place:]]] = apart * np.arange(len(rest) + len(own))
        yield old._replace(ops=ops)


def _places(numbers: list[int], after: int | None, before: int | None) -> list[int]:
    """Early in the gap, the runs get a shared mould or the setter before others do, and late in it after them."""
    early = 0 if after is None else numbers.index(after) + 1
    late = len(numbers) if before is None else numbers.index(before)
    return list(dict.fromkeys((early, (early + late) // 2, late)))


def _with_option(rearranger: Rearranger, genes: Genes, old: Genes, to: Destination, option: Option) -> Genes:
    """The moved sublots' later stages are left to the dispatch, and the moulds concerned are serviced just in time."""
    slots, sublot_of = rearranger.tables.slots, rearranger.tables.ops["sublot"][: len(genes.ops)]
    numbers, ops = [each.number for each in to.runs], genes.ops.copy()
    later = np.isin(sublot_of, sublot_of[numbers]) & (slots["stage"][: len(ops)] > slots["stage"][numbers[0]])
    ops["bias"][later], ops["is_free"][later] = 0.0, rearranger.may_be_free[later]
    ops["option"][numbers], ops["is_free"][numbers] = rearranger.encoding.numbering.option_numbers[option], False
    if rearranger.workspace.policies["is_led"][slots["stage"][numbers[0]]]:
        ops["bias"][numbers] = 0.0
    later[numbers] = True
    return rearranger.without_services(
        genes._replace(ops=ops, bits=rearranger.without_services(old, later).bits), later
    )


def _ways_to_mend(rearranger: Rearranger, genes: Genes, stage: int) -> Iterator[Genes]:
    """From the least change to the most. Of equally cheap ways, the first is taken."""
    yield genes
    stages, ops = rearranger.tables.slots["stage"][: len(genes.ops)], genes.ops.copy()
    setters_turns: NDArray[np.bool_] = (stages == stage) & rearranger.workspace.policies["is_led"][stage]
    if ops["bias"][setters_turns].any():
        ops["bias"][setters_turns] = 0.0
        yield genes._replace(ops=ops)
    if (later := stages > stage).any():
        for afresh in rearranger.dispatched_afresh(genes):
            patience = np.where(np.arange(len(genes.patience)) > stage, afresh.patience, genes.patience)
            yield genes._replace(ops=np.where(later, afresh.ops, ops), patience=patience)


def _has_arrived(rearranger: Rearranger, plan: Individual, to: Destination) -> bool:
    assert plan.decisions
    machines = rearranger.tables.options["machine"][plan.decisions.options]
    queue = plan.decisions.lists[machines[plan.decisions.lists] == machines[to.runs[0].number]].tolist()
    wanted = [each.number for each in (to.after, *to.runs, to.before) if each]
    first = queue.index(wanted[0]) if wanted[0] in queue else len(queue)
    return bool(queue[first : first + len(wanted)] == wanted)
