"""Read a shop from a file."""

import warnings
from pathlib import Path
from typing import NamedTuple

from twin.basics.checked import document_locator
from twin.basics.errors import InputError, InputWarning, Locator
from twin.basics.words import quoted
from twin.files.documents import read_document
from twin.files.shop_tables import read_shop_tables
from twin.files.tables import workbooks
from twin.files.tables.habits import Habits
from twin.plant.hall import Hall
from twin.plant.shop import Shop


class LoadedShop(NamedTuple):
    """A shop, with the habits by which its other files are read."""

    hall: Hall
    habits: Habits


def read_shop(path: Path) -> LoadedShop:
    """From TOML, JSON, a workbook or a folder of CSV files."""
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in workbooks.SUFFIXES:
        document, locate = read_shop_tables(path)
    elif suffix in (".toml", ".json") or not path.exists():
        document = read_document(path)
        locate = document_locator(str(path), document)
    else:
        raise InputError(
            f"{path}: cannot tell what kind of shop file this is. Give a .xlsx, .toml or .json file, or the "
            "folder that holds the CSV files"
        )
    habits = {}
    if isinstance(document, dict):
        document.setdefault("name", path.resolve().name if path.is_dir() else path.stem)
        habits = {key: document.pop(key) for key in Habits.model_fields if key in document}
    loaded = LoadedShop(habits=Habits.parse(habits, locate), hall=Hall(Shop.parse(document, locate)))
    _warn_of_idle_changeovers(loaded.hall.shop, locate)
    return loaded


def _warn_of_idle_changeovers(shop: Shop, locate: Locator) -> None:
    made = {(step.product, step.machine) for step in shop.steps}
    mounted = {(machine.mounted, machine.name) for machine in shop.machines}
    idle = [
        (index, row)
        for index, row in enumerate(shop.changeovers)
        if row.time > 0
        and (
            row.from_ == row.to
            or (row.to, row.machine) not in made
            or not ((row.from_, row.machine) in made or (row.from_, row.machine) in mounted)
        )
    ]
    if idle:
        index, row = idle[0]
        others = f" (and {len(idle) - 1:,} more like it)" if len(idle) > 1 else ""
        message = (
            f"{locate(('changeovers', index))}: {quoted(row.machine)} never changes from {quoted(row.from_)} to "
            f"{quoted(row.to)}, so this row has no effect{others}. It needs two different products with "
            "steps on that machine"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
