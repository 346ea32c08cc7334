"""Where a plant stands, on the terminal."""

from reports.terminal.screen import say, show_table
from reports.under_way import pieces_of
from twin.basics.words import counted, number
from twin.plant.hall import Hall
from twin.store.account import Status

MOST_ROWS = 40


def show_status(status: Status, hall: Hall) -> None:
    clock, closed = hall.shop.clock, len(status.orders) - len(hall.orders)
    moment = f"{status.date:%a} {status.date.day} {status.date:%b %Y %H:%M}"
    say(
        f"{hall.shop.name} at {moment}: {counted(len(hall.orders), 'open order')}, {closed:,} closed or done.\n", "bold"
    )
    orders = [
        [each.name, each.product, clock.moment(each.due, True), *(f"{count:,}" for count in pieces_of(hall, each.name))]
        for each in sorted(hall.orders.values(), key=lambda each: each.due)
    ]
    _show(["Order", "Product", "Due", "Made", "Under way", "Left to start"], orders, "lllrrr")
    by_wear = sorted(status.moulds.items(), key=lambda each: -each[1].age / hall.moulds[each[0]].limit)
    moulds = [
        [name, machine or "", number(age), number(limit), f"{age / limit:.0%}"]
        for name, (age, machine) in by_wear
        for limit in [hall.moulds[name].limit]
    ]
    _show(["Mould", "On", "Age", "Limit", "Life used"], moulds, "llrrr")
    overhauls = [
        [name, number(each.overhaul_age), number(each.overhaul_limit)]
        for name, each in hall.moulds.items()
        if each.overhaul_limit
    ]
    _show(["Mould", "Since its overhaul", "Limit"], overhauls, "lrr")
    machines = [
        [name, number(each.age), number(limit)]
        for name, each in status.machines.items()
        if (limit := hall.machines[name].limit)
    ]
    _show(["Machine", "Age", "Limit"], machines, "lrr")
    _show(["Product", "Stock"], [[name, f"{count:,}"] for name, count in status.stock.items()], "lr")
    for doubt in status.doubts:
        say(f"Doubtful: {doubt}")


def _show(headers: list[str], rows: list[list[str]], alignment: str) -> None:
    if rows:
        show_table(headers, rows[:MOST_ROWS], alignment)
        say(f"... and {len(rows) - MOST_ROWS:,} more. --json has them all.\n" if len(rows) > MOST_ROWS else "")
