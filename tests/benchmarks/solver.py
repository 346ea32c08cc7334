"""The solver against best-known results, and against peers with the same time and cores.

Run: python -m tests.benchmarks.solver DATA (--help lists the options)
DATA holds shops/ (with best-known.json) and public/. docs/performance.md describes it.
"""

import argparse
import json
import resource
import time
from pathlib import Path
from statistics import fmean, median

import mouldtwin
from optimizer.pareto.indicators import hypervolume
from tests.benchmarks import peers
from tests.benchmarks.generated import plant
from tests.benchmarks.public_sets import SETS
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

SECONDS = {"tiny": 2, "paper": 5, "plant-12": 10, "plant-30": 30, "plant-100": 45}


def reference_shops(options):
    from tests.benchmarks.cp_sat import cp_sat

    rivals = [peers.without_mutation, peers.restarts, peers.repaired_nsga2, cp_sat] if options.peers else []
    print("| Shop | Seconds | adpde (lowest) |", *(f"{rival.__name__} |" for rival in rivals))
    for name, known in json.loads((options.data / "shops" / "best-known.json").read_text()).items():
        if options.wants(name):
            shop = mouldtwin.check(options.data / "shops" / f"{name}.json")
            seconds = SECONDS.get(name) or SECONDS[name.split("-")[0]]
            whole, cells = hypervolume(known["front"], known["reference_point"]), []
            for solver in [peers.adpde, *(rival for rival in rivals if rival is not cp_sat or "plant" not in name)]:
                seeds = range(options.seeds if solver is peers.adpde else options.peers)
                shares = [hypervolume(solver(shop, seconds, seed), known["reference_point"]) / whole for seed in seeds]
                cells.append(f"{median(shares):.3f}" + (f" ({min(shares):.3f})" if solver is peers.adpde else ""))
            print(f"| {name} | {seconds} | {' | '.join(cells)} |", flush=True)


def public_sets(options):
    print("\n| Set | Cases | Mean gap | Worst gap |")
    for name, read in SETS.items():
        groups = {}
        cases = list(read(options.data / "public" / name)) if options.wants(name) else []
        for case in cases[:: options.every if len(cases) > 20 else 1]:
            found = median(peers.adpde(case.shop, case.seconds, seed)[0][0] for seed in range(options.seeds))
            groups.setdefault(len(case.shop.orders), []).append((found - case.listed) / max(1, case.listed))
        for jobs, gaps in groups.items():
            print(f"| {name}, {jobs} jobs | {len(gaps)} | {fmean(gaps):+.2%} | {max(gaps):+.2%} |", flush=True)


def against_the_due_date_rule(options):
    print("\n| Shop | Limit | Took | Due-date rule | Cheapest plan | Peak memory |")
    shops = {
        "moulding-plant": (lambda: mouldtwin.check(options.data / "public" / "moulding-plant.json"), 60),
        "generated-1000": (lambda: plant(1000, 8), 120),
    }
    for name, (make, seconds) in shops.items():
        if options.wants(name):
            shop, began = make(), time.monotonic()
            cheapest, took = peers.adpde(shop, seconds, 0)[0][0], time.monotonic() - began
            rule = mouldtwin.validate(shop, due_date_plan(Hall(shop))).penalty
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"| {name} | {seconds} s | {took:.0f} s | {rule:,.0f} | {cheapest:,.0f} | {peak:.0f} MB |", flush=True
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=5, help="each figure is the median of so many runs")
    parser.add_argument(
        "--peers", type=int, default=3, metavar="SEEDS", help="the same for peers and ablations; 0 skips them"
    )
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="take every N-th case of the long public sets"
    )
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="WORD", help="shops and sets whose name holds a word"
    )
    options = parser.parse_args()
    options.wants = lambda name: any(word in name for word in options.only)
    mouldtwin.solve(plant(2, 1), generations=1)  # load the kernel
    reference_shops(options)
    public_sets(options)
    against_the_due_date_rule(options)


if __name__ == "__main__":
    main()
