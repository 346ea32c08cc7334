"""A what-if study in plain words."""

from collections.abc import Iterator

from scenarios.results import Difference, Outcome, Pairing, WhatIf
from twin.basics.words import Table, counted, number
from twin.plant.hall import Hall

SAFE = 0.9
FRAGILE = (
    "Plans that use every mould to its limit are fragile: one slow run forces a service that nobody planned. "
    "Plans that were solved with --scenario keep a margin wherever it pays."
)


def percent(share: float) -> str:
    """Never rounded to a certainty that it is not."""
    return f"{share:.0%}" if share in (0, 1) or 0.005 < share < 0.995 else "<1%" if share < 0.5 else ">99%"


def with_margin(mean: float, interval: tuple[float, float]) -> str:
    return f"{number(mean)} ± {number(interval[1] - mean, 2)}"


def headline(outcome: Outcome) -> str:
    at_risk = sum(outlook.on_time < SAFE for outlook in outcome.orders.values())
    penalty = outcome.penalty
    orders = (
        f"{at_risk:,} of {counted(len(outcome.orders), 'order')} {'has' if at_risk == 1 else 'have'} less than"
        if at_risk
        else "Every order has at least"
    )
    return (
        f"Under {outcome.scenario}, expect a penalty of {with_margin(penalty.mean, penalty.ci)} against "
        f"{number(outcome.planned_penalty)} as planned. One run in ten costs over {number(penalty.p90)}. "
        f"{orders} a {SAFE:.0%} chance of being on time."
    )


def fragility(outcome: Outcome) -> str | None:
    forced, overruns = outcome.unplanned_services.mean, outcome.overruns.mean
    if max(forced, overruns) < 0.05:
        return None
    return (
        f"On average the floor adds {number(forced, 2)} unplanned services, and {number(overruns, 2)} runs end past "
        f"a mould's limit. {FRAGILE}"
    )


def verdict_on(pairing: Pairing) -> str:
    (plan, scenario), (other_plan, other_scenario), difference = pairing.better, pairing.worse, pairing.difference
    if plan == other_plan:
        subject, rival = f"For plan {plan}, {scenario}", other_scenario
    else:
        subject, rival = f"Under {scenario}, plan {plan}", f"plan {other_plan}"
    amount = with_margin(difference.mean, difference.ci)
    if difference.is_clear:
        return f"{subject} costs {amount} less than {rival}."
    return f"{subject} and {rival} cannot be told apart: the difference of {amount} is within the noise."


def most_robust(study: WhatIf) -> Iterator[str]:
    which = (
        "the recommended one"
        if study.most_robust == study.recommended
        else f"not the recommended plan {study.recommended}"
    )
    yield f"The most robust plan, with the lowest mean penalty, is plan {study.most_robust}: {which}."
    against = [each for each in study.comparisons if each.better[0] != each.worse[0]]
    closest = sorted(against, key=lambda each: each.difference.mean)[:2]
    yield from (
        verdict_on(each)
        for each in against
        if each in closest or {each.better[0], each.worse[0]} == {study.recommended, study.most_robust}
    )


def orders_table(hall: Hall, outcome: Outcome) -> Table:
    """The least likely first."""
    rows = [
        [
            name,
            hall.shop.clock.moment(hall.orders[name].due, True),
            percent(outlook.on_time),
            " to ".join(dict.fromkeys(map(percent, outlook.on_time_ci))),
            hall.shop.clock.moment(outlook.completion.p90, True),
        ]
        for name, outlook in sorted(outcome.orders.items(), key=lambda pair: pair[1].on_time)
    ]
    return Table("Orders", ["Order", "Due", "On time", "95% interval", "Can promise (90%)"], rows)


def saving_in_words(saving: Difference) -> str:
    return with_margin(saving.mean, saving.ci) + ("" if saving.is_clear else " (within the noise)")
