"""A shop on the terminal."""

from reports.terminal.screen import say, show_table
from twin.basics.words import counted, listed, number
from twin.plant import capacity
from twin.plant.hall import Hall

MOST_ITEMS = 10


def show_shop(hall: Hall) -> None:
    shop = hall.shop
    say(f"{shop.name}: no mistakes found", "bold green")
    say(f"{counted(len(shop.machines), 'machine')}: {listed(list(hall.machines), most=12)}")
    say(
        f"{counted(len(shop.orders), 'order')} for "
        f"{counted(len({order.product for order in shop.orders}), 'product')}, "
        f"in {counted(hall.sublot_count, 'sublot')}, with {counted(len(shop.moulds), 'mould')}"
    )
    say(
        f"Times are in {shop.time_unit}. "
        f"{'Plans may hold work back.' if shop.waiting else 'All work starts as early as it can.'}"
    )
    if shop.calendar:
        say(f"The plan starts on {hall.shop.clock.moment(0)} ({shop.calendar.timezone}). Durations count working time.")
        shifts = [f"{each.days} {each.from_}-{each.to}" for each in shop.calendar.shifts or ()]
        say(f"It works {listed(shifts) or 'around the clock'}, with {counted(len(shop.calendar.holidays), 'holiday')}.")
    _show_loads(hall)
    _show_some(
        "Late even if made alone",
        [
            f"{name}: due {hall.shop.clock.moment(hall.orders[name].due, True)}, done "
            f"{hall.shop.clock.moment(time, True)} at best"
            for name, time in capacity.hopeless_orders(hall).items()
        ],
    )
    _show_some(
        "Moulds near their limit",
        [
            f"{mould.name}: age {number(mould.age)} of {number(mould.limit)} ({mould.age / mould.limit:.0%})"
            for mould in capacity.worn_moulds(hall)
        ],
    )
    _show_some(
        "Defined but not used by any order",
        [f"{kind}: {listed(names)}" for kind, names in capacity.unused(hall).items() if names],
    )


def _show_loads(hall: Hall) -> None:
    say(
        "\nLoad up to the last due date, "
        f"{hall.shop.clock.moment(max(order.due for order in hall.shop.orders), True)}, before services:\n"
    )
    rows = []
    for machine, (work, room) in capacity.loads(hall).items():
        share = f"{work / room:.0%}" if room else "-"
        rows.append(
            [
                machine,
                hall.shop.clock.span(work),
                hall.shop.clock.span(room),
                share,
                "overloaded" if work > room else "",
            ]
        )
    show_table(["Machine", "Runs and setups", "Time available", "Load", ""], rows, "lrrrl")


def _show_some(title: str, items: list[str]) -> None:
    if items:
        say(f"\n{title}:", "bold")
        more = [f"... and {len(items) - MOST_ITEMS:,} more"] * (len(items) > MOST_ITEMS)
        say("\n".join(f"  {item}" for item in items[:MOST_ITEMS] + more))
