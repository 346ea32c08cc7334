"""The edits that need no search: locks, the freeze, downtime, and the choice of a plan."""

from dataclasses import replace
from typing import Literal

from mouldtwin.api.floor_inputs import moment_of
from mouldtwin.api.floor_memory import restated
from mouldtwin.board.moves import runs_at_the_stage
from mouldtwin.board.snapshot import Refusal, Snapshot
from twin.basics.checked import Record
from twin.basics.fields import Count, Whole
from twin.basics.words import counted, listed
from twin.plans.servicing import with_needed_services
from twin.plant.equipment import Downtime
from twin.plant.orders import Pin
from twin.progress.freezing import keeps_frozen_runs


class Lock(Record):
    """A pin. It gets a rank if only ranked orders come before it, since a rank means "first on the machine"."""

    kind: Literal["lock"]
    order: str
    machine: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        hall, order, machine = now.hall, self.order, self.machine
        runs = runs_at_the_stage(now, order, machine)
        if (used := list(dict.fromkeys(each.option.machine for each in runs if each.order.name == order))) != [machine]:
            raise Refusal(f"{order} runs on {listed(used)}, and a lock keeps it on one. Move it onto {machine} first.")
        others = [pin for pin in hall.shop.pins if pin != hall.pins.get((order, hall.stage_of[machine]))]
        ranks = {pin.order: pin.rank for pin in others if pin.machine == machine and pin.rank}
        queue = [each.order.name for each in runs if each.option.machine == machine and each.order.name not in ranks]
        if set(queue[: queue.count(order)]) == {order}:
            pin = Pin(order=order, machine=machine, rank=max(ranks.values(), default=0) + 1)
            note = f"Locked {order} on {machine}, as number {len(ranks) + 1} there."
        else:
            pin = Pin(order=order, machine=machine)
            note = f"Locked {order} on {machine}. To keep its turn too, lock the orders before it first, or freeze."
        return now.with_tables(note, pins=[*others, pin])


class Unlock(Record):
    kind: Literal["unlock"]
    order: str
    machine: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        pins = now.hall.shop.pins
        if not (gone := next((pin for pin in pins if (pin.order, pin.machine) == (self.order, self.machine)), None)):
            raise Refusal(f"{self.order} is not locked on {self.machine}.")
        # A rank puts an order before all that have none, so those behind this one would have to overtake it.
        behind = [pin for pin in pins if pin.machine == gone.machine and gone.rank and (pin.rank or 0) > gone.rank]
        kept = [pin.model_copy(update={"rank": None}) if pin in behind else pin for pin in pins if pin != gone]
        loosened = f" {listed([pin.order for pin in behind])} stay on it, in any turn." if behind else ""
        return now.with_tables(f"Unlocked {self.order} from {self.machine}.{loosened}", pins=kept)


class Freeze(Record):
    kind: Literal["freeze"]
    until: str | None

    def applied_to(self, now: Snapshot) -> Snapshot:
        if self.until is None:
            return replace(now, frozen_until=None, note="Nothing is frozen now.")
        time = moment_of(now.shop, self.until, "Freeze").time
        runs = counted(len(replace(now, frozen_until=time).frozen.frozen), "run")
        return replace(now, frozen_until=time, note=f"Froze {runs} from before {now.hall.shop.clock.moment(time)}.")


class Down(Record):
    """Work on the machine pauses. It stays there until it is moved, or the plan is improved."""

    kind: Literal["down"]
    machine: str
    start: str
    end: str

    def applied_to(self, now: Snapshot) -> Snapshot:
        shop = now.hall.shop
        if self.machine not in now.hall.machines:
            raise Refusal(f"The shop has no machine {self.machine}.")
        start, end = moment_of(now.shop, self.start, "From").time, moment_of(now.shop, self.end, "Until").time
        if end <= start:
            raise Refusal("No working time lies between those two. Give an end after the start, within a shift.")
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
            raise Refusal("There is no such stop.")
        note = f"Took back a stop of {rows.pop(self.index).of}."
        return _with_downtime(now, note, rows)


def _with_downtime(now: Snapshot, note: str, rows: list[Downtime]) -> Snapshot:
    """Work under way waits too. It may then take another machine, and wear another mould."""
    shop = restated(now.with_tables(note, downtime=rows).shop)
    plan = with_needed_services(shop.hall, now.plan) if shop.hall.shop.progress else now.plan
    return Snapshot(shop, plan, note, frozen_until=now.frozen_until)


class Choose(Record):
    kind: Literal["choose"]
    number: Count

    def applied_to(self, now: Snapshot) -> Snapshot:
        if now.front is None or self.number > len(now.front.plans):
            raise Refusal(f"There is no plan {self.number}. Press Improve to get plans to choose from.")
        plan = now.front.plans[self.number - 1]
        chosen = replace(now, plan=plan, chosen=self.number, note=f"Chose plan {self.number}.")
        if not (chosen.verdict.valid and keeps_frozen_runs(now.frozen, plan)):
            kept = "what is frozen" if chosen.verdict.valid else f"the lock on {chosen.verdict.violations[0].order}"
            raise Refusal(f"Plan {self.number} does not keep {kept}. Press Improve to get plans that do.")
        return chosen
