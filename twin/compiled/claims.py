"""Fill the tables by which a shop with stock, fees or calendar lateness is priced.

An order of a product that is not in stock has a pool of its own, in which each of its sublots counts as one piece.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.basics.fields import SECONDS_IN
from twin.compiled import tables as rows
from twin.compiled.tables import NONE, Records
from twin.plant.families import yields_of
from twin.plant.hall import Hall
from twin.plant.netting import outputs_of
from twin.plant.orders import Order


class _Delivery(NamedTuple):
    ready: float
    pieces: int
    op: int
    job: int = NONE


class _Pool(NamedTuple):
    lead_time: float
    needs: Mapping[str, int]
    deliveries: list[_Delivery]


class ClaimTables(NamedTuple):
    claims: Records
    claims_of_jobs: NDArray[np.int32]
    pools: Records
    deliveries: Records
    stretches: Records


def claim_tables(hall: Hall, sublots: Records, jobs: Records, horizon: float) -> ClaimTables:
    """Each job's record gets the terms that stand in for those of its claims, where the search needs only a hint."""
    claims: list[tuple[float, ...]] = []
    pools, deliveries, names = [], list[_Delivery](), list(hall.orders)
    of_jobs: list[list[tuple[int, Order, float]]] = [[] for _ in jobs]
    numbers = {name: index for index, name in enumerate(names)}
    for lead_time, needs, own in _pools(hall, sublots) if hall.has_terms else ():
        first, totals = len(claims), np.cumsum([each.pieces for each in own])
        for name, need in ((name, need) for name, need in needs.items() if own and name not in hall.netting.from_stock):
            order, job = hall.orders[name], own[min(len(own) - 1, int(np.searchsorted(totals, need)))].job
            if job != NONE:
                of_jobs[job].append((len(claims), order, order.target - lead_time))
            costs = order.early_cost, order.late_cost, order.late_fee
            claims.append((_priced_target(hall, order), order.latest_on_time, *costs, lead_time, need, numbers[name]))
        pools.append((lead_time, first, len(claims), len(deliveries), len(deliveries) + len(own)))
        deliveries += own
    jobs["stop_claim"] = np.cumsum([len(own) for own in of_jobs])
    jobs["first_claim"] = jobs["stop_claim"] - [len(own) for own in of_jobs]
    for job, served in zip(jobs, of_jobs, strict=True) if hall.has_terms else ():
        job["late_cost"] = sum(order.late_cost + order.late_fee / hall.shop.shift_length for _, order, _ in served)
        due, job["early_cost"] = min(((due, order.early_cost) for _, order, due in served), default=(job["due"], 0.0))
        job["due"] = due
    hours = hall.shop.clock.working_time if hall.shop.lateness == "calendar" else None
    return ClaimTables(
        np.array(claims, rows.CLAIM),
        np.array([index for own in of_jobs for index, _, _ in own], np.int32),
        np.array(pools, rows.POOL),
        np.array([each[:3] for each in deliveries], rows.DELIVERY),
        np.array(hours.unbroken(horizon) if hours else [], rows.STRETCH),
    )


def _pools(hall: Hall, sublots: Records) -> Iterator[_Pool]:
    """A pool's deliveries come in the order in which the netting counted on them."""
    found = {
        name: _Pool(hall.products[name].lead_time, needs, [_Delivery(*each, NONE) for each in supplies])
        for name, (supplies, needs) in hall.netting.demands.items()
    }
    jobs = [(order, each) for name, order in hall.jobs.items() for each in hall.sublots[name]]
    own: dict[str, list[_Delivery]] = {}
    for (order, sublot), row in sorted(
        zip(jobs, sublots, strict=True),
        key=lambda pair: (pair[0][1] not in hall.order_state(pair[0][0].name).begun, pair[0][0].due),
    ):
        if order.product not in hall.products:
            own.setdefault(order.name, []).append(_Delivery(0.0, 1, row["stop_op"] - 1, row["order"]))
        for visit, op in enumerate(
            range(row["first_op"], row["stop_op"]) if order.product in found else (), sublot.visit
        ):
            for product, pieces in outputs_of(hall, order.product, visit, sublot.size):
                found[product].deliveries.append(_Delivery(0.0, pieces, op, row["order"]))
    yield from found.values()
    yield from (_Pool(0.0, {name: len(each)}, each) for name, each in own.items())


def _priced_target(hall: Hall, order: Order) -> float:
    due, clock = order.target if order.safety else order.due, hall.shop.clock
    waited = clock.calendar_lateness(due, 0.0) if hall.shop.lateness == "calendar" else None
    if waited is None or not clock.working_time:
        return due
    worked, elapsed = max(each for each in clock.working_time.unbroken(0.0) if each[0] <= 0)
    return elapsed - worked - waited.total_seconds() / SECONDS_IN[hall.shop.time_unit]


def fills(hall: Hall) -> Iterator[float]:
    """For each sublot, its share of a minimum run. For a family, that of the product for which it is least."""
    for name, order in hall.jobs.items():
        family = hall.families.get(order.product, [order.product] * (order.product in hall.products))
        runs = {each: run for each in family if (run := hall.products[each].min_run)}
        first = next((each for each in hall.sublots[name] if not each.has_begun), None)
        for sublot in hall.sublots[name]:
            made = (
                yields_of(hall.routes, order.product, each, sublot.size) if len(family) > 1 else sublot.size
                for each in runs
            )
            shares = (pieces / run for pieces, run in zip(made, runs.values(), strict=True))
            credit = hall.netting.credits.get(name, 0.0) * (sublot == first)
            yield math.inf if sublot.has_begun else min(shares, default=math.inf) + credit
