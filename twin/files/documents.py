"""Read TOML and JSON into plain data."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from twin.basics.errors import InputError, hint
from twin.basics.words import quoted
from twin.files.encodings import codec_named, decoded

LARGEST_FILE = 50_000_000
_STATED_ENCODING = re.compile(rb"""(?:^[ \t]*encoding[ \t]*=|"encoding"\s*:)\s*["']([\w -]+)["']""", re.MULTILINE)


def read_bytes(path: Path, may_be_empty: bool = False) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        neighbours = [other.name for other in path.parent.glob(f"*{path.suffix}")] if path.parent.is_dir() else []
        raise InputError(f"{path}: no such file{hint(path.name, neighbours)}. Check the path") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Give the path of a file that you may read"
        ) from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path}: the file is over the limit of {LARGEST_FILE // 10**6} MB. Split it")
    if not content.strip() and not may_be_empty:
        raise InputError(f"{path}: the file is empty. Check that it was saved")
    return content


def read_document(path: Path, may_be_empty: bool = False) -> Any:
    """TOML if the name says so, and JSON otherwise."""
    form = "TOML" if path.suffix.lower() == ".toml" else "JSON"
    content = read_bytes(path, may_be_empty)
    (text,) = decoded({path: content}, _stated_encoding(content))
    if may_be_empty and not text.strip():
        return {}
    try:
        return (
            tomllib.loads(re.sub("\r\n?", "\n", text))
            if form == "TOML"
            else json.loads(text, object_pairs_hook=_without_repeats)
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        near = quoted(text[max(0, error.pos - 20) : error.pos + 20])
        raise InputError(f"{path}, {place}: not valid JSON near {near}: {error.msg}. Mend the syntax there") from None
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply. Check that this is the right file") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid {form}: {error}. Mend the syntax there") from None


def _stated_encoding(content: bytes) -> str | None:
    """The setting must be found before the text can be parsed. A wrong name is reported later, with its place."""
    try:
        return codec_named(match[1].decode()) if (match := _STATED_ENCODING.search(content)) else None
    except ValueError:
        return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        seen = set()
        for key, value in pairs:
            if key in seen:
                raise ValueError(f"the key {quoted(key)} is repeated, the second time with {quoted(value)}")
            seen.add(key)
    return table
