"""Which row of a Gantt chart each activity stands in."""

from collections.abc import Sequence

from twin.plans.activity import Activity
from twin.plant.hall import Hall

MOST_TOOLROOM_LANES = 4


class Lanes:
    """A lane for each machine, then as many for the toolroom as keep its services apart."""

    def __init__(self, hall: Hall, activities: Sequence[Activity]) -> None:
        rank = {name: index for index, name in enumerate(hall.machines)}
        self.of_activity = [rank.get(activity.machine or "", 0) for activity in activities]
        free_from: list[float] = []
        away = [index for index, activity in enumerate(activities) if activity.is_off_the_machine(hall)]
        for index in sorted(away, key=lambda index: activities[index].start):
            service = activities[index]
            if all(time > service.start for time in free_from) and len(free_from) < MOST_TOOLROOM_LANES:
                free_from.append(0.0)
            free = [lane for lane, time in enumerate(free_from) if time <= service.start]
            lane = free[0] if free else free_from.index(min(free_from))
            free_from[lane] = max(free_from[lane], service.end)
            self.of_activity[index] = len(rank) + lane
        self.names = [*rank, *("toolroom" if lane == 0 else "" for lane in range(len(free_from)))]
