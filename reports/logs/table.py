"""The log as rows, for CSV files and workbooks."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from reports.logs import Replications
from reports.logs.own_columns import own_cells, own_headers
from twin.files.output import write_csv
from twin.files.record.columns import COLUMNS
from twin.plans.activity import Activity
from twin.plans.deliveries import riders_of
from twin.plant.hall import Hall


def log_headers(hall: Hall, is_replicated: bool) -> list[str]:
    ours = [*COLUMNS, *["replication"] * is_replicated, "age", *["unplanned"] * is_replicated, "quantity"]
    return [*ours, *own_headers(hall, [*ours, "replication", "unplanned"]).values()]


def log_rows(hall: Hall, replications: Replications) -> Iterator[list[object]]:
    own = own_cells(hall)
    for number, activities in replications:
        for each, product in _with_products(hall, activities):
            # On reading, a service that names a run is taken to follow it, and an unplanned one precedes its run.
            order, sublot = (None, None) if each.unplanned else (each.order, each.sublot)
            row = [
                order,
                sublot,
                product,
                each.machine,
                each.mould,
                each.kind,
                *hall.shop.clock.period(each.start, each.end),
            ]
            age = each.machine_age if each.kind == "machine_service" else each.age
            extras = [age] if number is None else [number, age, "yes" if each.unplanned else None]
            yield [*row, *extras, each.size, *own[order]]


def _with_products(hall: Hall, activities: Iterable[Activity]) -> Iterator[tuple[Activity, str | None]]:
    for each in activities:
        yield each, None if each.unplanned else hall.product_of(each.order)
        yield from riders_of(hall, each)


def write_csv_log(path: Path, hall: Hall, replications: Replications, is_replicated: bool) -> None:
    write_csv(path, log_headers(hall, is_replicated), log_rows(hall, replications))
