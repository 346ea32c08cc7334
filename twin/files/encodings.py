"""Tell how a text file is encoded."""

import codecs
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

from twin.basics.errors import InputError, InputWarning
from twin.basics.fields import Unreadable, plain_spaces
from twin.basics.words import listed, quoted

_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_SEPARATORS = re.compile(r'[\r\n\t,;"]+')
_MOST_BYTES_JUDGED = 200_000
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "traditional Chinese",
    "gb18030": "simplified Chinese",
}
"""Those in which Excel on Windows saves CSV."""
_WESTERN_ALPHABETS = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "àçèéíïòóú", "åæøé", "åäöé")
_GARBLE = re.compile(
    r"[a-z][\u0370-\uffef](?<![\u2010-\u2122])|[\u0370-\u1dff\u3000-\uffef][a-z]|[\xa1-\xac\xaf\xb3\xb9-\xbf][a-z]"
)
"""Another script, or a sign, inside a Latin word."""
_WESTERN_SIGNS = re.compile(
    r"[°ºªµØø±×·§©®™€«»\xa0\xb4\u2013\u2014\u2018-\u201e…¼½¾]|[²³](?![a-z])|£(?![^\W\d])|(?<!\w)[¿¡]"  # noqa: RUF001
)


def codec_named(name: object) -> str:
    """Python's own name for the encoding that a user names."""
    Unreadable.refuse(name)
    try:
        codec = re.sub(r"^windows[- ]?", "cp", str(name).strip().lower())
        "a".encode(codec)  # refuses codecs such as base64, which are not for text
        return codecs.lookup(codec).name
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(name)} is not an encoding. Use one such as utf-8, cp1250 or cp949") from None


def decoded(contents: Mapping[Path, bytes], encoding: str | None = None) -> list[str]:
    """`encoding` is for the files that are not Unicode, since what we write is UTF-8 whatever the setting says.

    Without it, those files are judged together, so that a name reads the same in each.
    """
    unicode = {path: _unicode_encoding(content) for path, content in contents.items()}
    legacy = {path: content for path, content in contents.items() if unicode[path] is None}
    if legacy and not encoding:
        for path, content in legacy.items():
            _refuse_damaged_utf8(path, content)
    code_page = encoding or (_likeliest_code_page(b"\n".join(legacy.values())) if legacy else "utf-8")
    texts = {
        path: _text(path, content, unicode[path] or code_page, bool(encoding) and path in legacy)
        for path, content in contents.items()
    }
    if legacy and not encoding:
        _announce({path: texts[path] for path in legacy}, code_page)
    return list(texts.values())


def _text(path: Path, content: bytes, encoding: str, is_stated: bool) -> str:
    try:
        text = content.decode(encoding).removeprefix("\ufeff")
    except UnicodeError as error:
        if is_stated:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{path}, line {line}: this is not {encoding}, as the setting encoding says. Mend the setting, or "
                "save the file as UTF-8"
            ) from None
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not text, or not in an encoding that can be told. Save it as UTF-8")
    return text


def _refuse_damaged_utf8(path: Path, content: bytes) -> None:
    """It would decode under some code page without an error, and give nonsense."""
    as_utf8 = content.decode("utf-8", "replace")
    if b"\0" not in content and len(_BEYOND_ASCII.findall(as_utf8)) > 5 * as_utf8.count("\ufffd"):
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise InputError(
            f"{path}, line {line}: the file is UTF-8, but a byte here is not. Type the line again, and save it as UTF-8"
        )


def _announce(texts: Mapping[Path, str], code_page: str) -> None:
    """One warning, since one guess covers all the files."""
    first, *others = texts
    cells = [cell.strip() for cell in _SEPARATORS.split(texts[first]) if not cell.isascii()]
    sample = listed([quoted(plain_spaces(cell)) for cell in list(dict.fromkeys(cells))[:3]])
    also = f", like {listed([path.name for path in others])}" if others else ""
    setting = f", or add the setting encoding to the shop: {code_page} if it is right, or another such as " + (
        "cp1250" if code_page == "cp1252" else "cp1252"
    )
    message = (
        f"{first}: this is not UTF-8{also}, so its encoding is a guess. Read as {code_page} "
        f"({_CODE_PAGES[code_page]}), it holds {sample}. To be sure, save it as UTF-8"
    )
    warnings.warn(message + setting * (first.suffix.lower() not in (".toml", ".json")), InputWarning, stacklevel=3)


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 6 > 3 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if _can_decode(content, "utf-8") else None


def _likeliest_code_page(content: bytes) -> str:
    """A few names are little for chardet to go by, so the two commonest code pages get the benefit of the doubt."""
    import chardet

    possible = [page for page in _CODE_PAGES if _can_decode(content, page)]
    if not possible:
        return "cp1252"
    # Headers, numbers and repeats say nothing about the language.
    cells = dict.fromkeys(cell for cell in re.split(_SEPARATORS.pattern.encode(), content) if not cell.isascii())
    sample = b"\n".join(cells)[:_MOST_BYTES_JUDGED]
    scores = dict.fromkeys(possible, 0.0)
    for found in chardet.detect_all(
        sample, ignore_threshold=True, max_bytes=_MOST_BYTES_JUDGED, include_encodings=possible, compat_names=False
    ):
        page = "cp950" if found["encoding"] == "big5hkscs" else found["encoding"]
        if page in scores:
            scores[page] = found["confidence"]
    for page in scores:
        if _looks_garbled(sample.decode(page, "ignore")):
            scores[page] = scores[page] / 10 - 0.001
    if "cp1252" in scores and _looks_western(sample.decode("cp1252")):
        return "cp1252"
    if "cp1252" in scores:
        scores["cp1252"] *= 0.8  # or Turkish often passes for Icelandic
    if "gb18030" in scores and _looks_chinese(sample.decode("gb18030", "ignore")):
        scores["gb18030"] = 2 * scores["gb18030"] + 0.01
    return max(scores, key=scores.__getitem__)


def _looks_garbled(text: str) -> bool:
    words = [word for word in text.split() if not word.isascii()]
    return 4 * sum(bool(_GARBLE.search(word)) for word in words) > len(words)


def _looks_western(text: str) -> bool:
    """Whether nearly every word could be spelt in some Western language."""

    def is_western(word: str) -> bool:
        accents = set(_BEYOND_ASCII.findall(_WESTERN_SIGNS.sub("", word).lower()))
        is_lone_sign_or_among_ascii = len(word) == 1 or len(_BEYOND_ASCII.findall(word)) < len(word)
        return (
            is_lone_sign_or_among_ascii
            and not re.search(r"[^\x00-\x7f]{4}", word)
            and any(accents <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
        )

    words = [word for word in re.split(r"[\s\-_/]+", text) if not word.isascii()]
    return sum(map(is_western, words)) >= 0.9 * len(words)


def _looks_chinese(text: str) -> bool:
    """Whether it is mostly in the commoner half of GB2312."""
    letters = "".join(_BEYOND_ASCII.findall(text))
    return sum(lead <= 0xD7 for lead in letters.encode("gb2312", "ignore")[::2]) >= 0.75 * len(letters)


def _can_decode(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
