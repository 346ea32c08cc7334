"""How a plant writes numbers and dates, for the cases that its tables do not settle."""

from typing import Literal

from twin.basics.checked import Record


class Habits(Record):
    """They stand among a shop's settings and apply to its logs too, but they are no part of the shop."""

    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
