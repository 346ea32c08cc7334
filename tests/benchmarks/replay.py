"""The SimPy replay against a bare SimPy loop. Run: python -m tests.benchmarks.replay"""

import gc
import resource
import timeit

import simpy

from tests.benchmarks.generated import plant
from twin.floor.model import replay
from twin.line import Line
from twin.servicing import due_date_plan


def bare_loop(operations):
    """The least that SimPy can do: a timeout for each setup and run."""
    env = simpy.Environment()

    def machine():
        for _ in range(operations):
            yield env.timeout(1)
            yield env.timeout(2)

    env.process(machine())
    env.run()


def microseconds(work, operations):
    return min(timeit.repeat(work, gc.enable, number=1, repeat=max(3, 200_000 // operations))) / operations * 1e6


def main():
    print("| Sublots | Replay, µs per operation | Bare loop | Ratio |\n|---|---|---|---|")
    for sublots in (100, 1_000, 10_000):
        line = Line(plant(sublots // 4, machines=5, sublots=(4, 4), products=10))
        plan, count = due_date_plan(line), line.operation_count
        ours = microseconds(lambda line=line, plan=plan: replay(line, plan), count)
        bare = microseconds(lambda count=count: bare_loop(count), count)
        print(f"| {sublots:,} | {ours:.1f} | {bare:.1f} | {ours / bare:.1f} |")
    line = Line(plant(5_000, machines=100, sublots=(4, 4), products=10))
    activities = replay(line, due_date_plan(line))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\n20,000 sublots on 100 machines: {len(activities):,} activities, peak {peak:.0f} MB")


if __name__ == "__main__":
    main()
