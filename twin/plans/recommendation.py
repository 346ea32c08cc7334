"""Which plan a planner would sign, and why."""

from collections.abc import Sequence
from typing import Protocol

from twin.basics.fields import SECONDS_IN
from twin.basics.words import counted, number
from twin.plant.shop import Shop

DEARER_BY = 1.1
ROUNDING = 1 + 1e-9


class Ranked(Protocol):
    """A plan's figures, or their means under a scenario."""

    @property
    def penalty(self) -> float: ...
    @property
    def utilisation(self) -> float: ...
    @property
    def late_orders(self) -> float: ...
    @property
    def life_cost(self) -> float: ...


def recommend(shop: Shop, plans: Sequence[Ranked], has_ended_late: bool = False) -> tuple[int, str]:
    """The plan's index, and the reason as the end of a sentence. A tie goes to the cheaper.

    If an order `has_ended_late` already, the reason says that it speaks only of the open ones.
    """
    by_penalty = sorted(range(len(plans)), key=lambda index: (plans[index].penalty, -plans[index].utilisation))
    if len(plans) == 1:
        return 0, "no other plan was found that is cheaper or wastes less mould life"
    if shop.prices_life:
        lowest = min(plan.penalty + plan.life_cost for plan in plans)
        index = next(each for each in by_penalty if plans[each].penalty + plans[each].life_cost <= lowest * ROUNDING)
        return index, (
            f"its penalty of {number(plans[index].penalty)} and the {number(plans[index].life_cost)} of life that its "
            "services throw away add up to the least"
        )
    cheapest = plans[by_penalty[0]]
    an_hour_late = (
        sum(order.late_cost for order in shop.orders) / (len(shop.orders) or 1) * 3600 / SECONDS_IN[shop.time_unit]
    )
    dearest = DEARER_BY * cheapest.penalty + an_hour_late
    affordable = [
        each
        for each in by_penalty
        if plans[each].penalty <= dearest * ROUNDING and plans[each].late_orders <= cheapest.late_orders * ROUNDING
    ]
    late = f"at most {counted(cheapest.late_orders, 'late order')}" if cheapest.late_orders else "no late order"
    late += " still open" * has_ended_late
    return max(affordable, key=lambda each: round(plans[each].utilisation, 11)), (
        f"it wastes the least mould life of the plans that have {late}, like the cheapest, and cost up to "
        f"{number(dearest)} (the cheapest's {number(cheapest.penalty)}, plus a tenth and an hour's lateness)"
    )
