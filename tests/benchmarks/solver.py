"""The solver on lines and public sets, against best-known results and against peers with the same time and cores.

Run: python -m tests.benchmarks.solver [--public DIR]. docs/performance.md describes it.
"""

from statistics import fmean, median

import mouldtwin
from optimizer.pareto.indicators import hypervolume
from tests.benchmarks import peers
from tests.benchmarks.generated import plant
from tests.benchmarks.instances import best_known
from tests.benchmarks.large import against_the_due_date_rule
from tests.benchmarks.options import Options, parser_for, print_heading, print_row
from tests.benchmarks.public_sets import SETS

SECONDS = {"tiny": 2, "paper": 5, "plant-12": 10, "plant-30": 30, "plant-100": 45}


def reference_shops(options):
    from tests.benchmarks.cp_sat import cp_sat

    rivals = [peers.without_mutation, peers.restarts, peers.repaired_nsga2, cp_sat] if options.peers else []
    print_heading("Shop", "Seconds", "adpde (lowest)", *(rival.__name__ for rival in rivals))
    for name, known in best_known("shops").items():
        if shop := options.shop(name):
            seconds = options.scale * (SECONDS.get(name) or SECONDS[name.split("-")[0]])
            whole, cells = hypervolume(known["front"], known["reference_point"]), []
            for solver in [peers.adpde, *(rival for rival in rivals if rival is not cp_sat or "plant" not in name)]:
                seeds = range(options.seeds if solver is peers.adpde else options.peers)
                shares = [hypervolume(solver(shop, seconds, seed), known["reference_point"]) / whole for seed in seeds]
                cells.append(f"{median(shares):.3f}" + (f" ({min(shares):.3f})" if solver is peers.adpde else ""))
            print_row(name, f"{seconds:g}", *cells)


def public_sets(options):
    print_heading("Set", "Cases", "Mean gap", "Worst gap", "Matched or beaten")
    for name, read in SETS.items():
        groups = {}
        cases = list(read(options.public / name)) if options.wants(name) else []
        for case in cases[:: options.every if len(cases) > 20 else 1]:
            seconds = options.scale * case.seconds
            found = median(peers.adpde(case.shop, seconds, seed)[0][0] for seed in range(options.seeds))
            groups.setdefault(len(case.shop.orders), []).append((found - case.listed) / max(1, case.listed))
        for jobs, gaps in groups.items():
            matched = sum(gap < 1e-9 for gap in gaps)
            print_row(f"{name}, {jobs} jobs", len(gaps), f"{fmean(gaps):+.2%}", f"{max(gaps):+.2%}", matched)


def large_shops(options):
    if shop := options.shop("moulding-plant"):
        yield shop, 60 * options.scale
    if options.wants("generated-1000"):
        yield plant(1000, 8), 120 * options.scale


def main():
    parser = parser_for(__doc__, seeds=5)
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="take every N-th case of the long public sets"
    )
    options = parser.parse_args(namespace=Options())
    mouldtwin.solve(plant(2, 1), generations=1)  # load the kernel
    reference_shops(options)
    if options.public:
        public_sets(options)
    against_the_due_date_rule(large_shops(options))


if __name__ == "__main__":
    main()
