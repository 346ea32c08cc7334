"""The SimPy replay against a bare SimPy loop. Run: python -m tests.benchmarks.replay"""

import gc
import resource
import timeit

import simpy

from tests.benchmarks.generated import plant
from tests.benchmarks.instances import instance
from twin.compiled.ageing import CARRY_ON
from twin.compiled.building import Numbering, load_plan, tables_of
from twin.compiled.replay import replay_tables
from twin.floor.model import replay
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall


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


def at_the_size_limit():
    hall = Hall(plant(5_000, machines=100, sublots=(4, 4), products=10))
    activities = replay(hall, due_date_plan(hall))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"20,000 sublots on 100 machines: {len(activities):,} activities, peak {peak:.0f} MB\n")


def main():
    print("| Shop | Replay, µs per operation | Bare loop | Ratio | Compiled, ns | Times faster |\n" + "|---" * 6 + "|")
    lines = {f"{count:,} sublots": plant(count // 4, 5, sublots=(4, 4), products=10) for count in (100, 1000, 10_000)}
    for name, shop in (lines | {"hall-150": instance("hall-150")}).items():
        hall = Hall(shop)
        plan, count = due_date_plan(hall), hall.operation_count
        ours = microseconds(lambda hall=hall, plan=plan: replay(hall, plan), count)
        bare = microseconds(lambda count=count: bare_loop(count), count)
        tables = tables_of(Numbering(hall))
        load_plan(tables, Numbering(hall), plan)
        compiled = microseconds(lambda tables=tables: replay_tables(tables, CARRY_ON, CARRY_ON), count)
        print(
            f"| {name} | {ours:.1f} | {bare:.1f} | {ours / bare:.1f} | {1000 * compiled:.0f} | {ours / compiled:.0f} |"
        )


if __name__ == "__main__":
    main()
    at_the_size_limit()
