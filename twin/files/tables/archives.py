"""Unpack a workbook within limits, leaving out the rows that hold only formats."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from twin.basics.errors import InputError
from twin.files.documents import LARGEST_FILE

MOST_UNPACKED = 20 * LARGEST_FILE
"""Enough for some thirty columns that are formatted down to the last row."""
_BLOCK = 1 << 17
_ROWS_START = re.compile(rb"<((?:\w+:)?)row [^>]*?\br=")


def trimmed(path: Path, content: bytes) -> zipfile.ZipFile:
    """The same archive in memory, uncompressed, and without long stretches of empty rows."""
    copy, kept = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as target:
        size = sum(member.file_size for member in archive.infolist())
        too_large = InputError(
            f"{path}: it unpacks to {size // 10**6:,} MB, over the limit of {LARGEST_FILE // 10**6} MB. If the tables "
            "are small, formats or formulas are filled down far below them: delete those rows. Else save it as CSV"
        )
        if size > MOST_UNPACKED:
            raise too_large
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as source, target.open(name, "w") as member:
                for block in _blocks(source) if "worksheets/" in name else iter(lambda: source.read(_BLOCK), b""):
                    if (kept := kept + member.write(block)) > LARGEST_FILE:
                        raise too_large
    return zipfile.ZipFile(copy)


def _blocks(source: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML, cut between rows. Searching bytes is a hundred times faster than parsing them."""
    rest, prefix = b"", None
    while more := source.read(_BLOCK):
        block = rest + more
        if prefix is None and (first := _ROWS_START.search(block)):
            prefix = b"<" + first[1]
        cut = block.rfind(prefix + b"row ") if prefix else -1
        if cut <= 0 and len(block) < 8 * _BLOCK:
            rest = block
            continue
        block, rest = (block[:cut], block[cut:]) if cut > 0 else (block, b"")
        is_whole_rows = prefix and rest and _ROWS_START.match(block)
        if not is_whole_rows or any((prefix or b"") + tag in block for tag in (b"v", b"is", b"f")):
            yield block
    yield rest
