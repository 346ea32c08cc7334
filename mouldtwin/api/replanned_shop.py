"""The shop.json that a command writes. People give their own shops that name too, so ours is known by its checksum."""

import hashlib
import os
from pathlib import Path

from twin.basics.errors import InputError
from twin.files.output import write_text
from twin.files.shop_writing import write_shop
from twin.files.staging import together
from twin.files.tables.habits import Habits
from twin.plant.shop import Shop

SHOP, CHECKSUM = "shop.json", ".shop.json.sha256"


def is_file(source: object, path: Path) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.exists(source) and path.exists() and path.samefile(source)


def refuse_another_shop(folder: Path) -> None:
    path, checksum = folder / SHOP, folder / CHECKSUM
    if path.exists() and not (checksum.exists() and checksum.read_bytes().strip() == _digest(path).encode()):
        raise InputError(
            f"{path}: mouldtwin did not write this file, or it has been edited since, and it would be overwritten. "
            "Choose another --out, or move the file away"
        )


def write_replanned_shop(folder: Path, shop: Shop, habits: Habits) -> None:
    with together() as staged:
        write_shop(folder / SHOP, shop, habits)
        write_text(folder / CHECKSUM, _digest(staged[folder / SHOP]) + "\n")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
