"""Times in the hour that occurs twice when the clocks go back."""

import warnings
from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from twin.basics.errors import InputWarning
from twin.files.tables.sheets import Sheet

_Cell = tuple[datetime, int, str]
"""A time, with its row's index and its column."""


def settle_repeated_hour(sheet: Sheet, zone: ZoneInfo) -> None:
    """In place. Where a machine's rows step back once within that hour, what follows is in the second one."""
    cells = [
        (moment, index, key)
        for index, row in enumerate(sheet.rows)
        for key in ("start", "end")
        if isinstance(moment := row.get(key), datetime) and moment.tzinfo is None
    ]
    twice = {moment for moment in {cell[0] for cell in cells} if _occurs_twice(moment, zone)}
    if not twice:
        return
    days = {moment.date() for moment in twice}
    chains: dict[object, list[_Cell]] = defaultdict(list)
    for cell in (cell for cell in cells if cell[0].date() in days):
        row = sheet.rows[cell[1]]
        # Stops and services may go on beside a run, so they follow no other row.
        is_in_turn = row.get("activity", "run") in ("run", "setup")
        chains[(row.get("replication"), row.get("machine") if is_in_turn else cell[1], cell[0].date())].append(cell)
    unsettled: list[_Cell] = []
    for chain in chains.values():
        steps = [at for at, (before, after) in enumerate(pairwise(chain), 1) if after[0] < before[0]]
        if len(steps) == 1 and {chain[steps[0] - 1][0], chain[steps[0]][0]} <= twice:
            for moment, index, key in chain[steps[0] :]:
                sheet.rows[index][key] = moment.replace(fold=int(moment in twice))
        else:
            unsettled += [cell for cell in chain if cell[0] in twice]
    if unsettled:
        moment, index, key = min(unsettled, key=lambda cell: cell[1])
        more = f" (and {len(unsettled) - 1:,} more like it)" if len(unsettled) > 1 else ""
        second = moment.replace(tzinfo=zone, fold=1).isoformat(" ", "minutes")
        message = (
            f"{sheet.place(index, key)}{more}: {moment:%Y-%m-%d %H:%M} occurs twice, as the clocks go back, and is "
            f"taken as the first. For the second, write {second}"
        )
        warnings.warn(message, InputWarning, stacklevel=2)


def _occurs_twice(moment: datetime, zone: ZoneInfo) -> bool:
    first, second = zone.utcoffset(moment), zone.utcoffset(moment.replace(fold=1))
    return first is not None and second is not None and first > second
