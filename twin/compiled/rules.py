"""What happens to one operation: it gets ready, is set up, and runs. Every compiled timing is made of these steps."""

from numpy import uint32 as unsigned  # an unsigned index spares numba's check for a negative one

from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD, add_wear, count_service
from twin.compiled.benches import back_from_a_bench, book_rushed_start_services, rush_of
from twin.compiled.jit import inlined, wide
from twin.compiled.pauses import stretch
from twin.compiled.pools import first_free
from twin.compiled.scrap import work_out
from twin.compiled.setups import setup_for
from twin.compiled.tables import NONE, TOOLROOM, Records, Tables


@inlined
def take_option(t: Tables, number: int, index: int) -> None:
    op, option = t.ops[number], t.options[index]
    if op.in_progress:
        return
    t.slots[number].option, t.slots[number].starts_up = index, False
    op.timetable, op.setup_timetable = option.timetable, option.setup_timetable
    op.machine, op.mould, op.in_machine = option.machine, option.mould, option.in_machine
    op.setup, op.mounting, op.changeover_kinds = option.setup, option.mounting, option.changeover_kinds
    work_out(t, number)
    if op.mould == NONE:
        op.after, op.serviced, op.remounts, op.service = len(t.ops) - 1, False, False, 0.0


@inlined
def begin_stage(t: Tables, stage: Records) -> None:
    stage.last_setup_start = 0.0
    t.rules[0].visit_count = stage.stop_visit = t.stages[stage.index - 1].stop_visit if stage.index else 0
    if len(t.benches) and stage.index == 0:
        book_rushed_start_services(t)
        stage.stop_visit = t.rules[0].visit_count
    for setter in range(stage.first_setter, stage.stop_setter):
        t.setters[setter] = t.setters_at_first[setter]
    for index in range(stage.first_machine, stage.stop_machine):
        machine = t.machines[index]
        as_at_the_start(machine)
        machine.age, machine.last, machine.last_end = machine.first_age, len(t.lists) + index, machine.available
        machine.used = machine.wasted = machine.excess = 0.0
        machine.setup_time, machine.changeover_cost = machine.first_setup_time, 0.0
        machine.services = machine.unplanned_services = machine.overruns = 0
        machine.skips_next_service = t.machine_serviced[machine.last] = False
        if machine.limit > 0 and t.machine_bits[machine.last] and not machine.is_running:
            _service_machine(t, machine)


@inlined
def as_at_the_start(machine: Records) -> None:
    machine.free, machine.mould = machine.available, machine.first_mould
    machine.product, machine.group = machine.first_product, machine.first_group


@inlined
def mould_back(t: Tables, last_use: Records) -> float:
    """When a mould has ended a run, and any service after it."""
    if not last_use.serviced:
        return last_use.end + last_use.service
    if len(t.benches) and not last_use.in_machine and last_use.service > 0:
        return back_from_a_bench(t, wide(last_use.number))
    return stretch(t, service_timetable(t, last_use), last_use.end, last_use.service)[1]


@inlined
def service_timetable(t: Tables, op: Records) -> int:
    """The downtime in which the service of this run's mould pauses."""
    return t.machines[op.machine].timetable if op.in_machine else TOOLROOM


@inlined
def get_ready(t: Tables, number: int, at_limit: int) -> tuple[float, bool]:
    """When the machine and the mould are free and fit for the run, and whether it needs a setup."""
    op = t.ops[unsigned(number)]
    machine, last_use = t.machines[unsigned(op.machine)], t.ops[unsigned(op.after)]
    slot, has_been_away = t.slots[unsigned(number)], op.remounts or last_use.machine != op.machine
    planned, slot.changeover_cost, slot.needs_setter = setup_for(t, op, machine, has_been_away)
    ready = max(machine.free, mould_back(t, last_use))
    if op.in_progress:
        op.setup_taken = slot.changeover_cost = 0.0
        return ready, False
    op.setup_taken = planned * op.setup_factor
    if op.is_brought_forward:
        ready = stretch(t, service_timetable(t, op), ready, op.unplanned)[1]
    if machine.limit > 0 and at_limit != CARRY_ON and machine.age + op.planned_run > machine.highest:
        if at_limit == PLAN_AHEAD:
            _service_machine(t, machine)
        else:
            duration = count_service(machine, machine.age) * t.slots[number].machine_factor
            machine.free = stretch(t, wide(machine.timetable), machine.free, duration)[1]
            machine.age, machine.skips_next_service = 0.0, True
            machine.unplanned_services += 1
        ready = max(ready, machine.free)
    return ready, planned > 0


@inlined
def first_free_setter(t: Tables, stage: Records) -> int:
    return first_free(t.setters, wide(stage.first_setter), wide(stage.stop_setter))


@inlined
def next_setup_start(t: Tables, stage: Records, setter: int) -> float:
    """No setup starts before its setter is free, or before the last one has started."""
    return max(stage.last_setup_start, t.setters[setter])


@inlined
def set_up(t: Tables, number: int, ready: float, is_needed: bool) -> float:
    """With a setter, if the stage has any. Return when the machine can run."""
    op, slot = t.ops[unsigned(number)], t.slots[unsigned(number)]
    slot.sets_up, slot.setup_start, slot.setup_end = is_needed, ready, ready
    if is_needed:
        machine, stage = t.machines[unsigned(op.machine)], t.stages[unsigned(slot.stage)]
        has_setters = stage.first_setter < stage.stop_setter and slot.needs_setter
        if has_setters:
            slot.setter = first_free_setter(t, stage)
            ready = max(ready, next_setup_start(t, stage, wide(slot.setter)))
        slot.setup_start, slot.setup_end = stretch(t, setup_timetable(op, slot.needs_setter), ready, op.setup_taken)
        if has_setters:
            stage.last_setup_start, t.setters[slot.setter] = slot.setup_start, slot.setup_end
        machine.setup_time += op.setup_taken
    return slot.setup_end


@inlined
def setup_timetable(op: Records, needs_setter: bool) -> int:
    return wide(op.setup_timetable if needs_setter else op.timetable)


@inlined
def arrival(t: Tables, number: int) -> float:
    previous = t.slots[unsigned(number)].previous
    return (
        t.sublots[unsigned(t.ops[unsigned(number)].sublot)].release
        if previous == NONE
        else t.ops[unsigned(previous)].end
    )


@inlined
def run(t: Tables, number: int, is_set_up: float, arrives: float) -> float:
    """The run, and the services that follow it. Return its end."""
    op = t.ops[unsigned(number)]
    machine, ready = t.machines[unsigned(op.machine)], max(max(is_set_up, max(op.hold, op.not_before)), arrives)
    machine.product, machine.group, machine.mould = op.product, op.group, op.mould
    slot = t.slots[unsigned(number)]
    slot.start, op.end = stretch(t, wide(op.timetable), ready, op.run)
    machine.changeover_cost += slot.changeover_cost
    machine.free = mould_back(t, op) if op.in_machine else op.end
    if op.serviced and len(t.benches) and rush_of(t, wide(number)) > 0:
        back_from_a_bench(t, wide(number))
    if machine.limit > 0:
        machine.last, machine.last_end, t.machine_serviced[number] = number, op.end, False
        machine.age = add_wear(machine, machine.age, op.run, op.in_progress)
        if t.machine_bits[number] and machine.skips_next_service:
            machine.skips_next_service = False
        elif t.machine_bits[number]:
            _service_machine(t, machine)
    return op.end


@inlined
def _service_machine(t: Tables, machine: Records) -> None:
    """After its last run, side by side with the mould's."""
    duration, is_first = count_service(machine, machine.age), machine.last >= len(t.lists)
    duration *= machine.first_factor if is_first else t.slots[machine.last].machine_factor
    if not is_first:
        t.slots[machine.last].machine_service = duration
    machine.free = max(machine.free, stretch(t, wide(machine.timetable), machine.last_end, duration)[1])
    machine.age, t.machine_serviced[machine.last] = 0.0, True
