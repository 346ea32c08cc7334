"""Waits for a crew. Stages are timed one by one but share the crews, so the waits are found by iteration.

Each round queues the services as they were last timed, and lengthens each by its wait. Early ones settle first.
"""

import numpy as np
from numpy.typing import NDArray

from twin.compiled.jit import inlined, shared, wide
from twin.compiled.pauses import stretch
from twin.compiled.pools import first_free
from twin.compiled.rules import service_timetable
from twin.compiled.tables import NONE, Records, Tables, record

CALL = record(floats="asked work wait", integers="op kind timetable")
PLANNED, UNPLANNED, OF_MACHINE = range(3)


@shared
def queue_for_crews(t: Tables, crews: NDArray[np.float64], calls: Records, count: int) -> tuple[int, bool]:
    """Return the number of calls, which is NONE before a day's first round, and whether any wait has changed."""
    if count == NONE:
        count = _list_calls(t, calls)
    for index in range(count):
        call = calls[index]
        asked, work, wait, op, kind, timetable = (
            t.ops[call.op].end,
            call.work,
            call.wait,
            call.op,
            call.kind,
            call.timetable,
        )
        if kind == UNPLANNED:
            asked = t.slots[op].ready - t.ops[op].unplanned
        while index > 0 and calls[index - 1].asked > asked:
            old = calls[index - 1]
            _write(calls[index], old.asked, old.work, old.wait, old.op, old.kind, old.timetable)
            index -= 1
        _write(calls[index], asked, work, wait, op, kind, timetable)
    for crew in range(len(crews)):
        crews[crew] = 0.0
    has_changed = False
    for index in range(count):
        call, first = calls[index], first_free(crews, wide(0), len(crews))
        start = max(call.asked, crews[first])
        crews[first] = stretch(t, call.timetable, start, call.work)[1]
        wait = _working_time(t, call.timetable, call.asked, start)
        if abs(wait - call.wait) > 0.01 * call.work:
            if call.kind == PLANNED:
                t.ops[call.op].service = call.work + wait
            elif call.kind == UNPLANNED:
                t.ops[call.op].unplanned = call.work + wait
            else:
                t.slots[call.op].machine_factor *= (call.work + wait) / (call.work + call.wait)
            call.wait, has_changed = wait, True
    return count, has_changed


@inlined
def _list_calls(t: Tables, calls: Records) -> int:
    """The services at the start come first, because they win a tie."""
    count = 0
    for index in range(len(t.bits)):
        number = (index + len(t.lists)) % len(t.bits)
        op, is_run = t.ops[number], number < len(t.lists)
        timetable = service_timetable(t, op)
        if op.service > 0:
            _write(calls[count], 0.0, op.service, 0.0, number, PLANNED, timetable)
            count += 1
        if op.unplanned > 0:
            _write(calls[count], 0.0, op.unplanned, 0.0, number, UNPLANNED, timetable)
            count += 1
        if is_run and t.machine_serviced[number] and t.slots[number].machine_service > 0:
            work, timetable = t.slots[number].machine_service, t.machines[op.machine].timetable
            _write(calls[count], 0.0, work, 0.0, number, OF_MACHINE, timetable)
            count += 1
    return count


@inlined
def _write(call: Records, asked: float, work: float, wait: float, op: int, kind: int, timetable: int) -> None:
    call.asked, call.work, call.wait, call.op, call.kind, call.timetable = asked, work, wait, op, kind, timetable


@inlined
def _working_time(t: Tables, timetable: int, start: float, end: float) -> float:
    time, index = end - start, t.timetables[timetable].first_pause
    while time > 0 and t.pauses[index].start < end:
        time -= max(0.0, min(end, t.pauses[index].end) - max(start, t.pauses[index].start))
        index += 1
    return max(0.0, time)
