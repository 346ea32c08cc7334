"""The folder to which a command writes a shop and its plans.

People give their own shops the name shop.json too, so ours is known by its checksum.
"""

import hashlib
import json
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from twin.basics.errors import InputError, InputWarning
from twin.files.output import write_text
from twin.files.shop.loaded import LoadedShop
from twin.files.shop.writing import shop_as_json
from twin.files.staging import together
from twin.files.tables.habits import Habits
from twin.plant.shop import Shop

SHOP, CHECKSUM, PLANS = "shop.json", ".shop.json.sha256", "plans.json"


class WatchedFolder:
    """Made before anything is read, it notices an edit, or another command's result, that comes during a search."""

    def __init__(self, path: Path) -> None:
        self.path, self._seen = path, self._contents(path)

    @contextmanager
    def replacing(self) -> Iterator[None]:
        """If the shop or the plans have changed, they stay, and what the block writes is saved beside them."""
        with ExitStack() as held, together([self.path / SHOP, self.path / PLANS]):
            yield
            # The lock lasts until the files are swapped. It lies elsewhere, to leave nothing in the user's folder.
            name = hashlib.sha256(os.fsencode(self.path.resolve())).hexdigest()[:16]
            with suppress(OSError):
                held.enter_context(filelock.FileLock(Path(tempfile.gettempdir(), f"mouldtwin-{name}.lock"), timeout=30))
            for name, content in self._contents(self.path).items():
                if content != self._seen[name]:
                    raise InputError(
                        f"{self.path / name}: this was edited, or written by another command, during the search. "
                        "Run the command again to take that in"
                    )

    @staticmethod
    def _contents(folder: Path) -> dict[str, str | None]:
        found: dict[str, str | None] = dict.fromkeys((SHOP, PLANS))
        for name in found:
            with suppress(OSError):
                found[name] = _digest(folder / name)
        return found


def is_file(source: object, path: Path) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.exists(source) and path.exists() and path.samefile(source)


def refuse_another_shop(folder: Path) -> None:
    path, checksum = folder / SHOP, folder / CHECKSUM
    if path.exists() and not (checksum.exists() and checksum.read_bytes().strip() == _digest(path).encode()):
        raise InputError(
            f"{path}: mouldtwin did not write this file, or it has been edited since, and it would be overwritten. "
            "Choose another --out, or move the file away"
        )


def warn_of_a_later_shop(shop: LoadedShop, plans: Path) -> None:
    """Plans that `replan` wrote leave out what is done. With an earlier shop, that would pass for new work."""
    beside, hall = plans.with_name(SHOP), shop.hall
    counted_to = shop.source.progress.at if shop.source and shop.source.progress else hall.now  # as it was stored
    with suppress(OSError, ValueError, LookupError, TypeError):
        if plans.name != PLANS or not plans.with_name(CHECKSUM).exists() or shop.stamp:
            return
        if (at := json.loads(beside.read_bytes())["progress"]["at"]) > counted_to:
            message = (
                f"{plans}: these plans are for what was left at {hall.shop.clock.moment(at, True)}, and the shop given "
                f"does not know of the work done by then. Give {beside} as the shop"
            )
            warnings.warn(message, InputWarning, stacklevel=2)


def write_shop_with_checksum(folder: Path, shop: Shop, habits: Habits) -> None:
    with together() as staged:
        write_text(folder / SHOP, shop_as_json(shop, habits))
        write_text(folder / CHECKSUM, _digest(staged[folder / SHOP]) + "\n")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
