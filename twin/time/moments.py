"""A time that remembers the date it was typed as."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import WrapValidator

from twin.basics.fields import Amount, Number


class DatedTime(float):
    """Working time alone would lose the date: all of a weekend is one instant."""

    typed: date

    @classmethod
    def of(cls, working_time: float, typed: date) -> Self:
        time = cls(working_time)
        time.typed = typed
        return time


def _keeping_the_date(value: object, check: Any) -> float:
    checked: float = check(value)
    return value if isinstance(value, DatedTime) else checked


Moment = Annotated[Amount, WrapValidator(_keeping_the_date)]
DueMoment = Annotated[Number, WrapValidator(_keeping_the_date)]
"""It may lie before the start."""
