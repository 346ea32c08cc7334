"""Numbers and lists as people read them."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def quoted(value: object) -> str:
    """A value from a user's file, short and safe to print."""
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, str | bool) or value is None:
        text = json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace").decode()
    else:
        text = str(value)
    return text if len(text) <= 80 else text[:76] + "..."


def number(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, with thousands separators and no exponent."""
    if abs(value) < 1e-9:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: float, noun: str) -> str:
    return f"{number(count, 2)} {noun if count == 1 else noun + 's'}"


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each repeat."""
    labels: list[str] = []
    for name in names:
        candidates = (name, *(f"{name} ({count})" for count in range(2, len(labels) + 2)))
        labels.append(next(label for label in candidates if label not in labels))
    return labels


def listed(items: Sequence[str], joiner: str = "and", most: int = 8) -> str:
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)
