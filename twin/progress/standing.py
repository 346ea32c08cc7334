"""How the machines and moulds stand as work goes by, and the shop that says so."""

import copy
from collections.abc import Sequence

from twin.checks.schedule import operation_of
from twin.plans.activity import Activity
from twin.plant.equipment import NO_MOULD, Machine, Mould
from twin.plant.hall import Hall, Operation
from twin.plant.options import Option
from twin.plant.shop import Shop
from twin.plant.tooling import Tooling


class Standing:
    """Nothing is available before `at`."""

    def __init__(self, hall: Hall, at: float) -> None:
        self._hall, self._tooling = hall, Tooling(hall)
        # On a tie `max` gives its first argument, so a date that was typed is kept.
        self._machines = {name: {"available": max(m.available, at), "age": m.age} for name, m in hall.machines.items()}
        self._moulds = {name: {"available": max(m.available, at), "age": m.age} for name, m in hall.moulds.items()}
        self._running_until: dict[str | None, float] = {}
        self._setups = {stage: [at] * min(count, len(hall.stages[stage])) for stage, count in hall.setters.items()}
        """The ends of each stage's latest setups, one for each setter, earliest first."""
        self._last_setup_start = dict.fromkeys(hall.setters, at)

    def follow(self, each: Activity) -> None:
        """Tell it of each machine's and each mould's activities in order, with their ages."""
        machine = {} if each.is_off_the_machine(self._hall) else self._machines.get(each.machine or "", {})
        mould = self._moulds.get(each.mould or "", {})
        for user in (machine, mould):
            user["available"] = max(user.get("available", 0.0), each.end)
        if each.kind in ("run", "setup"):
            self._set_up(each)
        if each.kind == "run":
            mould["age"], self._running_until[each.mould] = each.age or 0.0, each.end
            if each.machine_age is not None:
                machine["age"] = each.machine_age
        elif each.kind == "machine_service":
            machine["age"] = 0.0
        elif each.kind == "service":
            mould["age"] = 0.0
            self._tooling.service(each.mould or "")
        elif each.kind == "repair" and each.end >= self._running_until.get(each.mould, 0.0):
            mould["age"] = 0.0

    def wear(self, each: Activity) -> None:
        """Of work that says nothing of what is mounted, or of shots that made nothing."""
        if each.mould and each.age is not None:
            self._moulds[each.mould]["age"] = each.age
        if each.machine and each.machine_age is not None:
            self._machines[each.machine]["age"] = each.machine_age

    def next_setup(self, stage: str) -> float:
        """When a setter is free, and the setups before have started."""
        return max(self._setups[stage][0], self._last_setup_start[stage]) if stage in self._setups else 0.0

    def corner(self, runs: Sequence[Operation]) -> Hall:
        """The hall as it stands, with just the machines and moulds of these runs. Indexing it afresh would be slow."""
        corner = copy.copy(self._hall)
        corner.timetables, corner.setters = self._hall.timetables, {}
        corner.machines = {name: self._machine(name) for name in dict.fromkeys(run.option.machine for run in runs)}
        corner.moulds = {name: self._mould(name) for name in dict.fromkeys(run.option.mould for run in runs) if name}
        corner.mounted_moulds = {name: self._tooling.moulds[name] for name in corner.machines}
        return corner

    def shop(self) -> Shop:
        shop, is_plain = self._hall.shop, _is_a_plain_line(self._hall)
        machines = []
        for machine in (self._machine(each.name) for each in shop.machines):
            mould = self._tooling.moulds[machine.name]
            if not is_plain:
                machine = machine.model_copy(update={"mounted_mould": mould or NO_MOULD})
            elif any(each.mould != mould for each in self._hall.options_on(machine.mounted or "", machine.name)):
                machine = machine.model_copy(update={"mounted": None})
            machines.append(machine)
        return shop.model_copy(update={"machines": tuple(machines), "moulds": tuple(map(self._mould, self._moulds))})

    def _machine(self, name: str) -> Machine:
        mounted = self._tooling.products[name] or None
        return self._hall.machines[name].model_copy(update={**self._machines[name], "mounted": mounted})

    def _mould(self, name: str) -> Mould:
        return self._hall.moulds[name].model_copy(update=self._moulds[name])

    def _set_up(self, each: Activity) -> None:
        machine = each.machine or ""
        stage, operation = self._hall.stage_of[machine], operation_of(self._hall, each) if each.order else None
        # After a setup that names no run, nobody knows what the machine is set up for.
        self._tooling.set_up(operation.option if operation else Option("", stage, machine, each.mould, 0.0, 0.0, None))
        if each.kind == "setup" and stage in self._setups:
            self._setups[stage] = sorted([*self._setups[stage], each.end])[1:]
            self._last_setup_start[stage] = max(self._last_setup_start[stage], each.start)


def _is_a_plain_line(hall: Hall) -> bool:
    """There, `mounted` alone says what is on a machine."""
    shop = hall.shop
    return not (
        shop.stages
        or shop.downtime
        or shop.pins
        or any(m.stage not in (None, m.name) or m.mounted_mould or m.setup_cost or m.limit for m in shop.machines)
        or any(mould.fits or mould.mounting for mould in shop.moulds)
        or any(step.group for step in shop.steps)
        or any(len(visit.options) > 1 for route in hall.routes.values() for visit in route)
    )
