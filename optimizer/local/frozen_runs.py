"""Frozen runs, in the kernel's terms: one option, and a rank ahead of every pin's."""

from twin.compiled.building import Numbering, take_options
from twin.compiled.tables import Tables


def freeze(t: Tables, numbering: Numbering) -> None:
    """An order with a frozen run keeps the sizes of all its sublots."""
    hall = numbering.hall
    for rank, run in enumerate(hall.frozen, -len(hall.frozen)):
        slot, option = t.slots[run.number], numbering.option_numbers[run.option]
        slot["first_option"], slot["stop_option"], slot["rank"] = option, option + 1, rank
        t.orders[t.sublots[t.ops[run.number]["sublot"]]["order"]]["lot_step"] = 0
    take_options(t, t.slots["first_option"][: hall.operation_count])
