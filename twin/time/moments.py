"""A time that remembers the date it was typed as."""

from datetime import date
from typing import Annotated, Any, Self, TypeAlias

from pydantic import ValidationInfo, WrapValidator

from twin.basics.checked import WHOLE_DOCUMENT
from twin.basics.coercion import Takes
from twin.basics.fields import Amount, Number, iso_date
from twin.basics.words import quoted


class DatedTime(float):
    """Working time alone would lose the date: all of a weekend is one instant."""

    typed: date

    @classmethod
    def of(cls, working_time: float, typed: date) -> Self:
        time = cls(working_time)
        time.typed = typed
        return time


def _keeping_the_date(value: object, check: Any, info: ValidationInfo) -> float | date:
    """A row that is made on its own keeps a date as it is, until a shop's calendar turns it into working time."""
    if info.context != WHOLE_DOCUMENT:
        if typed := iso_date(value):
            return typed
        if isinstance(value, str):
            raise ValueError(f"{quoted(value)} is neither a number nor a date. Write it like 480 or 2027-03-01 14:00")
    checked: float = check(value)
    return value if isinstance(value, DatedTime) else checked


When: TypeAlias = float | date | str
_FromTheStart = Annotated[Amount, WrapValidator(_keeping_the_date)]
Moment: TypeAlias = Takes[When, _FromTheStart]
OptionalMoment: TypeAlias = Takes[When | None, _FromTheStart | None]
DueMoment: TypeAlias = Takes[When, Annotated[Number, WrapValidator(_keeping_the_date)]]
"""It may lie before the start."""
