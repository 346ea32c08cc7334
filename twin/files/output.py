"""Write files so that nothing is lost: whole or not at all, and never over an input."""

import codecs
import csv
import json
import os
import re
import shutil
import warnings
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.words import listed
from twin.files.formulas import guarded
from twin.files.staging import refuse_if_locked, replacing, scratch_beside, unwritable


def prepare_outputs(outputs: Iterable[Path], inputs: Iterable[object] = ()) -> None:
    """Make the folders, and refuse now what would fail after the work. Inputs that are not paths are passed over."""
    sources = [Path(source) for source in inputs if isinstance(source, str | os.PathLike) and os.path.exists(source)]
    sources += [table for source in sources if source.is_dir() for table in source.glob("*.[cC][sS][vV]")]
    tried = set()
    for path in outputs:
        try:
            if path.exists() and any(path.samefile(source) for source in sources):
                raise InputError(f"{path}: this is also an input, and would be overwritten. Choose another --out")
            refuse_if_locked(path)
            if path.parent not in tried:
                tried.add(path.parent)
                path.parent.mkdir(parents=True, exist_ok=True)
                trial = scratch_beside(path)
                trial.touch()
                trial.unlink()
        except (FileExistsError, NotADirectoryError):
            raise InputError(
                f"{path}: cannot be written ({path.parent} is a file, or lies under one). Choose another --out"
            ) from None
        except OSError as error:
            raise unwritable(path, error) from None


def warn_of_leftovers(paths: Iterable[Path], reason: str) -> None:
    """Files that this run did not write stay, as they may be the user's. They must not pass for its results."""
    if left := [str(path) for path in paths if os.path.exists(path)]:
        message = f"{listed(left, most=12)}: not from this run, and left untouched. {reason}"
        warnings.warn(message, InputWarning, stacklevel=2)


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
    if isinstance(value, float) and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(value)):
        return f"{value!r}0"  # or the point could be read as separating thousands
    return int(value) if isinstance(value, float) and value.is_integer() else value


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
            _mark_as_utf8(scratch)


def _mark_as_utf8(path: Path) -> None:
    marked = scratch_beside(path)
    try:
        with marked.open("wb") as target, path.open("rb") as source:
            target.write(codecs.BOM_UTF8)
            shutil.copyfileobj(source, target)
        marked.replace(path)
    finally:
        marked.unlink(missing_ok=True)
