"""What remains of an old plan."""

from twin.plans.plan import Plan
from twin.plans.runs import numbered
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall
from twin.progress.owed import OwedServices
from twin.progress.state import Progress


def remainder(hall: Hall, left: Hall, plan: Plan, progress: Progress) -> Plan:
    """Carrying on: the old plan's decisions for the work that is left, made valid.

    The shop may have changed since. Work that the plan does not know comes last, by due date.
    """
    waiting = [(name, number + 1) for name, order in hall.orders.items() for number in range(order.sublot_count)]
    waiting = [sublot for sublot in waiting if sublot not in progress.begun]
    renumbered = dict(zip(waiting, numbered([name for name, _ in waiting]), strict=True))
    kept = [sublot for sublot in numbered(plan.sequence) if sublot in renumbered]
    added = sorted(set(waiting) - set(kept), key=lambda sublot: (hall.orders[sublot[0]].due, sublot))

    rows = {
        table: tuple(
            row.model_copy(update={"sublot": renumbered[row.order, row.sublot][1]})
            for row in getattr(plan, table)
            if (row.order, row.sublot) in renumbered
            and hall.stage(row.order, row.machine) is not None
            and (hall.shop.waiting if table == "holds" else hall.operation(row.order, row.sublot, row.machine).mould)
        )
        for table in ("services", "holds")
    }
    sequence = tuple(name for name, _ in kept + added)
    return with_needed_services(
        left, Plan(sequence=sequence, start_services=_owed_services(left, plan, progress), **rows)
    )


def _owed_services(left: Hall, plan: Plan, progress: Progress) -> tuple[str, ...]:
    """The moulds whose planned service was next, and has not begun."""
    owed = OwedServices(plan)
    for each in [*(entry.activity for entry in progress.past), *progress.finishing]:
        owed.follow(each)
    return tuple(name for name in left.moulds if name in owed.after)
