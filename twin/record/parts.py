"""A sublot's run that is logged in several rows, because it was paused or moved."""

from twin.checks.schedule import Entry, Tally, operation_of
from twin.plant.hall import Hall


def as_parts(hall: Hall, rows: list[Entry], logged_size: int | None) -> list[Entry]:
    """Rows in time order, each with its own pieces: its `quantity` if those add up, or else its share by time."""
    runs = [each.activity for each in rows]
    order, sublot = hall.orders[runs[0].order or ""], runs[0].sublot or 0
    given, usual = [run.size for run in runs if run.size], order.size_of(min(sublot, order.sublot_count))
    if len(given) == len(runs) and (len(set(given)) > 1 or sum(given) <= usual):
        sizes = given
    else:
        sizes = _shares(hall, rows, max(given, default=logged_size or usual))
    parts, done = [], 0
    for entry, size in zip(rows, sizes, strict=True):
        cavities = hall.moulds[entry.activity.mould].cavities if entry.activity.mould else 1
        shots, done = -done // cavities - -(done + size) // cavities, done + size
        if size:
            tally = Tally(size, shots, sublot_size=sum(sizes))
            parts.append(entry._replace(activity=entry.activity._replace(size=size), tally=tally))
    return parts


def _shares(hall: Hall, rows: list[Entry], size: int) -> list[int]:
    """A last row that has no end yet has what the others have left of the planned time."""
    times = [each.activity.duration + each.overtime for each in rows]
    if rows[-1].is_open and (operation := operation_of(hall, rows[-1].activity._replace(size=size))):
        times[-1] = max(operation.run_time - sum(times), operation.option.unit_time)
    times = times if any(times) else [1.0] * len(rows)
    edges = [round(size * sum(times[:count]) / sum(times)) for count in range(len(rows) + 1)]
    return [edges[index + 1] - edges[index] for index in range(len(rows))]
