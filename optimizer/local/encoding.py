"""A plan as genes, and back."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optimizer.local.chromosome import Chromosome, Decisions, Individual, ranked
from twin.plans.plan import BenchWait, Hold, Lots, MachineService, Plan, Run, Service
from twin.plans.runs import operations_of
from twin.plans.servicing import service_bits
from twin.plant.hall import Hall
from twin.plant.options import Option
from twin.plant.wear import highest_age

if TYPE_CHECKING:
    from twin.compiled.building import Numbering
    from twin.compiled.tables import Tables

MOST_RUNS_KEPT = 200_000


def is_plain_line(hall: Hall) -> bool:
    """Whether a sequence and the moulds' services are all that a plan decides, and working time all that passes."""
    return (
        hall.is_planned_by_sequence
        and not (hall.shop.downtime or hall.frozen or hall.handout or hall.has_begun_sublots)
        and not (hall.needs_full_replays or any(row.cost for row in hall.shop.changeovers))
        and not any(machine.setup_cost or machine.limit for machine in hall.shop.machines)
        and not any(order.has_free_lots for order in hall.unbegun.values())
        and all(len(machines) == 1 for machines in hall.machines_of_mould.values())
        and all(hall.home_of(mould) in (None, machine) for machine, mould in hall.mounted_moulds.items())
    )


class Encoding:
    """The genes of one shop. Sublots and operations have the numbers that `Hall` gives them."""

    def __init__(self, hall: Hall) -> None:
        self.hall = hall
        self.order_names = list(hall.jobs)
        self.mould_names = list(hall.moulds)
        self._sublots = [(hall.orders[name], sublot) for name, own in hall.sublots.items() for sublot in own]
        counts = [len(hall.sublots[name]) for name in hall.jobs]
        self.order_of_sublot = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        moulded = {name: [each.options[0].mould is not None for each in route] for name, route in hall.routes.items()}
        routes_left = [moulded[order.product][sublot.visit :] for order, sublot in self._sublots]
        self.route_lengths = np.array([len(route) for route in routes_left])
        self.has_mould = np.fromiter(chain.from_iterable(routes_left), bool)
        self._first_operations = (np.cumsum(self.route_lengths) - self.route_lengths).tolist()
        self._run, self._service = lru_cache(MOST_RUNS_KEPT)(self._run_of), cache(self._service_after)

    def __reduce__(self) -> tuple[type["Encoding"], tuple[Hall]]:
        return Encoding, (self.hall,)

    def random(self, rng: np.random.Generator) -> Chromosome:
        return Chromosome(ranked(rng.random(self.hall.sublot_count)), rng.random(self.hall.operation_count) < 0.5)

    def sequence(self, genes: Chromosome) -> NDArray[np.int32]:
        """The index of the order at each place."""
        sequence = np.empty_like(self.order_of_sublot)
        sequence[genes.ranks] = self.order_of_sublot
        return sequence

    def encode(self, plan: Plan, with_start_services: bool) -> Chromosome:
        """In a hall, this keeps only the order in which the sublots begin, and the services."""
        bits = np.array(service_bits(self.hall, plan), bool)
        begun = plan.sequence or [run.order.name for run in operations_of(self.hall, plan) if run.is_first]
        numbers = {name: index for index, name in enumerate(self.order_names)}
        ranks = np.argsort([numbers[name] for name in begun], kind="stable").astype(np.int32)
        return Chromosome(ranks, bits if with_start_services else bits[: self.hall.operation_count])

    def decode(self, individual: Individual) -> Plan:
        decisions, count = individual.decisions, self.hall.operation_count
        bits = decisions.services & ~decisions.overhauls if decisions else individual.genes.bits
        options = decisions.options.tolist() if decisions else [None] * count
        plan = (
            self._lists(decisions)
            if decisions
            else Plan.model_construct(sequence=self._names(self.sequence(individual.genes)))
        )
        if len(bits) > count:
            start_services = tuple(self.mould_names[mould] for mould in np.flatnonzero(bits[count:]))
        else:
            start_services = self._too_old_to_start(plan.sequence)
        serviced = np.flatnonzero(bits[:count] if decisions else bits[:count] & self.has_mould).tolist()
        services = tuple(self._service(number, options[number]) for number in serviced)
        holds = tuple(
            Hold.trusted(**vars(self._service(number, options[number])), until=until)
            for number, until in individual.holds
        )
        tables: dict[str, object] = {"start_services": start_services, "services": services, "holds": holds}
        if decisions:
            after_runs, at_start = (np.flatnonzero(each).tolist() for each in np.split(decisions.overhauls, [count]))
            tables["overhauls"] = tuple(self._service(number, options[number]) for number in after_runs)
            tables["start_overhauls"] = tuple(self.mould_names[mould] for mould in at_start)
            tables["bench_waits"] = tuple(
                BenchWait.trusted(mould=self.mould_names[mould], since=since, until=until)
                for mould, since, until in decisions.bench_waits
                if until > self.hall.timetables.toolroom.start_at(since)
            )
        return plan.model_copy(update=tables)

    @cached_property
    def numbering(self) -> "Numbering":
        from twin.compiled.building import Numbering

        return Numbering(self.hall)

    @cached_property
    def blank_tables(self) -> "Tables":
        """To be copied, which is far quicker than building them for each thread."""
        from twin.compiled.building import tables_of

        tables = tables_of(self.numbering, horizon_of(self.hall))
        if self.hall.frozen or self.hall.handout:
            from optimizer.local.handout import hand_out

            hand_out(tables, self.numbering)
        return tables

    def _names(self, orders: NDArray[np.int32]) -> tuple[str, ...]:
        return tuple(self.order_names[order] for order in orders.tolist())

    def _lists(self, decisions: Decisions) -> Plan:
        hall, options, sizes, lots = (
            self.hall,
            decisions.options.tolist(),
            iter(decisions.sizes.astype(int).tolist()),
            [],
        )
        for name, sublots in hall.sublots.items():
            own = [next(sizes) for _ in sublots]
            if own != [each.size for each in sublots]:
                lots.append(Lots(order=name, sizes=tuple(own[len(hall.order_state(name).begun) :])))
        after_runs, at_start = np.split(decisions.machine_services, [hall.operation_count])
        machine_services = (
            *(MachineService(machine=name) for name, is_due in zip(hall.machines, at_start, strict=True) if is_due),
            *(
                MachineService(**vars(self._service(number, options[number])))
                for number in np.flatnonzero(after_runs).tolist()
            ),
        )
        if hall.is_planned_by_sequence:
            sequence, runs = self._names(self.order_of_sublot[decisions.sequence]), []
        else:
            sequence, runs = (), [self._run(number, options[number]) for number in decisions.lists.tolist()]
        return Plan.model_construct(
            sequence=sequence, runs=tuple(runs), machine_services=machine_services, lots=tuple(lots)
        )

    def _run_of(self, operation: int, option: int | None) -> Run:
        index = bisect_right(self._first_operations, operation) - 1
        order, sublot = self._sublots[index]
        visit = self.hall.routes[order.product][sublot.visit + operation - self._first_operations[index]]
        chosen: Option = visit.options[0] if option is None else self.numbering.options[option]
        return Run.trusted(order=order.name, sublot=sublot.number, machine=chosen.machine, mould=chosen.mould)

    def _service_after(self, operation: int, option: int | None) -> Service:
        run = self._run_of(operation, option)
        return Service.trusted(order=run.order, sublot=run.sublot, machine=run.machine)

    def _too_old_to_start(self, sequence: Sequence[str]) -> tuple[str, ...]:
        """The paper has no gene for start services: a mould gets one only if its first sublot needs it."""
        needs: dict[str, bool] = {}
        for operation in operations_of(self.hall, Plan.model_construct(sequence=tuple(dict.fromkeys(sequence)))):
            if (mould := operation.mould) and mould.name not in needs:
                needs[mould.name] = mould.age + operation.wear > highest_age(mould.limit)
        return tuple(name for name in self.mould_names if needs.get(name))


def horizon_of(hall: Hall) -> float:
    """How far shifts and weekly downtime are laid out: well past the end of all runs, done one by one."""
    hours = hall.shop.clock.working_time
    if hours is None or not (hall.shop.lateness == "calendar" or any(row.days for row in hall.shop.downtime)):
        return 0.0
    dates = [
        *(max(each.due, each.release) for each in hall.shop.orders),
        *(each.available for each in hall.shop.machines),
    ]
    work = sum(each.run_time + each.option.setup for each in hall.operations())
    return min(hours.after_days(3650), hours.after_days(28) + 2 * max(dates) + 8 * work)
