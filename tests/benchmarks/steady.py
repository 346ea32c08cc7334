"""After a breakdown: how much of a free search's gain a steady one keeps, and with how many of its moves.

The busiest press stops for two days after the first shift. `change_cost` is what the mean order pays for being one
shift late. A move is an order on another machine, or whose start is over a shift from both the old plan's and that of
carrying on.
"""

import statistics
from collections import Counter

import mouldtwin
from mouldtwin.api import inputs
from optimizer.changes.continuation import continuation
from tests.benchmarks.options import Options, parser_for, print_heading, print_row
from twin.checks.plan_rules import priced_if_valid
from twin.floor.model import replay
from twin.plans.steadiness import changed_orders, with_orders_handed_out

SHOPS = {"hall-40": 5, "hall-40-lots": 5, "moulding-hall": 10}


def after_a_breakdown(shop, seconds, seed):
    old = mouldtwin.solve(shop, time_limit=2 * seconds, seed=seed)
    runs = [each for each in mouldtwin.validate(shop, old).activities if each.kind == "run"]
    load = Counter()
    for run in (run for run in runs if run.mould):
        load[run.machine] += run.work
    shift, document = shop.shift_length, shop.to_dict()
    document["downtime"].append({"of": load.most_common(1)[0][0], "start": shift, "end": 7 * shift})
    change_cost = shift * statistics.mean(order.late_cost for order in shop.orders)
    loaded = inputs.load_shop(mouldtwin.Shop(**document, change_cost=change_cost))
    kept = continuation(loaded.hall, inputs.stored_plans(loaded, old, True), "recommended", None)
    hall = with_orders_handed_out(loaded.hall, replay(loaded.hall, kept.plan), kept.handed_out)
    found = []
    for cost in (0, change_cost):
        front = mouldtwin.solve(
            mouldtwin.Shop(**document, change_cost=cost), start_from=old, time_limit=seconds, seed=seed
        )
        plan = front.plans[0] if cost == 0 else front.recommended_plan
        found += [priced_if_valid(hall, kept.plan).penalty - plan.penalty, len(changed_orders(hall, plan.starts))]
    return found


def main():
    options = parser_for(__doc__, seeds=3).parse_args(namespace=Options())
    print_heading("Shop", "Free gain", "Free moves", "Share of the gain (worst)", "Share of the moves (worst)")
    for name, seconds in SHOPS.items():
        if shop := options.shop(name):
            runs = [after_a_breakdown(shop, seconds * options.scale, seed) for seed in range(options.seeds)]
            gains, moves = [each[2] / each[0] for each in runs], [each[3] / max(1, each[1]) for each in runs]
            free = (f"{statistics.median(each[column] for each in runs):,.0f}" for column in (0, 1))
            shares = (
                f"{statistics.median(each):.2f} ({worst(each):.2f})" for each, worst in ((gains, min), (moves, max))
            )
            print_row(name, *free, *shares)


if __name__ == "__main__":
    main()
