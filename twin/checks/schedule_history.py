"""What follows from the order of a schedule's rows: sizes, planned setups, and the ages of moulds and machines."""

from collections import Counter
from collections.abc import Iterable

from twin.checks.schedule import Entry, Stops, Tally, operation_of
from twin.plans.activity import Activity
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.tooling import Tooling
from twin.plant.wear import wear_of

_UNTIMED = 0.02
"""A run that is logged for less than this share of its planned time was booked afterwards, in one go."""


def logged_sizes(entries: Iterable[Entry]) -> dict[SublotKey, int]:
    """Of each sublot, the first quantity given, or else the most good pieces that a machine has counted."""
    sizes: dict[SublotKey, int] = {}
    counted = Counter[tuple[str, int, str]]()
    for entry in entries:
        each, tally = entry.activity, entry.tally
        if each.kind != "run" or each.size is None:
            continue
        if tally and not tally.sublot_size:
            counted[each.run_key] += tally.good
        else:
            sizes.setdefault(each.run_key[:2], tally.sublot_size or 0 if tally else each.size)
    return {key[:2]: good for key, good in reversed(counted.most_common()) if good} | sizes


def with_history(hall: Hall, entries: list[Entry], stops: Stops, by_actual_time: bool = False) -> list[Entry]:
    """Entries in time order, filled in as a replay would. The `work` of a setup or a service is its planned time.

    A service now names the last run of its mould or machine, if there has been one.
    """
    history = _History(hall, stops, logged_sizes(entries), by_actual_time)
    for entry in entries:
        history.activities.append(history.follow(entry))
    return [Entry(each, *entry[1:]) for each, entry in zip(history.activities, entries, strict=True)]


def _shots(tally: Tally, pieces: int, cavities: int) -> float:
    """No shots beside pieces is a counter that was not read."""
    if tally.shots or (tally.shots is not None and tally.sublot_size):
        return float(tally.shots)
    return wear_of(pieces, 0.0, "shots", tally.cavities or cavities)


def _running_time(operation: Operation, worked: float, entry: Entry) -> float:
    """What wears. A run whose length is not known counts for its planned time at least."""
    running = worked + entry.overtime
    if entry.is_overtime and not entry.overtime:
        return max(running, operation.run_time)
    return operation.run_time if running <= _UNTIMED * operation.run_time else running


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

    def follow(self, entry: Entry) -> Activity:
        each = entry.activity
        if each.kind == "run":
            return self._run(each, entry)
        if entry.tally:
            return self._idle_shots(each, entry.tally)
        if each.kind == "machine_service":
            return self._machine_service(each)
        if each.kind == "service":
            return self._service(each, each.mould or "")
        if each.kind == "repair" and (name := each.mould or self._last_on.get(each.machine, each).mould):
            return self._repair(each, name)
        operation = operation_of(self._hall, each) if each.kind == "setup" and each.order else None
        planned = self._tooling.setup_time(operation.option) if operation else 0.0
        return each._replace(age=self._ages.get(each.mould or ""), work=planned)

    def _run(self, run: Activity, entry: Entry) -> Activity:
        if run.size is None and run.run_key[:2] in self._sizes:
            run = run._replace(size=self._sizes[run.run_key[:2]])
        if (operation := operation_of(self._hall, run)) is None:
            return run
        machine, mould = operation.option.machine, operation.mould
        work = max(0.0, self._stops.worked(run)) if self._by_actual_time else operation.run_time
        running = _running_time(operation, work, entry) if self._by_actual_time else work
        wear = running if mould and mould.age_in == "time" else operation.wear
        if mould and mould.age_in == "shots" and entry.tally:
            wear = _shots(entry.tally, operation.size, mould.cavities)
        if mould:
            self._ages[mould.name] += wear
            self._last_with[mould.name] = len(self.activities)
        if machine in self._machine_ages:
            self._machine_ages[machine] += running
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

    def _idle_shots(self, each: Activity, tally: Tally) -> Activity:
        """Shots that made nothing for an order wear the mould all the same."""
        mould = self._hall.moulds.get(each.mould or "")
        if mould is None or mould.age_in != "shots":
            return each
        self._ages[mould.name] += (wear := _shots(tally, each.size or 0, mould.cavities))
        return each._replace(age=self._ages[mould.name], wear=wear)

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
