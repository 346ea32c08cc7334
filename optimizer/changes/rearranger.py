"""Deliberate changes to a plan's genes: put an order somewhere, or put some orders back as they were."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optimizer.kernel.annealing import Genes
from optimizer.kernel.tuning import TUNING
from optimizer.local.annealer import Annealer, ready_annealer
from optimizer.local.chromosome import Decisions, Individual
from optimizer.local.encoding import Encoding
from optimizer.local.holding import with_best_holds, with_only_needed_holds
from twin.compiled.tables import NONE
from twin.plans.plan import Plan
from twin.plant.hall import Hall
from twin.runtime.budget import Budget

SECONDS_FOR_HOLDS = 0.5


class Rearranger(Annealer):
    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding)
        self.order_of_sublot = encoding.order_of_sublot
        self.order_of_op = self.order_of_sublot[self.tables.ops["sublot"][: len(self._slots)]]
        self.order_numbers = {name: index for index, name in enumerate(self.hall.jobs)}

    def warm_up(self) -> None:
        self.completed(self._genes())

    def another(self) -> "Rearranger":
        return Rearranger(self.encoding)

    def plan_of(self, individual: Individual) -> Plan:
        if individual.may_hold_better:
            individual = with_best_holds(self, individual, SECONDS_FOR_HOLDS)
        return self.encoding.decode(with_only_needed_holds(self, individual))

    def machines_of(self, genes: Genes) -> NDArray[np.int32]:
        """For each operation."""
        return np.asarray(self.tables.options["machine"][genes.ops["option"]])

    def placements(self, genes: Genes, order: int) -> Iterator[tuple[int, int]]:
        """Each option of the order's lead stage, with each place between two batches of that option's machine."""
        t, is_own = self.tables, self.order_of_sublot == order
        lead, rest = self.workspace.leads[is_own][-1], genes.sequence[~is_own[genes.sequence]]
        if lead == NONE:
            yield NONE, len(rest)
            return
        others = self.workspace.op_at[self._slots["stage"][lead], rest]
        machines = np.where(others == NONE, NONE, self.machines_of(genes)[others])
        for option in range(self._slots["first_option"][lead], self._slots["stop_option"][lead]):
            if t.options["room"][option] >= genes.sizes[is_own].max():
                places = np.flatnonzero(machines == t.options["machine"][option])
                orders = self.order_of_sublot[rest[places]]
                is_edge = np.diff(orders, prepend=NONE, append=NONE) != 0 if len(places) else np.ones(1, bool)
                # Early in its gap, an order gets a shared mould before others do, and late in it after them.
                early, late = np.append(0, places + 1)[is_edge], np.append(places, len(rest))[is_edge]
                yield from ((option, int(place)) for place in np.union1d(early, late))

    def placed(self, genes: Genes, order: int, option: int, place: int) -> Genes:
        """`place` counts the other orders' sublots. The order's other stages are left to the dispatch."""
        is_own, ops = self.order_of_sublot == order, genes.ops.copy()
        own = self.order_of_op == order
        ops["bias"][own], ops["is_free"][own] = 0.0, self.may_be_free[own]
        if option != NONE:
            chosen = own & (
                self._slots["stage"] == self.tables.machines["stage"][self.tables.options["machine"][option]]
            )
            ops["option"][chosen], ops["is_free"][chosen] = option, False
        sequence = np.insert(genes.sequence[~is_own[genes.sequence]], place, np.flatnonzero(is_own))
        return self.without_services(genes._replace(sequence=sequence, ops=ops), own)

    def without_services(self, genes: Genes, operations: NDArray[np.bool_]) -> Genes:
        """The moulds of these operations are serviced when their limits force it, and no sooner."""
        moulds, count = self.tables.options["mould"][genes.ops["option"]], len(operations)
        used, bits = np.setdiff1d(moulds[operations], [NONE]), genes.bits.copy()
        bits[:count][np.isin(moulds, used)] = bits[count + used] = False
        return genes._replace(bits=bits)

    def dispatched_afresh(self, genes: Genes) -> Iterator[Genes]:
        """With the later stages left to each kind of dispatch."""
        ops, later = genes.ops.copy(), ~self._is_lead
        ops["bias"][later], ops["is_free"][later] = 0.0, self.may_be_free[later]
        for patience in TUNING.patiences:
            yield genes._replace(ops=ops, patience=np.full_like(genes.patience, patience))

    def put_back(self, genes: Genes, old: Genes, orders: NDArray[np.bool_]) -> Iterator[Genes]:
        """These orders as in the old plan: behind their old forerunners, or in their old order in today's places."""
        sublots, ops = orders[self.order_of_sublot], orders[self.order_of_op]
        starts = np.ones(max(len(genes.bits), len(genes.machine_bits)), bool) & orders.all()
        bits, machine_bits = (np.append(ops, starts)[: len(each)] for each in (genes.bits, genes.machine_bits))
        genes = genes._replace(
            sizes=np.where(sublots, old.sizes, genes.sizes),
            ops=np.where(ops, old.ops, genes.ops),
            bits=np.where(bits, old.bits, genes.bits),
            machine_bits=np.where(machine_bits, old.machine_bits, genes.machine_bits),
        )
        is_moved, keys = sublots[old.sequence], np.argsort(genes.sequence).astype(float)
        forerunners = np.maximum.accumulate(np.where(is_moved, NONE, np.arange(len(keys))))
        behind = np.where(forerunners == NONE, -1.0, keys[old.sequence[forerunners]])
        keys[old.sequence[is_moved]] = (behind + np.linspace(0.1, 0.9, len(keys)))[is_moved]
        behind_them, in_place = np.argsort(keys).astype(np.int32), genes.sequence.copy()
        in_place[sublots[in_place]] = old.sequence[is_moved]
        yield genes._replace(sequence=behind_them)
        if (in_place != behind_them).any():
            yield genes._replace(sequence=in_place)
        if orders.sum() == 1:  # at least it may go back to its machine
            yield genes._replace(sequence=np.append(genes.sequence[~sublots[genes.sequence]], old.sequence[is_moved]))

    def differences(self, one: Decisions, other: Decisions) -> NDArray[np.int64]:
        """For each order, how many of its runs have another option (which counts double), forerunner or service."""
        count = len(one.options)
        changes = np.stack(
            [
                2 * (one.options != other.options),
                self._forerunners(one) != self._forerunners(other),
                one.services[:count] != other.services[:count],
            ]
        )
        return np.bincount(self.order_of_op, changes.sum(axis=0), len(self.order_numbers)).astype(np.int64)

    def _forerunners(self, decisions: Decisions) -> NDArray[np.int32]:
        machines = self.tables.options["machine"][decisions.options]
        queues = decisions.lists[np.argsort(machines[decisions.lists], kind="stable")]
        found = np.full(len(queues), NONE, np.int32)
        found[queues[1:]] = np.where(machines[queues[1:]] == machines[queues[:-1]], queues[:-1], NONE)
        return found


def rearranger_for(hall: Hall, budget: Budget) -> Rearranger:
    return ready_annealer(lambda: Rearranger(Encoding(hall)), "the changing of plans", budget)
