"""The first half of a replay. A mould's ages and services depend on the order of its runs, never on their times."""

from twin.compiled.jit import constant, inlined
from twin.compiled.tables import NONE, Records, Tables

# What happens when the next run would pass the limit:
CARRY_ON = constant(0)
PLAN_AHEAD = constant(1)
"""The plan gains a service after the mould's last run. The search uses this to keep every sequence valid."""
SERVICE_UNPLANNED = constant(2)


@inlined
def age_moulds(t: Tables, at_limit: int) -> None:
    """List and age every mould's runs, for a new `sequence`."""
    stand_ins = len(t.bits) - len(t.moulds)
    for index in range(len(t.moulds)):
        mould = t.moulds[index]
        t.uses[mould.first_use] = stand_ins + index
        mould.stop_use = mould.first_use + 1
    for place in range(len(t.sequence)):
        sublot = t.sublots[t.sequence[place]]
        sublot.place = place
        for number in range(sublot.first_op, sublot.stop_op):
            if t.ops[number].mould != NONE:
                mould = t.moulds[t.ops[number].mould]
                t.uses[mould.stop_use] = number
                mould.stop_use += 1
    for index in range(len(t.moulds)):
        age_mould(t, index, at_limit)


@inlined
def age_mould(t: Tables, index: int, at_limit: int) -> int:
    """Follow one mould through its runs. Return the first place whose timing that changes."""
    mould = t.moulds[index]
    mould.used = mould.wasted = mould.excess = 0.0
    mould.services = mould.unplanned_services = mould.overruns = 0
    age, skips_next_service, changed = mould.age, False, len(t.sequence)
    for use in range(mould.first_use, mould.stop_use):
        number = t.uses[use]
        last, has_next = t.ops[number], use + 1 < mould.stop_use
        run = t.ops[t.uses[use + has_next]]
        last.needed = has_next and age + run.planned_wear > mould.highest
        serviced = t.bits[number] or (last.needed and at_limit == PLAN_AHEAD)
        if serviced and skips_next_service:
            serviced = skips_next_service = False
        service = 0.0
        if serviced:
            service, age = _service(mould, age), 0.0
        if service != last.service or serviced != last.serviced:
            last.service, last.serviced = service, serviced
            if last.in_machine or has_next:
                changed = min(changed, t.sublots[last.sublot if last.in_machine else run.sublot].place)
        if not has_next:
            break

        run.after, run.unplanned = number, 0.0
        if at_limit == SERVICE_UNPLANNED and age + run.planned_wear > mould.highest:
            run.unplanned, age = _service(mould, age), 0.0
            mould.unplanned_services += 1
            serviced = skips_next_service = True
        run.remounts = serviced and mould.in_toolroom
        age += run.wear
        mould.used += run.wear / mould.limit
        if age > mould.highest:
            mould.overruns += 1
            mould.excess += age / mould.limit - 1
    return changed


@inlined
def _service(mould: Records, age: float) -> float:
    """Count a service, and return its planned duration."""
    mould.services += 1
    mould.wasted += max(0.0, 1 - age / mould.limit)
    return mould.service_base + mould.service_per_age * age
