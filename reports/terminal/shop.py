"""A shop on the terminal."""

from reports.terminal.screen import say
from twin.line import Line
from twin.words import counted, listed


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
