"""The folder that a board works in: one board at a time, never over an input, and no earlier work lost."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import filelock

from mouldtwin.board.journal import INDEX, History, Journal
from mouldtwin.board.snapshot import Snapshot
from twin.basics.errors import InputError, InputWarning
from twin.files.export.folder import CHECKSUM, PLANS, SHOP, refuse_another_shop, write_shop_with_checksum
from twin.files.output import prepare_outputs
from twin.files.plans import write_plans
from twin.files.staging import together, unwritable
from twin.plans.front import Front

JOURNAL, LOCK = ".board", ".board.lock"


class Folder:
    def __init__(self, path: Path, inputs: Sequence[object]) -> None:
        self.path, self._inputs, self.journal = path, inputs, Journal(path / JOURNAL)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """The system frees the lock if the server is killed."""
        self._refuse_what_would_be_lost()
        try:
            lock = filelock.FileLock(self.path / LOCK).acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"{self.path}: another board is open on this folder. Stop it, or choose another --out"
            ) from None
        except OSError as error:
            raise unwritable(self.path / LOCK, error) from None
        with lock:
            yield

    def resumed(self, inputs: str) -> tuple[History, Snapshot | None]:
        """Where the last board on these inputs left off. Work on other inputs is set aside."""
        try:
            if history := self.journal.read():
                last = self.journal.loaded(history.steps[history.place]).checked()
                if history.inputs == inputs:
                    return history, last
                self._set_aside(last, "was made from another shop or other plans")
        except InputError as error:
            self._set_aside(None, f"cannot be read ({error})")
        prepare_outputs([self.journal.folder / INDEX])
        return History(inputs=inputs), None

    def save(self, now: Snapshot) -> None:
        self._refuse_what_would_be_lost()
        _write(self.path, now)

    def _refuse_what_would_be_lost(self) -> None:
        prepare_outputs([self.path / name for name in (SHOP, CHECKSUM, PLANS)], self._inputs)
        refuse_another_shop(self.path)

    def _set_aside(self, last: Snapshot | None, reason: str) -> None:
        aside = next(path for number in count(1) if not (path := self.path / f"earlier-{number}").exists())
        prepare_outputs([aside / PLANS])
        if last:
            _write(aside, last)
        self.journal.folder.replace(aside / JOURNAL)
        message = (
            f"{self.path}: the board that was open here {reason}, so this one starts afresh. That one is in {aside}"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _write(folder: Path, now: Snapshot) -> None:
    with together():
        shop, plan = now.exported
        write_shop_with_checksum(folder, shop, now.shop.habits)
        write_plans(folder / PLANS, Front.of(now.hall, [plan]))
