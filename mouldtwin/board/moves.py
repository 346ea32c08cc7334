"""Drag an order to another place or machine."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from mouldtwin.board.snapshot import Snapshot
from optimizer.changes.locks import movable_runs
from twin.basics.checked import Record
from twin.basics.errors import InputError
from twin.basics.words import listed
from twin.plant.hall import Hall, Operation
from twin.plant.options import Option
from twin.runtime.budget import Budget

if TYPE_CHECKING:
    from optimizer.changes.rearranger import Rearranger


class Move(Record):
    """All of the order's runs at the machine's stage that are not frozen go before a run there, or else last."""

    kind: Literal["move"]
    order: str
    machine: str
    before: tuple[str, int] | None = None
    """An order and a sublot."""

    def applied_to(self, now: Snapshot) -> Snapshot:
        from optimizer.changes.move import Destination, with_runs_moved

        hall, frozen = now.frozen, {each.number for each in now.frozen.frozen}
        at_stage = movable_runs(now.hall, now.plan, self.order, self.machine)
        if not (runs := [each for each in at_stage if each.order.name == self.order and each.number not in frozen]):
            raise InputError(f"{self.order} is frozen. Freeze less to move it.")
        options = self._options(hall, runs)
        queue = [each for each in at_stage if each.option.machine == self.machine]
        rest = [each for each in queue if each.order.name != self.order or each.number in frozen]
        place = self._place_in(rest)
        if queue == [*rest[:place], *runs, *rest[place:]]:
            raise InputError(f"{self.order} is there already.")
        self._refuse_to_overtake(hall, rest[place:], frozen)
        to = Destination(runs, options, rest[place - 1] if place else None, rest[place] if rest[place:] else None)
        if (plan := with_runs_moved(rearranger_of(now), now.plan, to)) is None:
            raise InputError(f"No valid plan was found with {self.order} there. Try another place.")
        if not now.keeps_what_is_frozen(plan):
            raise InputError(f"{self.order} would delay frozen work from there. Try another place, or freeze less.")
        where = f"before {to.before.order.name}" if to.before else "last"
        return replace(now, plan=plan, chosen=None, note=f"Moved {self.order} to {self.machine}, {where}.")

    def _options(self, hall: Hall, runs: Sequence[Operation]) -> list[Option]:
        """The mould that it has now comes first, so that it wins a tie."""
        order, visit = runs[0].order, hall.routes[runs[0].order.product][runs[0].visit]
        if (pin := hall.pins.get((self.order, visit.stage))) and (pin.rank or pin.machine != self.machine):
            raise InputError(f"{self.order} is locked on {pin.machine}. Unlock it first.")
        usable = hall.usable_options(order, visit, max(each.size for each in runs))
        if options := [each for each in usable if each.machine == self.machine]:
            return sorted(options, key=lambda each: each.mould != runs[0].option.mould)
        if hall.options_on(order.product, self.machine):
            reason = f"A sublot of {self.order} would wear out {self.machine} or its mould"
        elif moulds := list(dict.fromkeys(each.mould for each in visit.options if each.mould)):
            reason = f"{order.product} needs {listed(moulds, 'or')}, which {self.machine} does not take"
        else:
            reason = f"{self.machine} does not make {order.product}"
        raise InputError(f"{reason}. Use {listed(list(dict.fromkeys(each.machine for each in usable)), 'or')}.")

    def _place_in(self, queue: Sequence[Operation]) -> int:
        keys = [each.key[:2] for each in queue]
        if self.before is not None and self.before not in keys:
            raise InputError(f"{self.machine} has no such run of {self.before[0]} to put {self.order} before.")
        return len(keys) if self.before is None else keys.index(self.before)

    def _refuse_to_overtake(self, hall: Hall, behind: Sequence[Operation], frozen: set[int]) -> None:
        for each in behind:
            name, pin = each.order.name, hall.pins.get((each.order.name, each.option.stage))
            if each.number in frozen:
                raise InputError(f"{name} is frozen on {self.machine}. Put {self.order} after it, or freeze less.")
            if pin and pin.rank:
                raise InputError(
                    f"{name} is locked in its turn on {self.machine}. Put {self.order} after it, or unlock it."
                )


_latest: list[tuple[object, "Rearranger"]] = []
_building = threading.Lock()


def rearranger_of(now: Snapshot) -> "Rearranger":
    """Its tables take longer to build than a move does, so the latest is kept. Only one edit runs at a time."""
    from optimizer.changes.rearranger import rearranger_for
    from optimizer.local.cost_scale import in_ordinary_costs

    hall = now.frozen
    key = now.hall, list(hall.frozen), hall.needs_lists, hall.handout
    with _building:
        if not _latest or _latest[0][0] != key:
            _latest[:] = [(key, rearranger_for(in_ordinary_costs(hall)[0], Budget()))]
        return _latest[0][1]
