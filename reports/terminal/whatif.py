"""A what-if study on the terminal."""

from reports import risk
from reports.terminal.screen import say, show_table
from scenarios.results import Outcome, WhatIf
from twin.basics.words import counted, number
from twin.plant.hall import Hall

MOST_ROWS = 24
MOST_ORDERS = 15
MOST_DRIVERS = 8


def show_whatif(hall: Hall, study: WhatIf) -> None:
    precision = f" Mean penalties are known within {study.precision:.1%}." if study.runs > 1 else ""
    say(f"What if: {counted(study.runs, 'run')} with seed {study.seed}.{precision} ± is a 95% interval.\n", "bold")
    _show_outcomes(hall, study)
    plans = {outcome.plan for outcome in study.results}
    if len(plans) > 1:
        say("\n" + "\n".join(risk.most_robust(study)))
    if sentences := [risk.verdict_on(each) for each in study.comparisons if each.better[0] == each.worse[0]]:
        say("\n" + "\n".join(sentences))
    in_focus = [outcome for outcome in study.results if len(plans) == 1 or outcome.plan == study.recommended]
    for outcome in in_focus:
        _show_details(hall, study, outcome)
    if warning := risk.fragility(max(in_focus, key=lambda each: each.unplanned_services.mean + each.overruns.mean)):
        say(f"\n{warning}")


def _show_outcomes(hall: Hall, study: WhatIf) -> None:
    kept = sorted(
        study.results, key=lambda each: (each.plan not in (study.recommended, study.most_robust), each.penalty.mean)
    )
    rows = [
        [
            str(each.plan),
            each.scenario,
            number(each.planned_penalty),
            risk.with_margin(each.penalty.mean, each.penalty.ci),
            number(each.penalty.cvar95),
            f"{each.utilisation.mean:.1%} ± {100 * (each.utilisation.ci[1] - each.utilisation.mean):.1f}",
            risk.with_margin(each.makespan.mean, each.makespan.ci),
        ]
        for each in sorted(kept[:MOST_ROWS], key=lambda each: each.plan)
    ]
    show_table(["Plan", "Scenario", "Planned", "Mean penalty", "Worst 5%", "Utilisation", "Makespan"], rows, "rlrrrrr")
    if len(kept) > MOST_ROWS:
        say(f"... and {len(kept) - MOST_ROWS:,} more that cost more. --json has them all.")


def _show_details(hall: Hall, study: WhatIf, outcome: Outcome) -> None:
    say(f"\nPlan {outcome.plan}. {risk.headline(outcome)}\n")
    table = risk.orders_table(hall, outcome)
    show_table(table.headers, table.rows[:MOST_ORDERS], "lrrrr")
    if len(table.rows) > MOST_ORDERS:
        say(f"... and {len(table.rows) - MOST_ORDERS:,} more with better chances. --out writes them all.")
    say(f"\n{outcome.allows_for}")
    if drivers := [each for each in study.drivers if each.scenario == outcome.scenario]:
        say()
        rows = ([each.cause, risk.saving_in_words(each.saving)] for each in drivers[:MOST_DRIVERS])
        show_table(["What drives the loss", "Penalty saved without it"], rows, "lr")
