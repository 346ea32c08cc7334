"""A workbook for the floor: the orders, the toolroom's list, a dispatch list for each machine, and the log."""

import math
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from reports.logs import Replications
from reports.logs.table import log_headers, log_rows
from twin.checks.precedence import Precedence
from twin.files.spreadsheets import spreadsheet
from twin.files.tables.grids import plain_name
from twin.plant.hall import Hall

Rows = Iterator[list[object]]


def write_workbook(path: Path, plan: Precedence, replications: Replications, is_replicated: bool) -> None:
    hall, unit = plan.hall, f" ({plan.hall.shop.clock.unit})"
    at = "" if hall.shop.calendar else unit
    times = [f"Start{at}", f"End{at}"]
    with spreadsheet(path, streamed=True) as book:
        book.add_table(
            "Orders",
            ["Order", "Product", "Quantity", f"Due{at}", f"Done{at}", f"Late by{unit}", "Cost", "Why"],
            _orders(plan),
        )
        book.add_table(
            "Toolroom",
            [*times, "Mould", "Machine", "Where", "After order", "Sublot", "Age", "Limit", "Life used (%)"],
            _services(plan),
        )
        for machine in hall.machines:
            headers = [*times, "Activity", "Order", "Sublot", "Pieces", "Product", "Mould", "Waits for", f"Slack{unit}"]
            book.add_table(
                f"{machine} (machine)" if plain_name(machine) in ("log", "schedule") else machine,
                headers,
                _dispatch_list(plan, machine),
            )
        book.add_table("Log", log_headers(is_replicated), log_rows(hall, replications))


def _period(hall: Hall, start: float, end: float) -> list[object]:
    return [_rounded(hall, value) for value in hall.shop.clock.period(start, end)]


def _rounded(hall: Hall, value: float | date) -> float | date:
    """To the minute, as in the report. A cell's format would cut the seconds off instead."""
    if not isinstance(value, datetime):
        return value if isinstance(value, date) else round(value, 2)
    if hall.shop.clock.unit == "s" or value.tzinfo is None:  # one without a zone stands as it was typed
        return value
    # In UTC, since adding to a local time forgets on which side of a clock change it lies.
    later = (value.astimezone(UTC) + timedelta(seconds=30)).astimezone(value.tzinfo)
    return later.replace(second=0, microsecond=0)


def _orders(plan: Precedence) -> Rows:
    why = {each.order: each.sentence for each in plan.late}
    for name, order in plan.hall.orders.items():
        done = plan.activities[plan.last_run[name]].end
        due, finish = (_rounded(plan.hall, plan.hall.shop.clock.value(time, ending=True)) for time in (order.due, done))
        yield [
            name,
            order.product,
            order.quantity,
            due,
            finish,
            round(done - order.due, 2) if name in why else None,
            round(order.cost(done), 2),
            why.get(name),
        ]


def _services(plan: Precedence) -> Rows:
    for each in plan.activities:
        if each.kind == "service":
            mould, age = plan.hall.moulds[each.mould or ""], each.age or 0.0
            place = mould.service_place + " (start service)" * each.is_start_service
            facts = [
                each.mould,
                each.machine,
                place,
                each.order,
                each.sublot,
                round(age, 2),
                mould.limit,
                round(100 * age / mould.limit),
            ]
            yield [*_period(plan.hall, each.start, each.end), *facts]


def _dispatch_list(plan: Precedence, machine: str) -> Rows:
    for index, each in enumerate(plan.activities):
        if each.machine == machine and not each.is_start_service:
            order, slack = plan.hall.orders[each.run_key[0]], plan.slack[index]
            kind = "mould to toolroom" if each.is_off_the_machine(plan.hall) else each.kind
            pieces = order.size_of(each.run_key[1]) if each.kind == "run" else None
            facts = [kind, order.name, each.sublot, pieces, order.product, each.mould, plan.cause(index)]
            yield [*_period(plan.hall, each.start, each.end), *facts, round(slack, 2) if math.isfinite(slack) else None]
