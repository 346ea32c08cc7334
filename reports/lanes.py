"""Which rows of a Gantt chart each activity stands in."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.time.timetable import Timetable

MOST_TOOLROOM_LANES = 6


class Lane(NamedTuple):
    kind: Literal["machine", "setter", "toolroom", "mould"]
    name: str
    group: str
    """The heading over it and its neighbours: a stage, unless that would only repeat a machine's name."""
    downtime: Timetable | None


class Lanes:
    """`of_activity` has the indices of each activity's lanes."""

    def __init__(self, activities: Sequence[Activity]) -> None:
        self.lanes: list[Lane] = []
        self.of_activity: list[list[int]] = [[] for _ in activities]

    def add(self, lane: Lane, indices: Sequence[int]) -> None:
        for index in indices:
            self.of_activity[index].append(len(self.lanes))
        self.lanes.append(lane)


def by_machine(hall: Hall, activities: Sequence[Activity]) -> Lanes:
    """Stage by stage, its machines and then its setters, and the toolroom last. Activities come in time order."""
    on: dict[str | None, list[int]] = {name: [] for name in (None, *hall.machines)}
    for index, each in enumerate(activities):
        on[None if each.is_off_the_machine(hall) else each.machine].append(index)
    lanes, timetables = Lanes(activities), hall.timetables
    has_repairs = any(each.kind == "repair" and each.machine is None for each in hall.state.work)
    for stage, machines in hall.stages.items():
        group = _heading(hall, stage)
        for name in machines:
            lanes.add(Lane("machine", name, group, timetables.machine[name]), on[name])
        if count := hall.setters.get(stage):
            setups = sorted(index for name in machines for index in on[name] if activities[index].kind == "setup")
            for number, row in enumerate(_apart(activities, setups, count) or [[]], 1):
                lanes.add(Lane("setter", f"setter {number}" if count > 1 else "setter", group, timetables.setters), row)
    for number, row in enumerate(_apart(activities, on[None], MOST_TOOLROOM_LANES) or [[]] * has_repairs):
        lanes.add(Lane("toolroom", "" if number else "toolroom", "", timetables.toolroom), row)
    return lanes


def by_mould(hall: Hall, activities: Sequence[Activity]) -> Lanes:
    """The moulds that the plan uses or services, stage by stage."""
    of: dict[str | None, list[int]] = {}
    for index, each in enumerate(activities):
        of.setdefault(each.mould, []).append(index)
    of |= {each.mould: of.get(each.mould, []) for each in hall.state.work}
    stage_of = {mould: hall.stage_of[machines[0]] for mould, machines in hall.machines_of_mould.items()}
    lanes = Lanes(activities)
    for stage in (*hall.stages, None):
        for name in hall.moulds:
            if name in of and stage_of.get(name) == stage:
                lanes.add(Lane("mould", name, _heading(hall, stage) if stage else "", None), of[name])
    return lanes


def _heading(hall: Hall, stage: str) -> str:
    return "" if list(hall.stages[stage]) == [stage] and stage not in hall.setters else stage


def _apart(activities: Sequence[Activity], indices: Sequence[int], most: int) -> list[list[int]]:
    """As few rows as keep these from overlapping, but no more than so many."""
    rows: list[list[int]] = []
    free_from: list[float] = []
    for index in indices:
        each = activities[index]
        row = next((row for row, time in enumerate(free_from) if time <= each.start), None)
        if row is None and len(rows) < most:
            row = len(rows)
            rows.append([])
            free_from.append(0.0)
        elif row is None:
            row = free_from.index(min(free_from))
        rows[row].append(index)
        free_from[row] = max(free_from[row], each.end)
    return rows
