"""The shop.json that a command writes. People give their own shops that name too, so ours is known by its checksum."""

import hashlib
import json
import os
import warnings
from contextlib import suppress
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.files.output import write_text
from twin.files.shop.writing import write_shop
from twin.files.staging import together
from twin.files.tables.habits import Habits
from twin.plant.hall import Hall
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


def warn_of_a_later_shop(hall: Hall, plans: Path) -> None:
    """Plans that `replan` wrote leave out what is done. With an earlier shop, that would pass for new work."""
    beside = plans.with_name(SHOP)
    with suppress(OSError, ValueError, LookupError, TypeError):
        if plans.name != "plans.json" or not plans.with_name(CHECKSUM).exists():
            return
        if (at := json.loads(beside.read_bytes())["progress"]["at"]) > hall.now:
            message = (
                f"{plans}: these plans are for what was left at {hall.shop.clock.moment(at, True)}, and the shop given "
                f"does not know of the work done by then. Give {beside} as the shop"
            )
            warnings.warn(message, InputWarning, stacklevel=2)


def write_replanned_shop(folder: Path, shop: Shop, habits: Habits) -> None:
    with together() as staged:
        write_shop(folder / SHOP, shop, habits)
        write_text(folder / CHECKSUM, _digest(staged[folder / SHOP]) + "\n")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
