"""`mouldtwin update`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import mouldtwin
from mouldtwin.cli import options as o


def update(
    plant: o.PlantPath,
    as_of: Annotated[str | None, Option(metavar="TIME", help="When the files were true.  [default: now]")] = None,
    shop: Annotated[
        Path | None, Option("--shop", metavar="SHOP", help="The master data. The first one creates the plant.")
    ] = None,
    orders: Annotated[Path | None, Option(metavar="FILE", help="The whole open order book: a table or a shop.")] = None,
    net: Annotated[bool, Option("--net", help="Its quantities are what is not yet finished.")] = False,
    gross: Annotated[bool, Option("--gross", help="Its quantities are the orders' totals.")] = False,
    record: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Counts, a log, or a filled-in dispatch workbook. Repeat for more."),
    ] = None,
    add: Annotated[bool, Option("--add", help="The record's rows are further work.")] = False,
    replace: Annotated[
        bool, Option("--replace", help="They replace what is booked for their machines and shifts.")
    ] = False,
    whole: Annotated[
        bool, Option("--whole", help="They are all that any machine did, from the first to the last.")
    ] = False,
    trust: Annotated[bool, Option("--trust", help="Count rows that would be set aside.")] = False,
    readings: Annotated[
        Path | None, Option(metavar="FILE", help="Ages, cavities, mountings or stock, as someone has seen them.")
    ] = None,
    columns: o.Columns = None,
    undo: Annotated[bool, Option("--undo", help="Take back the last update.")] = False,
) -> None:
    """Take the day's files into a plant file, all or nothing."""
    from reports.terminal.screen import say, say_next

    done = mouldtwin.update(
        plant,
        as_of=as_of,
        shop=shop,
        orders=orders,
        net=net,
        gross=gross,
        record=record or (),
        add=add,
        replace=replace,
        whole=whole,
        trust=trust,
        readings=readings,
        columns=columns,
        undo=undo,
    )
    say(f"{plant} stands at {done.date:%a} {done.date.day} {done.date:%b %Y %H:%M}.", "bold")
    say("\n".join(done.lines()))
    say_next("solve", plant, "--out", "week")
