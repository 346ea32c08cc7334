"""The pictures that `solve` leaves beside its report."""

from pathlib import Path

from reports.charts.canvas import save, shortened, styled
from reports.charts.front import front_chart
from reports.charts.gantt import gantt_chart
from reports.page.content import Content
from reports.under_way import late_count
from twin.basics.words import counted
from twin.plans.front import Front
from twin.plant.hall import Hall


def write_pictures(folder: Path, front: Front, content: Content) -> None:
    name, means = shortened(front.shop, 45), ", by their means" if front.recommended_plan.expected else ""
    points = {number: plan.point for number, plan in enumerate(front.plans, 1)}
    with styled():
        save(front_chart(points, front.recommended, f"{name}: {counted(len(points), 'plan')}{means}"), folder / "front")
        for plan in content.plans:
            if plan.number == front.recommended and plan.graph:
                figures, clock = plan.figures, content.hall.shop.clock
                late = late_count(content.hall, figures.late_orders)
                title = (
                    f"{name}: plan {plan.number}, {counted(late, 'late order')}, "
                    f"setup time {clock.span(figures.setup_time)}"
                )
                save(gantt_chart(content.hall, plan.graph.activities, title), folder / "gantt")
                if has_mould_picture(content.hall):
                    save(gantt_chart(content.hall, plan.graph.activities, title, "mould"), folder / "gantt-moulds")


def has_mould_picture(hall: Hall) -> bool:
    """Where no mould can move, the machines' lanes tell all."""
    return any(len(machines) > 1 for machines in hall.machines_of_mould.values())
