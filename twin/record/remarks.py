"""What is said of single rows, and how that is summed up in one warning."""

import warnings
from typing import NamedTuple

from twin.basics.errors import InputWarning
from twin.basics.words import counted


class Remark(NamedTuple):
    """About one row: a few words that it shares with others of its kind, and then the place and the detail."""

    reason: str
    detail: str


def summarised(remarks: list[Remark], most_named: int = 3) -> list[str]:
    """A count for each reason, and its first few rows."""
    lines = []
    for reason in dict.fromkeys(remark.reason for remark in remarks):
        details = [remark.detail for remark in remarks if remark.reason == reason]
        lines.append(f"{reason}: {counted(len(details), 'row')}")
        lines += [f"  {detail}" for detail in details[:most_named]]
        lines += [f"  ... and {len(details) - most_named:,} more"] * (len(details) > most_named)
    return lines


def warn_of(heading: str, remarks: list[Remark], most_named: int = 3) -> None:
    if remarks:
        warnings.warn("\n".join([heading, *summarised(remarks, most_named)]), InputWarning, stacklevel=2)
