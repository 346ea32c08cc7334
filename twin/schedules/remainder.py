"""What remains of an old plan."""

from twin.line import Line, numbered
from twin.plan import Plan
from twin.schedules.progress import Progress
from twin.servicing import with_needed_services


def remainder(line: Line, left: Line, plan: Plan, progress: Progress) -> Plan:
    """Carrying on: the old plan's decisions for the work that is left, made valid.

    The shop may have changed since. Work that the plan does not know comes last, by due date.
    """
    waiting = [(name, number + 1) for name, order in line.orders.items() for number in range(order.sublot_count)]
    waiting = [sublot for sublot in waiting if sublot not in progress.begun]
    renumbered = dict(zip(waiting, numbered([name for name, _ in waiting]), strict=True))
    kept = [sublot for sublot in numbered(plan.sequence) if sublot in renumbered]
    added = sorted(set(waiting) - set(kept), key=lambda sublot: (line.orders[sublot[0]].due, sublot))

    rows = {
        table: tuple(
            row.model_copy(update={"sublot": renumbered[row.order, row.sublot][1]})
            for row in getattr(plan, table)
            if (row.order, row.sublot) in renumbered
            and line.stage(row.order, row.machine) is not None
            and (line.shop.waiting if table == "holds" else line.operation(row.order, row.sublot, row.machine).mould)
        )
        for table in ("services", "holds")
    }
    sequence = tuple(name for name, _ in kept + added)
    return with_needed_services(
        left, Plan(sequence=sequence, start_services=_owed_services(left, plan, progress), **rows)
    )


def _owed_services(left: Line, plan: Plan, progress: Progress) -> tuple[str, ...]:
    """The moulds whose planned service was next, and has not begun."""
    planned = {(row.order, row.sublot, row.machine) for row in plan.services}
    owed = dict.fromkeys(plan.start_services, True)
    for each in [*(entry.activity for entry in progress.past), *progress.finishing]:
        if each.mould and each.kind in ("run", "service"):
            owed[each.mould] = each.kind == "run" and each.run_key in planned
    return tuple(name for name in left.moulds if owed.get(name))
