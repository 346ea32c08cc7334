"""The cavities that are open, by the record. A row or a reading says so from then on, and planned times follow."""

from collections.abc import Iterable, Sequence

from twin.plant.hall import Hall
from twin.plant.orders import Step
from twin.record.row import RecordRow
from twin.store.rows import StatedValue

OpenCavities = dict[str, dict[str, int]]
"""By mould and product."""


def follow_cavities(
    hall: Hall,
    known: OpenCavities,
    rows: Sequence[RecordRow],
    readings: Iterable[tuple[float, StatedValue]],
    since: float,
    until: float = float("inf"),
) -> tuple[list[RecordRow], OpenCavities]:
    """The rows with the cavities that they leave unsaid, and those open in the end. Times are working times.

    A row cannot open more cavities than the step has, since a slip of the hand would then speed the plan up.
    """
    found, rows = {mould: dict(own) for mould, own in known.items()}, list(rows)
    events: list[tuple[float, int, int | StatedValue]] = [
        (row.time if row.end is None else row.end, 0, index)
        for index, row in enumerate(rows)
        if row.kind == "run" and row.order and row.mould and since <= row.time < until
    ]
    events += [(at, 1, each) for at, each in readings if each.key == "cavities" and at <= until]
    for _, _, event in sorted(events, key=lambda each: each[:2]):
        if isinstance(event, StatedValue):
            for product, mould in _pairs_named(hall, event):
                own = found.setdefault(mould, {})
                own.pop(product, None)
                own |= {} if event.value is None else {product: int(event.value)}
            continue
        row = rows[event]
        product, own = hall.orders[row.order or ""].product, found.setdefault(row.mould or "", {})
        if row.cavities and row.machine:
            own[product] = min(row.cavities, hall.likest_option(product, row.machine, row.mould).cavities)
        elif product in own and not row.cavities:
            rows[event] = row._replace(cavities=own[product])
    return rows, {mould: own for mould, own in found.items() if own}


def _pairs_named(hall: Hall, reading: StatedValue) -> list[tuple[str, str]]:
    """A product's cavities are those of its first stage with a mould."""
    if reading.kind == "mould":
        return [(step.product, reading.name) for step in hall.shop.steps if step.mould == reading.name]
    moulds = ([each.mould for each in visit.options if each.mould] for visit in hall.routes.get(reading.name, ()))
    return [(reading.name, mould) for mould in next(filter(None, moulds), [])]


def steps_with(hall: Hall, cavities: OpenCavities) -> tuple[Step, ...]:
    def changed(step: Step) -> Step:
        if not step.mould or (count := cavities.get(step.mould, {}).get(step.product)) is None:
            return step
        full = step.cavities or hall.moulds[step.mould].cavities
        slower = {"cavities": count, "unit_time": (step.unit_time or 0.0) * full / count}
        return step if count == full else step.model_copy(update=slower)

    return tuple(map(changed, hall.shop.steps))
