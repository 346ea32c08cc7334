"""What each machine is set up for, and where each mould is, as work goes by."""

from typing import NamedTuple

from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.orders import Changeover


class Setup(NamedTuple):
    time: float
    cost: float = 0.0
    """Of its changeover, beside that of its time."""
    needs_setter: bool = True
    is_a_change: bool = True
    """False if the machine is ready as it is."""


NO_SETUP = Setup(0.0, is_a_change=False)


class Tooling:
    """The one place that knows how long a setup takes. Tell it of every run and service, in order."""

    def __init__(self, hall: Hall) -> None:
        self._hall = hall
        self.products = {name: machine.mounted for name, machine in hall.machines.items()}
        self.moulds = dict(hall.mounted_moulds)
        """On each machine."""
        self.starting_up = {name for name, each in hall.state.machines.items() if each.has_yet_to_start_up}
        self._machines = {mould: machine for machine, mould in self.moulds.items() if mould}

    def setup_time(self, option: Option) -> float:
        return self.setup_for(option).time

    def setup_for(self, option: Option) -> Setup:
        """What it takes, as planned, to set the machine up for a run."""
        last = self.products[option.machine]
        mounts = option.mould is not None and self.moulds[option.machine] != option.mould
        mounting = self._hall.moulds[option.mould].mounting if option.mould and mounts else 0.0
        last = self._hall.kin(last, option.stage) if last and self._hall.families else last
        if last == (option.family or option.product):
            return (
                Setup(option.setup + mounting) if mounts else Setup(0.0, is_a_change=option.machine in self.starting_up)
            )
        if last is None or (row := self._changeover(last, option)) is None:
            return Setup(option.setup + mounting)
        return Setup(row.time + mounting, row.cost, row.setter or mounts)

    def set_up(self, option: Option) -> Setup:
        machine = option.machine
        if self.products[machine] == option.product and self.moulds[machine] == option.mould and not self.starting_up:
            return NO_SETUP
        setup, self.products[machine] = self.setup_for(option), option.product
        self._put_on(machine, option.mould)
        self.starting_up.discard(machine)
        return setup

    def mount(self, machine: str, mould: str | None, product: str | None) -> None:
        """As someone has seen it. If no product is named, the machine keeps its own only with the same mould."""
        self.products[machine] = product or (self.products[machine] if self.moulds[machine] == mould else None)
        self._put_on(machine, mould)

    def service(self, mould: str, kind: str = "service") -> None:
        if self._hall.moulds[mould].place_of(kind) == "toolroom":
            self._take_off(mould)

    def _put_on(self, machine: str, mould: str | None) -> None:
        if self.moulds[machine] != mould:
            self._take_off(self.moulds[machine])
            self._take_off(mould)
            self.moulds[machine] = mould
            if mould:
                self._machines[mould] = machine

    def _take_off(self, mould: str | None) -> None:
        if machine := self._machines.pop(mould or "", None):
            self.moulds[machine] = None

    def _changeover(self, last: str, option: Option) -> Changeover | None:
        changeovers, group = self._hall.changeovers, self._hall.groups.get((last, option.stage))
        for source, target in ((last, option.kin), (group or "", option.group or "")) if changeovers else ():
            for place in (option.machine, option.stage):
                if row := changeovers.get((place, source, target)):
                    return row
        return None
