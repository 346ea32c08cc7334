"""What the anneal of a hall keeps beside the tables.

The genes themselves are in the tables: the `sequence` of sublots and their sizes, each operation's option, `is_free`
and `bias`, and the service bits. A *led* stage takes its runs in the order of the sequence. The others are dispatched.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.compiled.randomness import Stream
from twin.compiled.tables import NONE, UNRANKED, Records, Tables, private, record

POLICY = record(floats="patience typical_run", flags="is_led has_setters has_ranks has_own_downtime may_be_held")
"""For a stage. `patience`, a gene, is the share of its slack by which a dispatched run falls back in the list."""
HINT = record(floats="remaining", flags="is_held")
"""For an operation: the least time from its start to its sublot's end, and whether its order's hold belongs here."""
NOW = record(floats="begin end wait lag", integers="before after machine mark", flags="sets_up is_late")
"""For a led operation in the current plan: its neighbours on its machine, and what others made it `wait`."""
LANE = record(floats="cost latest", integers="head tail")
FINISH = record(floats="deadline end", integers="op")
BOOKING = record(floats="start end", integers="setter")
EDIT = record(floats="value", integers="kind index option", flags="is_free bit machine_bit")
MOVE = record(
    floats="earliness late_cost sift_margin",
    integers="edit_count first_stage first_place stop_place mark clean_stages last_led_stage",
    flags="in_sequence may_sort may_hold has_dispatch has_lots has_wear "
    "dispatches_machines times_lead_stage_only refines",
)
"""`clean_stages` counts the stages whose times in the tables are those of the genes.
An anneal that `times_lead_stage_only` lets the rest of each route pass with no queues.
"""
TRANSFER = record(integers="first stop machine before place")
"""The operations from `first` to `stop` of the block go to `machine`, in front of the operation `before`."""


class Workspace(NamedTuple):
    move: Records
    policies: Records
    op_at: NDArray[np.int32]
    """By stage and sublot."""
    leads: NDArray[np.int32]
    """For each sublot, the operation by which it is moved."""
    hints: Records
    keys: NDArray[np.float64]
    """To sort by: for each position of the lists."""
    now: Records
    lanes: Records
    block: NDArray[np.int32]
    block_options: NDArray[np.int32]
    transfers: Records
    edits: Records
    old_sequence: NDArray[np.int32]
    latest_starts: NDArray[np.float64]
    latest_setups: NDArray[np.float64]
    latest_moulds: NDArray[np.float64]
    finishes: Records
    bookings: Records
    stream: Stream


def workspace_of(t: Tables, in_sequence: bool, may_hold: bool) -> Workspace:
    count, sublots = len(t.lists), t.sublots
    ops, slots = t.ops[:count], t.slots[:count]
    op_at = np.full((len(t.stages), len(sublots)), NONE, np.int32)
    op_at[slots["stage"], ops["sublot"]] = np.arange(count)
    weights = _weights(t)
    policies = _policies(t, weights, in_sequence)
    candidates = np.where((op_at != NONE) & policies["is_led"][:, None], weights[:, None], -1.0)
    leads = np.where(candidates.max(axis=0) >= 0, op_at[candidates.argmax(axis=0), np.arange(len(sublots))], NONE)

    hints, total = np.zeros(count, HINT), np.cumsum(ops["run"])
    hints["remaining"] = total[sublots["stop_op"][ops["sublot"]] - 1] - total + ops["run"]
    hints["is_held"][t.orders["last_op"]] = may_hold & (t.orders["early_cost"] > 0)
    move = np.zeros(1, MOVE)
    move["in_sequence"], move["may_hold"] = in_sequence, may_hold
    move["may_sort"] = not in_sequence and (candidates >= 0).sum(axis=0).max() <= 1
    move["has_dispatch"] = np.count_nonzero(leads != NONE) < count and not in_sequence
    move["has_wear"] = (t.options["mould"] != NONE).any() or (t.machines["limit"] > 0).any()
    move["has_lots"] = (t.orders["lot_step"] > 0).any()
    move["last_led_stage"] = np.flatnonzero(policies["is_led"])[-1]
    move["late_cost"] = t.orders["late_cost"].mean() or 1.0
    workspace = Workspace(
        *(move, policies, op_at, leads.astype(np.int32), hints),
        keys=np.zeros(count),
        now=np.zeros(count, NOW),
        lanes=np.zeros(len(t.machines), LANE),
        block=np.zeros(len(sublots), np.int32),
        block_options=np.zeros(len(sublots), np.int32),
        transfers=np.zeros(2, TRANSFER),
        edits=np.zeros(2 * count + len(sublots) + 16, EDIT),
        old_sequence=t.sequence,
        latest_starts=np.zeros(count),
        latest_setups=np.zeros(count),
        latest_moulds=np.zeros(len(t.moulds)),
        finishes=np.zeros(len(t.orders), FINISH),
        bookings=np.zeros(count, BOOKING),
        stream=np.zeros(1, np.uint64),
    )
    return Workspace._make(map(private, workspace))


def _weights(t: Tables) -> NDArray[np.float64]:
    """How much depends on each stage's order: its load, and above all its setups."""
    ops, stage = t.ops[: len(t.lists)], t.slots["stage"][: len(t.lists)]
    machines = t.stages["stop_machine"] - t.stages["first_machine"]
    runs, setups = (np.bincount(stage, times, len(machines)) for times in (ops["run"], ops["setup"] + ops["mounting"]))
    return np.where(setups > 0, (runs + 3 * setups) / machines, 0.0) * np.where(
        t.stages["stop_setter"] > t.stages["first_setter"], 4, 1
    )


def _policies(t: Tables, weights: NDArray[np.float64], in_sequence: bool) -> Records:
    """The stages are led up to one that clearly weighs most, and so is any where most of its sublots begin."""
    slots, stages = t.slots[: len(t.lists)], np.arange(len(t.stages))

    def total(values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.bincount(slots["stage"], values, len(stages))  # type: ignore[return-value]

    policies, counts = np.zeros(len(stages), POLICY), np.maximum(1, t.stages["stop"] - t.stages["first"])
    lead = np.flatnonzero(weights >= weights.max() / 2)[0]
    policies["is_led"] = in_sequence | (stages <= lead) | (total(slots["previous"] == NONE) > counts / 2)
    policies["has_setters"] = t.stages["stop_setter"] > t.stages["first_setter"]
    policies["has_ranks"] = total(slots["rank"] != UNRANKED) > 0
    policies["may_be_held"] = stages >= slots["stage"][slots["is_last"]].min()
    policies["typical_run"] = total(t.ops["run"][: len(slots)] + t.ops["setup"][: len(slots)]) / counts
    policies["has_own_downtime"] = [
        len(set(t.machines["timetable"][t.machines["stage"] == each])) > 1 for each in stages
    ]
    return policies
