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
        if self.moulds[machine] != option.mould:
            self._take_off(self.moulds[machine])
            self._take_off(option.mould)
            self.moulds[machine] = option.mould
            if option.mould:
                self._machines[option.mould] = machine
        return time

    def service(self, mould: str) -> None:
        if self._hall.moulds[mould].service_place == "toolroom":
            self._take_off(mould)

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
