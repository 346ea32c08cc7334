"""What the rows of a log are about, with the names that follow from the others filled in."""

from bisect import bisect_right
from collections.abc import Container, Mapping
from datetime import date, datetime
from typing import Any, get_args

from twin.basics.errors import Problem, unknown_name
from twin.basics.fields import SECONDS_IN, Unreadable, finite
from twin.basics.words import quoted
from twin.checks.schedule import operation_of
from twin.plans.activity import Activity
from twin.plans.plan_checks import ambiguous_mould, unknown_operation, unknown_sublot
from twin.plant.hall import Hall, SublotKey
from twin.plant.options import Option
from twin.plant.state import MOULD_SERVICES, Kind
from twin.record.row import RecordRow
from twin.time.working_time import time_of_date

OVERTIME_SECONDS = 900
_LONGEST_OVERTIME = 16 * 3600
"""In seconds. A row that reaches further into a break was booked early or late."""
_NEEDED = ("order", "sublot", "product", "machine", "mould", "activity", "start", "end", "replication")
_ACTIVITIES = get_args(Kind)

Cells = Mapping[str, Any]


def timed_row(
    hall: Hall, index: int, cells: Cells, number: int, known: Container[SublotKey] | None = None
) -> tuple[RecordRow | None, Problem | None]:
    """Both, for a faulty row that still shows that its work began.

    A record may name sublots that the hall lacks: those that are `known`, and any whose row gives its quantity.
    """
    found = _row(hall, index, cells, number, known)
    if isinstance(found, RecordRow):
        is_vague = found.kind == "run" and found.mould is None
        return found, ambiguous_mould(hall, (index,), found.order or "", found.machine or "") if is_vague else None
    column = found.path[-1]
    if column == "quantity" or (column == "end" and not isinstance(cells["end"], Unreadable)):  # NULL, say
        return timed_row(hall, index, {key: cells[key] for key in cells if key != column}, number, known)[0], found
    if column == "start" and "end" in cells and cells.get("start") is not cells["end"]:  # what has ended has happened
        row = timed_row(hall, index, {**cells, "start": cells["end"]}, number, known)[0]
        return row, found._replace(message=f"{found.message}. Until then, replan takes the work as done at its end")
    return None, found


def other_product(hall: Hall, order: str | None, row: Cells) -> str | None:
    """The product in stock that a row's pieces are of, unless its order tells."""
    product = row.get("product", row.get("item"))
    if order not in hall.orders:
        return product if product in hall.products else None
    own = hall.orders[order or ""].product
    return product if product != own and product in hall.families.get(own, ()) else None


def way_without_an_order(
    hall: Hall, row: Cells, machine: str | None, mould: str | None, closed: Mapping[str, str]
) -> Option | None:
    """For a row whose order is closed or unknown: its option, if its mould, its product or its machine tells."""
    product = closed.get(row.get("order", "")) or row.get("product", row.get("item"))
    routes = [hall.routes[product]] if product in hall.routes else list(hall.routes.values())
    options = [each for route in routes for visit in (route if machine else route[-1:]) for each in visit.options]
    options = [each for each in options if mould in (None, each.mould)]
    here = [each for each in options if each.machine == machine]
    if machine and not here and (mould or product in hall.routes):
        here = [each for each in options if each.stage == hall.stage_of[machine]]
    options = here if machine else options
    return options[0] if len({each.mould for each in options}) == 1 else None


def run_without_an_order(hall: Hall, row: Cells, number: int, closed: Mapping[str, str]) -> RecordRow | None:
    """A sublot's timed run for an order that is closed or unknown, as a count that only wears."""
    machine, mould = row.get("machine"), row.get("mould")
    if row.get("activity", "run") != "run" or machine not in hall.machines or mould not in (None, *hall.moulds):
        return None
    try:
        start, end = time_in(hall, row.get("start")), time_in(hall, row.get("end"))
    except ValueError:
        return None
    if end < start or not (way := way_without_an_order(hall, row, machine, mould, closed)):
        return None
    size = row.get("quantity") if type(row.get("quantity")) is int else round((end - start) / (way.unit_time or 1e18))
    return RecordRow(
        number,
        "run",
        None,
        None,
        machine,
        way.mould,
        start,
        end,
        good=size,
        unit_time=way.unit_time,
        product=other_product(hall, None, row),
    )


def complete(hall: Hall, rows: list[RecordRow]) -> None:
    """In place. A row that names a run has that run's mould. A mould's repair stops only a run that it interrupts."""
    runs = [each for each in rows if each.kind == "run" and not each.is_count]
    moulds = {(run.order, run.sublot, run.machine): run.mould for run in runs}
    by_mould: dict[str | None, list[RecordRow]] = {}
    for run in sorted(runs, key=_start):
        by_mould.setdefault(run.mould, []).append(run)
    for index, each in enumerate(rows):
        if each.is_count:
            continue
        if each.order and each.mould is None and each.kind not in ("run", "machine_service"):
            named = each._replace(mould=moulds.get((each.order, each.sublot, each.machine)))
            operation = operation_of(hall, named.as_entry().activity)
            rows[index] = each._replace(mould=operation.option.mould if operation else None)
        elif each.kind == "repair" and each.mould and not each.order:
            uses = by_mould.get(each.mould, [])
            last = uses[count - 1] if (count := bisect_right(uses, _start(each), key=_start)) else None
            interrupts = last is not None and (last.end is None or last.end > _start(each))
            rows[index] = each._replace(machine=last.machine if last and interrupts else None)


def _start(row: RecordRow) -> float:
    return row.start or 0.0


def unserviceable(each: RecordRow) -> str | None:
    """Why a completed row cannot be a service, if it cannot."""
    if each.kind not in MOULD_SERVICES or each.mould:
        return None
    return (
        f"order {quoted(each.order)} uses no mould on {quoted(each.machine)}, so none can be serviced. Remove the row"
    )


def _row(hall: Hall, index: int, row: Cells, number: int, known: Container[SublotKey] | None) -> RecordRow | Problem:
    kind = row.get("activity", "run")
    for key, value in row.items():
        if isinstance(value, Unreadable) and (key in _NEEDED or (key == "quantity" and kind == "run")):
            return Problem((index, key), value.reason)
    if kind not in _ACTIVITIES and (kind := str(kind).replace(" ", "_").replace("-", "_")) not in _ACTIVITIES:
        return unknown_name((index, "activity"), "such activity as", row["activity"], _ACTIVITIES)
    subject = _subject(hall, index, kind, row, known)
    if isinstance(subject, Problem):
        return subject
    times = {}
    for key in ("start", "end"):
        try:
            times[key] = time_in(hall, row[key]) if key in row else None
        except ValueError as error:
            return Problem((index, key), str(error))
    start, end = times["start"], times["end"]
    if start is None:
        return Problem((index, "start"), "this is required but missing. Add it")
    size = row.get("quantity") if kind == "run" else None
    if size is not None and not (type(size) in (int, float) and 1 <= size < 2**53 and size == int(size)):
        message = f"{quoted(size)} is not a sublot's size. Give its pieces, from 1, or empty the cell"
        return Problem((index, "quantity"), message)
    order, sublot, machine, mould = subject
    found = RecordRow(number, kind, order, sublot, machine, mould, start, end, size and int(size))
    found = found._replace(product=other_product(hall, order, row)) if hall.products and kind == "run" else found
    found = found._replace(is_cancelled=True) if "cancelled" in row else found
    if not is_overtime(hall, row):
        return found
    lead, overtime = _beyond_the_shifts(hall, row, found.as_entry().activity)
    return found._replace(is_overtime=True, overtime=overtime, lead=lead)


def _beyond_the_shifts(hall: Hall, row: Cells, each: Activity) -> tuple[float, float]:
    """How long before the next shift a row starts, and its overtime. The breaks that it spans are none."""
    hours, unit = hall.shop.clock.working_time, SECONDS_IN[hall.shop.time_unit]
    assert hours is not None
    opens, closes = hours.date_of(each.start).timestamp(), hours.date_of(each.end, ending=True).timestamp()
    start, end = (
        moment.replace(tzinfo=moment.tzinfo or hours.zone).timestamp() if isinstance(moment, datetime) else None
        for moment in (row.get("start"), row.get("end"))
    )
    lead = 0.0 if start is None else max(0.0, opens - start)
    if start is None or end is None:
        edges = []
    elif each.start == each.end:
        edges = [end - start]
    else:
        edges = [lead, end - closes]
    return lead / unit, sum(edge for edge in edges if 0 < edge <= _LONGEST_OVERTIME) / unit


def is_overtime(hall: Hall, row: Cells) -> bool:
    hours = hall.shop.clock.working_time
    return hours is not None and any(
        isinstance(row.get(key), datetime) and hours.off_shift(row[key]) > OVERTIME_SECONDS for key in ("start", "end")
    )


def time_in(hall: Hall, value: object) -> float:
    if isinstance(value, Unreadable):
        raise ValueError(value.reason)
    return time_of_date(value, hall.shop.clock.working_time) if isinstance(value, str | date) else finite(value)


def _subject(hall: Hall, index: int, kind: str, row: Cells, known: Container[SublotKey] | None) -> list[Any] | Problem:
    """The order, sublot, machine and mould of a row."""
    order, sublot, machine, mould = (row.get(key) for key in ("order", "sublot", "machine", "mould"))
    for key, name, names in (
        ("order", order, hall.orders),
        ("machine", machine, hall.machines),
        ("mould", mould, hall.moulds),
    ):
        if name is not None and name not in names:
            return unknown_name((index, key), key, name, names)
    is_on_a_mould = kind in (*MOULD_SERVICES, "repair") and mould is not None
    if is_on_a_mould and machine is None:
        machine = hall.home_of(mould)
    names_a_run = kind == "run" or (kind in MOULD_SERVICES and mould is None) or None not in (order, sublot, machine)
    for key, value in (
        ("machine", machine or is_on_a_mould),
        ("order", order or not names_a_run),
        ("sublot", sublot is not None or not names_a_run),
    ):
        if not value:
            cure = "Add it" + ", or the mould" * (kind in MOULD_SERVICES)
            return Problem((index, key), f"this is required for a {kind}, but missing. {cure}")
    if kind == "machine_service":
        if not hall.machines[str(machine)].limit:
            message = f"machine {quoted(machine)} has no limit, so it does not wear. Give it one, or log an outage"
            return Problem((index, "machine"), message)
        mould = None
    if names_a_run:
        if problem := _run_problem(hall, index, kind, row, str(machine), known):
            return problem
        product = hall.orders[str(order)].product
        option = hall.option(product, str(machine), mould)
        if kind == "run":
            return [order, sublot, machine, option.mould if option else mould]
        if option or not is_on_a_mould:
            return [order, sublot, machine, mould]
    if is_on_a_mould and machine not in hall.machines_of_mould.get(str(mould), ()):
        machine = hall.home_of(mould)
    return [None, None, machine, mould]


def _run_problem(
    hall: Hall, index: int, kind: str, row: Cells, machine: str, known: Container[SublotKey] | None
) -> Problem | None:
    """A run on the wrong machine or mould is no mistake in the file. It breaks a rule."""
    order, sublot = row["order"], row["sublot"]
    if type(sublot) is not int:
        return Problem((index, "sublot"), f"{quoted(sublot)} is not a sublot. Give its number, from 1")
    is_off_the_route = kind != "run" and hall.visit_of(order, machine) is None
    is_further = known is not None and sublot > 0 and ((order, sublot) in known or "quantity" in row or kind != "run")
    sublot = 1 if is_further else sublot
    check = unknown_operation if is_off_the_route else unknown_sublot
    if not (is_further and order in hall.netting.sublots) and (
        problem := check(hall, (index,), order, sublot, machine)
    ):
        return problem
    if row.get("product") not in (None, product := hall.orders[order].product, *hall.families.get(product, ())):
        message = f"the shop has {quoted(product)} here, not {quoted(row['product'])}. Mend the cell, or empty it"
        return Problem((index, "product"), message)
    return None
