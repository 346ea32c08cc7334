"""Most transfers are plainly bad on their own two machines, which can be seen before anything is changed."""

from numpy import uint32 as unsigned

from optimizer.kernel.workspace import Workspace
from twin.compiled.jit import inlined, wide
from twin.compiled.pauses import stretch
from twin.compiled.rules import as_at_the_start
from twin.compiled.setups import setup_time
from twin.compiled.tables import NONE, Tables


@inlined
def is_promising(t: Tables, w: Workspace, transfers: int, allowed: float) -> bool:
    """Whether they could add less than `allowed`, if no setup had to wait for a setter or a mould."""
    source, target = wide(w.now[w.block[0]].machine), wide(w.transfers[0].machine)
    for side in range(1 + (source != target)):
        machine = target if side else source
        allowed -= _change_on(t, w, machine, _line_up(w, machine, transfers))
    return allowed > 0


@inlined
def _line_up(w: Workspace, machine: int, transfers: int) -> int:
    """Fill the queue with a machine's new runs, from the last one that stays as it is. Return its length."""
    number, count, mark, is_changed = wide(w.lanes[unsigned(machine)].head), 1, w.move[0].mark, False
    w.queue[0].number = NONE
    while True:
        for side in range(transfers):
            transfer = w.transfers[side]
            if transfer.before == number and transfer.machine == machine:
                for item in range(transfer.first, transfer.stop):
                    w.queue[unsigned(count)].number, w.queue[unsigned(count)].option = (
                        w.block[item],
                        w.block_options[item],
                    )
                    count, is_changed = count + 1, True
        if number == NONE:
            return count
        if w.now[unsigned(number)].mark == mark:
            is_changed = True
        else:
            entry = w.queue[unsigned(count * is_changed)]
            entry.number, entry.option, count = number, NONE, count + is_changed
        number = wide(w.now[unsigned(number)].after)


@inlined
def _change_on(t: Tables, w: Workspace, index: int, count: int) -> float:
    machine, before = t.machines[unsigned(index)], wide(w.queue[0].number)
    as_at_the_start(machine)
    free, change, stayed = machine.available, -w.lanes[unsigned(index)].earliness, True
    if before != NONE:
        last, free = t.ops[unsigned(before)], w.now[unsigned(before)].free
        machine.product, machine.group, machine.mould = last.product, last.group, last.mould
    for step in range(1, count):
        entry = w.queue[unsigned(step)]
        op, now = t.ops[unsigned(entry.number)], w.now[unsigned(entry.number)]
        sublot, setup, run = t.sublots[unsigned(op.sublot)], now.setup, op.run
        if entry.option == NONE and stayed and now.before == before:
            free += t.ops[unsigned(before)].service if op.remounts and op.after == before else 0.0
            machine.product, machine.group, machine.mould = op.product, op.group, op.mould
        else:
            slot = t.slots[unsigned(entry.number)]
            option = t.options[unsigned(slot.option if entry.option == NONE else entry.option)]
            setup, run = setup_time(t, option, machine, count < 0), sublot.size * option.unit_time * slot.pace
            change += setup * machine.setup_cost - now.setup * t.machines[unsigned(now.machine)].setup_cost - now.charge
            machine.product, machine.group, machine.mould = option.product, option.group, option.mould
        if setup > 0:
            free = stretch(t, wide(machine.setup_timetable), free, setup)[1]
        end = stretch(t, wide(machine.timetable), max(free, sublot.release), run)[1]
        free, before, stayed = end + op.service * op.in_machine, wide(entry.number), entry.option == NONE
        late, outcome = end - w.routes[unsigned(op.sublot)].deadline, w.outcomes[unsigned(sublot.order)]
        if outcome.last == op.sublot and (late > 0 or outcome.cost > 0):
            rate = t.orders[unsigned(sublot.order)].late_cost
            change += rate * min(late, end - now.end) if end >= now.end else rate * max(0.0, late) - outcome.cost
    w.move[0].work += 3 * count
    return change
