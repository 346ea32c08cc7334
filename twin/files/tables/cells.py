"""What a cell's format adds to its value."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

from twin.basics.fields import Unreadable

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|.', re.I)
_NOISE = 1e-12


class Shown(NamedTuple):
    """A number with a format. What the format means depends on the column."""

    value: float
    format: str

    def __str__(self) -> str:
        return str(self.value)


class Measured(NamedTuple):
    """A number whose format writes a word beside it, as in 45 "s"."""

    value: float
    unit: str


def as_meant(cell: object, kind: str, has_unit: bool) -> object:
    """The cell as a column of this kind takes it."""
    if isinstance(cell, Shown):
        tokens = _tokens(cell.format)
        if kind == "name":
            return _as_name(cell.value, tokens)
        if "%" in tokens and kind != "share":
            return Unreadable(
                f"the cell shows the percentage {cell.value * 100:.10g}%, which is {cell.value:.10g}. "
                "Type the amount itself, and format the cell as a number"
            )
        # A comma after the digits shows thousands, so a "k" beside it is not the unit of the value.
        word = "".join(_literal(token) for token in tokens if token[0] in '"\\').strip()
        if has_unit and word and not re.search(r"[0#],+(?![0#,])", cell.format):
            return Measured(without_noise(cell.value) if kind == "whole" else cell.value, word)
        cell = cell.value
    return without_noise(cell) if isinstance(cell, float) and kind in ("whole", "name") else cell


def as_shown(cell: Shown) -> object:
    """With its percent sign, currency, rounding and thousands, as in 15% or €1,250.50."""
    tokens = _tokens(re.sub(r"\[\$([^-\]]+)[^\]]*\]", r'"\1"', cell.format))
    digits = [index for index, token in enumerate(tokens) if token in ("0", "#")]
    pattern = "".join(tokens[digits[0] : digits[-1] + 1]) if digits else ""
    if not (match := re.fullmatch(r"#*(,?)#*0(?:\.(0+))?", pattern)) or "," in tokens[digits[-1] :]:
        return _as_name(cell.value, tokens)
    before, after = ("".join(map(_literal, part)) for part in (tokens[: digits[0]], tokens[digits[-1] + 1 :]))
    value = Decimal(f"{cell.value * (100 if '%' in tokens else 1):.15g}")
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{before}{value:{match[1]}.{len(match[2] or '')}f}{after}"


def without_noise(value: float) -> float:
    """Excel shows 3000 * 1.1 as 3300, but stores 3300.0000000000005."""
    if abs(value) < 1e11 and abs(value - round(value)) <= _NOISE * abs(value):
        return round(value)
    return value


def shows_no_date(number_format: str) -> bool:
    return not {"d", "y"} & {token.lower() for token in _tokens(number_format)}


@lru_cache(256)
def _tokens(number_format: str) -> tuple[str, ...]:
    """Those of the part for positive numbers, without colours and padding."""
    tokens = [token for token in _TOKEN.findall(number_format) if token[0] not in "[_*"]
    return tuple(tokens[: tokens.index(";")] if ";" in tokens else tokens)


def _literal(token: str) -> str:
    return token[1:-1] if token[0] == '"' else token.removeprefix("\\")


def _as_name(value: float, tokens: tuple[str, ...]) -> object:
    """As in 007, 1001.10 or M-012. Digits that the format hides are kept, and thousands are never separated."""
    point = tokens.index(".") if "." in tokens else len(tokens)
    places = [index for index, token in enumerate(tokens[:point]) if token in ("0", "#") or token.lower() == "general"]
    if not places or not 0 <= value < 1e15 or {"%", "E", "e", "?", "@"} & set(tokens):
        return without_noise(value)
    digits, _, decimals = f"{value:.15g}".partition(".")
    digits = digits.zfill(tokens[:point].count("0"))
    decimals = decimals.ljust(tokens[point:].count("0"), "0")
    parts = ["" if token in ("0", "#", ",", ".") else _literal(token) for token in tokens]
    for index in reversed(places[1:]):
        digits, parts[index] = digits[:-1], digits[-1:]
    parts[places[0]] = digits
    parts[places[-1]] += "." * bool(decimals) + decimals
    return "".join(parts).strip()
