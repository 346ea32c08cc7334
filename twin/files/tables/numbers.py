"""Numbers as people type them: with a decimal comma or point, and with or without thousands separators."""

import re
import unicodedata
from collections.abc import Iterable

from twin.basics.fields import Unreadable
from twin.basics.words import quoted

MARKS = {"point": ".", "comma": ","}
_GAPS = " '\u2019"
_PLAIN_DECIMAL = re.compile(r"\d{1,30}\.(?:\d\d?|\d{4,30})", re.ASCII)
"""Most cells of a long log, and quick to tell: three decimals could be thousands, but no other count can."""
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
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
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if len(text) < 60 and form.fullmatch(text)
    }


def marks_in_use(texts: Iterable[dict[str, float]]) -> set[str]:
    """The decimal marks that some of these readings leave no doubt about."""
    return {mark for reading in texts if len(reading) == 1 for mark in reading}


def number_from(text: str, reading: dict[str, float], marks: set[str], is_whole: bool, delimiter: str | None) -> object:
    """Only a form such as 1,234 or 1.234 can mean two things. `marks` is what the rest of the data says."""
    values = set(reading.values())
    if is_whole and any(value.is_integer() for value in values):
        values = {value for value in values if value.is_integer()}
    if len(values) == 1:
        value = values.pop()
    elif len(marks) == 1:
        value = reading[next(iter(marks))]
    elif not marks and is_whole:
        value = max(values, key=abs)
    elif not marks and delimiter == ";" and "," in text:  # Excel writes semicolons where the comma is the decimal mark
        value = reading[","]
    elif not marks and (delimiter == "," or (delimiter != ";" and "." in text)):
        value = reading["."]
    else:
        both = " or ".join(f"{value:g}" for value in sorted(values))
        return Unreadable(f"{quoted(text)} could be {both}. Add the setting decimal, as point or comma, to the shop")
    return int(value) if value.is_integer() and abs(value) < 1e16 else value
