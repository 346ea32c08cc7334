"""What the floor's record teaches, on the terminal."""

from collections.abc import Mapping, Sequence

from reports.terminal.screen import say, show_table
from reports.under_way import work_table
from twin.basics.words import counted, listed, number
from twin.plans.front import Front, PricedPlan
from twin.plant.hall import Hall
from twin.plant.memory import Begun

MOST_MOVES = 10
MOST_UNDER_WAY = 8


def show_what_is_left(hall: Hall, at: float, left: Hall | None, begun: Sequence[Begun]) -> None:
    work = f"{counted(len(left.orders), 'order')} in {counted(left.sublot_count, 'sublot')}" if left else "nothing"
    say(f"At {hall.shop.clock.moment(at)}, left to plan: {work}.", "bold")
    names = [
        f"{each.order.name} ({hall.shop.clock.span(each.late_by)} late)" if each.late_by else each.order.name
        for each in sorted(begun, key=lambda each: -each.late_by)
        if each.completion is not None
    ]
    say(f"Done or under way: {listed(names)}.\n" if names else "")
    if left and (table := work_table(left)).rows:
        show_table(table.headers, table.rows[:MOST_UNDER_WAY], "llllrrr")
        more = len(table.rows) - MOST_UNDER_WAY
        say(f"... and {more:,} more. The report has them all.\n" if more > 0 else "")


def show_gain(
    hall: Hall, front: Front, old: PricedPlan, rival: int, before: Mapping[str, float], after: Mapping[str, float]
) -> None:
    """`rival` is the new plan that is set against the old one."""
    new = front.plans[rival - 1]
    say(f"\nCarrying on would cost {number(old.penalty)}, at {old.utilisation:.1%} utilisation.", "bold")
    gain = (
        f"gains {number(old.penalty - new.penalty)}"
        if new.penalty <= old.penalty
        else f"costs {number(new.penalty - old.penalty)} more as planned"
    )
    say(f"Plan {rival} costs {number(new.penalty)}, at {new.utilisation:.1%}: it {gain}.")
    if rival != front.recommended:
        say(
            "The recommended plan is dearer than carrying on, as it wastes less mould life. For plan "
            f"{rival}, give --plan {rival}."
        )
    moved = [name for name in hall.orders if abs(after[name] - before[name]) > 1e-6]
    moved.sort(key=lambda name: -abs(hall.orders[name].cost(after[name]) - hall.orders[name].cost(before[name])))
    if not moved:
        say("No order moves.")
        return
    say(f"It moves {counted(len(moved), 'order')}:\n")
    rows = (
        [
            name,
            *(hall.shop.clock.moment(time, True) for time in (order.due, before[name], after[name])),
            number(order.cost(before[name]) - order.cost(after[name])),
        ]
        for name in moved[:MOST_MOVES]
        for order in [hall.orders[name]]
    )
    show_table(["Order", "Due", "Carrying on", f"Plan {rival}", "Gain"], rows, "lrrrr")
    if len(moved) > MOST_MOVES:
        say(f"... and {len(moved) - MOST_MOVES:,} more")
