"""How much later each activity could start."""

import math
from itertools import groupby

from twin.basics.errors import InputError
from twin.checks.causes.needs import Needs
from twin.time.timetable import TOLERANCE, Timetable


def slack_of(needs: Needs) -> list[float]:
    """Each setter keeps to their setups. Where several could share the work out anew, there may be more slack."""
    activities = needs.activities
    ends, starts = [math.inf] * len(activities), [math.inf] * len(activities)
    backwards = reversed(range(len(activities)))
    for _, group in groupby(backwards, key=lambda index: _group(needs, index)):
        together = list(group)
        for index in together:
            if activities[index].order in needs.hall.netting.sublots:
                ends[index] = min(ends[index], needs.deadlines.get(index, math.inf))
            elif activities[index].kind == "run":
                order = activities[index].run_key[0]
                ends[index] = min(ends[index], max(needs.hall.orders[order].due, activities[needs.last_run[order]].end))
            starts[index] = min(starts[index], _latest_start(needs.timetables[index], ends[index], needs.work[index]))
        _share_turns(needs, together, starts)
        for index in together:
            starts[index] = max(starts[index], activities[index].start)
            for other in needs.to_end_first(index):
                ends[other] = min(ends[other], starts[index])
            if (before := needs.turn_after.get(index)) is not None:
                starts[before] = min(starts[before], starts[index])
    return [round(time - each.start, 9) for time, each in zip(starts, activities, strict=True)]


def _group(needs: Needs, index: int) -> object:
    """Work that starts together and takes time cannot depend on each other's ends, so it is taken as one group."""
    each = needs.activities[index]
    return each.start if each.duration > 0 else (index,)


def _share_turns(needs: Needs, together: list[int], starts: list[float]) -> None:
    """The times do not tell which of a stage's setups that start together is first in the list, so any may be."""
    by_stage: dict[str, list[int]] = {}
    for index in together:
        each = needs.activities[index]
        if (
            each.kind == "setup"
            and each.needs_setter
            and (stage := needs.hall.stage_of[each.machine or ""]) in needs.hall.setters
        ):
            by_stage.setdefault(stage, []).append(index)
    for setups in by_stage.values():
        latest = min(starts[index] for index in setups)
        for index in setups:
            starts[index] = min(latest, _latest_start(needs.timetables[index], latest, 0.0))


def _latest_start(timetable: Timetable, end: float, work: float) -> float:
    if not timetable or math.isinf(end):
        return end - work
    try:
        if work <= 0:  # even work of no length cannot start as a pause begins
            up = timetable.start_at(end)
            return timetable.pauses(end, up)[0][0] * (1 - 4 * TOLERANCE) - TOLERANCE if up > end else end
        while (pauses := timetable.pauses(end - work, end)) and pauses[-1][1] > end - work + 1e-12 * end:
            work, end = work - max(0.0, end - pauses[-1][1]), pauses[-1][0]
    except InputError:  # a due date so far off that weekly downtime is not laid out for it
        pass
    return end - work
