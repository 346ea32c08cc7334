"""What-if speed, memory and robust plans. Run: python -m tests.benchmarks.whatif"""

import resource
import timeit

import mouldtwin
from scenarios.samples import Case, Study
from tests.benchmarks.instances import instance
from twin.plant.hall import Hall

SCENARIO = mouldtwin.Scenario(variation=[{"distribution": "lognormal", "cv": 0.25}])


def seconds(work, *arguments, **options):
    return min(timeit.repeat(lambda: work(*arguments, **options), number=1, repeat=3))


def stress(shop, plans, **options):
    return mouldtwin.whatif(shop, plans, SCENARIO, drivers=False, **options)


def main():
    for name, limit in (("plant-12", 10), ("plant-30", 30), ("hall-40", 20)):
        shop = instance(name)
        front = mouldtwin.solve(shop, time_limit=limit)
        stress(shop, front, runs=1)
        study, case = Study(Hall(shop), front.plans, 0), Case(0, SCENARIO)
        slow, fast = (
            seconds(study.in_simpy, case, range(100)) / 100,
            seconds(study.in_kernel, case, range(20_000)) / 20_000,
        )
        print(f"{name}: a run takes {slow * 1e6:.0f} µs in SimPy and {fast * 1e6:.1f} µs compiled: {slow / fast:.0f}x")
        print(
            f"  10,000 runs of all {len(front.plans)} plans: "
            f"{seconds(stress, shop, front, plan='all', runs=10_000):.1f} s"
        )
        tenth, one, two = (
            seconds(stress, shop, front, runs=runs, workers=count)
            for runs, count in ((10_000, 1), (100_000, 1), (100_000, 2))
        )
        print(
            f"  100,000 runs: {one:.1f} s, {one / tenth:.1f} times as long as 10,000; two workers give {one / two:.2f}x"
        )
        print(f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def robust_plans(name, scenario, limit, runs, seeds=range(3)):
    """The mean penalty on fresh draws, as a share of the lowest on the undisturbed front."""
    shop = instance(name)

    def lowest_mean(front, plan):
        found = mouldtwin.whatif(shop, front, scenario, plan=plan, runs=runs, seed=99, drivers=False)
        return min(each.penalty.mean for each in found.results)

    plain = lowest_mean(mouldtwin.solve(shop, time_limit=limit), "all")
    fronts = (mouldtwin.solve(shop, scenario=scenario, time_limit=limit, seed=seed) for seed in seeds)
    shares = sorted(lowest_mean(front, "cheapest") / plain for front in fronts)
    print(
        f"{name}, {scenario if isinstance(scenario, str) else 'cv 0.25'}: best undisturbed plan {plain:,.0f}; robust "
        f"plans {', '.join(f'{share:.2f}' for share in shares)} of that, a spread of {shares[-1] / shares[0] - 1:.0%}"
    )


if __name__ == "__main__":
    main()
    for name in ("plant-12", "plant-30", "hall-12", "hall-40"):
        robust_plans(name, SCENARIO, 25, runs=5000)
    for scenario in ("bad-week", "one-fitter"):
        robust_plans("hall-12", scenario, 10, runs=400)
