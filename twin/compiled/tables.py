"""A shop and one plan as arrays of records, which is all that the kernel reads and writes.

`ops` holds the operations by their number in the `Hall`. Then comes a stand-in for each mould, which "ends" when the
mould is first available, so that a start service is a service like any other. The last row is for "no operation".
"""

from collections import Counter
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.plant.hall import Hall
from twin.plant.wear import highest_age

_CACHE_LINES = 128

Records = Any
"""An array of records. In compiled code, their fields are attributes."""


def record(floats: str = "", integers: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((floats, "f8"), (integers, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def private(array: Records) -> Records:
    """A copy that shares no cache line with anything.

    Threads that write to neighbouring bytes halve each other's speed.
    """
    room = np.empty(array.nbytes + 2 * _CACHE_LINES, np.uint8)
    copy = room[_CACHE_LINES : _CACHE_LINES + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


OPERATION = record(
    # Given: run, wear, setup, hold, setup_factor. From ageing: service, unplanned, after, serviced, needed, remounts.
    # From timing: end, setup_taken. The planned_* fields keep what a disturbed run and wear replace.
    floats="end service run hold unplanned setup setup_factor setup_taken wear planned_wear planned_run",
    integers="after machine first_changeover stop_changeover mould sublot",
    flags="remounts in_machine serviced needed always_sets_up",
)
SUBLOT = record(floats="release cost_so_far", integers="first_op stop_op order product place", flags="is_last")
ORDER = record(floats="due early_cost late_cost", integers="first_sublot stop_sublot last_op")
MOULD = record(
    floats="limit highest age service_base service_per_age service_cost used wasted excess",
    integers="first_use stop_use services unplanned_services overruns",
    flags="in_toolroom ages_in_time is_shared",
)
MACHINE = record(floats="available free", integers="mounted product")
CHANGEOVER = record(floats="time", integers="source")
NONE = -1


class Tables(NamedTuple):
    ops: Records
    sublots: Records
    orders: Records
    moulds: Records
    machines: Records
    changeovers: Records
    uses: NDArray[np.int32]
    """For each mould in turn: its stand-in, then its operations in the plan's order."""
    sequence: NDArray[np.int32]
    """The sublot at each place. Those of one order stand in their own order."""
    bits: NDArray[np.bool_]
    """For each row of `ops` but the last: whether the plan services the mould after it."""

    def copy(self) -> "Tables":
        return Tables._make(map(private, self))


def tables_of(hall: Hall) -> Tables:
    shop, count = hall.shop, hall.operation_count
    products = {name: index for index, name in enumerate(hall.routes)}
    routes, changeovers = _routes(hall, products)
    ops = np.zeros(count + len(shop.moulds) + 1, OPERATION)
    sublots, orders = np.zeros(hall.sublot_count, SUBLOT), np.zeros(len(shop.orders), ORDER)
    first_sublots = accumulate((order.sublot_count for order in shop.orders), initial=0)
    for index, (order, first_sublot) in enumerate(zip(shop.orders, first_sublots, strict=False)):
        route, first_op, stop_sublot = (
            routes[order.product],
            hall.first_operation[order.name],
            first_sublot + order.sublot_count,
        )
        ops[first_op : first_op + order.sublot_count * len(route)] = np.tile(route, order.sublot_count)
        sublots[first_sublot:stop_sublot] = order.release, 0, 0, len(route), index, products[order.product], 0, False
        last_op = first_op + order.sublot_count * len(route) - 1
        orders[index] = order.due, order.early_cost, order.late_cost, first_sublot, stop_sublot, last_op
    lengths = sublots["stop_op"].copy()
    sublots["stop_op"] = np.cumsum(lengths)
    sublots["first_op"] = sublots["stop_op"] - lengths
    sublots["is_last"][orders["stop_sublot"] - 1] = True
    ops["sublot"][:count] = np.repeat(np.arange(len(sublots)), lengths)
    _size_the_runs(hall, ops[:count])

    ops["sublot"][count:], ops["after"] = NONE, len(ops) - 1
    ops["setup_factor"] = 1.0
    ops["end"][count:-1] = [mould.available for mould in shop.moulds]
    ops["mould"][count:] = [*range(len(shop.moulds)), NONE]
    moulds = _moulds(hall, ops)
    machines = np.array(
        [(each.available, 0, products.get(each.mounted or "", NONE), 0) for each in shop.machines], MACHINE
    )
    uses = np.zeros(np.count_nonzero(ops["mould"] != NONE), np.int32)
    sequence, bits = np.arange(len(sublots), dtype=np.int32), np.zeros(len(ops) - 1, bool)
    return Tables(ops, sublots, orders, moulds, machines, changeovers, uses, sequence, bits).copy()


def _routes(hall: Hall, products: dict[str, int]) -> tuple[dict[str, Records], Records]:
    """Each product's operations for one piece, and the changeovers into each of them, by source."""
    machines = {name: index for index, name in enumerate(hall.machines)}
    moulds = {name: index for index, name in enumerate(hall.moulds)}
    into: dict[tuple[str, str], list[tuple[int, float]]] = {}
    for (machine, source, target), time in hall.changeovers.items():
        into.setdefault((machine, target), []).append((products[source], time))
    rows: list[tuple[Any, ...]] = []
    changeovers: list[tuple[float, int]] = []
    for step in (step for route in hall.routes.values() for step in route):
        first = len(changeovers)
        changeovers += [(time, source) for source, time in sorted(into.get((step.machine, step.product), ()))]
        in_machine = step.mould is not None and hall.moulds[step.mould].service_place == "machine"
        mould = moulds.get(step.mould or "", NONE)
        rows.append((step.unit_time, step.setup, machines[step.machine], first, len(changeovers), mould, in_machine))
    steps = np.zeros(len(rows), OPERATION)
    fields = ("run", "setup", "machine", "first_changeover", "stop_changeover", "mould", "in_machine")
    for field, column in zip(fields, zip(*rows, strict=True), strict=True):
        steps[field] = column
    stops = list(accumulate(map(len, hall.routes.values())))
    return dict(zip(hall.routes, np.split(steps, stops[:-1]), strict=True)), np.array(changeovers, CHANGEOVER)


def _size_the_runs(hall: Hall, ops: Records) -> None:
    sizes = [order.size_of(sublot + 1) for order in hall.shop.orders for sublot in range(order.sublot_count)]
    size = np.array(sizes)[ops["sublot"]]
    cavities = np.array([*(mould.cavities for mould in hall.shop.moulds), 1])[ops["mould"]]
    in_shots = np.array([*(mould.age_in == "shots" for mould in hall.shop.moulds), False])[ops["mould"]]
    ops["run"] = ops["planned_run"] = size * ops["run"]
    ops["wear"] = ops["planned_wear"] = np.where(in_shots, -(-size // cavities), ops["run"])


def _moulds(hall: Hall, ops: Records) -> Records:
    specs = hall.shop.moulds
    moulds = np.zeros(len(specs), MOULD)
    for field in ("limit", "age", "service_base", "service_per_age", "service_cost"):
        moulds[field] = [getattr(mould, field) for mould in specs]
    moulds["highest"] = [highest_age(mould.limit) for mould in specs]
    moulds["in_toolroom"] = [mould.service_place == "toolroom" for mould in specs]
    moulds["ages_in_time"] = [mould.age_in == "time" for mould in specs]
    orders = Counter(name for order in hall.shop.orders for name in {step.mould for step in hall.routes[order.product]})
    moulds["is_shared"] = [orders[mould.name] > 1 for mould in specs]
    counts = np.bincount(ops["mould"][ops["mould"] != NONE], minlength=len(specs))
    moulds["stop_use"] = np.cumsum(counts)
    moulds["first_use"] = moulds["stop_use"] - counts
    return moulds
