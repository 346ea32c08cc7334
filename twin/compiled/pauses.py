"""Downtime in the kernel. The arithmetic is that of `Timetable`, step for step."""

from collections.abc import Sequence

import numpy as np
from numpy import uint32 as unsigned
from numpy.typing import NDArray

from twin.compiled.jit import inlined
from twin.compiled.tables import PAUSE, TIMETABLE, Records, Tables
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.time.timetable import Span, Timetable

# These repeat `twin.time.timetable`, because the kernel's cache sees only the files of its own folder change.
JUST_AFTER, JUST_BEFORE = 1 + 1e-9, 1 - 1e-9
BUCKETS_PER_PAUSE = 4


def timetable_tables(
    hall: Hall, machines: Records, options: Records, ways: Sequence[Option], horizon: float
) -> tuple[Records, Records, NDArray[np.int32]]:
    """The timetables, their pauses and their buckets. The records of machines and options are told theirs."""
    distinct: dict[Timetable, int] = {hall.timetables.toolroom: 0}
    places: list[tuple[Records, str, str | None]] = [
        (row, name, None) for row, name in zip(machines, hall.machines, strict=True)
    ]
    places += [
        (row, each.machine, each.mould)
        for row, each in zip(options, ways, strict=True)
        if each.mould in hall.timetables.stopping_moulds
    ]
    for row, name, mould in places:
        for field, needs_setter in (("timetable", False), ("setup_timetable", True)):
            row[field] = distinct.setdefault(hall.timetables.of_work(name, mould, needs_setter), len(distinct))
    usual = np.array([each.mould not in hall.timetables.stopping_moulds for each in ways], bool)
    for field in ("timetable", "setup_timetable"):
        options[field][usual] = machines[field][options["machine"][usual]]
    timetables = np.zeros(len(distinct), TIMETABLE)
    buckets: list[NDArray[np.intp]] = []
    pauses: list[Span] = []
    for row, timetable in zip(timetables, distinct, strict=True):
        spans = timetable.pauses(0.0, horizon if timetable.repeats else 1e300)
        row["first_pause"], row["first_bucket"] = len(pauses), sum(map(len, buckets))
        if spans:
            row["last_end"], count = spans[-1][1], BUCKETS_PER_PAUSE * len(spans)
            row["scale"] = count / row["last_end"]
            edges = np.arange(count + 1) / row["scale"] * JUST_BEFORE
            buckets.append(len(pauses) + np.searchsorted([end for _, end in spans], edges, side="right"))
        pauses += [*spans, (np.inf, np.inf)]
        row["stop_pause"] = len(pauses) - 1
    return timetables, np.array(pauses, PAUSE), np.concatenate([*buckets, [0]]).astype(np.int32)


@inlined
def _next_pause(t: Tables, table: Records, time: float) -> int:
    """The first that is not over. There must be one."""
    index = t.buckets[unsigned(table.first_bucket + int(time * table.scale))]
    while t.pauses[unsigned(index)].end <= time:
        index += 1
    return index


@inlined
def start_at(t: Tables, timetable: int, time: float) -> float:
    table = t.timetables[unsigned(timetable)]
    if time >= table.last_end:
        return time
    pause = t.pauses[unsigned(_next_pause(t, table, time))]
    return pause.end if time >= pause.start * JUST_BEFORE else time


@inlined
def stretch(t: Tables, timetable: int, ready: float, work: float) -> tuple[float, float]:
    """When work that is ready then starts and ends."""
    table = t.timetables[unsigned(timetable)]
    if ready >= table.last_end:
        return ready, ready + work
    index = unsigned(_next_pause(t, table, ready))
    if ready >= t.pauses[index].start * JUST_BEFORE:
        ready, index = t.pauses[index].end, unsigned(index + 1)
    time = ready
    while time + work > t.pauses[index].start * JUST_AFTER:
        work -= t.pauses[index].start - time
        time, index = t.pauses[index].end, unsigned(index + 1)
    return ready, time + work


@inlined
def latest_stretch(t: Tables, timetable: int, deadline: float, work: float) -> tuple[float, float]:
    """When work starts and ends that is done as late as it can be."""
    table = t.timetables[unsigned(timetable)]
    if table.last_end == 0 or deadline == np.inf or deadline <= 0:
        return deadline - work, deadline
    index = (
        table.stop_pause if deadline * JUST_BEFORE >= table.last_end else _next_pause(t, table, deadline * JUST_BEFORE)
    )
    if work == 0 and deadline >= t.pauses[index].end:
        return deadline, deadline
    time = end = min(deadline, t.pauses[index].start * (1 if work > 0 else 1 - 3e-9))
    while index > table.first_pause and time - work < t.pauses[index - 1].end * JUST_BEFORE:
        index -= 1
        work -= time - t.pauses[index].end
        time = t.pauses[index].start
    return time - work, end
