"""Write beside the target, then swap: one file whole or not at all, and a command's files all or none."""

import os
import secrets
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path

from twin.basics.errors import InputError

Staged = dict[Path, Path]
"""For each target, the finished scratch file that is to take its place."""

_staged: ContextVar[Staged | None] = ContextVar("staged", default=None)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to. It replaces `path` once the block, and any `together` around it, ends well."""
    scratch = scratch_beside(path)
    with together() as staged:
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
        except BaseException as error:
            _discard(scratch)
            if isinstance(error, OSError):
                raise unwritable(path, error) from None
            raise
        if path in staged:
            _discard(staged[path])
        staged[path] = scratch


@contextmanager
def together(precious: Collection[Path] = ()) -> Iterator[Staged]:
    """What is written within the block appears at its end, all of it or none. An inner block joins the outer one.

    The `precious` files took long to compute. If they were written and something else fails, they are saved anyway.
    """
    if (outer := _staged.get()) is not None:
        yield outer
        return
    staged: Staged = {}
    token = _staged.set(staged)
    try:
        yield staged
        _swap(staged)
    except BaseException as error:
        if precious and all(path in staged for path in precious) and (saved := _rescue(staged, precious)):
            note = f"Nothing was replaced. What the search found is saved as {' and '.join(map(str, saved))}"
            if isinstance(error, InputError):
                raise InputError(*error.problems[:-1], f"{error.problems[-1]}. {note}") from None
            print(note, file=sys.stderr)
        raise
    finally:
        _staged.reset(token)
        for scratch in staged.values():
            _discard(scratch)


def refuse_if_locked(path: Path) -> None:
    """Really try: `os.access` knows nothing of Windows' locks and permissions."""
    try:
        if not path.exists():
            return
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "no ordinary file"
            raise InputError(f"{path}: this is {kind}, and a file is to be written. Choose another --out")
        # Outside Windows nothing stops the write, and the next Save in the spreadsheet would undo it.
        for owner in (f"~${path.name}", f".~lock.{path.name}#"):
            if os.path.exists(path.with_name(owner)):
                raise InputError(
                    f"{path}: cannot be written (it is open in a spreadsheet program). Close it, or choose another "
                    f"--out. If it is not open, delete {owner} beside it"
                )
        path.open("rb+").close()
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    cure = "Close it if it is open, check its permissions" if isinstance(error, PermissionError) else "Mend that"
    return InputError(f"{path}: cannot be written ({error.strerror or error}). {cure}, or choose another --out")


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(4)}.{path.name[-50:]}")


def _swap(staged: Staged) -> None:
    for path, scratch in staged.items():
        refuse_if_locked(path)  # it may have been opened during the work
        with suppress(OSError):
            shutil.copymode(path, scratch)
    # A single file is replaced in one step, so it needs no way back.
    aside = {path: scratch_beside(path) for path in staged if len(staged) > 1 and os.path.lexists(path)}
    try:
        for path, old in aside.items():
            path.replace(old)
        for path, scratch in staged.items():
            scratch.replace(path)
    except BaseException as error:
        if len(staged) > 1:
            _roll_back(staged, aside)
        if isinstance(error, OSError):
            raise unwritable(path, error) from None
        raise
    for old in aside.values():
        _discard(old)


def _roll_back(staged: Staged, aside: dict[Path, Path]) -> None:
    for path, scratch in staged.items():
        with suppress(OSError):
            if not scratch.exists():
                path.replace(scratch)
        if (old := aside.get(path)) and os.path.lexists(old):
            try:
                old.replace(path)
            except OSError:
                print(f"{path}: could not be put back. Its earlier contents are in {old}", file=sys.stderr)


def _rescue(staged: Staged, precious: Collection[Path]) -> list[Path]:
    """Under names of their own, so that they neither replace an earlier run's files nor pass for part of them."""
    for number in count(1):
        names = {path: path.with_stem(f"{path.stem}-saved-{number}") for path in precious}
        if not any(map(os.path.lexists, names.values())):
            break
    saved = []
    for path, name in names.items():
        with suppress(OSError):
            saved.append(staged[path].replace(name))
    return saved


def _discard(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()
