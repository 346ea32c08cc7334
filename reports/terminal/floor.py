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
    say(f"At {hall.shop.clock.moment(at)}, left to plan: {work}.", "bold")
    names = [
        f"{each.order.name} ({hall.shop.clock.span(each.late_by)} late)" if each.late_by else each.order.name
        for each in sorted(begun, key=lambda each: -each.late_by)
        if each.completion is not None
    ]
    say(f"Done or under way: {listed(names)}.\n" if names else "")
    if left and (table := work_table(left)).rows:
        show_table(table.headers, table.rows[:MOST_UNDER_WAY], "llllrrr")
        more = len(table.rows) - MOST_UNDER_WAY
        say(f"... and {more:,} more. The report has them all.\n" if more > 0 else "")
