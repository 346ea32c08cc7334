"""`update`."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from mouldtwin.api.floor_inputs import Columns, Time, column_map
from mouldtwin.api.inputs import PathLike, listed_sources
from mouldtwin.api.plant_inputs import seconds_of
from twin.basics.errors import InputError
from twin.basics.words import listed
from twin.plant.shop import Shop
from twin.runtime.collection import collecting_seldom
from twin.store.account import Update
from twin.store.database import SUFFIX, is_a_plant
from twin.store.intake.joining import Mode
from twin.store.intake.order_book import Quantities
from twin.store.update import Request, undo_update, update_plant


@collecting_seldom()
def update(
    plant: PathLike,
    *,
    as_of: Time | None = None,
    shop: Shop | PathLike | None = None,
    orders: Shop | PathLike | None = None,
    net: bool = False,
    gross: bool = False,
    record: PathLike | Sequence[PathLike] = (),
    add: bool = False,
    replace: bool = False,
    whole: bool = False,
    trust: bool = False,
    readings: PathLike | None = None,
    columns: Columns = None,
    undo: bool = False,
) -> Update:
    """Take files into a plant, all or nothing, and say what changed. The first `shop` creates it.

    `as_of` is when they were true, by default now. `orders` is the whole open order book, with `gross` or `net`
    quantities. `add`, `replace` and `whole` say what a `record` means where it could mean two things, and `trust` books
    rows that would be set aside. `undo` takes back the last update.
    """
    sources: list[PathLike] = listed_sources(record)
    path, records = plant_path(plant), [Path(each) for each in sources]
    quantities, mode = _one_of(net=net, gross=gross), _one_of(add=add, replace=replace, whole=whole)
    for flag, needs, is_given in ((quantities, "orders", orders), (mode or (trust and "trust"), "record", records)):
        if flag and not is_given:
            raise InputError(f"--{flag}: this says how to read a file, and none is given. Add --{needs} FILE")
    if undo:
        if as_of is not None or shop or orders or records or readings:
            raise InputError("--undo: it takes back the last update, and takes nothing in. Give it on its own")
        return undo_update(path)
    request = Request(
        lambda master: None if as_of is None else seconds_of(master, as_of, "--as-of"),
        shop=shop if shop is None or isinstance(shop, Shop) else Path(shop),
        orders=orders if orders is None or isinstance(orders, Shop) else Path(orders),
        quantities=cast("Quantities | None", quantities),
        records=records,
        mode=cast("Mode", mode),
        trust=trust,
        readings=None if readings is None else Path(readings),
        columns=column_map(columns),
    )
    return update_plant(path, request)


def plant_path(plant: PathLike) -> Path:
    if not is_a_plant(plant):
        raise InputError(f"{plant}: a plant file's name ends in {SUFFIX}. Name the plant first, such as works{SUFFIX}")
    return Path(plant)


def _one_of(**flags: bool) -> str | None:
    if len(given := [name for name, is_set in flags.items() if is_set]) > 1:
        raise InputError(f"{listed([f'--{name}' for name in given])}: these contradict each other. Give one")
    return next(iter(given), None)
