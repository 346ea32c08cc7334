"""What the page shows of a snapshot. Every figure is worded here, from the replay."""

from typing import Any

from mouldtwin.board.snapshot import Snapshot
from reports.page.chart_data import chart_data
from reports.page.content import Content, ShownPlan
from reports.under_way import done_orders, late_count, quantity_text, state_of
from twin.basics.words import number
from twin.checks.precedence import Precedence
from twin.plans.changes import has_moved
from twin.plant.hall import Hall
from twin.plant.state import DoneOrder


def view_of(now: Snapshot, before: Snapshot | None) -> dict[str, Any]:
    """Changes are against `before`, which the page showed last. Orders come as in `chart`."""
    hall, clock = now.hall, now.hall.shop.clock
    graph = Precedence(hall, now.verdict.activities)
    figures, old_figures = _figures(now), _figures(before or now)
    return {
        "shop": hall.shop.name,
        "note": now.note,
        "chart": chart_data(Content(hall, {}, 1, "", 1, [ShownPlan(1, now.figures, (), graph)])),
        "figures": [_with_change(name, *figures[name], old_figures[name][0]) for name in figures],
        "orders": _orders(now, before or now, {each.order: each.sentence for each in graph.late}),
        "settled": [_settled(hall, each) for each in done_orders(hall)],
        "stages": list(hall.stage_of.values()),
        "products": list(hall.routes),
        "frozenUntil": now.frozen_until,
        "stops": [
            {"index": index, "text": f"{row.of}: {clock.moment(row.start)} to {clock.moment(row.end, True)}"}
            for index, row in enumerate(hall.shop.downtime)
            if row.start is not None and row.end is not None
        ],
        "plans": [
            [number(plan.penalty), f"{plan.utilisation:.1%}", late_count(hall, plan.late_orders), plan.service_count]
            for plan in (now.front.plans if now.front else ())
        ],
        "recommended": now.front and now.front.recommended,
        "chosen": now.chosen,
    }


def _figures(now: Snapshot) -> dict[str, tuple[float, str]]:
    figures = now.figures
    setups = sum(each.kind == "setup" for each in now.verdict.activities)
    late = late_count(now.hall, figures.late_orders)
    return {
        "Penalty": (figures.penalty, number(figures.penalty)),
        "Late orders": (late, f"{late:,}"),
        "Services": (figures.service_count, f"{figures.service_count:,}"),
        "Setups": (setups, f"{setups:,}"),
        "Utilisation": (100 * figures.utilisation, f"{figures.utilisation:.1%}"),
    }


def _with_change(name: str, value: float, text: str, old: float) -> dict[str, Any]:
    is_share, change = name == "Utilisation", value - old
    size = f"{abs(change):.1f}" if is_share else number(abs(change))
    has_changed = has_moved(old, value) and size != "0.0"
    return {
        "name": name,
        "text": text,
        "change": ("+" if change > 0 else "\N{MINUS SIGN}") + size if has_changed else "",
        "isBetter": (change > 0) == is_share,
    }


def _orders(now: Snapshot, before: Snapshot, reasons: dict[str, str]) -> list[dict[str, Any]]:
    hall, clock, old_ends = now.hall, now.hall.shop.clock, before.figures.completion
    found = []
    for name, end in now.figures.completion.items():
        order, old_end = hall.orders[name], old_ends.get(name, end)
        pins = [pin for visit in hall.routes[order.product] if (pin := hall.pins.get((name, visit.stage)))]
        found.append(
            {
                "quantity": order.quantity,
                "state": None
                if any(hall.sublots_to_plan(name, stage) for stage in hall.stages)
                else state_of(hall, name) or "made with other orders",
                "made": quantity_text(hall, name),
                "done": clock.moment(end, True),
                "wasDone": clock.moment(old_end, True) if has_moved(old_end, end) else None,
                "isLater": end > old_end,
                "late": clock.lateness_parts(order.due, end)[0] if name in reasons else None,
                "why": reasons.get(name),
                "cost": hall.cost(order, end),
                "fits": _machines_for(hall, name),
                "locks": [{"machine": pin.machine, "rank": pin.rank} for pin in pins],
            }
        )
    return found


def _settled(hall: Hall, each: DoneOrder) -> dict[str, Any]:
    order, clock = each.order, hall.shop.clock
    return {
        "name": order.name,
        "product": order.product,
        "extra": list(order.extra.items()),
        "state": "done",
        "due": clock.moment(order.due, True),
        "done": clock.moment(each.completion, True),
        "late": clock.lateness_parts(order.due, each.completion)[0] if each.late_by else None,
    }


def _machines_for(hall: Hall, name: str) -> list[str]:
    order, size = hall.orders[name], max((each.size for each in hall.sublots[name]), default=0)
    options = (each for visit in hall.routes[order.product] for each in hall.usable_options(order, visit, size))
    return list(dict.fromkeys(each.machine for each in options))
