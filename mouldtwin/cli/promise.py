"""`mouldtwin promise`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from mouldtwin.cli import options as o


def promise(
    shop: o.ShopPath,
    product: Annotated[str, Option(metavar="P", help="What the customer asks for.")],
    quantity: Annotated[int, Option(metavar="Q", help="How many pieces.")],
    plans: o.PlansOrReleased = None,
    name: Annotated[str | None, Option(metavar="N", help="The new order's name.  [default: new]")] = None,
    lot_size: Annotated[int | None, Option(metavar="L", help="Pieces in a sublot.  [default: all]")] = None,
    plan: o.OnePlan = "recommended",
    scenario: o.OneScenario = None,
    confidence: Annotated[float, Option(metavar="X", help="How sure the date must be under the scenario.")] = 0.9,
    freeze: o.Freeze = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds to search for.  [default: 3 to 10, by the shop's size]")
    ] = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the shop with this order, and its plan.")] = None,
    as_json: o.AsJson = False,
    at: o.At = None,
) -> None:
    """Say when a new order can be delivered."""
    from mouldtwin.api import promise as api
    from mouldtwin.api.inputs import load_shop
    from reports.terminal.changes import show_moves
    from reports.terminal.screen import progress_bar, say, say_next
    from scenarios.promise import AT_NOBODYS_EXPENSE

    with progress_bar() as progress:
        answer = api.promise(
            shop,
            plans,
            product=product,
            quantity=quantity,
            name=name,
            lot_size=lot_size,
            plan=plan,
            scenario=scenario,
            confidence=confidence,
            freeze=freeze,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            out=out,
            at=at,
            progress=progress,
        )
    if as_json:
        return o.print_json(answer.to_dict())
    clock = answer.shop.clock
    say(f"{answer.order}: {quantity:,} of {product} can be done by {clock.moment(answer.completion, True)}.", "bold")
    if scenario:
        say(f"Promise {clock.moment(answer.promise, True)}, which holds in {confidence:.0%} of runs.", "bold")
    say(f"{answer.allows_for}\n\n{AT_NOBODYS_EXPENSE}")
    show_moves(load_shop(answer.shop).hall, answer.moves, "Was done", "Now done")
    if out is None:
        return say("\nNothing was written. To take the order, add --out DIR.")
    say(f"\nShop: {out / 'shop.json'}\nPlan: {out / 'plans.json'}")
    return say_next("log", out / "shop.json", out / "plans.json", "--out", out / "dispatch.xlsx")
