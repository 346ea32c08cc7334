"""What the floor's record teaches, on the terminal."""

from collections.abc import Sequence

from reports.terminal.screen import say, show_table
from reports.under_way import done_orders, pieces_of, work_table
from twin.basics.words import counted, listed
from twin.plans.activity import Activity
from twin.plant.hall import Hall

MOST_ROWS = 8


def show_what_is_left(hall: Hall, activities: Sequence[Activity]) -> None:
    """`activities` are those of any plan for it."""
    clock = hall.shop.clock
    work = (
        f"{counted(len(hall.orders), 'order')} in {counted(hall.sublot_count, 'sublot')}" if hall.orders else "nothing"
    )
    say(f"At {clock.moment(hall.now)}, left to plan: {work}.", "bold")
    names = [
        each.order.name + (_how_late(*clock.lateness_parts(each.order.due, each.completion)) if each.late_by else "")
        for each in done_orders(hall)
    ]
    say(f"Done: {listed(names)}.\n" if names else "")
    begun = [order for name, order in hall.orders.items() if hall.order_state(name).made]
    rows = [[each.name, *(f"{count:,}" for count in (each.quantity, *pieces_of(hall, each.name)))] for each in begun]
    _show_some(["Order", "Ordered", "Made", "Under way", "Left to start"], rows, "lrrrr")
    table = work_table(hall, activities)
    _show_some(table.headers, table.rows, "llllrrr")


def _show_some(headers: Sequence[str], rows: Sequence[Sequence[str]], alignment: str) -> None:
    if rows:
        show_table(headers, rows[:MOST_ROWS], alignment)
        more = len(rows) - MOST_ROWS
        say(f"... and {more:,} more. The report has them all.\n" if more > 0 else "")


def _how_late(waited: str, worked: str) -> str:
    return f" ({waited} late, {worked} of working time)" if worked else f" ({waited} late)"
