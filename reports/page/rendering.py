"""Fill the page's template."""

import base64
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from reports.charts.canvas import styled, svg_of
from reports.charts.front import front_chart
from reports.page.chart_data import chart_data
from reports.page.content import Content
from reports.page.files import FILES, GANTT_SCRIPTS
from reports.page.stock_line import stock_line
from reports.under_way import done_late, done_orders, order_rows, pieces_of, stops_in_progress, work_table
from twin.analysis.outlook import stock_outlook, weekly_load
from twin.basics import words
from twin.plans.figures import late_orders


def render(content: Content) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FILES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "number": words.number,
        "counted": words.counted,
        "listed": words.listed,
        "percent": "{:.1%}".format,
    }
    shown_first = next((plan.graph for plan in content.plans if plan.graph), None)
    with styled():
        shown = [plan.number for plan in content.plans]
        front = (
            svg_of(front_chart(content.points, content.recommended, clickable=shown, size=(6.0, 3.7)))
            if len(content.points) > 1
            else "<svg"
        )
        return environment.get_template("page.html").render(
            content=content,
            hall=content.hall,
            clock=content.hall.shop.clock,
            late_orders=late_orders,
            done=done_orders(content.hall),
            done_late=done_late(content.hall),
            under_way=work_table(content.hall, shown_first.activities if shown_first else ()),
            has_stops=bool(stops_in_progress(content.hall)),
            pieces_of=pieces_of,
            stock_outlook=stock_outlook,
            stock_line=stock_line,
            weekly_load=weekly_load,
            machines_wear=sum(bool(each.limit) for each in content.hall.machines.values()),
            scripts=[*GANTT_SCRIPTS, "ages.js", "tables.js", "page.js"],
            front=Markup(front[front.index("<svg") :]),
            data=chart_data(content),
            order_rows=order_rows,
            own_columns=list(content.hall.shop.extra_columns),
            inline=lambda name: Markup((FILES / name).read_text(encoding="utf-8")),
            **_risk(content),
        )


def _risk(content: Content) -> dict[str, Any]:
    if not (study := content.study):
        return {"scenarios": []}
    from reports import risk
    from reports.charts import risk as charts

    scenarios = []
    for outcome in (each for each in study.results if each.plan == content.opening):
        pictures = {
            "The penalty's distribution": charts.penalty_chart(outcome),
            "Chances of being on time": charts.on_time_chart(outcome),
        }
        if drivers := [each for each in study.drivers if each.scenario == outcome.scenario]:
            pictures["What drives the loss"] = charts.drivers_chart(drivers)
        pictures["Planned against expected penalty"] = charts.plans_chart(
            [each for each in study.results if each.scenario == outcome.scenario]
        )
        scenarios.append((outcome, {title: _address(figure) for title, figure in pictures.items()}))
    return {"scenarios": scenarios, "risk": risk}


def _address(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg_of(figure).encode()).decode()
