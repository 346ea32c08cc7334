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

    # Work, in operations timed, so that it is the same on any computer.
    work_per_second: float = 2e8
    longest_untimed_work: float = 3e8
    quick_work_per_operation: float = 10_500  # keeps SimPy's replays to a quarter of the time
    thorough_moves_per_sublot: float = 1000  # enough to settle from any start
    quick_per_thorough_work: float = 0.75  # long anneals find new kinds of plan; quick ones only fill in
    hall_quick_per_thorough_work: float = 0.3
    opening_time_share: float = 0.4  # of the time left: the first anneals decide the most
    hall_opening_time_share: float = 0.55
    thorough_time_share: float = 0.3
    generations_to_lengthen: float = 6  # later anneals must be longer to find anything new

    # Parents. Planners look at the cheap end first, so it gets the most work.
    cheapest_parent: float = 0.15
    parent_by_penalty: float = 0.45  # cumulative; by penalty rather than by count, so that wide gaps are searched
    affordable_parent: float = 0.8  # cumulative
    dominated_parent: float = 0.3  # from Pf too, which keeps other kinds of plan alive
    unmutated: float = 0.5  # a good plan seldom survives a mutation
    mutation_scale: tuple[float, float] = (0.7, 1.2)  # from the paper's F to just past g
    smallest_window: int = 12

    # Goals.
    opening_price: tuple[float, float] = (0.02, 0.5)  # due dates first: waste is nearly free
    opening_heat_per_root_order: float = 0.6  # enough to rearrange whole orders
    opening_split_share: float = 0.3  # whole orders decide the most on a large shop
    hall_opening_prices: tuple[tuple[float, float], ...] = (
        (0.05, 0.4),
        (2.0, 4.0),
    )  # one for each end that planners use
    hall_opening_heat: tuple[float, float] = (0.6, 0.03)  # from, to: the due-date rule is a fair start
    hall_thorough_factor: float = 8.0  # a hall's anneal settles more slowly; only where there is a time limit
    changeover_thorough_factor: float = 12.0  # a tour through the changeovers does, too
    quick_heat: tuple[float, float] = (0.01, 1.5)
    thorough_heat: tuple[float, float] = (0.25, 2.0)
    heat_per_penalty: tuple[float, float] = (0.02, 0.15)  # where few orders are late, little heat undoes all
    final_heat: tuple[float, float] = (0.01, 0.08)
    price_around_slope: tuple[float, float] = (0.4, 2.5)  # the front's slope is only a rough guide
    hollow: tuple[float, float] = (1.0, 8.0)  # a kinked price reaches plans that no straight one prefers
    cheap_end_share: float = 0.6  # of the cheapest plan's trials, those that all but ignore waste
    cheap_end_price: tuple[float, float] = (0.001, 0.3)
    full_end_price: tuple[float, float] = (1.0, 100.0)

    # Moves.
    service_moves: float = 0.45  # nearly half of the decisions are services
    services_follow_move: float = 0.8  # a moved batch often needs other services to pay off
    insertions: float = 0.7  # the rest are swaps, which disturb more
    gatherings: float = 0.06  # undo the splitting of an order in one step
    guided_moves: float = 0.75  # where there are changeovers
    most_looks: float = 40.0  # for each cut of a guided move: more would keep finding the same few

    # Moves in a hall.
    dispatch_moves: float = 0.25  # the later stages are mostly right as dispatched
    setter_moves: float = 0.04  # so is first come, first served
    hall_service_moves: float = 0.35  # of `service_moves`: the limits force most services into place
    lot_moves: float = 0.12
    patience_moves: float = 0.02  # one of them reorders a whole stage
    patiences: tuple[float, ...] = (0.0, 0.3, 0.7)  # tried at the start; moves do the rest
    short_queues: float = 0.8  # the load up to which a later stage may be left untimed while the anneal is hot
    dispatching_anneals: float = 0.8  # without setups, a list that fills the machines in turn is the better search
    rough_work: float = 0.75  # of a thorough anneal: the lead stage alone is timed several times as fast
    rough_queue: float = 0.5  # what a later run loses to queues and setups, as a share of its time
    heat_after_rough: float = 0.1  # enough to mend the later stages, and not to undo the lead
    late_focus: float = 0.65  # of moves, those that look for a late order first: the rest of a plan is mostly slack
    further_ahead: float = 0.7  # the cause of lateness is often a few runs earlier
    burst: int = 8
    moves_to_kin: float = 0.3  # beside the same mould, which spares a mounting
    moves_to_due_date: float = 0.2
    same_machine: float = 0.3
    other_moulds: float = 0.1
    exchanges: float = 0.25  # between full machines, only an exchange keeps both on time
    campaigns: float = 0.45  # rather than one order's batch
    split_batches: float = 0.3
    strings: float = 0.2  # several batches in a row keep the changeovers between them
    longer_strings: float = 0.6
    any_place: float = 0.1  # lets a mould visit its machines in another order

    # Sifting in a hall: most moves are plainly bad on their two machines alone, which is far quicker to see.
    unsifted: float = 0.02  # a move may pay by freeing a mould or the setter for others
    sift_margin: float = 0.3
    large_sift_margin: float = -1.5  # where timing the hall is dear, only moves that promise a gain are worth it
    operations_of_a_large_hall: int = 4000
    most_waste_saved: float = 0.5  # by one move, in lives
    lasting_earliness: float = 0.7  # one move seldom removes more than the rest, so holds need not be tried
    haste: float = 0.03  # what a dispatched run's time is worth before it is late, as a share of being late

    # Under a scenario: margins for the anneals of a steady shop. Each anneal draws its own, uniformly.
    pace_margin: float = 0.12  # at most, on top of the mean run times
    due_margin: float = 1.0  # at most, in standard deviations of an order's whole run time
    limit_share: tuple[float, float] = (0.72, 1.05)  # of a mould's limit; past 1 there is no margin
    quick_limit_margins: float = 0.3  # a new margin moves every forced service, which a quick anneal seldom mends
    steady_starts: int = 2  # on a line they are cheap beside an anneal on sampled days
    steady_share: float = 0.4  # of a thorough anneal's work
    days_per_anneal: int = 20  # every accepted move lives through all of them
    undisturbed_share: float = 0.15  # of the time: its plans are only a start and a yardstick
    undisturbed_plans: int = 2  # each takes a place in the final ranking

    # Rehearsals.
    work_per_rehearsed_operation: float = 5  # drawn, aged and timed by the full rules
    crew_rounds: int = 5  # each times the whole day again, and only the late services are still unsettled
    first_hold_rate: float = 0.8  # in typical runs, which is about how far a hold has to go
    last_hold_rate: float = 0.03  # of the first, so that the last days leave little noise
    hall_polish_share: float = 0.3  # of an anneal's work: nothing else in a hall tries moves on sampled days
    line_polish_share: float = 0.1  # a line's anneal does, and misses only the crews and the real holds
    polish_list_moves: float = 0.5  # there are far more runs than services or holds
    polish_service_moves: float = 0.3
    least_raced_days: int = 4  # fewer say nothing of the spread
    race_doubt: float = 0.5  # in standard errors; a good move that is dropped comes up again
    polished_plans: int = 3  # the sample cannot tell the cheapest few apart
    final_polish_share: float = 0.15  # of the time
    final_polish_work: float = 5e7  # for each plan: in all, or for each second of a time limit


TUNING = Tuning()
