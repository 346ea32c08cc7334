"""Tell how a text file is encoded."""

import codecs
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.fields import Unreadable
from twin.basics.words import quoted

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_HIGH_BYTES = re.compile(rb"(?<![\x80-\xff])[\x80-\xff]+")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_MOST_BYTES_JUDGED = 200_000


def codec_named(name: object) -> str:
    """Python's own name for the encoding that a user names."""
    Unreadable.refuse(name)
    try:
        "a".encode(str(name))  # refuses codecs such as base64, which are not for text
        return codecs.lookup(str(name)).name
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(name)} is not an encoding. Use one such as utf-8, cp1250 or cp949") from None


def decoded(contents: Mapping[Path, bytes], encoding: str | None = None) -> list[str]:
    """Files that belong together are judged together, so that a name reads the same in each."""
    encodings = {path: _unicode_encoding(content) for path, content in contents.items()}
    legacy = encoding or _legacy_encoding(
        b"\n".join(content for path, content in contents.items() if encodings[path] is None)
    )
    texts = []
    for path, content in contents.items():
        try:
            text = content.decode(encodings[path] or legacy).removeprefix("\ufeff")
        except UnicodeError:
            text = "\0"
        if "\0" in text:
            raise InputError(f"{path}: this is not text, or not in an encoding that can be told. Save it as UTF-8")
        if encodings[path] is None and not encoding:
            _question_legacy_text(path, content, text, legacy)
        texts.append(text)
    return texts


def _question_legacy_text(path: Path, content: bytes, text: str, encoding: str) -> None:
    """Damaged UTF-8, and code pages that we do not read, decode without an error but give nonsense."""
    as_utf8 = content.decode("utf-8", "replace")
    if len(_BEYOND_ASCII.findall(as_utf8)) > 5 * as_utf8.count("\ufffd"):
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise InputError(
            f"{path}, line {line}: the file is UTF-8, but a byte here is not. Type the line again, and save it as UTF-8"
        )
    words = re.findall(r"[^\x00-\x7f]+", text[:_MOST_BYTES_JUDGED])
    odd = [word for word in words if (len(word) > 3 if encoding == "cp1252" else not _is_common_chinese(word))]
    if len(odd) > len(words) / 3:
        message = (
            f"{path}: read as {encoding}, it holds {quoted(odd[0])}. If that is not what was typed, save it as UTF-8"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _is_common_chinese(word: str) -> bool:
    leads = word.encode("gb2312", "ignore")[::2]
    return sum(lead <= 0xD7 for lead in leads) >= 0.75 * len(word)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 6 > 3 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if _can_decode(content, "utf-8") else None


def _legacy_encoding(content: bytes) -> str:
    """Many files decode as both. Western accents come in ones and twos within words; Chinese comes in whole pairs."""
    if not _can_decode(content, "gb18030"):
        return "cp1252"
    if not _can_decode(content, "cp1252"):
        return "gb18030"
    votes = 0
    for match in _HIGH_BYTES.finditer(content[:_MOST_BYTES_JUDGED]):
        run, start, end = match[0], match.start(), match.end()
        neighbours = content[max(0, start - 1) : start].isalpha() + content[end : end + 1].isalpha()
        is_common_hanzi = len(run) % 2 == 0 and all(0xB0 <= lead <= 0xD7 for lead in run[::2])
        looks_western = len(run) == 1 or (
            len(run) < 4 and run.decode("cp1252").isalpha() and neighbours > is_common_hanzi
        )
        votes += 1 if looks_western else -len(run)
    return "cp1252" if votes > 0 else "gb18030"


def _can_decode(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
