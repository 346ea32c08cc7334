"""What the planner has decided, and a plan must keep: pins, the bounds on lot sizes, and what stock asks for."""

import math
from collections.abc import Iterable, Iterator, Sequence

from twin.basics.words import counted, quoted
from twin.checks.verdict import Violation
from twin.plans.activity import Activity
from twin.plans.deliveries import short_campaigns
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall
from twin.plant.netting import shortages


def pin_violations(hall: Hall, activities: Iterable[Activity]) -> Iterator[Violation]:
    """One for each pin that is broken. Each machine's runs must come in the order in which it takes them."""
    latest: dict[str, tuple[float, str]] = {}
    reported = set()
    for run in activities if hall.pins else ():
        if run.kind != "run" or run.in_progress:
            continue
        order, _, machine = run.run_key
        pin, text = hall.pins.get((order, hall.stage_of[machine])), None
        rank = pin.rank if pin and pin.rank and pin.machine == machine else math.inf
        latest[machine] = highest, other = max(latest.get(machine, (0, "")), (rank, order))
        if pin and pin.machine != machine:
            text = f"is pinned to {quoted(pin.machine)}. Move it there"
        elif rank < highest:
            text = f"has rank {rank}, and comes after order {quoted(other)}. Put it first"
        if text and pin not in reported:
            reported.add(pin)
            yield Violation("pin", f"{describe_run(*run.run_key)} {text}, or change the pin.", *run.run_key)


def min_run_violations(hall: Hall, activities: Iterable[Activity]) -> Iterator[Violation]:
    for run, product, pieces in short_campaigns(hall, activities):
        least = hall.products[product].min_run
        message = (
            f"{describe_run(*run.run_key)} begins a campaign of {counted(pieces, 'piece')} of {quoted(product)}, whose "
            f"min_run is {least:,}. Make {least - pieces:,} more, or run it next to more of that product."
        )
        yield Violation("min_run", message, *run.run_key, run.mould, least - pieces)


def shortage_violations(hall: Hall) -> Iterator[Violation]:
    for name, lacking in shortages(hall):
        product = quoted(hall.orders[name].product)
        message = (
            f"order {quoted(name)} lacks {counted(lacking, 'piece')} of {product}, with the orders before it served"
        )
        yield Violation("missing", f"{message}. Add a run, or make one larger.", name, amount=lacking)


def lot_violations(hall: Hall, name: str, sizes: Sequence[int]) -> Iterator[Violation]:
    """Of the sizes of an order's sublots that have not begun."""
    usual, order = [each.size for each in hall.sublots_to_begin(name)], hall.unbegun.get(name, hall.orders[name])
    least, most, step = order.min_lot or 1, order.max_lot or order.quantity, order.lot_step or 1
    if list(sizes) == usual:
        return
    if len(sizes) != len(usual):
        text = f"has {counted(len(usual), 'sublot')}, but {counted(len(sizes), 'size')}. Give one for each"
    elif sum(sizes) != order.quantity:
        text = f"has sublots of {sum(sizes):,} pieces in all. Make them add up to {order.quantity:,}"
    elif not order.has_free_lots:
        text = f"has fixed sublots of {order.lot_size:,}. Keep to them, or give it a min_lot or a max_lot"
    elif outside := [size for size in sizes if not least <= size <= most]:
        text = f"has a sublot of {outside[0]:,}. Keep each from {least:,} to {most:,}"
    elif odd := [size for size in sizes[:-1] if size % step]:
        text = f"has a sublot of {odd[0]:,}. Make all but the last a multiple of {step:,}"
    else:
        return
    yield Violation("lots", f"order {quoted(order.name)} {text}.", order.name)
