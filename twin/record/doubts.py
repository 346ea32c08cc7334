"""Conclusions from the floor's record that a gap or a typo in the record would explain better."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence

from twin.basics.words import counted, listed, number
from twin.checks.schedule import NOT_LOGGED
from twin.plant.hall import Hall
from twin.plant.state import State
from twin.plant.sublots import rest_of
from twin.plant.tooling import Tooling
from twin.plant.wear import highest_age
from twin.record.row import RecordRow
from twin.record.state_at import FloorAt
from twin.record.stock import products_with_no_row

FAR_OVER = 1.5
"""A count of this many times what was planned or possible may be a running total, or have a digit too many."""


def doubts_about(first: Hall, floor: FloorAt, rows: Sequence[RecordRow], since: float) -> Iterator[str]:
    """`rows` are the whole record, of which the shop had counted a part up to `since`."""
    counts = [each for each in rows if each.is_count]
    yield from _gaps_between_stages(first, floor, counts)
    yield from _too_many_pieces(first, floor, counts, since)
    yield from _remnants(first, floor.state, {each.order for each in counts} - first.netting.sublots.keys())
    yield from products_with_no_row(first, (each for each in rows if (each.end or each.time) > since or not since))
    state, used = floor.state, {entry.activity.mould for entry in floor.past}
    ages = Counter({name: each.age for name, each in state.moulds.items() if name in used})
    for run in (run for order in state.orders.values() for each in order.begun for run in each.in_progress):
        ages.update({run.mould: run.wear_left} if run.mould else {})
    limits = {name: first.moulds[name].limit for name in ages}
    if worn := [
        f"{m} ({number(age)} of {number(limits[m])})" for m, age in ages.items() if age > highest_age(limits[m])
    ]:
        yield (
            f"by this record, {listed(worn)} ran past the limit, and must be serviced before any more work. "
            "If a service was done, sign it, or add a row with the mould and the activity service"
        )
    if overdue := [
        f"{name} ({number(each.overhaul_age)} of {number(limit)})"
        for name, each in state.moulds.items()
        if name in used and (limit := first.moulds[name].overhaul_limit) and each.overhaul_age > highest_age(limit)
    ]:
        yield f"by this record, {listed(overdue)} ran past the overhaul_limit. If an overhaul was done, add its row"
    untimed = {
        (each.order, state.at if each.done_by is None else each.done_by)
        for each in counts
        if each.start is each.end is None
    }
    if names := [name for name, each in state.done.items() if each.late_by and (name, each.completion) in untimed]:
        yield (
            f"with no time to go by, {listed(names)} can only be taken as done when it was booked, which is late. "
            "If that is wrong, give the rows their date and shift, or their end"
        )


def overmade(state: State) -> Iterator[str]:
    """An export of open quantities has had the record taken off already."""
    counts = {
        name: (state.orders[name].made, each.order.quantity)
        for name, each in state.done.items()
        if each.order.product not in state.supplies
    }
    if over := [f"{name} ({made:,} of {wanted:,})" for name, (made, wanted) in counts.items() if made > wanted]:
        yield (
            f"more is counted than was ordered for {listed(over, most=4)}. If the shop's quantities are what is still "
            "open, give --net. If they are totals, add the setting quantities = gross, and this is not asked again"
        )


def blocked_cavities(first: Hall, state: State, rows: Sequence[RecordRow]) -> Iterator[str]:
    last = {(first.orders[each.order].product, each.mould): each for each in rows if each.order and each.cavities}
    needed, found = {order.product for name, order in first.orders.items() if name not in state.done}, dict[str, str]()
    for (product, mould), each in last.items():
        if mould and each.machine and product in needed:
            planned = first.likest_option(product, each.machine, mould).cavities
            found |= {mould: f"{mould} with {each.cavities} of {planned}"} if (each.cavities or 0) < planned else {}
    if found:
        yield (
            f"moulds last ran with cavities blocked, but are planned with all open: {listed(list(found.values()))}. "
            "Their orders will take longer than planned. Lower their cavities in the shop, or keep a plant file, which "
            "follows the record"
        )


def _remnants(first: Hall, state: State, counted_orders: Container[str | None]) -> Iterator[str]:
    """Not a last sublot that is just as it was planned."""
    found, tooling = [], Tooling(first)
    for name, each in state.machines.items():
        tooling.mount(name, each.mould, None)
        tooling.products[name] = each.product
    for name, own in state.orders.items():
        order = first.orders[name]
        rest = rest_of(order, own) if name in counted_orders and own.made else None
        if rest is None or rest.quantity == order.size_of(order.sublot_count):
            continue
        if all(
            tooling.setup_time(way) > rest.quantity * way.unit_time for way in first.routes[rest.product][0].options
        ):
            found.append(f"{name} ({counted(rest.quantity, 'piece')})")
    if found:
        yield (
            f"the setup takes longer than the run for what is left of {listed(found)}. If that is not worth making, "
            "close the order, or set close_within to a share such as 1%"
        )


def _gaps_between_stages(first: Hall, floor: FloorAt, counts: Sequence[RecordRow]) -> Iterator[str]:
    finished = {each.order for each in counts if each.machine is None}
    unlogged = [each.activity for each in floor.past if each.row == NOT_LOGGED]
    if unlogged := [run for run in unlogged if run.order not in finished]:
        pieces = Counter[str]()
        for run in unlogged:
            pieces[f"of {run.order} on {run.machine}"] += run.size or 0
        yield (
            f"{counted(len(unlogged), 'run')} had no row, though the pieces are logged further down the line. These "
            f"count as made: {listed([f'{count:,} {where}' for where, count in pieces.items()])}. "
            "If that is wrong, correct the later rows"
        )
    short = {
        name: each.lost - max(0, each.made - first.orders[name].quantity) for name, each in floor.state.orders.items()
    }
    if lacking := [f"{name} by {counted(count, 'piece')}" for name, count in short.items() if count > 0]:
        yield (
            f"scrap after the first stage is not made again, and leaves orders short: {listed(lacking)}. "
            "Unless you have done so, add those pieces to the order's quantity, or as a new order"
        )


def _too_many_pieces(first: Hall, floor: FloorAt, counts: Sequence[RecordRow], since: float) -> Iterator[str]:
    """Rows with times are set against their own when they are read."""
    state, clock = floor.state, first.shop.clock
    recent = {each.order for each in counts if (each.end or each.done_by or state.at) > since or not since}
    made = {
        name: each.made for name, each in state.orders.items() if name in recent and name not in first.netting.sublots
    }
    over = {name: pieces for name, pieces in made.items() if pieces > FAR_OVER * first.orders[name].quantity}
    if over:
        orders = [f"{name} has {pieces:,} of {first.orders[name].quantity:,}" for name, pieces in over.items()]
        yield f"far more is counted than was ordered: {listed(orders)}. If that is a typo, mend the row"
    work: dict[str, float] = {}
    for each in counts:
        if each.machine and each.start is each.end is each.done_by is None:
            work[each.machine] = work.get(each.machine, 0.0) + each.planned_time
    passed = state.at - since
    if hurried := [f"{clock.span(time)} on {name}" for name, time in work.items() if time > FAR_OVER * passed > 0]:
        yield (
            f"the rows with no time count work of {listed(hurried)}, though only {clock.span(passed)} have passed. "
            "They count all the same. If one is a typo, mend it"
        )
