"""The setters and benches in a schedule made elsewhere: too much work at once, and the waits that they explain."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from twin.basics.words import counted, listed, quoted
from twin.checks.schedule import Entry, tolerance
from twin.checks.schedule_reading import Reading
from twin.checks.verdict import Violation


def setter_violations(reading: Reading) -> Iterator[Violation]:
    """Judged by the setup rows that are given. A setter stays with a setup that is paused."""
    hall = reading.hall
    latest: dict[str, Entry] = {}
    for entry in reading.entries if hall.setters else ():
        setup, machine = entry.activity, entry.activity.machine or ""
        if (
            setup.kind != "setup"
            or setup.duration <= 0
            or not setup.needs_setter
            or (stage := hall.stage_of[machine]) not in hall.setters
        ):
            continue
        others = (latest[name] for name in hall.stages[stage] if name != machine and name in latest)
        busy = [
            each
            for each in others
            if reading.exceeds(each.activity.end - setup.start, each.activity.duration, setup.start)
        ]
        if len(busy) >= (count := hall.setters[stage]) and not setup.in_progress:
            free = sorted(each.activity.end for each in busy)[-count]
            rows = listed([f"row {each.row}" if each.row else f"the setup on {each.activity.machine}" for each in busy])
            text = f"finds no setter free: {quoted(stage)} has {counted(count, 'setter')}, busy with {rows}"
            yield reading.violation(
                "setters", entry, free - setup.start, f"{text}. Start it at {reading.when(free)} or later"
            )
        latest[machine] = entry


def bench_violations(reading: Reading) -> Iterator[Violation]:
    """A mould keeps its bench while its service is paused."""
    hall, busy = reading.hall, list[Entry]()
    for entry in reading.entries if (count := hall.shop.benches) else ():
        if not (work := entry.activity).is_off_the_machine(hall) or work.duration <= 0:
            continue
        busy = [
            each for each in busy if reading.exceeds(each.activity.end - work.start, each.activity.duration, work.start)
        ]
        if count and len(busy) >= count and not work.in_progress:
            free = sorted(each.activity.end for each in busy)[-count]
            moulds = listed([quoted(each.activity.mould) for each in busy])
            text = (
                f"finds no bench free: the toolroom has {count:,}, busy with {moulds}. Start it at {reading.when(free)}"
            )
            yield reading.violation("benches", entry, free - work.start, f"{text} or later")
        busy.append(entry)


class SetterWaits:
    """A setup may wait for a setter, or for its turn: so until another of its stage ends, or starts."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._logged: dict[str | None, list[float]] = defaultdict(list)
        self._unlogged: dict[str | None, float] = {}
        """For each machine, the latest that a setup with no row can have ended."""
        set_up = set()
        for each in (entry.activity for entry in reading.entries):
            if each.kind == "setup":
                self._logged[each.machine] += each.start, each.end
                set_up.add(each.machine)
            elif each.kind == "run":
                if each.setup_time and each.machine not in set_up:
                    self._unlogged[each.machine] = each.start
                set_up.discard(each.machine)
        for times in self._logged.values():
            times.sort()

    def excused_until(self, machine: str, latest: float) -> float:
        """For a setup that started no later than that."""
        hall, found = self._reading.hall, -math.inf
        if (stage := hall.stage_of[machine]) not in hall.setters:
            return found
        for other in (name for name in hall.stages[stage] if name != machine):
            times = self._logged[other]
            if count := bisect_right(times, latest + tolerance(hall, self._reading.schedule, latest)):
                found = max(found, times[count - 1])
            found = max(found, min(latest, self._unlogged.get(other, -math.inf)))
        return found
