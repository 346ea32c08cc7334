"""Fronts and verdicts on the terminal."""

from collections.abc import Mapping

from reports.terminal.screen import say, show_table
from reports.under_way import late_count, order_rows
from twin.basics.words import counted, number
from twin.checks.precedence import Precedence
from twin.checks.verdict import Verdict
from twin.plans.front import Front, spread
from twin.plant.hall import Hall

MOST_PLANS = 12
MOST_LATE_ORDERS = 8
MOST_OWN_COLUMNS = 2
MOST_VIOLATIONS = 25


def show_front(hall: Hall, front: Front) -> None:
    shown = spread([plan.point for plan in front.plans], MOST_PLANS, keep=[front.recommended - 1])
    thinned = f" ({len(shown)} shown; plans.json has them all)" if len(shown) < len(front.plans) else ""
    say(f"{front.shop}: {counted(len(front.plans), 'plan')}{thinned}\n", "bold")
    means = ["Mean penalty", "Mean utilisation"] if front.recommended_plan.expected else []
    setups = ["Setup time"] * _setups_matter(hall)
    rows = []
    for index in shown:
        plan = front.plans[index]
        expected = [number(plan.expected.penalty), f"{plan.expected.utilisation:.1%}"] if plan.expected else []
        figures = [
            number(plan.penalty),
            f"{plan.utilisation:.1%}",
            str(late_count(hall, plan.late_orders)),
            str(plan.service_count),
            *(hall.shop.clock.span(plan.setup_time) for _ in setups),
            hall.shop.clock.moment(plan.makespan, True),
        ]
        rows.append([str(index + 1), *expected, *figures, "<- recommended" if index + 1 == front.recommended else ""])
    headers = ["Plan", *means, "Penalty", "Utilisation", "Late", "Services", *setups, "Ends"]
    show_table([*headers, ""], rows, "r" * len(headers) + "l")
    say(f"\nPlan {front.recommended} is recommended because {front.reason}.")


def _setups_matter(hall: Hall) -> bool:
    return bool(hall.setters) or any(machine.setup_cost for machine in hall.machines.values())


def show_late_orders(hall: Hall, completion: Mapping[str, float | None], plan: str) -> None:
    done = {name: time for name, time in completion.items() if time is not None}
    if len(done) < len(completion):
        return
    orders = order_rows(hall, done)
    if not (late := [each for each in orders if each.late_by]):
        say(f"\nIn {plan}, every order is on time.")
        return
    say(f"\nIn {plan}, {len(late):,} of {counted(len(orders), 'order')} {'is' if len(late) == 1 else 'are'} late:\n")
    clock, shown = hall.shop.clock, late[:MOST_LATE_ORDERS]
    own = hall.shop.extra_columns[:MOST_OWN_COLUMNS]
    lateness = [clock.lateness_parts(each.order.due, each.completion) for each in shown]
    working = ["Working time"] * any(worked for _, worked in lateness)
    rows = (
        [
            f"{order.name} ({state})" if state else order.name,
            *(order.extra.get(header, "") for header in own),
            order.product,
            clock.moment(order.due, True),
            clock.moment(end, True),
            waited,
            *(clock.span(late_by) for _ in working),
            number(hall.cost(order, end)),
        ]
        for (order, end, late_by, state), (waited, _) in zip(shown, lateness, strict=True)
    )
    words, figures = ["Order", *own, "Product"], ["Due", "Done", "Late by", *working, "Cost"]
    show_table([*words, *figures], rows, "l" * len(words) + "r" * len(figures))
    if len(late) > MOST_LATE_ORDERS:
        say(f"... and {len(late) - MOST_LATE_ORDERS:,} more that cost less")


def show_reasons(graph: Precedence) -> None:
    if graph.late:
        say("\n" + "\n".join(each.sentence for each in graph.late[:MOST_LATE_ORDERS]))
    machine, share = graph.bottleneck
    say(f"\nThe bottleneck is {machine}, which is busy {share:.0%} of the time.")


def show_verdict(verdict: Verdict, name: str, hall: Hall | None = None) -> None:
    figures = []
    if verdict.penalty is not None:
        figures.append(f"penalty {number(verdict.penalty)}")
    if verdict.utilisation is not None:
        figures.append(f"utilisation {verdict.utilisation:.1%}")
    if verdict.service_count is not None:
        figures.append(counted(verdict.service_count, "service"))
    if verdict.makespan is not None:
        figures.append(f"makespan {number(verdict.makespan)}")
    if verdict.setup_time is not None and hall and _setups_matter(hall):
        figures.append(f"setup time {number(verdict.setup_time)}")
    state = "valid" if verdict.valid else f"invalid ({counted(len(verdict.violations), 'violation')})"
    say(
        f"{name[0].upper()}{name[1:]} is {state}{': ' if figures else ''}{', '.join(figures)}",
        "green" if verdict.valid else "red",
    )
    for violation in verdict.violations[:MOST_VIOLATIONS]:
        say(f"  {violation.rule}: {violation.message}")
    if len(verdict.violations) > MOST_VIOLATIONS:
        say(f"  ... and {len(verdict.violations) - MOST_VIOLATIONS:,} more. --json lists them all.")
