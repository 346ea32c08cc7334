"""`init`."""

import os
import tomllib
from datetime import date
from pathlib import Path

from mouldtwin.api.inputs import PathLike
from scenarios.bundled import EXAMPLES, starter_text
from twin.basics.errors import InputError, hint
from twin.basics.words import quoted
from twin.files.output import prepare_outputs, write_text
from twin.files.shop.reading import read_shop
from twin.files.shop.writing import files_of, write_shop
from twin.files.staging import together
from twin.files.tables.habits import Habits
from twin.plant.shop import Shop


def init(path: PathLike, *, example: str | None = None) -> Shop:
    """Write a starter shop for next week: a .xlsx, .toml or .json file, or a folder of CSV files.

    The `example` "custom-moulder" is a whole plant, with scrap, family tools, stock and a toolroom.
    """
    if example is not None and example not in EXAMPLES:
        raise InputError(f"--example: there is no example {quoted(example)}{hint(example, EXAMPLES)}")
    path, text = Path(path), starter_text(date.today())
    for file in files_of(path):
        if os.path.lexists(file):
            raise InputError(
                f"{file}: this exists already, and would be overwritten. Choose another name, or remove it"
            )
    prepare_outputs(files_of(path))
    shop = read_shop(EXAMPLES[example]).hall.shop if example else Shop(**tomllib.loads(text))
    if path.suffix.lower() == ".toml" and not example:
        write_text(path, text)
    else:
        with together():
            write_shop(path, shop, Habits())
    return shop
