"""`init`."""

import os
import tomllib
from datetime import date
from pathlib import Path

from mouldtwin.api.inputs import PathLike
from scenarios.bundled import starter_text
from twin.basics.errors import InputError
from twin.files.output import prepare_outputs, write_text
from twin.files.shop.writing import files_of, write_shop
from twin.files.staging import together
from twin.files.tables.habits import Habits
from twin.plant.shop import Shop


def init(path: PathLike) -> Shop:
    """Write a starter shop for next week: a .xlsx, .toml or .json file, or a folder of CSV files."""
    path, text = Path(path), starter_text(date.today())
    for file in files_of(path):
        if os.path.lexists(file):
            raise InputError(
                f"{file}: this exists already, and would be overwritten. Choose another name, or remove it"
            )
    prepare_outputs(files_of(path))
    shop = Shop(**tomllib.loads(text))
    if path.suffix.lower() == ".toml":
        write_text(path, text)
    else:
        with together():
            write_shop(path, shop, Habits())
    return shop
