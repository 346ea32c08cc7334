"""A workbook for the floor: the orders, the toolroom's list, a dispatch list for each machine, and the log."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from reports.logs import Replications
from reports.logs.table import log_headers, log_rows
from twin.files.spreadsheets import spreadsheet
from twin.files.tables.grids import plain_name
from twin.line import Line
from twin.precedence import Precedence

Rows = Iterator[list[object]]


def write_workbook(path: Path, plan: Precedence, replications: Replications, is_replicated: bool) -> None:
    line, unit = plan.line, f" ({plan.line.clock.unit})"
    at = "" if line.shop.calendar else unit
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
        for machine in line.machines:
            headers = [*times, "Activity", "Order", "Sublot", "Pieces", "Product", "Mould", "Waits for", f"Slack{unit}"]
            book.add_table(
                f"{machine} (machine)" if plain_name(machine) in ("log", "schedule") else machine,
                headers,
                _dispatch_list(plan, machine),
            )
        book.add_table("Log", log_headers(is_replicated), log_rows(line, replications))


def _period(line: Line, start: float, end: float) -> list[object]:
    return [_rounded(line, value) for value in line.clock.period(start, end)]


def _rounded(line: Line, value: float | datetime) -> float | datetime:
    """To the minute, as in the report. A cell's format would cut the seconds off instead."""
    if not isinstance(value, datetime):
        return round(value, 2)
    return value if line.clock.unit == "s" else (value + timedelta(seconds=30)).replace(second=0, microsecond=0)


def _orders(plan: Precedence) -> Rows:
    why = {each.order: each.sentence for each in plan.late}
    for name, order in plan.line.orders.items():
        done = plan.activities[plan.last_run[name]].end
        due, finish = (_rounded(plan.line, plan.line.clock.value(time, ending=True)) for time in (order.due, done))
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
            mould, age = plan.line.moulds[each.mould or ""], each.age or 0.0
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
            yield [*_period(plan.line, each.start, each.end), *facts]


def _dispatch_list(plan: Precedence, machine: str) -> Rows:
    for index, each in enumerate(plan.activities):
        if each.machine == machine and not each.is_start_service:
            order, slack = plan.line.orders[each.run_key[0]], plan.slack[index]
            kind = "mould to toolroom" if plan.line.is_off_the_machine(each) else each.kind
            pieces = order.size_of(each.run_key[1]) if each.kind == "run" else None
            facts = [kind, order.name, each.sublot, pieces, order.product, each.mould, plan.cause(index)]
            yield [*_period(plan.line, each.start, each.end), *facts, round(slack, 2) if math.isfinite(slack) else None]
