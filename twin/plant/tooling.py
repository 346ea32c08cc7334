"""What each machine is set up for, as work goes by."""

from twin.plant.hall import Hall
from twin.plant.shop import Step


class Tooling:
    """The one place that knows how long a setup takes. Tell it of every run and service, in order."""

    def __init__(self, hall: Hall) -> None:
        self._hall = hall
        self._products = {name: machine.mounted for name, machine in hall.machines.items()}
        self._back_from_toolroom: set[str | None] = set()

    def set_up(self, step: Step) -> float:
        """Set the machine up for a run, and return the planned time for that."""
        last, self._products[step.machine] = self._products[step.machine], step.product
        remounts = step.mould in self._back_from_toolroom
        self._back_from_toolroom.discard(step.mould)
        if last != step.product:
            return self._hall.changeovers.get((step.machine, last or "", step.product), step.setup)
        return step.setup if remounts else 0.0

    def service(self, mould: str) -> None:
        if self._hall.moulds[mould].service_place == "toolroom":
            self._back_from_toolroom.add(mould)
