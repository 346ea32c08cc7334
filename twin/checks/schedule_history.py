"""What follows from the order of a schedule's rows: sizes, planned setups, and the ages of moulds and machines."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar

from twin.basics.fields import SECONDS_IN
from twin.checks.schedule import Entry, Stops, Tally, operation_of
from twin.plans.activity import Activity
from twin.plant.hall import Hall, Operation, SublotKey
from twin.plant.state import MOULD_SERVICES
from twin.plant.tooling import NO_SETUP, Tooling
from twin.plant.wear import wear_of

ROUNDING_SECONDS = 0.002
"""A workbook keeps a time to the millisecond."""
UNTIMED = 0.02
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


class AgeReading(NamedTuple):
    """An age that someone has stated. It includes the rows that had started before."""

    at: float
    machine: str | None
    mould: str | None
    age: float
    lead: float = 0.0
    """As for an entry: how long before the next shift it was read."""
    kind: Literal["with begun rows", "with ended rows", "change"] = "with begun rows"
    """With only the ended rows, one that was going on counts on. A change is added to the age."""
    is_for_overhauls: bool = False
    """Whether it is of a mould's second counter."""


class Mounting(NamedTuple):
    """What someone has seen on a machine."""

    at: float
    machine: str
    mould: str | None
    product: str | None = None
    lead: float = 0.0


Reading = AgeReading | Mounting
AnyReading = TypeVar("AnyReading", bound=Reading)


def with_readings(entries: Iterable[Entry], readings: Iterable[AnyReading]) -> Iterator[Entry | AnyReading]:
    """Each reading comes before the first entry that starts after it. Those of one moment keep their order."""
    unread = sorted(readings, key=lambda each: (each.at, -each.lead))[::-1]
    for entry in entries:
        each = entry.activity
        while unread and each.start >= (at := unread[-1].at) and (at < each.end or 0 < entry.lead < unread[-1].lead):
            yield unread.pop()
        yield entry
    yield from reversed(unread)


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
    return operation.run_time if running <= UNTIMED * operation.run_time else running


class ScheduleHistory:
    """Follows entries that are in time order. Afterwards it has the ages that they leave, and `entries`.

    Those are filled in as a replay would: the `work` of a setup or a service is its planned time, and a service names
    the last run of its mould or machine, if there has been one.
    """

    def __init__(
        self,
        hall: Hall,
        entries: list[Entry],
        stops: Stops,
        by_actual_time: bool = False,
        readings: Sequence[Reading] = (),
    ) -> None:
        self._hall, self._stops, self._sizes, self._by_actual_time = hall, stops, logged_sizes(entries), by_actual_time
        self._rounding = ROUNDING_SECONDS / SECONDS_IN[hall.shop.time_unit]
        self._tooling = Tooling(hall)
        self.mould_ages = {name: mould.age for name, mould in hall.moulds.items()}
        self.overhaul_ages = {name: mould.overhaul_age for name, mould in hall.moulds.items() if mould.overhaul_limit}
        self.machine_ages = {name: machine.age for name, machine in hall.machines.items() if machine.limit}
        self.activities: list[Activity] = []
        self._last_with: dict[str, int] = {}
        """Where each mould's last run stands in the list."""
        self._last_on: dict[str | None, Activity] = {}
        self._latest: dict[tuple[str | None, str | None], tuple[Activity, bool]] = {}
        """By machine or by mould, what last changed its age, and whether that was a count."""
        for each in with_readings(entries, readings):
            if isinstance(each, Mounting):
                self._tooling.mount(each.machine, each.mould, each.product)
            elif isinstance(each, AgeReading):
                self._read(each)
            else:
                self.activities.append(followed := self._follow(each))
                if readings:
                    self._note(followed, each.tally is not None)
        self.entries = [Entry(each, *entry[1:]) for each, entry in zip(self.activities, entries, strict=True)]

    def _note(self, each: Activity, is_a_count: bool) -> None:
        if each.kind in ("run", *MOULD_SERVICES, "repair"):
            self._latest[None, each.mould] = each, is_a_count
        if each.kind in ("run", "machine_service"):
            self._latest[each.machine, None] = each, is_a_count

    def _read(self, reading: AgeReading) -> None:
        ages, name = (self.mould_ages, reading.mould) if reading.mould else (self.machine_ages, reading.machine)
        ages = self.overhaul_ages if reading.is_for_overhauls else ages
        if name not in ages:
            return
        last, is_a_count = self._latest.get((reading.machine, reading.mould), (None, False))
        if reading.kind == "change":
            ages[name] = max(0.0, ages[name] + reading.age)
        elif reading.kind == "with begun rows" or last is None or last.end <= reading.at:
            ages[name] = reading.age
        elif last.kind == "run":  # of a count, nobody knows how much was made by then
            share = 1.0 if is_a_count or not last.work else self._stops.working(last, reading.at, last.end) / last.work
            ages[name] = reading.age + min(1.0, share) * (last.wear if reading.mould else last.work)

    def _follow(self, entry: Entry) -> Activity:
        each = entry.activity
        if each.kind == "run":
            return self._run(each, entry)
        if each.in_progress:  # the state allows for it
            return each
        if entry.tally:
            return self._idle_shots(each, entry.tally)
        if each.kind == "machine_service":
            return self._machine_service(each)
        if each.kind in MOULD_SERVICES:
            return self._service(each, each.mould or "")
        if each.kind == "repair" and (name := each.mould or self._last_on.get(each.machine, each).mould):
            return self._repair(each, name)
        operation = operation_of(self._hall, each) if each.kind == "setup" and each.order else None
        setup = self._tooling.setup_for(operation.option) if operation else NO_SETUP
        return each._replace(
            age=self.mould_ages.get(each.mould or ""), work=setup.time, needs_setter=setup.needs_setter
        )

    def _run(self, run: Activity, entry: Entry) -> Activity:
        if run.size is None and run.run_key[:2] in self._sizes:
            run = run._replace(size=self._sizes[run.run_key[:2]])
        if (operation := operation_of(self._hall, run)) is None:
            return run
        machine, mould, setup = operation.option.machine, operation.mould, self._tooling.set_up(operation.option)
        setup = NO_SETUP if operation.in_progress else setup
        if entry.tally:
            operation = operation._replace(option=operation.option.as_counted())
        elif operation.option.startup:
            operation = operation._replace(starts_up=setup.is_a_change)
        work = max(0.0, self._stops.worked(run)) if self._by_actual_time else operation.run_time
        running = _running_time(operation, work, entry) if self._by_actual_time else work
        if abs(running - operation.run_time) < self._rounding:  # or a mould that is used in full would pass its limit
            running = operation.run_time
        wear = operation.wear_in(running)
        if mould and mould.age_in == "shots" and entry.tally:
            wear = _shots(entry.tally, operation.size, operation.option.cavities)
        elif mould and mould.age_in == "shots" and entry.cavities:
            wear = wear_of(operation.pieces, 0.0, "shots", entry.cavities)
        if entry.tally and entry.tally.rides:
            wear = running = 0.0
        if mould:
            self._wear(mould.name, wear)
            self._last_with[mould.name] = len(self.activities)
        if machine in self.machine_ages:
            self.machine_ages[machine] += running
        self._last_on[machine] = run = run._replace(
            mould=operation.option.mould,
            age=self.mould_ages[mould.name] if mould else None,
            wear=wear,
            size=operation.size,
            work=work,
            setup_time=setup.time,
            changeover_cost=setup.cost,
            needs_setter=setup.needs_setter,
            scrap=operation.scrap,
            overhaul_age=self.overhaul_ages.get(mould.name) if mould else None,
            in_progress=operation.in_progress is not None,
            machine_age=self.machine_ages.get(machine),
        )
        return run

    def _wear(self, mould: str, wear: float) -> None:
        self.mould_ages[mould] += wear
        if mould in self.overhaul_ages:
            self.overhaul_ages[mould] += wear

    def _idle_shots(self, each: Activity, tally: Tally) -> Activity:
        """Shots that made nothing for an open order wear the mould all the same."""
        mould, running = self._hall.moulds.get(each.mould or ""), 0.0
        if tally.rides:
            return each
        if tally.ran and tally.ran[1]:
            began, planned = tally.ran
            running = self._stops.working(each._replace(kind="run"), began, each.end)
            running = planned if running <= UNTIMED * planned else running
        if each.machine in self.machine_ages:
            self.machine_ages[each.machine] += running
        if mould is None:
            return each
        wear = _shots(tally, each.size or 0, mould.cavities) if mould.age_in == "shots" else running
        self._wear(mould.name, wear)
        return each._replace(age=self.mould_ages[mould.name], wear=wear)

    def _service(self, service: Activity, name: str) -> Activity:
        mould, age, self.mould_ages[name] = self._hall.moulds[name], self.mould_ages[name], 0.0
        self._tooling.service(name, service.kind)
        work = mould.overhaul_time if service.kind == "overhaul" else mould.service_time(age)
        service = service._replace(
            order=None, sublot=None, age=age, work=work, overhaul_age=self.overhaul_ages.get(name)
        )
        if service.kind == "overhaul" and name in self.overhaul_ages:
            self.overhaul_ages[name] = 0.0
        if name not in self._last_with:
            return service
        last = self.activities[self._last_with[name]]
        machine = service.machine if service.machine and mould.place_of(service.kind) == "machine" else last.machine
        return service._replace(order=last.order, sublot=last.sublot, machine=machine)

    def _machine_service(self, service: Activity) -> Activity:
        name, last = service.machine or "", self._last_on.get(service.machine)
        age, self.machine_ages[name] = self.machine_ages[name], 0.0
        return service._replace(
            order=last.order if last else None,
            sublot=last.sublot if last else None,
            machine_age=age,
            work=self._hall.machines[name].service_time(age),
        )

    def _repair(self, repair: Activity, name: str) -> Activity:
        """In the middle of a run, it leaves the mould the wear of the rest of that run."""
        age, self.mould_ages[name] = self.mould_ages[name], 0.0
        run = self.activities[self._last_with[name]] if name in self._last_with else None
        if run and repair.end < run.end and (worked := self._stops.worked(run)) > 0:
            self.mould_ages[name] = run.wear * self._stops.working(run, repair.end, run.end) / worked
            self.activities[self._last_with[name]] = run._replace(age=self.mould_ages[name])
        return repair._replace(mould=name, age=age - self.mould_ages[name])
