"""What each activity waited for, and for how long."""

from typing import NamedTuple

from twin.checks.causes.needs import Needs
from twin.plans.activity import Activity
from twin.plant.state import MOULD_SERVICES

TOLERANCE = 1e-9


class Wait(NamedTuple):
    """From the moment that an activity's own machine and sublot were ready, to its start. The times add up to that."""

    before: int | None
    """What made them ready. None if a release or an availability did."""
    blocker: int | None = None
    """What then kept its mould or its setter elsewhere."""
    mould: float = 0.0
    """While its mould worked on another machine."""
    service: float = 0.0
    """While that mould was serviced on its way here."""
    setter: float = 0.0
    """While every setter was at work."""
    turn: float = 0.0
    """While a setter was free, but a setup that is earlier in the list could not start."""
    downtime: float = 0.0
    held: float = 0.0
    """With nothing in its way."""


def waits_of(needs: Needs) -> list[Wait]:
    waits: list[Wait] = []
    holding: list[float] = []
    for index in range(len(needs.activities)):
        elsewhere = _run_elsewhere(needs, index)
        own = [other for other in needs.before[index] if elsewhere is None or other != needs.mould_from[index]]
        ready = max([needs.earliest(index)[0], *(needs.activities[other].end for other in own)])
        # A hold often ends just in time. Of two paths that tie, the one with less holding is the real cause.
        tied = [other for other in own if needs.activities[other].end >= ready * (1 - TOLERANCE)]
        before = min(tied, key=lambda other: (round(holding[other], 6), -other), default=None)
        waits.append(_wait(needs, index, before, ready, elsewhere))
        holding.append(waits[-1].held + (0.0 if before is None else holding[before]))
    return waits


def is_noticeable(time: float, activity: Activity) -> bool:
    return time > TOLERANCE * max(1.0, activity.start)


def _run_elsewhere(needs: Needs, index: int) -> Activity | None:
    """The last work of this activity's mould, if that was on another machine."""
    activity, other = needs.activities[index], needs.mould_from.get(index)
    if activity.kind in MOULD_SERVICES:
        return None
    while other is not None and needs.activities[other].kind in MOULD_SERVICES:
        other = needs.mould_from.get(other)
    return None if other is None or needs.activities[other].machine == activity.machine else needs.activities[other]


def _wait(needs: Needs, index: int, before: int | None, ready: float, elsewhere: Activity | None) -> Wait:
    activities, timetable, start = needs.activities, needs.timetables[index], needs.activities[index].start
    time, blocker = ready, None
    mould = service = setter = turn = 0.0
    if elsewhere and activities[last := needs.mould_from[index]].end > timetable.start_at(time):
        mould, blocker = max(0.0, elsewhere.end - time), last
        service = needs.timetables[last].working(time + mould, activities[last].end)
        time = activities[last].end
    turns = [(activities[other].start, other) for other in [needs.turn_after.get(index)] if other is not None]
    turns += [(activities[other].end, other) for other in [needs.setter_from.get(index)] if other is not None]
    if turns and not activities[index].in_progress and (free := min(start, max(turns)[0])) > timetable.start_at(time):
        spans = needs.all_setting[needs.hall.stage_of[activities[index].machine or ""]].pauses(time, free)
        setter = sum(timetable.working(max(time, begin), min(free, end)) for begin, end in spans)
        turn, blocker, time = max(0.0, timetable.working(time, free) - setter), max(turns)[1], free
    held = timetable.working(time, start) if timetable else start - time
    if timetable and time <= start <= timetable.start_at(time):
        held = 0.0
    downtime = start - ready - mould - service - setter - turn - held
    return Wait(before, blocker, mould, service, setter, turn, downtime, held)
