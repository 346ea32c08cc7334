"""What an anneal keeps beside the tables.

The genes themselves are in the tables: the `sequence` of sublots and their sizes, each operation's option, `is_free`,
`bias` and `rush`, and the service bits. A *led* stage takes its runs in the order of the sequence. The others are
dispatched. In a shop that is planned by a sequence, every stage is led.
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
NOW = record(
    floats="begin is_set_up end free back setup machine_age machine_waste service charge",
    integers="before flag timed setter after machine mark last_use next_use",
    flags="has_been_away old_bit is_alone",
)
"""For a led operation, in the sketch: when its machine is `free` and its mould is `back`, and its neighbours there.
Its changeover has a `charge`, and `is_alone` if it needs no setter.

`flag`, `timed` and `mark` are the numbers of the last moves that changed it, timed it and carried it.
"""
OLD_TIMES = record(
    floats="begin is_set_up end free back setup machine_age machine_waste charge",
    integers="before setter number",
    flags="is_alone",
)
LANE = record(
    floats="lateness earliness new_earliness latest first_key next_key clock delay dry_free",
    integers="head tail last mark listed rank bottom top links dry_last",
    flags="gains is_open",
)
"""For a machine. Its `mark` is the move's while the sketch's times are changing on it.

It `is_open` while the walk has yet to pass the places that the move changed, and `gains` if its runs may end sooner.
"""
ROUTE = record(floats="rest deadline", integers="first first_held stop")
"""For a sublot: its led operations, the first that a hold could delay, and the time that the others take.

If the led ones end by the `deadline`, it is on time.
"""
OUTCOME = record(floats="cost offset deadline end", integers="last lane mark op", flags="was_squeezed is_changed")
"""For an order: its cost and its `last` sublot in the sketch, and the `op` that is held until it can `end` well."""
OLD_OUTCOME = record(floats="cost", integers="last lane order")
TOUR = record(floats="end setup lateness rate late_rates", integers="product")
"""For a place, where there are changeovers. `late_rates` adds up the `rate` of the late orders so far."""
BOOKING = record(floats="start end reach", integers="setter op machine")
"""A setup. In the rota, `reach` is the latest end so far."""
ENTRY = record(integers="number option")
"""A run in the queue that a transfer would give a machine, with its option if that is new."""
LINK = record(floats="clock delay", integers="number")
"""For an operation in a chain: its end on the clock, and how many orders have ended by then."""
KINK = record(floats="delay weight")
STEP = record(floats="cost wear", integers="previous")
EDIT = record(floats="value rush", integers="kind index option", flags="is_free bit machine_bit")
_OF_THE_SHOP = (
    "in_sequence has_handout has_dispatch has_lots has_wear has_ranks machines_wear routes_follow_products "
    "has_charges "
    "is_plain "  # no downtime, setters, machine wear or changeover costs
    "may_sort "  # each sublot has one led run, so the sequence can be kept in order of time
    "may_book may_dry_run may_hold "
    "may_delay "  # a hold may make an order late: there is no downtime
    "sketch_holds "  # every order ends at a led stage, so the sketch can work its chains out
    "counts_earliness"  # nothing may be held
)
_OF_THE_ANNEAL = (
    "sketches prices "  # how a move is timed. If both ways, the sketch sifts
    "is_exact "  # the sketch is
    "books "  # the setters keep to the rota, and not to who asks first
    "refines "  # moves may change the dispatched stages
    "dispatches_machines "  # in the lead stage too
    "sets_holds"
)
MOVE = record(
    floats="earliness late_cost thaw_cost short_cost life_used sketched used wasted machine_waste setups_at_stake "
    "horizon work",
    integers="mark edit_count mould_count lane_count timed_count outcome_count frontier rota_count booked_count "
    "first_stage first_place stop_place first_timed last_flagged clean_stages last_led_stage",
    flags=f"{_OF_THE_SHOP} {_OF_THE_ANNEAL} is_redraw minds_every_end jumps",
)
"""One record: the mode of the anneal, and how much the current move has put on each list.

`clean_stages` counts the stages whose times in the tables are those of the genes. Setters are booked up to the time
`horizon`, which is at the place `frontier`.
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
    ranked: NDArray[np.int32]
    """The operations that have a rank, last first."""
    spans: NDArray[np.int32]
    """For each place, the first and the stop place of the sublots that can ever meet the one there."""
    changeovers: NDArray[np.float32]
    """The longest setup on a line, by the product before and after. Empty unless it depends on the one before."""
    tour: Records
    hints: Records
    keys: NDArray[np.float64]
    """To sort by: for each position of the lists."""
    # The sketch.
    now: Records
    lanes: Records
    routes: Records
    outcomes: Records
    rota: Records
    cost_from: NDArray[np.float64]
    """For each place, what the orders cost that end there or later."""
    # What a move has changed.
    edits: Records
    old_sequence: NDArray[np.int32]
    old_times: Records
    old_outcomes: Records
    touched_lanes: NDArray[np.int32]
    touched_moulds: NDArray[np.int32]
    mould_marks: NDArray[np.int32]
    # Room to work in.
    pending: NDArray[np.int32]
    block: NDArray[np.int32]
    block_options: NDArray[np.int32]
    transfers: Records
    queue: Records
    steps: Records
    links: Records
    kinks: Records
    latest_starts: NDArray[np.float64]
    latest_setups: NDArray[np.float64]
    latest_moulds: NDArray[np.float64]
    bookings: Records
    gaps: Records
    stream: Stream


def workspace_of(
    t: Tables, in_sequence: bool, may_hold: bool, groups: NDArray[np.int64], changeovers: NDArray[np.float32]
) -> Workspace:
    """`groups` has a number for each sublot, which it shares with all that it can meet."""
    count, sublots = len(t.lists), t.sublots
    ops, slots = t.ops[:count], t.slots[:count]
    op_at = np.full((len(t.stages), len(sublots)), NONE, np.int32)
    op_at[slots["stage"], ops["sublot"]] = np.arange(count)
    weights = _weights(t)
    policies = _policies(t, weights, in_sequence)
    candidates = np.where((op_at != NONE) & policies["is_led"][:, None], weights[:, None], -1.0)
    leads = np.where(candidates.max(axis=0) >= 0, op_at[candidates.argmax(axis=0), np.arange(len(sublots))], NONE)
    ranked = np.flatnonzero(slots["rank"] != UNRANKED)
    groups = np.sort(groups)

    hints, total = np.zeros(count, HINT), np.cumsum(ops["run"])
    hints["remaining"] = total[sublots["stop_op"][ops["sublot"]] - 1] - total + ops["run"]
    hints["is_held"][t.orders["last_op"]] = may_hold & (t.orders["early_cost"] > 0)
    routes = np.zeros(len(sublots), ROUTE)
    routes["first"], routes["stop"] = sublots["first_op"], sublots["first_op"] + (candidates >= 0).sum(axis=0)
    routes["rest"] = np.where(routes["stop"] < sublots["stop_op"], hints["remaining"][routes["stop"] % count], 0.0)
    is_upstream = ~policies["may_be_held"][slots["stage"]]
    routes["first_held"] = sublots["first_op"] + np.add.reduceat(is_upstream.astype(int), sublots["first_op"])
    move = np.zeros(1, MOVE)
    is_steady = not (t.timetables["last_end"].any() or t.machines["limit"].any() or policies["has_setters"].any())
    move["has_charges"] = has_charges = t.changeovers["cost"].any()
    is_steady, is_rough = is_steady and not has_charges, t.rules["needs_full_replays"][0]
    move["routes_follow_products"] = in_sequence and (t.orders["first_unbegun"] == t.orders["first_sublot"]).all()
    move["counts_earliness"] = not may_hold and t.orders["early_cost"].any()
    move["is_plain"] = is_steady
    move["may_dry_run"] = is_steady and in_sequence and len(t.machines) > 1 and not t.machines["setup_cost"].any()
    move["has_handout"] = t.orders["change_cost"].any() or slots["keeps_its_time"].any()
    move["may_dry_run"] &= ~move["has_handout"] & ~is_rough
    rates = t.orders["late_cost"].sum() + t.orders["early_cost"].sum() + t.machines["setup_cost"].sum()
    move["thaw_cost"] = 10 * rates or 1.0
    move["short_cost"] = move["thaw_cost"] * (ops["run"].sum() + ops["setup"].sum() + 1) + t.changeovers["cost"].sum()
    move["in_sequence"], move["may_hold"] = in_sequence, may_hold
    move["may_delay"] = may_hold and not (t.timetables["last_end"].any() or is_rough)
    move["may_sort"] = not in_sequence and (candidates >= 0).sum(axis=0).max() <= 1
    move["may_book"] = move["may_sort"] & (policies["has_setters"] & policies["is_led"]).any()
    move["has_dispatch"] = np.count_nonzero(leads != NONE) < count and not in_sequence
    move["sketch_holds"] = move["may_delay"] & ~move["has_dispatch"]
    move["machines_wear"] = (t.machines["limit"] > 0).any()
    move["has_wear"] = (t.options["mould"] != NONE).any() or move["machines_wear"]
    move["has_lots"], move["has_ranks"] = (t.orders["lot_step"] > 0).any(), len(ranked) > 0
    move["last_led_stage"] = np.flatnonzero(policies["is_led"])[-1]
    move["late_cost"] = t.orders["late_cost"].mean() or 1.0
    lanes = np.zeros(len(t.machines), LANE)
    ending = np.bincount(slots["stage"][t.orders["last_op"]], minlength=len(t.stages))[t.machines["stage"]]
    lanes["bottom"] = np.cumsum(ending) - ending
    workspace = Workspace(
        *(move, policies, op_at, leads.astype(np.int32)),
        ranked=ranked[np.argsort(slots["rank"][ranked], kind="stable")[::-1]].astype(np.int32),
        spans=np.column_stack([np.searchsorted(groups, groups, side) for side in ("left", "right")]).astype(np.int32),
        changeovers=changeovers,
        tour=np.zeros(len(sublots) + 2, TOUR),
        hints=hints,
        keys=np.zeros(count),
        now=np.zeros(len(t.ops), NOW),
        lanes=lanes,
        routes=routes,
        outcomes=np.zeros(len(t.orders), OUTCOME),
        rota=np.zeros(len(sublots) + 1, BOOKING),
        cost_from=np.full(len(sublots) + 1, 0.0 if in_sequence else np.inf),
        edits=np.zeros(2 * count + len(sublots) + 16, EDIT),
        old_sequence=t.sequence,
        old_times=np.zeros(count, OLD_TIMES),
        old_outcomes=np.zeros(len(t.orders), OLD_OUTCOME),
        touched_lanes=np.zeros(len(t.machines), np.int32),
        touched_moulds=np.zeros(len(t.moulds), np.int32),
        mould_marks=np.zeros(len(t.moulds), np.int32),
        pending=np.zeros(len(t.orders), np.int32),
        block=np.zeros(len(sublots), np.int32),
        block_options=np.zeros(len(sublots), np.int32),
        transfers=np.zeros(2, TRANSFER),
        queue=np.zeros(len(sublots) + 1, ENTRY),
        steps=np.zeros(len(sublots) + 2, STEP),
        links=np.zeros(count, LINK),
        kinks=np.zeros(ending.sum() * move["may_delay"][0], KINK),
        latest_starts=np.zeros(count),
        latest_setups=np.zeros(count),
        latest_moulds=np.zeros(len(t.moulds)),
        bookings=np.zeros(count, BOOKING),
        gaps=np.zeros(len(t.setters), BOOKING),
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
