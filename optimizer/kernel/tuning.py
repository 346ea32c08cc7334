"""The numbers that steer the search, each with its reason. Shares are chances from 0 to 1.

Temperatures and prices are multiples of the typical cost (one order, one run late), so units do not matter.
A pair is a range, from which each anneal draws log-uniformly.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The sets. An anneal does most of the work, so they are far smaller than the paper's.
    quick_trials: int = 8
    feasible_size: int = 24
    infeasible_size: int = 6
    most_plans: int = 250
    most_operations_in_front: int = 300_000  # each plan must be replayed and stored

    # Work, counted so that it is the same on any computer.
    work_per_second: float = 2e8
    longest_untimed_work: float = 3e8
    quick_work_per_operation: float = 10_500  # keeps SimPy's replays to a quarter of the time
    thorough_moves_per_sublot: float = 1000  # enough to settle a line with moulds, which then needs many such anneals
    patient_factor: float = 8.0  # any other shop gains more from longer ones, if a time limit allows them
    quick_per_thorough_work: float = 0.5  # long anneals find new kinds of plan; quick ones only fill in
    thorough_time_share: float = 0.5  # of the time left, at most
    generations_to_lengthen: float = 6  # later anneals must be longer to find anything new

    # Parents. Planners look at the cheap end first, so it gets the most work.
    cheapest_parent: float = 0.15
    parent_by_penalty: float = 0.45  # cumulative; by penalty rather than by count, so that wide gaps are searched
    affordable_parent: float = 0.8  # cumulative
    dominated_parent: float = 0.3  # from Pf too, which keeps other kinds of plan alive
    unmutated: float = 0.5  # a good plan seldom survives a mutation
    smallest_window: int = 12

    # Goals.
    opening_price: tuple[float, float] = (0.02, 0.4)  # due dates first: waste is nearly free
    thrifty_waste: tuple[float, float] = (0.65, 0.95)  # as a share of what last-moment services waste
    thrifty_anneals: float = 0.25  # of the later thorough ones
    thrifty_prices: tuple[float, float] = (2.0, 20.0)  # below that, and above
    opening_heat_per_root_order: float = 0.6  # enough to rearrange the whole orders of a sequence
    heat_per_setup_cost: float = 1.2  # any hotter, and needless setups swamp the setters
    opening_split_share: float = 0.3  # in a sequence, whole orders decide the most
    quick_heat: tuple[float, float] = (0.01, 1.5)
    thorough_heat: tuple[float, float] = (0.25, 2.5)
    heat_per_penalty: tuple[float, float] = (0.02, 0.15)  # where few orders are late, little heat undoes all
    cooling: tuple[float, float] = (6.0, 40.0)  # the ratio of the first heat to the last
    opening_cooling: tuple[float, float] = (3.0, 20.0)  # in a hall, whose frontier needs heat to the end; in a sequence
    price_around_slope: tuple[float, float] = (0.4, 2.5)  # the front's slope is only a rough guide
    hollow: tuple[float, float] = (1.0, 8.0)  # a kinked price reaches plans that no straight one prefers
    cheap_end_share: float = 0.6  # of the cheapest plan's trials, those that all but ignore waste
    cheap_end_price: tuple[float, float] = (0.001, 0.3)
    full_end_price: tuple[float, float] = (1.0, 100.0)

    # The sketch.
    sketched_work: float = 0.8  # of a thorough anneal, where the sketch is not exact: it is several times as fast
    later_pace: float = 1.5  # what a dispatched run takes with its queue and setup, in run times
    short_queues: float = 0.8  # the load up to which the sketch may leave a later stage untimed
    work_between_pricings: float = 2000  # for each operation, while the sketch is on its own
    booking_ends: float = 0.9  # the progress by which the setters are booked to the end of the plan
    frontier_moves: float = 0.6  # until then, most of the mending is where the bookings end
    frontier_reach: float = 0.16  # to each side, as a share of the plan
    waste_saved: float = 0.25  # in lives: what a move may still save that looks too dear

    # Kinds of move.
    late_focus: float = 0.65  # of moves, those that look for a costly order first: the rest of a plan is mostly slack
    further_ahead: float = 0.7  # the cause of lateness is often a few runs earlier
    service_moves: float = 0.45  # nearly half of a line's decisions are services
    listed_service_moves: float = 0.35  # of those, where there are machines to choose as well
    services_follow_move: float = 0.8  # a moved batch often needs other services to pay off
    dispatch_moves: float = 0.25  # the later stages are mostly right as dispatched
    setter_moves: float = 0.04  # so is the first gap
    bench_moves: float = 0.15
    """Of the moves of services, where moulds compete for benches."""
    lot_moves: float = 0.12

    # Moves in a sequence.
    insertions: float = 0.7  # the rest are swaps, which disturb more
    gatherings: float = 0.06  # undo the splitting of an order in one step
    guided_moves: float = 0.9  # where there are changeovers
    added_setup: float = 0.6  # what they add at most, on average, in mean changeovers: slack is worth keeping

    # Moves between machines.
    moves_to_kin: float = 0.3  # beside the same mould, which spares a mounting
    same_machine: float = 0.3
    other_moulds: float = 0.1
    exchanges: float = 0.25  # between full machines, only an exchange keeps both on time
    campaigns: float = 0.45  # rather than one order's batch
    split_batches: float = 0.3
    strings: float = 0.2  # several batches in a row keep the changeovers between them
    longer_strings: float = 0.6
    any_place: float = 0.1  # lets a mould visit its machines in another order

    # The dispatch.
    patiences: tuple[float, ...] = (0.0, 0.3, 0.7)  # a thorough anneal begins with the best of these
    dispatching_anneals: float = 0.8  # without setups, a list that fills the machines in turn is the better search
    haste: float = 0.03  # what a dispatched run's time is worth before it is late, as a share of being late

    # Under a scenario: margins for the anneals of a steady shop. Each anneal draws its own, uniformly.
    pace_margin: float = 0.12  # at most, on top of the mean run times
    due_margin: float = 1.0  # at most, in standard deviations of an order's whole run time
    undisturbed_share: float = 0.15  # of the time: its plans are only a start and a yardstick
    undisturbed_plans: int = 2  # each takes a place in the final ranking

    # Rehearsals.
    work_per_rehearsed_operation: float = 5  # drawn, aged and timed by the full rules
    crew_rounds: int = 5  # each times the whole day again, and only the late services are still unsettled
    first_hold_rate: float = 0.8  # in typical runs, which is about how far a hold has to go
    last_hold_rate: float = 0.03  # of the first, so that the last days leave little noise
    polish_share: float = 0.3  # of an anneal's work: nothing else tries moves on sampled days
    polish_list_moves: float = 0.5  # there are far more runs than services or holds
    polish_service_moves: float = 0.3
    least_raced_days: int = 4  # fewer say nothing of the spread
    race_doubt: float = 0.5  # in standard errors; a good move that is dropped comes up again
    polished_plans: int = 3  # the sample cannot tell the cheapest few apart
    final_polish_share: float = 0.15  # of the time
    final_polish_work: float = 5e7  # for each plan: in all, or for each second of a time limit


TUNING = Tuning()
