"""Jobs: all that one order did on one machine with one mould."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from twin.checks.schedule import Stops
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.tooling import Tooling
from twin.record.row import RecordRow


class Job(NamedTuple):
    machine: str
    product: str
    mould: str | None
    start: float
    planned: float
    """The run time of its good pieces and their expected scrap, by the shop file."""
    took: float
    setup: float = 0.0
    """The planned setup that `took` includes, as counts do not tell it apart."""
    blocked: float = 1.0
    """The mould's cavities over those that were open."""
    last_blocked: float | None = None
    """The same at its end, if the record says."""
    runs: int = 1
    history: int = 0
    """Logs with clock times, and their replications, follow one another."""
    place: str = ""

    @property
    def tool(self) -> tuple[str | None, str | None]:
        """What has a rate of its own: the mould, or else the product."""
        return (self.mould, None) if self.mould else (None, self.product)


class Share(NamedTuple):
    """A count that has a machine and a time. `took` is without downtime and logged stops."""

    row: int
    order: str | None
    machine: str
    mould: str | None
    good: int
    scrap: int
    shots: float | None
    cavities: int | None
    unit_time: float
    start: float
    took: float
    may_include_a_setup: bool = True

    @classmethod
    def of(cls, count: RecordRow, stops: Stops, may_include_a_setup: bool) -> "Share":
        row, _, order, _, machine, mould, start, end, _, good, scrap, shots, cavities, unit_time = count[:14]
        assert machine is not None and start is not None and end is not None
        took = stops.worked(Activity("run", order, 1, machine, mould, start, end))
        return cls(
            row,
            order,
            machine,
            mould,
            good or 0,
            scrap,
            shots,
            cavities,
            unit_time or 0.0,
            start,
            took,
            may_include_a_setup,
        )


def jobs_of(hall: Hall, shares: Iterable[Share], label: str) -> Iterator[Job]:
    """A shift in which an order was on the machine and nothing was made is a part of its job."""
    groups: dict[tuple[str, str, str | None], list[Share]] = {}
    for each in sorted(shares, key=lambda each: each.start):
        if each.order and each.took > 0:
            groups.setdefault((each.order, each.machine, each.mould), []).append(each)
    tooling = Tooling(hall)
    for (order, machine, mould), rows in groups.items():
        planned, product = sum(each.good * each.unit_time for each in rows), hall.orders[order].product
        took = sum(each.took for each in rows)
        if planned <= 0:
            continue
        option = hall.likest_option(product, machine, mould)
        planned /= 1 - option.scrap
        setup = tooling.set_up(option).time * rows[0].may_include_a_setup
        full = option.cavities if mould else 0
        known = [(each.good, full / each.cavities) for each in rows if full and each.cavities and each.good]
        blocked = sum(good * ratio for good, ratio in known) / sum(good for good, _ in known) if known else 1.0
        last, place = known[-1][1] if known else None, f"{label}, row {rows[0].row}"
        yield Job(machine, product, mould, rows[0].start, planned, took, setup, blocked, last, place=place)
