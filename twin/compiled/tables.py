"""A hall and one plan as arrays of records, which is all that the kernel reads and writes.

`ops` holds the operations by their number in the `Hall`. Then comes a stand-in for each mould, which "ends" when the
mould is first available, so that a start service is a service like any other. The last row is for "no operation".
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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


# What an operation takes over from its option.
_SETTING = {
    "floats": "setup mounting",
    "integers": "machine mould product group changeover_kinds timetable setup_timetable",
}
OPTION = record(
    f"unit_time room cavities startup {_SETTING['floats']}",
    f"first_scrap stop_scrap {_SETTING['integers']}",
    "in_machine in_whole_shots",
)
OPERATION = record(
    # Given: run, wear, hold, setup_factor, and `not_before`, the hold of a frozen run that no search may lift.
    # The planned_* fields keep what a disturbed run and wear replace.
    # From ageing: service, unplanned, age, after and the flags. From timing: end, setup_taken.
    floats=f"end service run hold not_before unplanned setup_factor setup_taken {_SETTING['floats']} "
    "wear planned_wear planned_run age",
    integers=f"number after sublot {_SETTING['integers']}",
    flags="remounts in_machine serviced needed is_brought_forward in_progress",
)
SLOT = record(
    # The rest of an operation. It stands apart so that the search's sketch, which needs none of it, stays quick.
    # `turn` is the setup that it must not start before, until `planned_setup`. `bias` is added to its time of asking.
    # It `follows_alike` if its machine's last run had its product and its mould. `visit` is its mould's to a bench.
    # With a `rush`, the service before it books its bench as soon as it can, and the highest first.
    # `time_left` and `wear_left` are those of a run in progress.
    floats="ready setup_start setup_end start machine_service machine_factor planned_setup bias pace "
    "time_left wear_left frozen_end changeover_cost rush",
    integers="option first_option stop_option rank stage previous position next_on_machine next_use turn setter "
    "handed_machine visit",
    flags="sets_up is_timed is_last always_sets_up is_free keeps_its_time "
    "needs_setter follows_alike starts_up overhauled",
)
SUBLOT = record(floats="release size fill", integers="first_op stop_op order product place", flags="is_last")
"""`fill` is its share of a minimum run."""
ORDER = record(
    floats="due early_cost late_cost completion quantity lot_size min_lot max_lot lot_step "
    "change_cost handed_start earliest_start latest_start",
    integers="first_sublot first_unbegun stop_sublot last_op first_run first_claim stop_claim",
)
"""`due` is less the safety time. Lot sizes are for the sublots from `first_unbegun` on, if `lot_step` is not 0.

The rest is its `HandedOrder`, if it has a `change_cost`. Where a shop has claims, those are what is priced. An order
is then a job, and its range in `claims_of_jobs` has the claims that it is meant to complete.
"""
CLAIM = record(floats="due latest early_cost late_cost late_fee lead_time need", integers="order")
"""An order's terms. `due` is in the time in which lateness is priced, and `need` counts its pool's pieces."""
POOL = record(floats="lead_time", integers="first_claim stop_claim first_delivery stop_delivery")
DELIVERY = record(floats="ready pieces", integers="op")
STRETCH = record(floats="worked elapsed")
VISIT = record(floats="asked start end", integers="op bench")
"""Of a mould to a bench."""
RULES = record(integers="visit_count", flags="has_claims has_campaigns needs_full_replays")
_LIFE = {
    "floats": "limit highest age service_base service_per_age service_cost used wasted excess",
    "integers": "services unplanned_services overruns",
}
MOULD = record(
    f"overhaul_limit overhaul_highest overhaul_age overhaul_time {_LIFE['floats']}",
    f"first_use stop_use stage {_LIFE['integers']}",
    "in_toolroom ages_in_time is_shared",
)
MACHINE = record(
    floats=f"free available last_end setup_cost setup_time first_setup_time first_age first_factor "
    f"changeover_cost fill {_LIFE['floats']}",
    integers=f"product group mould first_product first_group first_mould stage timetable setup_timetable "
    f"last head {_LIFE['integers']}",
    flags="skips_next_service awaits_mould awaits_setter is_running first_starts_up starts_up",
)
STAGE = record(
    floats="last_setup_start",
    integers="first stop first_machine stop_machine first_setter stop_setter index stop_visit short_campaigns",
    flags="has_campaigns",
)
CHANGEOVER = np.dtype([("key", "i8"), ("time", "f8"), ("cost", "f8"), ("needs_setter", "?")], align=True)
TIMETABLE = record(floats="last_end scale", integers="first_bucket first_pause stop_pause")
PAUSE = record(floats="start end")

NONE = -1
UNRANKED = 2**30
IN_PROGRESS = -(2**30)
"""The first rank of the runs in progress, which come before pinned and frozen ones."""
TOOLROOM = 0
"""The index of its timetable."""


class Tables(NamedTuple):
    ops: Records
    slots: Records
    sublots: Records
    orders: Records
    moulds: Records
    machines: Records
    stages: Records
    options: Records
    changeovers: Records
    """A hash table. Its length is a power of two."""
    timetables: Records
    pauses: Records
    buckets: NDArray[np.int32]
    """For each stretch of a timetable, the first pause that is not over when it begins."""
    setters: NDArray[np.float64]
    """When each is free."""
    setters_at_first: NDArray[np.float64]
    uses: NDArray[np.int32]
    """For each mould in turn: its stand-in, then its operations in the plan's order."""
    lists: NDArray[np.int32]
    """Each stage's operations, in the plan's order."""
    taken: NDArray[np.int32]
    """The same, in the order in which they were timed. That differs where setups went out of turn."""
    to_advance: NDArray[np.int32]
    """Room for a stack of machines."""
    sequence: NDArray[np.int32]
    """The sublot at each place, for the search."""
    bits: NDArray[np.bool_]
    """For each row of `ops` but the last: whether the plan services the mould after it."""
    machine_bits: NDArray[np.bool_]
    """The same for the machine. The operations are followed by each machine's start."""
    machine_serviced: NDArray[np.bool_]
    """Which of those services took place, with any that the limits forced."""
    rules: Records
    scraps: NDArray[np.float64]
    """For each option in turn: the scrap of its later stages, the last first, and then its own."""
    benches: NDArray[np.float64]
    """When each is first free. Empty if there are always enough."""
    visits: Records
    claims: Records
    claims_of_jobs: NDArray[np.int32]
    pools: Records
    deliveries: Records
    stretches: Records
    """Of unbroken shifts. Empty unless lateness is priced in calendar time."""

    def copy(self) -> "Tables":
        return Tables._make(map(private, self))
