"""What has changed since an old plan, and what that gains."""

from collections.abc import Sequence

from reports.terminal.screen import say, show_table
from twin.basics.words import counted, listed, number
from twin.checks.judged_plans import JudgedPlans
from twin.checks.plan_rules import judge_plan
from twin.plans.changes import MovedOrder, moves
from twin.plans.front import Front, PricedPlan
from twin.plans.plan import Plan
from twin.plant.hall import Hall

MOST_MOVES = 10


def show_what_is_new(
    hall: Hall, new: Sequence[str], dropped: Sequence[str], frozen_until: float | None, delayed: str
) -> None:
    lines = [f"{title}: {listed(names)}." for title, names in (("New", new), ("Dropped", dropped)) if names]
    if frozen_until is not None:
        lines.append(f"Frozen: {counted(len(hall.frozen), 'run')} from before {hall.shop.clock.moment(frozen_until)}.")
        lines += [delayed] * bool(delayed)
    if lines:
        say("\n" + "\n".join(lines))


def show_gain(judged: JudgedPlans, front: Front, carrying_on: Plan) -> None:
    """Against the old plan, with any new work at its end."""
    hall, before = judged.hall, judge_plan(judged.hall, carrying_on)
    assert before.figures
    old = PricedPlan.of(carrying_on, before.figures)
    new = front.plans[(rival := front.rival_of(old)) - 1]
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
    after = judged.verdict(rival).activities
    show_moves(hall, moves(hall, before.activities, after), "Carrying on", f"Plan {rival}")


def show_moves(hall: Hall, moved: Sequence[MovedOrder], before: str, after: str) -> None:
    if not moved:
        say("No order moves.")
        return
    say(f"It moves {counted(len(moved), 'order')}:\n")
    rows = (
        [
            each.order,
            *(hall.shop.clock.moment(time, True) for time in (order.due, each.before, each.after)),
            number(hall.cost(order, each.before) - hall.cost(order, each.after)),
            " ".join(
                f"{word} {', '.join(names)}"
                for word, names in zip(("off", "onto"), each.machines, strict=True)
                if names
            ),
        ]
        for each in moved[:MOST_MOVES]
        for order in [hall.orders[each.order]]
    )
    show_table(["Order", "Due", before, after, "Gain", ""], rows, "lrrrrl")
    if len(moved) > MOST_MOVES:
        say(f"... and {len(moved) - MOST_MOVES:,} more")
