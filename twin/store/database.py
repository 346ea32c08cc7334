"""Open a plant file for one transaction.

SQLite's default journal is kept, because its WAL mode does not work on a network share.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from twin.basics.errors import InputError
from twin.files.staging import scratch_beside
from twin.store.schema import APPLICATION_ID, MIGRATIONS

SUFFIX = ".plant"
SECONDS_TO_WAIT = 60.0
"""For another command to finish its update."""
_MAGIC = b"SQLite format 3\0"


class MadeMeanwhile(Exception):
    """Another command has created the same plant."""


def is_a_plant(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == SUFFIX


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """An older file is migrated in memory, so reading never changes it."""
    with _explained(path), closing(_connected(path)) as connection:
        connection.execute("BEGIN")
        if _version(connection, path) == len(MIGRATIONS):
            yield connection
            return
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            connection.backup(copy)
            _migrate(copy, path)
            yield copy


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """All that the block does is stored, or none of it. Other writers wait."""
    with _explained(path), closing(_connected(path)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        _migrate(connection, path)
        yield connection
        connection.execute("COMMIT")


@contextmanager
def creating(path: Path) -> Iterator[sqlite3.Connection]:
    """The file appears only once the block has ended well, and never in another one's place."""
    scratch = scratch_beside(path)
    with _explained(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(scratch, isolation_level=None)) as connection:
                connection.execute("BEGIN IMMEDIATE")
                connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                _migrate(connection, path)
                yield connection
                connection.execute("COMMIT")
            _put_in_place(scratch, path)
        finally:
            with suppress(OSError):
                scratch.unlink()


def _put_in_place(scratch: Path, path: Path) -> None:
    try:
        os.link(scratch, path)
    except OSError:  # some file systems have no links
        if os.path.lexists(path):
            raise MadeMeanwhile from None
        scratch.rename(path)


def _connected(path: Path) -> sqlite3.Connection:
    """The first bytes are looked at before SQLite is, which would take an empty file for a new database."""
    if not path.exists():
        raise InputError(f"{path}: no such file. Check the name, or create the plant with: update {path} --shop SHOP")
    with path.open("rb") as file:
        header = file.read(72)
    if not header.startswith(_MAGIC) or int.from_bytes(header[68:]) != APPLICATION_ID:
        raise InputError(f"{path}: this is not a plant file, and is left untouched. Give one that update has made")
    return sqlite3.connect(path, timeout=SECONDS_TO_WAIT, isolation_level=None)


def _version(connection: sqlite3.Connection, path: Path) -> int:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        raise InputError(
            f"{path}: this plant has version {version}, which is newer than this mouldtwin reads "
            f"({len(MIGRATIONS)}). It is left untouched. Upgrade mouldtwin"
        )
    return int(version)


def _migrate(connection: sqlite3.Connection, path: Path) -> None:
    version = _version(connection, path)
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {number}")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.ProgrammingError, sqlite3.IntegrityError):
        raise
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            cure = "Another program is using it. Try again once that has finished"
        elif name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            cure = "Make room on the disk, or check the connection to it, and try again"
        elif name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            cure = "Check the permissions of the file and of its folder"
        else:
            cure = "It seems to be damaged. Restore it from a backup"
        raise InputError(f"{path}: the plant cannot be used ({error}), and nothing was changed. {cure}") from None
    except OSError as error:
        raise InputError(
            f"{path}: the plant cannot be used ({error.strerror or error}). Check the name and its permissions"
        ) from None
