"""Read a shop from a file."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from twin.basics.checked import document_locator
from twin.basics.errors import InputError, InputWarning, Locator, describe
from twin.files.documents import read_document
from twin.files.export.reading import opened
from twin.files.shop.loaded import LoadedShop
from twin.files.shop.tables import read_shop_tables
from twin.files.tables import workbooks
from twin.files.tables.habits import Habits
from twin.plant.doubts import doubts
from twin.plant.hall import Hall
from twin.plant.shop import Shop


def read_shop(path: Path, columns: Mapping[str, str] | None = None) -> LoadedShop:
    """From TOML, JSON, a workbook or a folder of CSV files."""
    document, habits, locate = shop_document(path, columns)
    loaded = opened(shop := Shop.parse(document, locate), habits, str(path))
    warn_of_doubts(shop, loaded.hall, locate)
    return loaded


def warn_of_doubts(shop: Shop, hall: Hall, locate: Locator) -> None:
    for doubt in doubts(shop, hall):
        warnings.warn(describe(doubt, locate), InputWarning, stacklevel=2)


def shop_document(
    path: Path, columns: Mapping[str, str] | None = None, needs_orders: bool = True
) -> tuple[Any, Habits, Locator]:
    """Not yet checked. `columns` maps our columns of the orders to a table's own headers."""
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in workbooks.SUFFIXES:
        document, locate = read_shop_tables(path, columns, needs_orders)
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
    return document, Habits.parse(habits, locate), locate
