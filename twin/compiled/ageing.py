"""The first half of a replay. A mould's ages and services depend on the order of its runs, never on their times."""

import numpy as np
from numpy import uint32 as unsigned

from twin.compiled.jit import constant, inlined, shared, wide
from twin.compiled.scrap import follow_campaigns, start_up
from twin.compiled.tables import NONE, Records, Tables

# What happens when the next run would pass the limit:
CARRY_ON = constant(0)
PLAN_AHEAD = constant(1)
"""The plan gains a service after the mould's last run. The search uses this to keep every sequence valid."""
SERVICE_UNPLANNED = constant(2)


@inlined
def age_moulds(t: Tables, at_limit: int) -> None:
    for stage in range(len(t.stages)):
        age_stage(t, stage, at_limit)


@inlined
def age_stage(t: Tables, stage: int, at_limit: int) -> None:
    """List and age the runs of a stage's moulds, for a new list."""
    has_moulds = False
    if t.stages[stage].has_campaigns:
        follow_campaigns(t, wide(stage))
    for index in range(len(t.moulds)):
        mould = t.moulds[index]
        if mould.stage == stage:
            t.uses[mould.first_use], mould.stop_use, has_moulds = len(t.lists) + index, mould.first_use + 1, True
    for position in range(t.stages[stage].first, t.stages[stage].stop if has_moulds else 0):
        number = t.lists[unsigned(position)]
        if t.ops[unsigned(number)].mould != NONE:
            mould = t.moulds[unsigned(t.ops[unsigned(number)].mould)]
            t.uses[unsigned(mould.stop_use)] = number
            mould.stop_use += 1
    for index in range(len(t.moulds)):
        if t.moulds[index].stage == stage:
            age_mould(t, index, at_limit)


@inlined
def age_mould(t: Tables, index: int, at_limit: int) -> None:
    """Follow one mould through its runs."""
    mould = t.moulds[index]
    mould.used = mould.wasted = mould.excess = 0.0
    mould.services = mould.unplanned_services = mould.overruns = 0
    age, overhaul_age, skips_next_service = mould.age, mould.overhaul_age, False
    has_campaigns, is_overhauled = t.stages[mould.stage].has_campaigns, mould.overhaul_limit > 0
    for use in range(mould.first_use, mould.stop_use):
        number = t.uses[unsigned(use)]
        last, has_next = t.ops[unsigned(number)], use + 1 < mould.stop_use
        following = wide(t.uses[unsigned(use + has_next)])
        run = t.ops[unsigned(following)]
        if has_campaigns and has_next:
            start_up(t, following, not t.slots[unsigned(following)].follows_alike or last.machine != run.machine)
        last.needed = age + run.planned_wear > mould.highest
        last.needed |= is_overhauled and overhaul_age + run.planned_wear > mould.overhaul_highest
        last.needed &= has_next and not run.in_progress
        serviced = t.bits[unsigned(number)] or (last.needed and at_limit == PLAN_AHEAD)
        if run.in_progress and use == mould.first_use:  # it is too late for a start service
            serviced = False
        if serviced and skips_next_service:
            serviced = skips_next_service = False
        last.service, last.serviced = 0.0, serviced
        if serviced:
            last.service, age = count_service(mould, age), 0.0
        leaves = serviced and mould.in_toolroom
        if is_overhauled:
            overhauled = t.slots[unsigned(number)].overhauled = serviced and _needs_overhaul(
                t, wide(index), wide(use), overhaul_age
            )
            last.in_machine = not (mould.in_toolroom or overhauled or use == mould.first_use)
            if overhauled:
                mould.wasted += max(0.0, 1 - overhaul_age / mould.overhaul_limit)
                last.service, overhaul_age, leaves = mould.overhaul_time, 0.0, True
        if not has_next:
            break

        run.after, run.unplanned, run.is_brought_forward = number, 0.0, False
        if at_limit == SERVICE_UNPLANNED and age + run.planned_wear > mould.highest and not run.in_progress:
            run.unplanned, age = count_service(mould, age), 0.0
            mould.unplanned_services += 1
            skips_next_service = run.is_brought_forward = True
            leaves |= mould.in_toolroom
        run.remounts = leaves
        if has_campaigns and leaves:
            start_up(t, following, leaves)
        run.age = age = add_wear(mould, age, run.wear, run.in_progress)
        if is_overhauled:
            overhaul_age += run.wear
            mould.used += run.wear / mould.overhaul_limit
            if overhaul_age > mould.overhaul_highest and not run.in_progress:
                mould.overruns, mould.excess = (
                    mould.overruns + 1,
                    mould.excess + overhaul_age / mould.overhaul_limit - 1,
                )


@shared
def _needs_overhaul(t: Tables, index: int, served: int, overhaul_age: float) -> bool:
    """A service becomes an overhaul if the second counter would not last until the next service.

    So the search decides by where it puts the services. The next run is taken to lose its start-up scrap.
    """
    mould, age = t.moulds[index], 0.0
    for use in range(served + 1, mould.stop_use):
        number = t.uses[unsigned(use)]
        run, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
        wear, option = run.planned_wear, t.options[slot.option]
        if use == served + 1 and not slot.starts_up:
            wear += (
                option.startup * option.unit_time if mould.ages_in_time else np.ceil(option.startup / option.cavities)
            )
        if age + wear > mould.highest and use > served + 1:
            break
        age += wear
        if overhaul_age + age > mould.overhaul_highest and not run.in_progress:
            return True
        if t.bits[unsigned(number)]:
            break
    return False


@inlined
def add_wear(thing: Records, age: float, wear: float, in_progress: bool) -> float:
    """Count a run of a mould or a machine, and return its new age."""
    age += wear
    thing.used += wear / thing.limit
    if age > thing.highest and not in_progress:
        thing.overruns += 1
        thing.excess += age / thing.limit - 1
    return age


@inlined
def count_service(thing: Records, age: float) -> float:
    """Count a service of a mould or a machine, and return its planned duration."""
    thing.services += 1
    thing.wasted += max(0.0, 1 - age / thing.limit)
    return service_time(thing, age)


@inlined
def service_time(thing: Records, age: float) -> float:
    return thing.service_base + thing.service_per_age * age
