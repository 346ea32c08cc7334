"""Units as people write them in headers, and what a column measures."""

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

EITHER = "either"
_WORDS: dict[tuple[str, Fraction | int], str] = {
    ("time", Fraction(1, 1000)): "ms",
    ("time", 1): "s sec secs second seconds sek 秒",
    ("time", 60): "min mins minute minutes minuten 分 分钟",
    ("time", 3600): "h hr hrs hour hours std 小时",
    ("pieces", 1): "pc pcs piece pieces part parts unit units ea each stk stück szt 件 个",
    ("shots", 1): "shot shots cycle cycles stroke strokes hit hits",
    ("money", 1): "$ € £ ¥ 元 zł kr usd eur euro euros gbp cny rmb jpy chf pln czk inr krw mxn brl cad aud cost",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_MULTIPLES = {"k": 1000, "thousand": 1000, "thousands": 1000, "000": 1000, "million": 10**6, "millions": 10**6}
_SIDE = re.compile(r"(?:[x*\u00d7] ?)?(?:(10{0,6}|000)s?(?!\w*\d)|(k|thousands?|millions?))? ?(?:of )?(.*)")
CLOCKS = {"h:mm": 60, "hh:mm": 60, "h:mm:ss": 60, "hh:mm:ss": 60, "m:ss": 1, "mm:ss": 1}
"""The seconds in the last part of 1:30."""
_NO_UNIT = re.compile(r"optional|required|date|date.?time|(?:dd|mm|yy|yyyy)[-/.][-/.dmyhs: ]+")


class Dimension(NamedTuple):
    """What a column measures: "time", "pieces", "shots", "money" or EITHER, perhaps per another of them."""

    of: str
    per: str | None = None
    time_unit: str | None = None
    """Set where the column keeps one unit of time, whatever the file's is."""
    chosen_by: str | None = None
    """The column that says, row by row, what EITHER is. Where it is empty and no unit says, EITHER is time."""
    is_compared: bool = False
    """Whether the columns of this dimension are compared with each other, as an age is with its limit."""


class Unit(NamedTuple):
    """`size` counts time in seconds. A side that is None was left unsaid."""

    of: str | None = None
    per: str | None = None
    size: Fraction = Fraction(1)


@lru_cache(1024)
def unit_of(text: str) -> Unit | None:
    text = unicodedata.normalize("NFKC", text).casefold().strip().removeprefix("in ")
    if _NO_UNIT.fullmatch(text):
        return Unit()
    if text in CLOCKS:
        return Unit("time", None, Fraction(0))  # a bare number under such a header has no size
    text = re.sub(r"(?<=\d)[,. '](?=000)|['.]", "", text.replace("_", " "))
    top, *rest = re.split(r"/|\bper\b", text, maxsplit=1)
    above, below = _side(top.strip()), _side("".join(rest).strip())
    if not text or above is None or below is None:
        return None
    return Unit(above[0], below[0], above[1] / below[1])


def _side(text: str) -> tuple[str | None, Fraction] | None:
    if text in _MEANINGS:
        return _MEANINGS[text][0], Fraction(_MEANINGS[text][1])
    match = _SIDE.fullmatch(text)
    if not match or (match[3] and match[3] not in _MEANINGS):
        return None
    multiple = match[1] or match[2] or "1"
    measure, size = _MEANINGS.get(match[3], (None, 1))
    return measure, Fraction(size) * (_MULTIPLES.get(multiple) or int(multiple))


def splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit. Whatever stands in brackets is taken for a unit."""
    header = unicodedata.normalize("NFKC", header[:100]).strip().rstrip("*: ")
    if match := re.fullmatch(r"(.+?)\s*[(\[]\s*(.+?)\s*[)\]]", header, re.S):
        yield match[1], match[2]
        return
    for gap in re.finditer(r"[\s_,]+|(?=/)", header):
        if unit_of(rest := header[gap.end() :].replace("_", " ")):
            yield header[: gap.start()], rest
        if rest.startswith("/") and unit_of(rest[1:]):  # "setup / h", as scientists write it
            yield header[: gap.start()], rest[1:].strip()


def fits(unit: Unit | None, dimension: Dimension) -> bool:
    return unit is not None and all(
        said in (None, wanted) or (wanted == EITHER and said in ("time", "shots"))
        for said, wanted in ((unit.of, dimension.of), (unit.per, dimension.per))
    )


def examples(dimension: Dimension) -> str:
    if dimension.per == "time":
        return "per s, per min or per h"
    return {"time": "s, min or h", "pieces": "pcs or 1000", "money": "EUR or $"}.get(dimension.of, "shots, s, min or h")


def mentions_a_unit(text: str) -> bool:
    return bool(
        re.search(r"\b(?:in|per) (?:s|h|secs?|seconds?|mins?|minutes?|hrs?|hours?|thousands|1000s?)\b", text, re.I)
    )
