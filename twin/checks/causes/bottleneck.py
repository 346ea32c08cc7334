"""What is busiest: a machine, a stage's setters, or a mould that moves between machines."""

from collections import defaultdict

from twin.checks.causes.needs import Needs


def bottleneck_of(needs: Needs) -> tuple[str, float]:
    """Its name, and the share of the plan's length, less its downtime, for which it works."""
    hall, length = needs.hall, max((each.end for each in needs.activities), default=0.0)
    busy, busy_until = dict.fromkeys(hall.machines, 0.0), dict.fromkeys(hall.machines, 0.0)
    setting = dict.fromkeys(hall.stages, 0.0)
    in_use: dict[str, float] = defaultdict(float)
    used_on: dict[str, set[str]] = defaultdict(set)
    for each, work, timetable in zip(needs.activities, needs.work, needs.timetables, strict=True):
        work = each.work if each.in_progress else work
        if each.mould:
            in_use[each.mould] += work
        if not each.machine or each.is_off_the_machine(hall):
            continue
        if (until := busy_until[each.machine]) > each.start:  # services side by side count once
            work = max(0.0, timetable.working(until, each.end))
        busy[each.machine] += work
        busy_until[each.machine] = max(until, each.end)
        setting[hall.stage_of[each.machine]] += work * (each.kind == "setup")
        if each.mould:
            used_on[each.mould].add(each.machine)

    loads = [(name, work, hall.timetables.machine[name].working(hall.now, length)) for name, work in busy.items()]
    loads += [
        (f"the setting crew of {stage}", setting[stage], count * hall.timetables.setters.working(hall.now, length))
        for stage, count in hall.setters.items()
    ]
    loads += [
        (f"the mould {name}", in_use[name], length - hall.now)
        for name, machines in used_on.items()
        if len(machines) > 1
    ]
    shares = ((name, work / time if time > 0 else 0.0) for name, work, time in loads)
    return max(shares, key=lambda pair: round(pair[1], 9))
