"""What follows from the order of a schedule's rows: sizes, planned setups, and the ages of moulds and machines."""

from collections.abc import Iterable

from twin.checks.schedule import Entry, Stops, operation_of
from twin.plans.activity import Activity
from twin.plant.hall import Hall, SublotKey
from twin.plant.tooling import Tooling


def logged_sizes(entries: Iterable[Entry]) -> dict[SublotKey, int]:
    """Of each sublot, the first quantity given."""
    sizes: dict[SublotKey, int] = {}
    for each in (entry.activity for entry in entries):
        if each.kind == "run" and each.size is not None:
            sizes.setdefault(each.run_key[:2], each.size)
    return sizes


def with_history(hall: Hall, entries: list[Entry], stops: Stops, by_actual_time: bool = False) -> list[Entry]:
    """Entries in time order, filled in as a replay would. The `work` of a setup or a service is its planned time.

    A service now names the last run of its mould or machine, if there has been one.
    """
    history = _History(hall, stops, logged_sizes(entries), by_actual_time)
    for entry in entries:
        history.activities.append(history.follow(entry.activity))
    return [Entry(each, *entry[1:]) for each, entry in zip(history.activities, entries, strict=True)]


class _History:
    def __init__(self, hall: Hall, stops: Stops, sizes: dict[SublotKey, int], by_actual_time: bool) -> None:
        self._hall, self._stops, self._sizes, self._by_actual_time = hall, stops, sizes, by_actual_time
        self._tooling = Tooling(hall)
        self._ages = {name: mould.age for name, mould in hall.moulds.items()}
        self._machine_ages = {name: machine.age for name, machine in hall.machines.items() if machine.limit}
        self.activities: list[Activity] = []
        self._last_with: dict[str, int] = {}
        """Where each mould's last run stands in the list."""
        self._last_on: dict[str | None, Activity] = {}

    def follow(self, each: Activity) -> Activity:
        if each.kind == "run":
            return self._run(each)
        if each.kind == "machine_service":
            return self._machine_service(each)
        if each.kind == "service":
            return self._service(each, each.mould or "")
        if each.kind == "repair" and (name := each.mould or self._last_on.get(each.machine, each).mould):
            return self._repair(each, name)
        operation = operation_of(self._hall, each) if each.kind == "setup" and each.order else None
        planned = self._tooling.setup_time(operation.option) if operation else 0.0
        return each._replace(age=self._ages.get(each.mould or ""), work=planned)

    def _run(self, run: Activity) -> Activity:
        if run.size is None and run.run_key[:2] in self._sizes:
            run = run._replace(size=self._sizes[run.run_key[:2]])
        if (operation := operation_of(self._hall, run)) is None:
            return run
        machine, mould = operation.option.machine, operation.mould
        work = max(0.0, self._stops.worked(run)) if self._by_actual_time else operation.run_time
        wear = work if mould and mould.age_in == "time" else operation.wear
        if mould:
            self._ages[mould.name] += wear
            self._last_with[mould.name] = len(self.activities)
        if machine in self._machine_ages:
            self._machine_ages[machine] += work
        self._last_on[machine] = run = run._replace(
            mould=operation.option.mould,
            age=self._ages[mould.name] if mould else None,
            wear=wear,
            size=operation.size,
            work=work,
            setup_time=self._tooling.set_up(operation.option),
            machine_age=self._machine_ages.get(machine),
        )
        return run

    def _service(self, service: Activity, name: str) -> Activity:
        mould, age, self._ages[name] = self._hall.moulds[name], self._ages[name], 0.0
        self._tooling.service(name)
        service = service._replace(order=None, sublot=None, age=age, work=mould.service_time(age))
        if name not in self._last_with:
            return service
        last = self.activities[self._last_with[name]]
        machine = service.machine if service.machine and mould.service_place == "machine" else last.machine
        return service._replace(order=last.order, sublot=last.sublot, machine=machine)

    def _machine_service(self, service: Activity) -> Activity:
        name, last = service.machine or "", self._last_on.get(service.machine)
        age, self._machine_ages[name] = self._machine_ages[name], 0.0
        return service._replace(
            order=last.order if last else None,
            sublot=last.sublot if last else None,
            machine_age=age,
            work=self._hall.machines[name].service_time(age),
        )

    def _repair(self, repair: Activity, name: str) -> Activity:
        """In the middle of a run, it leaves the mould the wear of the rest of that run."""
        age, self._ages[name] = self._ages[name], 0.0
        run = self.activities[self._last_with[name]] if name in self._last_with else None
        if run and repair.end < run.end and (worked := self._stops.worked(run)) > 0:
            self._ages[name] = run.wear * self._stops.working(run, repair.end, run.end) / worked
            self.activities[self._last_with[name]] = run._replace(age=self._ages[name])
        return repair._replace(mould=name, age=age - self._ages[name])
