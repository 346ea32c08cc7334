"""The kinds of value that users' files hold. Each check says what is wrong in a planner's words."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated, Any

from pydantic import BeforeValidator

from twin.basics.words import quoted

FORMAT = 1
SHOP_FORMAT = 2
"""From this on, a shop's tables may have the sheets and columns for scrap, families, stock and overhauls."""
SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
LARGEST_NUMBER = 1e15
"""Whole numbers are exact in a float up to about here, and sums of products of them cannot overflow."""

UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Unreadable:
    """Stands in for a value that a reader could not convert, so that it is reported along with all other mistakes."""

    reason: str

    @staticmethod
    def refuse(value: object) -> None:
        if isinstance(value, Unreadable):
            raise ValueError(value.reason)


def plain_value(value: Any) -> object:
    """Python's own value for a scalar of numpy or pandas. NaT is None."""
    if not type(value).__module__.startswith(("numpy", "pandas")) or getattr(value, "ndim", None):
        return value
    if isinstance(value, datetime):
        return value.to_pydatetime(warn=False) if value == value else None  # type: ignore[attr-defined]
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind == "M":
        return (value if value.dtype.name.endswith("[D]") else value.astype("datetime64[us]")).item()
    if kind == "f":
        return float(str(value))  # or a float32's 0.3 would be 0.30000001
    return value.item() if kind in ("b", "i", "u", "U") else value


def iso_date(value: object) -> date | None:
    """A date, or a date-time, from itself or from ISO 8601 text."""
    if type(value) not in (str, float, int, date, datetime):
        value = plain_value(value)
    if isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value):
        text = value.strip()
        try:
            if text[11:] in ("24:00", "24:00:00"):
                return datetime.fromisoformat(text[:10]) + timedelta(days=1)
            return date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
        except (ValueError, OverflowError):
            return None
    return value if isinstance(value, date) else None


def plain_spaces(name: str) -> str:
    """A no-break space, as pasted from a web page, looks like any other. So does an accent stored apart."""
    return unicodedata.normalize("NFC", name).replace("\u00a0", " ").strip()


def _name(value: object) -> str:
    Unreadable.refuse(value)
    if not isinstance(value, str | bool) and isinstance(value, numbers.Integral):
        return str(value)
    if not isinstance(value, str):
        raise ValueError(f"{quoted(value)} is not a name. Write it as text, in quotes")
    if not value.strip():
        raise ValueError(f"{quoted(value)} is empty. Give a name")
    if UNPRINTABLE.search(value):
        raise ValueError(f"{quoted(value)} holds a control character. Type the name again")
    return plain_spaces(value)


def finite(value: object) -> float:
    if type(value) is float and abs(value) <= LARGEST_NUMBER:
        return value
    Unreadable.refuse(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{quoted(value)} is not a number. Write digits only, such as 12.5, with no quotes or unit")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{quoted(value)} is not a finite number. Give an ordinary one")
    if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER:  # type: ignore[operator]
        raise ValueError(f"{quoted(value)} is too large. Keep it within {LARGEST_NUMBER:.0e}")
    return float(value)


def _amount(value: object) -> float:
    if (amount := finite(value)) < 0:
        raise ValueError(f"{quoted(value)} is negative. Use 0 or more")
    return amount


def _positive(value: object) -> float:
    if (amount := finite(value)) < 1 / LARGEST_NUMBER:
        raise ValueError(f"{quoted(value)} is too small. Use a number above 0")
    return amount


def _share(value: object) -> float:
    if isinstance(value, str) and (match := re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%\s*", value)):
        share = float(match[1].replace(",", ".")) / 100
    else:
        share = _amount(value)
    if share >= 1:
        raise ValueError(f'{quoted(value)} is the whole or more. Give a share below 1, such as 0.02 or "2%"')
    return share


def _whole(value: object, least: int) -> int:
    amount = finite(value)
    if amount < least or not amount.is_integer():
        raise ValueError(f"{quoted(value)} cannot be used. Give a whole number, {least} or more")
    return int(amount)


def _flag(value: object) -> bool:
    Unreadable.refuse(value)
    if not isinstance(value := plain_value(value), bool):
        raise ValueError(f"{quoted(value)} is neither true nor false. Write one of them, with no quotes")
    return value


def _format(value: object, newest: int = FORMAT) -> int:
    if (version := _whole(value, 1)) > newest:
        raise ValueError(f"format {version} is newer than this mouldtwin reads ({newest}). Upgrade mouldtwin")
    return version


Name = Annotated[str, BeforeValidator(_name)]
Number = Annotated[float, BeforeValidator(finite)]
Amount = Annotated[float, BeforeValidator(_amount)]
Positive = Annotated[float, BeforeValidator(_positive)]
Share = Annotated[float, BeforeValidator(_share)]
Count = Annotated[int, BeforeValidator(lambda value: _whole(value, 1))]
Whole = Annotated[int, BeforeValidator(lambda value: _whole(value, 0))]
Flag = Annotated[bool, BeforeValidator(_flag)]
Format = Annotated[int, BeforeValidator(_format)]
ShopFormat = Annotated[int, BeforeValidator(lambda value: _format(value, SHOP_FORMAT))]
