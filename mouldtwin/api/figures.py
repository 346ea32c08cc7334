"""`gantt_figure` and `front_figure`."""

from typing import Literal

from matplotlib.figure import Figure

from mouldtwin.api import inputs, options
from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import PlansSource, ShopSource
from reports.charts.canvas import shortened, styled
from reports.charts.front import front_chart
from reports.charts.gantt import VIEWS, gantt_chart
from reports.under_way import late_count
from twin.basics.words import counted
from twin.plans.front import Front


def gantt_figure(
    shop: ShopSource,
    plans: PlansSource | None = None,
    *,
    plan: int | str = "recommended",
    view: Literal["machine", "mould"] = "machine",
    at: Time | None = None,
) -> Figure:
    """A plan's Gantt chart, with a lane for each machine or each mould. Its x axis is in working time."""
    options.check_choice("view", view, VIEWS)
    loaded = inputs.load_shop(shop, at)
    hall = (choice := inputs.plans_of(loaded, plans)).hall
    (number,) = choice.numbers(plan)
    inputs.warn_of_invalid(choice, [number])
    verdict = choice.verdict(number)
    late = late_count(hall, verdict.late_orders or 0)
    title = f"{shortened(hall.shop.name, 45)}: plan {number}, {counted(late, 'late order')}"
    with styled():
        return gantt_chart(hall, verdict.activities, title, view)


def front_figure(shop: ShopSource, plans: PlansSource, *, at: Time | None = None) -> Figure:
    """Penalty against utilisation. A `Front` that was planned for a scenario is drawn by its means."""
    loaded = inputs.load_shop(shop, at)
    choice = inputs.plans_of(loaded, plans)
    choice.runnable(range(1, len(choice.plans) + 1))
    if isinstance(plans, Front) and plans.recommended_plan.expected:
        points, means = {number: plan.point for number, plan in enumerate(plans.plans, 1)}, ", by their means"
    else:
        points, means = choice.points, ""
    title = f"{shortened(loaded.hall.shop.name, 45)}: {counted(len(points), 'plan')}{means}"
    with styled():
        return front_chart(points, choice.recommended, title)
