"""The edits that need no search: locks, the freeze, downtime, and the choice of a plan."""

from dataclasses import replace
from typing import Literal

from mouldtwin.api.floor_inputs import moment_of
from mouldtwin.board.snapshot import Snapshot
from optimizer.changes.freeze import delays, delays_in_words, under_freeze
from optimizer.changes.locks import locked, unlocked
from optimizer.changes.setters import with_setters_as_ready
from twin.basics.checked import Record
from twin.basics.errors import InputError
from twin.basics.fields import Count, Whole
from twin.basics.words import counted
from twin.plant.equipment import Downtime


class Lock(Record):
    kind: Literal["lock"]
    order: str
    machine: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        pins, note = locked(now.hall, now.plan, self.order, self.machine)
        return now.with_tables(note, pins=pins)


class Unlock(Record):
    kind: Literal["unlock"]
    order: str
    machine: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        pins, note = unlocked(now.hall, self.order, self.machine)
        return now.with_tables(note, pins=pins)


class Freeze(Record):
    kind: Literal["freeze"]
    until: str | None

    def applied_to(self, now: Snapshot) -> Snapshot:
        if self.until is None:
            return replace(now, frozen_until=None, frozen_starts={}, note="Nothing is frozen now.")
        time = moment_of(now.shop, self.until, "Freeze").time
        new = now.frozen_before(time)
        runs = counted(len(new.frozen.frozen), "run")
        return replace(new, note=f"Froze {runs} from before {now.hall.shop.clock.moment(time)}.")


class Down(Record):
    """Work on the machine pauses. It stays there until it is moved, or the plan is improved."""

    kind: Literal["down"]
    machine: str
    start: str
    end: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        shop = now.hall.shop
        if self.machine not in now.hall.machines:
            raise InputError(f"The shop has no machine {self.machine}.")
        start, end = moment_of(now.shop, self.start, "From").dated, moment_of(now.shop, self.end, "Until").dated
        if end <= start:
            raise InputError("No working time lies between those two. Give an end after the start, within a shift.")
        period = f"from {shop.clock.moment(start)} to {shop.clock.moment(end, True)}"
        note = f"{self.machine} is down {period}. Its work waits: move it, or press Improve."
        downtime = [*shop.downtime, Downtime(of=self.machine, start=start, end=end)]
        return _with_downtime(now, note, downtime)


class Up(Record):
    """Take a row out of the shop's downtime."""

    kind: Literal["up"]
    index: Whole

    def applied_to(self, now: Snapshot) -> Snapshot:
        rows = list(now.hall.shop.downtime)
        if self.index >= len(rows):
            raise InputError("There is no such stop.")
        note = f"Took back a stop of {rows.pop(self.index).of}."
        return _with_downtime(now, note, rows)


def _with_downtime(now: Snapshot, note: str, rows: list[Downtime]) -> Snapshot:
    shop = now.shop.edited("The shop", downtime=rows)
    plan = with_setters_as_ready(shop.hall, now.plan, now.verdict.activities)
    if not now.frozen_starts:
        return now.in_shop(shop, plan, note)
    new = now.in_shop(shop, under_freeze(shop.hall, plan, now.frozen_starts)[1], note)
    delayed = delays_in_words(new.hall, delays(new.hall, new.verdict.activities, new.frozen_starts))
    return replace(new, note=f"{note} {delayed}".strip())


class Choose(Record):
    kind: Literal["choose"]
    number: Count

    def applied_to(self, now: Snapshot) -> Snapshot:
        if now.front is None or self.number > len(now.front.plans):
            raise InputError(f"There is no plan {self.number}. Press Improve to get plans to choose from.")
        plan = now.front.plans[self.number - 1]
        chosen = replace(now, plan=plan, chosen=self.number, note=f"Chose plan {self.number}.")
        if not (chosen.verdict.valid and now.keeps_what_is_frozen(plan)):
            kept = "what is frozen" if chosen.verdict.valid else f"the lock on {chosen.verdict.violations[0].order}"
            raise InputError(f"Plan {self.number} does not keep {kept}. Press Improve to get plans that do.")
        return chosen
