"""What each machine is set up for, and where each mould is, as work goes by."""

from twin.plant.hall import Hall
from twin.plant.options import Option


class Tooling:
    """The one place that knows how long a setup takes. Tell it of every run and service, in order."""

    def __init__(self, hall: Hall) -> None:
        self._hall = hall
        self.products = {name: machine.mounted for name, machine in hall.machines.items()}
        self.moulds = dict(hall.mounted_moulds)
        """On each machine."""
        self._machines = {mould: machine for machine, mould in self.moulds.items() if mould}

    def setup_time(self, option: Option) -> float:
        """The planned time to set the machine up for a run."""
        last = self.products[option.machine]
        mounts = option.mould is not None and self.moulds[option.machine] != option.mould
        if last != option.product:
            time = option.setup if last is None else self._changeover(last, option)
        else:
            time = option.setup if mounts else 0.0
        return time + self._hall.moulds[option.mould].mounting if option.mould and mounts else time

    def set_up(self, option: Option) -> float:
        """Set the machine up for a run, and return the planned time for that."""
        machine = option.machine
        if self.products[machine] == option.product and self.moulds[machine] == option.mould:
            return 0.0
        time, self.products[machine] = self.setup_time(option), option.product
        self._put_on(machine, option.mould)
        return time

    def mount(self, machine: str, mould: str | None, product: str | None) -> None:
        """As someone has seen it. If no product is named, the machine keeps its own only with the same mould."""
        self.products[machine] = product or (self.products[machine] if self.moulds[machine] == mould else None)
        self._put_on(machine, mould)

    def service(self, mould: str) -> None:
        if self._hall.moulds[mould].service_place == "toolroom":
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

    def _changeover(self, last: str, option: Option) -> float:
        changeovers, group = self._hall.changeovers, self._hall.groups.get((last, option.stage))
        for source, target in ((last, option.product), (group or "", option.group or "")) if changeovers else ():
            for place in (option.machine, option.stage):
                if (time := changeovers.get((place, source, target))) is not None:
                    return time
        return option.setup
