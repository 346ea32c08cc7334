"""A shop on the terminal."""

from reports.terminal.screen import say, show_table
from twin import outlook
from twin.line import Line
from twin.words import counted, listed, number

MOST_ITEMS = 10


def show_shop(line: Line) -> None:
    shop = line.shop
    say(f"{shop.name}: no mistakes found", "bold green")
    say(f"{counted(len(shop.machines), 'machine')}: {listed(list(line.machines), most=12)}")
    say(
        f"{counted(len(shop.orders), 'order')} for "
        f"{counted(len({order.product for order in shop.orders}), 'product')}, "
        f"in {counted(line.sublot_count, 'sublot')}, with {counted(len(shop.moulds), 'mould')}"
    )
    say(
        f"Times are in {shop.time_unit}. "
        f"{'Plans may hold work back.' if shop.waiting else 'All work starts as early as it can.'}"
    )
    if shop.calendar:
        say(f"The plan starts on {line.clock.moment(0)} ({shop.calendar.timezone}). Durations count working time.")
        shifts = [f"{each.days} {each.from_}-{each.to}" for each in shop.calendar.shifts or ()]
        say(f"It works {listed(shifts) or 'around the clock'}, with {counted(len(shop.calendar.holidays), 'holiday')}.")
    _show_loads(line)
    _show_some(
        "Late even if made alone",
        [
            f"{name}: due {line.clock.moment(line.orders[name].due, True)}, done "
            f"{line.clock.moment(time, True)} at best"
            for name, time in outlook.hopeless_orders(line).items()
        ],
    )
    _show_some(
        "Moulds near their limit",
        [
            f"{mould.name}: age {number(mould.age)} of {number(mould.limit)} ({mould.age / mould.limit:.0%})"
            for mould in outlook.worn_moulds(line)
        ],
    )
    _show_some(
        "Defined but not used by any order",
        [f"{kind}: {listed(names)}" for kind, names in outlook.unused(line).items() if names],
    )


def _show_loads(line: Line) -> None:
    say(
        "\nLoad up to the last due date, "
        f"{line.clock.moment(max(order.due for order in line.shop.orders), True)}, before services:\n"
    )
    rows = []
    for machine, (work, room) in outlook.loads(line).items():
        share = f"{work / room:.0%}" if room else "-"
        rows.append([machine, line.clock.span(work), line.clock.span(room), share, "overloaded" if work > room else ""])
    show_table(["Machine", "Runs and setups", "Time available", "Load", ""], rows, "lrrrl")


def _show_some(title: str, items: list[str]) -> None:
    if items:
        say(f"\n{title}:", "bold")
        more = [f"... and {len(items) - MOST_ITEMS:,} more"] * (len(items) > MOST_ITEMS)
        say("\n".join(f"  {item}" for item in items[:MOST_ITEMS] + more))
