"""Runs that wear a mould or a machine past its limit."""

from collections.abc import Iterable, Iterator

from twin.basics.words import number, quoted
from twin.checks.verdict import Violation
from twin.plans.activity import Activity
from twin.plans.plan_checks import describe_run
from twin.plant.hall import Hall
from twin.plant.wear import highest_age


def age_violations(hall: Hall, activities: Iterable[Activity]) -> Iterator[tuple[Activity, Violation]]:
    """Each cure counts on those before it, so that together they mend the plan."""
    moulds, overhauls, machines = _Watch("mould"), _Watch("mould", "overhaul"), _Watch("machine")
    for each in activities:
        if each.mould and each.age is not None:
            mould = hall.moulds[each.mould]
            if each.kind == "overhaul":
                overhauls.mended_by.pop(mould.name, None)
            if each.kind in ("service", "overhaul", "repair"):
                moulds.mended_by.pop(mould.name, None)
            elif each.kind == "run":
                unit = "shots" if mould.age_in == "shots" else hall.shop.time_unit
                found = moulds.run(each, mould.name, mould.limit, unit, each.age, each.wear)
                if mould.overhaul_limit and each.overhaul_age is not None:
                    found = (
                        overhauls.run(each, mould.name, mould.overhaul_limit, unit, each.overhaul_age, each.wear)
                        or found
                    )
                if found:
                    yield each, found
        if each.machine and each.machine_age is not None and (limit := hall.machines[each.machine].limit):
            if each.kind == "machine_service":
                machines.mended_by.pop(each.machine, None)
            elif each.kind == "run" and (
                found := machines.run(each, each.machine, limit, hall.shop.time_unit, each.machine_age, each.work)
            ):
                yield each, found


class _Watch:
    def __init__(self, kind: str, cure: str = "service") -> None:
        self._kind, self._cure, self._prefix = kind, cure, "overhaul_" * (cure == "overhaul")
        self._last_run: dict[str, Activity] = {}
        self.mended_by: dict[str, float] = {}

    def run(self, run: Activity, name: str, limit: float, unit: str, age: float, wear: float) -> Violation | None:
        before, self._last_run[name] = self._last_run.get(name), run
        if run.in_progress or age - self.mended_by.get(name, 0.0) <= highest_age(limit):
            return None
        self.mended_by[name] = age - wear
        cure = (
            f"{self._cure.title()} it after {describe_run(*before.run_key)}"
            if before
            else f"Give it a start {self._cure}"
        )
        if wear > highest_age(limit):
            cure = "Even a new one would: use another option, or a smaller sublot"
        message = (
            f"{self._kind} {quoted(name)} reaches {self._prefix}age {number(age, 6)} with "
            f"{describe_run(*run.run_key)}: {number(age - limit)} {unit} past its limit of {number(limit, 6)}. {cure}."
        )
        return Violation("age", message, *run.run_key, run.mould if self._kind == "mould" else None, age - limit)
