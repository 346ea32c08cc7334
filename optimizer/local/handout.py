"""What the floor has been handed, in the kernel's terms."""

from twin.compiled.building import Numbering, take_options
from twin.compiled.tables import Tables


def hand_out(t: Tables, numbering: Numbering) -> None:
    """A frozen run has one option, and a rank ahead of every pin's. Its order keeps the sizes of all its sublots."""
    hall = numbering.hall
    for rank, run in enumerate(hall.frozen, -len(hall.frozen)):
        slot, option = t.slots[run.number], numbering.option_numbers[run.option]
        slot["first_option"], slot["stop_option"], slot["rank"] = option, option + 1, rank
        t.orders[t.sublots[t.ops[run.number]["sublot"]]["order"]]["lot_step"] = 0
    for number, (start, end) in hall.handout.frozen.items():
        t.slots["keeps_its_time"][number], t.slots["frozen_end"][number] = True, end
        t.ops["not_before"][number] = start if hall.shop.waiting else 0.0
    for order, name in zip(t.orders, hall.jobs, strict=True):
        if handed := hall.handout.orders.get(name):
            order["change_cost"], order["first_run"] = hall.shop.change_cost, handed.first_run
            order["handed_start"], order["earliest_start"], order["latest_start"] = handed[2:]
            t.slots["handed_machine"][list(handed.machines)] = [*map(numbering.machines.get, handed.machines.values())]
    take_options(t, t.slots["first_option"][: hall.operation_count])
