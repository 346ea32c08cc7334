"""What the floor's record teaches, on the terminal."""

from collections.abc import Sequence

from reports.terminal.screen import say, show_table
from reports.under_way import work_table
from twin.basics.words import counted, listed
from twin.plant.hall import Hall
from twin.plant.memory import Begun

MOST_UNDER_WAY = 8


def show_what_is_left(hall: Hall, at: float, left: Hall | None, begun: Sequence[Begun]) -> None:
    work = f"{counted(len(left.orders), 'order')} in {counted(left.sublot_count, 'sublot')}" if left else "nothing"
    clock = hall.shop.clock
    say(f"At {clock.moment(at)}, left to plan: {work}.", "bold")
    names = [
        each.order.name + (_how_late(*clock.lateness_parts(each.order.due, each.completion)) if each.late_by else "")
        for each in sorted(begun, key=lambda each: -each.late_by)
        if each.completion is not None
    ]
    say(f"Done or under way: {listed(names)}.\n" if names else "")
    if left and (table := work_table(left)).rows:
        show_table(table.headers, table.rows[:MOST_UNDER_WAY], "llllrrr")
        more = len(table.rows) - MOST_UNDER_WAY
        say(f"... and {more:,} more. The report has them all.\n" if more > 0 else "")


def _how_late(waited: str, worked: str) -> str:
    return f" ({waited} late, {worked} of working time)" if worked else f" ({waited} late)"
