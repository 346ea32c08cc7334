"""The solver on halls: against the best-known plans, its ablations, CP-SAT and the due-date rule.

Run: python -m tests.benchmarks.halls [--public DIR]. docs/performance.md describes it.
"""

import math
from statistics import median

import mouldtwin
from tests.benchmarks import peers
from tests.benchmarks.generated import hall
from tests.benchmarks.instances import best_known
from tests.benchmarks.large import against_the_due_date_rule
from tests.benchmarks.options import Options, parser_for, print_heading, print_row

SECONDS = {"hall-12": 5, "hall-150": 60, "moulding-hall": 10}
PARTS = ("best-known", "cp-sat", "large")


def halls(options):
    for name in best_known("halls"):
        if shop := options.shop(name):
            yield name, shop, options.scale * SECONDS.get(name, 30)


def ratios(points, known):
    """Our lowest penalty to the cheapest plan's, and our lowest at the thrifty plan's utilisation to that plan's."""
    penalty, utilisation = known["thrifty"]
    as_thrifty = min((point[0] for point in points if point[1] >= utilisation), default=math.inf)
    return min(points)[0] / known["cheapest"][0], as_thrifty / penalty


def against_the_best_known(options):
    solvers = {peers.adpde: options.seeds}
    if options.peers:
        solvers |= dict.fromkeys([peers.without_mutation, peers.restarts], options.peers)
    print_heading("Hall", "Seconds", *(f"{solver.__name__}: cheapest, thrifty (worst)" for solver in solvers))
    for name, shop, seconds in halls(options):
        known, cells = best_known("halls")[name], []
        for solver, seeds in solvers.items():
            runs = [ratios(solver(shop, seconds, seed), known) for seed in range(seeds)]
            cells.append(", ".join(f"{median(each):.3f} ({max(each):.3f})" for each in zip(*runs, strict=True)))
        print_row(name, f"{seconds:g}", *cells)


def against_cp_sat(options):
    """Whole orders make a far smaller model, which suits CP-SAT, so both ways are tried."""
    from tests.benchmarks import job_shop

    print_heading("Hall, simplified", "Runs", "Seconds", "adpde", "CP-SAT", "Ratio", "CP-SAT's lower bound")
    for name, shop, seconds in halls(options):
        if name.endswith(("-lots", "-wear")):  # simplified, these are hall-40
            continue
        for runs in ("whole orders", "sublots"):
            simple, seeds = job_shop.expressible(shop, whole_orders=runs != "sublots"), range(options.peers)
            if job_shop.is_too_large(simple):
                print_row(name, runs, f"{seconds:g}", "", "too large to build", "", "")
                continue
            ours = median(peers.adpde(simple, seconds, seed)[0][0] for seed in seeds)
            found = [job_shop.cp_sat_penalty(simple, seconds, seed) for seed in seeds]
            theirs, bound = map(median, zip(*found, strict=True))
            cells = (f"{theirs:,.1f}", f"{ours / theirs:.3f}") if theirs < math.inf else ("no plan", "")
            print_row(name, runs, f"{seconds:g}", f"{ours:,.1f}", *cells, f"{bound:,.1f}")


def main():
    parser = parser_for(__doc__, seeds=3)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="which tables to make")
    options = parser.parse_args(namespace=Options())
    mouldtwin.solve(hall(2, 4), generations=1)  # load the kernel
    if "best-known" in options.parts:
        against_the_best_known(options)
    if "cp-sat" in options.parts and options.peers:
        against_cp_sat(options)
    if "large" in options.parts and options.wants("generated-hall-1500"):
        against_the_due_date_rule([(hall(1500, 60), 120 * options.scale)])


if __name__ == "__main__":
    main()
