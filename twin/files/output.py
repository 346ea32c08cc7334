"""Write files so that nothing is lost: whole or not at all, and never over an input."""

import codecs
import csv
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import chain
from pathlib import Path

from twin.basics.errors import InputError
from twin.files.formulas import guarded


def prepare_outputs(outputs: Iterable[Path], inputs: Iterable[object] = ()) -> None:
    """Make the folders, and refuse now what would fail after the work. Inputs that are not paths are passed over."""
    sources = [Path(source) for source in inputs if isinstance(source, str | os.PathLike) and os.path.exists(source)]
    sources += [table for source in sources if source.is_dir() for table in source.glob("*.[cC][sS][vV]")]
    for path in outputs:
        try:
            if path.exists() and any(path.samefile(source) for source in sources):
                raise InputError(f"{path}: this is also an input, and would be overwritten. Choose another --out")
            if path.is_dir():
                raise InputError(f"{path}: this is a folder, and a file is to be written. Choose another --out")
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unwritable(path, error.strerror) from None
        if not os.access(path.parent, os.W_OK):
            raise _unwritable(path, "the folder is read-only")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write to. It takes the place of `path` once the block ends well."""
    scratch = path.with_name(f".{secrets.token_hex(4)}.{path.name[-100:]}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def json_text(document: object, depth: int = 2, indent: str = "") -> str:
    """JSON that is indented down to `depth`, so that each row of a table is one line."""
    if depth == 0 or not isinstance(document, dict | list) or not document:
        return json.dumps(document, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    if isinstance(document, list):
        return "[\n" + ",\n".join(inner + json_text(item, depth - 1, inner) for item in document) + f"\n{indent}]"
    rows = (f"{inner}{json_text(key)}: {json_text(value, depth - 1, inner)}" for key, value in document.items())
    return "{\n" + ",\n".join(rows) + f"\n{indent}}}"


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, date):
        return value.isoformat()
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unwritable(path: Path, reason: str | None) -> InputError:
    return InputError(f"{path}: cannot be written ({reason}). Close it if it is open, or choose another --out")


def write_csv(path: Path, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Streamed. The byte-order mark tells Excel that it is UTF-8, and is left out where all is ASCII anyway."""
    with replacing(path) as scratch:
        is_ascii = True
        with scratch.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            for row in chain([headers], rows):
                cells = [_csv_cell(cell) for cell in row]
                is_ascii = is_ascii and all(cell.isascii() for cell in cells if isinstance(cell, str))
                writer.writerow(cells)
        if not is_ascii:
            with replacing(scratch) as marked, marked.open("wb") as target, scratch.open("rb") as source:
                target.write(codecs.BOM_UTF8)
                shutil.copyfileobj(source, target)
