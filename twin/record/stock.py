"""The record of the products in stock: a family's rows as one run, and the pieces that are finished."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

from twin.basics.words import listed
from twin.checks.schedule import Entry
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.netting import IN_STOCK, outputs_of
from twin.plant.options import Option
from twin.plant.state import OrderState, Supply
from twin.record.row import RecordRow
from twin.record.sublots import run_identity


def as_family_runs(hall: Hall, rows: Sequence[RecordRow], at: float) -> Sequence[RecordRow]:
    """The product with the most shots has the run's time and wear. The others' pieces come as it ends.

    While it is in progress, they are still to come from it, and their rows are left out.
    """
    if not hall.products:
        return rows
    found: list[RecordRow | None] = [_with_an_order_if_needed(hall, each) for each in rows]
    for indices in _family_runs(hall, rows).values():
        shots = Counter[str]()
        for each in (rows[index] for index in indices):
            shots[_product(hall, each)] += _shots(hall, each)  # type: ignore[assignment]
        leading, own = max(shots, key=shots.__getitem__), [rows[index] for index in indices]
        start, end = own[0].start, max((each.end for each in own if each.end is not None), default=None)
        goes_on = own[0].shift_start is None and start is not None and (end is None or end > at)
        for index in indices:
            each = _with_an_order_if_needed(hall, rows[index])
            if _product(hall, rows[index]) != leading:
                found[index] = None if goes_on else _as_a_rider(hall, each._replace(end=end))
            elif each.is_count:
                whole = {"start": start, "end": end} if len(own) == len(shots) else {}
                found[index] = each._replace(cavities=each.cavities or _option(hall, each).cavities, **whole)  # type: ignore[arg-type]
    return [each for each in found if each]


def products_with_no_row(hall: Hall, rows: Iterable[RecordRow]) -> Iterator[str]:
    rows, lacking = list(rows), dict[str, None]()
    for indices in _family_runs(hall, rows).values():
        own = {_product(hall, rows[index]) for index in indices}
        if any(rows[index].pieces or (not rows[index].is_count and rows[index].end) for index in indices):
            lacking |= {
                f"{name} on {rows[indices[0]].machine}": None for name in hall.families[min(own)] if name not in own
            }
    if lacking:
        yield (
            f"a family has run with no row for {listed(list(lacking))}, so no such pieces are counted. "
            "If they were made, add their rows"
        )


def _product(hall: Hall, row: RecordRow) -> str:
    return row.product or hall.product_of(row.order) or ""


def _option(hall: Hall, row: RecordRow) -> Option:
    return hall.likest_option(_product(hall, row), row.machine or "", row.mould)


def _size(hall: Hall, row: RecordRow) -> int:
    sublot = hall.sublot(row.order or "", row.sublot or 0)
    return row.quantity or (sublot.size if sublot and not row.product else 0)


def _shots(hall: Hall, row: RecordRow) -> float:
    option = _option(hall, row)
    if row.is_count:
        return row.shots or row.pieces / (row.cavities or option.cavities)
    return 0.0 if row.product else option.pieces_for(_size(hall, row)) / option.cavities


def _family_runs(hall: Hall, rows: Sequence[RecordRow]) -> dict[object, list[int]]:
    found: dict[object, list[int]] = defaultdict(list)
    for index, each in enumerate(rows) if hall.families else ():
        product = _product(hall, each)
        is_first = hall.visits.get((product, hall.stage_of.get(each.machine or "", ""))) == 0
        if each.kind == "run" and product in hall.families and is_first:
            found[each.machine, hall.families[product][0], each.time].append(index)
    return found


def _with_an_order_if_needed(hall: Hall, row: RecordRow) -> RecordRow:
    """Pieces that have further to go wait under the last order of their product."""
    if not row.product or row.kind != "run":
        return row
    visit = hall.visits.get((row.product, hall.stage_of.get(row.machine or "", "")))
    orders = [each for each in hall.orders.values() if each.product == row.product]
    is_finished = visit in (None, len(hall.routes[row.product]) - 1) or not orders
    row = row._replace(order=None if is_finished else max(orders, key=lambda each: each.due).name, sublot=None)
    return row if row.is_count or not row.machine else _as_a_rider(hall, row)


def _as_a_rider(hall: Hall, row: RecordRow) -> RecordRow:
    option = _option(hall, row)
    good = row.good if row.is_count else option._replace(scrap=0.0, family=None).pieces_for(_size(hall, row))
    start = row.start if row.end is None else row.end
    return row._replace(start=start, good=good, quantity=None, shots=None, unit_time=option.unit_time, rides=True)


def supplies_of(hall: Hall, past: Iterable[Entry], in_progress: Container[Activity]) -> dict[str, list[Supply]]:
    found: dict[str, Counter[float]] = defaultdict(Counter)
    for entry in past:
        each, tally = entry.activity, entry.tally
        product = (hall.product_of(each.order) if each.kind == "run" else tally and tally.product) or ""
        if product not in hall.products or run_identity(each) in in_progress:
            continue
        last = len(hall.routes[product]) - 1
        if each.machine is None or hall.visits.get((product, hall.stage_of[each.machine])) == last:
            pieces = tally.good if tally else dict(outputs_of(hall, product, last, each.size or 0))[product]
            found[product][each.end + hall.products[product].lead_time] += pieces
    return {name: [Supply(*each) for each in sorted(own.items()) if each[1] > 0] for name, own in found.items()}


def served_by(
    hall: Hall, supplies: Mapping[str, Sequence[Supply]], orders: Mapping[str, OrderState], at: float
) -> dict[str, float]:
    """The orders that the floor's pieces have completed by a time, with those before them. Each has its completion."""
    found: dict[str, float] = {}
    for product, made in supplies.items():
        ready, there, time = iter([each for each in made if each.ready <= at]), hall.products[product].stock, IN_STOCK
        covered, need = {}, 0
        for name in hall.netting.demands[product].needs:
            need += hall.orders[name].quantity
            while there < need and (supply := next(ready, None)):
                there, time = there + supply.pieces, supply.ready
            if there < need or orders.get(name, OrderState()).begun:
                break
            covered[name] = min(0.0, float(hall.orders[name].due)) if time == IN_STOCK else time
            found |= covered if time > IN_STOCK else {}
    return found
