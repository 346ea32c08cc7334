"""`mouldtwin release`."""

import mouldtwin
from mouldtwin.cli import options as o


def release(plant: o.PlantPath, plans: o.PlansPath, plan: o.OnePlan = "recommended") -> None:
    """Store a plan as the one that the floor was given."""
    from reports.terminal.screen import say, say_next
    from twin.basics.words import counted, number

    verdict = mouldtwin.release(plant, plans, plan=plan)
    orders, late = counted(len(verdict.completion), "order"), counted(verdict.late_orders or 0, "late order")
    say(
        f"Released: {orders}, at a penalty of {number(verdict.penalty or 0.0)}, with {late}.",
        "bold",
    )
    say_next("log", plant, "--out", "dispatch.xlsx")
