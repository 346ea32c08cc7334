"""The nights and weekends that working time leaves out."""

from datetime import datetime, time, timedelta
from typing import Literal, NamedTuple

from twin.time.working_time import TooFar, WorkingTime

Kind = Literal["break", "night", "weekend", "closed"]
_DAY = timedelta(days=1)
_SATURDAY = 5


class Closure(NamedTuple):
    """In working time it is one instant."""

    time: float
    kind: Kind


def closures(working_time: WorkingTime | None, until: float) -> list[Closure]:
    """Those after the start. A whole day or more is a weekend, or else "closed"."""
    if not working_time:
        return []
    try:
        edges = [(at, working_time.date_of(at, True), opens) for at, opens in working_time.stretches(until) if at > 0]
    except TooFar:
        return []
    return [
        Closure(at, _kind(closes.replace(tzinfo=None), opens.replace(tzinfo=None)))
        for at, closes, opens in edges
        if opens.timestamp() - closes.timestamp() >= 1  # a clock change begins a stretch too
    ]


def _kind(closes: datetime, opens: datetime) -> Kind:
    days = [closes.date() + count * _DAY for count in range((opens.date() - closes.date()).days + 1)]
    if opens - closes >= _DAY:
        days_off = [day for day in days if closes <= datetime.combine(day, time(12)) < opens]
        return "weekend" if any(day.weekday() >= _SATURDAY for day in days_off) else "closed"
    return "night" if any(closes <= datetime.combine(day, time(3)) < opens for day in days) else "break"
