"""The bundled custom moulder: the search beside the due-date rule, and beside a search eight times as long."""

import resource
import statistics

import mouldtwin
from scenarios.bundled import EXAMPLES
from tests.benchmarks.options import Options, parser_for, print_heading, print_row
from twin.checks.plan_rules import judge_plan
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

SECONDS = 30


def main(options):
    shop = mouldtwin.check(EXAMPLES["custom-moulder"])
    mouldtwin.solve(shop, generations=0)

    def cheapest(seconds, seed):
        return mouldtwin.solve(shop, time_limit=seconds * options.scale, seed=seed).plans[0].penalty

    ours = [cheapest(SECONDS, seed) for seed in range(options.seeds)]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    rule = judge_plan(hall := Hall(shop), due_date_plan(hall)).penalty
    print_heading("Due-date rule", "Ours", "Eight times as long", "Ratio", "Memory")
    long = cheapest(8 * SECONDS, 100) if options.peers else float("nan")
    middle = statistics.median(ours)
    ratios = f"{middle / long:.3f} ({max(ours) / long:.3f})"
    print_row(f"{rule:,.0f}", f"{middle:,.0f} ({max(ours):,.0f})", f"{long:,.0f}", ratios, f"{megabytes:,.0f} MB")


if __name__ == "__main__":
    main(parser_for(__doc__, 3).parse_args(namespace=Options()))
