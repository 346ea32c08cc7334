"""Numbers as people type them: with a decimal comma or point, and with or without thousands separators."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from twin.basics.fields import Unreadable
from twin.basics.words import quoted

MARKS = {"point": ".", "comma": ","}
_MARK_BESIDE = {",": ".", ";": ","}
"""Excel writes semicolons where the comma is the decimal mark."""
_GAPS = " '\u2019"
_PLAIN_DECIMAL = re.compile(r"\d{1,30}\.(?:\d\d?|\d{4,30})", re.ASCII)
"""Most cells of a long log, and quick to tell: three decimals could be thousands, but no other count can."""
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"  # a mantissa has no thousands
        rf"|[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+(?:[{mark}]\d*)?)"
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark with which the text makes sense."""
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_FORMS, float(text))
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if re.fullmatch(r"\d[\d.,' ]*-", text):  # as some ERP systems print a negative count
        text = "-" + text[:-1]
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if len(text) < 60 and form.fullmatch(text)
    }


def marks_in_use(texts: Iterable[dict[str, float]]) -> set[str]:
    """The decimal marks that some of these readings leave no doubt about."""
    return {mark for reading in texts if len(reading) == 1 for mark in reading}


class Evidence(NamedTuple):
    """The decimal marks that are in use around a column, and what else bears on its own."""

    column: set[str]
    file: set[str]
    like_files: set[str]
    stated: str | None
    delimiter: str | None


def read_column(
    texts: Mapping[str, dict[str, float]], is_whole: bool, evidence: Evidence
) -> tuple[dict[str, object], dict[str, str]]:
    """The value of each text, and what to say about those that are guesses."""
    values: dict[str, object] = {}
    guesses = {}
    # Among counts, 1.200 can only be thousands, and so shows what 20.000 is.
    counts = (
        marks_in_use({m: v for m, v in each.items() if v.is_integer()} for each in texts.values() if len(each) == 2)
        if is_whole
        else set()
    )
    for text, reading in texts.items():
        value = reading.get(".", reading.get(",", 0.0))
        if reading.get(",", value) != value:  # only a form such as 1,234 or 1.234 can mean two things
            mark, is_sure = _mark_of_count(text, reading, counts, evidence) if is_whole else _mark(text, evidence)
            if mark is None:
                both = " or ".join(f"{each:g}" for each in sorted(reading.values()))
                cure = "Add the setting decimal, as point or comma, to the shop"
                values[text] = Unreadable(f"{quoted(text)} could be {both}. {cure}")
                continue
            value = reading[mark]
            if not is_sure:
                other = sum(reading.values()) - value
                cure = "" if evidence.stated else ", or add the setting decimal, as point or comma, to the shop"
                guesses[text] = (
                    f"{quoted(text)} is read as {value:g}, but could be {other:g}. Write it with no thousands "
                    f"separator and not three decimals{cure}"
                )
        values[text] = int(value) if value.is_integer() and abs(value) < 1e16 else value
    return values, guesses


def _mark(text: str, evidence: Evidence) -> tuple[str | None, bool]:
    """The decimal mark, and whether it is beyond fair doubt."""
    column, file, like_files, stated, delimiter = evidence
    usual = _MARK_BESIDE.get(delimiter or "")
    is_plain_csv = delimiter == "," and "." in text
    if own := _only(column or file):
        if stated:
            return own, own == stated or (own == "." and is_plain_csv)
        return own, bool(column) or usual in (own, None)
    if stated == "," and is_plain_csv and not text.endswith("0") and "," not in file | like_files:
        return (".", True) if like_files else (",", False)  # we write points whatever the setting says
    if stated:
        return stated, True
    if column:  # it holds both marks
        return None, False
    if is_plain_csv:  # as programs write it, but they seldom pad with zeros
        return ".", not text.endswith("00") and "," not in file | like_files
    if mark := _only(like_files):
        return mark, mark == usual
    if delimiter == ";":
        return "," if "," in text else None, False
    return "." if delimiter == "," or "." in text else None, False


def _mark_of_count(text: str, reading: dict[str, float], counts: set[str], evidence: Evidence) -> tuple[str, bool]:
    """A count has no decimals, unless a program pads it with zeros."""
    grouping = "," if "." in text else "."
    known = _only(evidence.column) or evidence.stated or _only(evidence.file)
    if not all(value.is_integer() for value in reading.values()):
        return grouping, known in (grouping, None)
    if mark := _only(evidence.column | counts) or evidence.stated:
        return mark, True
    if known:
        return known, known == grouping
    return grouping, evidence.delimiter == "," and "," in text


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None
