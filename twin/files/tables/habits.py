"""How a plant writes numbers, dates and text, for the cases that its tables do not settle."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from twin.basics.checked import Record
from twin.files.encodings import codec_named


class Habits(Record):
    """They stand among a shop's settings and apply to its logs too, but they are no part of the shop."""

    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal["point", "comma"] | None = None
    quantities: Literal["gross", "net"] | None = None
    """Net quantities are what is still open when the shop is replanned, so the record is not taken off again."""
    encoding: Annotated[str, BeforeValidator(codec_named)] | None = None
