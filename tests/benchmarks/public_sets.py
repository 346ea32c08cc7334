"""Public benchmark sets as shops: an order of one piece for each job, and no moulds.

The data is not in this project.
"""

import csv
import math
import re
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from twin.plant.shop import Shop


class Case(NamedTuple):
    name: str
    shop: Shop
    listed: float
    seconds: float


def flow_shop(times, dues, early, late, widths=()):
    """`times` has a row for each job. `widths` counts the equal machines of each stage."""
    machines = [f"M{n}" for n in range(len(times[0]))]
    return Shop(
        machines=[
            {"name": f"{name}.{k}", "stage": name}
            for name, width in zip(machines, widths, strict=False)
            for k in range(width)
        ]
        or [{"name": name} for name in machines],
        steps=[
            {"product": f"J{job}", "machine": machine, "unit_time": time}
            for job, row in enumerate(times)
            for machine, time in zip(machines, row, strict=True)
        ],
        orders=[
            {"name": f"J{job}", "product": f"J{job}", "quantity": 1, "due": due, "early_cost": a, "late_cost": b}
            for job, (due, a, b) in enumerate(zip(dues, early, late, strict=True))
        ],
    )


def _rows(folder):
    with (folder / "values.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _numbers(path):
    return [int(word) for word in path.read_text(encoding="utf-8").split()]


def common_due_date(folder) -> Iterator[Case]:
    for row in _rows(folder):
        n, k, due = int(row["n"]), int(row["k"]), math.floor(float(row["due_date"]))
        if (path := folder / f"sch{n}.txt").exists():
            jobs = _numbers(path)[2 + (k - 1) * (3 * n + 1) :][: 3 * n]
            shop = flow_shop([[time] for time in jobs[::3]], [due] * n, jobs[1::3], jobs[2::3])
            yield Case(f"sch{n}-{k}-{row['h']}", shop, float(row["optimum"] or row["orlib_upper_bound"]), 5)


def weighted_tardiness(folder) -> Iterator[Case]:
    for row in _rows(folder):
        n, k = int(row["n"]), int(row["k"])
        if (path := folder / f"wt{n}.txt").exists():
            data = _numbers(path)[(k - 1) * 3 * n :]
            shop = flow_shop([[time] for time in data[:n]], data[2 * n : 3 * n], [0] * n, data[n : 2 * n])
            yield Case(f"wt{n}-{k}", shop, float(row["best"]), 5)


def taillard(folder) -> Iterator[Case]:
    for row in _rows(folder):
        n, m, *times = _numbers(folder / row["file"])
        shop = flow_shop([times[job : n * m : n] for job in range(n)], [0] * n, [0] * n, [1] * n)
        yield Case(row["file"].removesuffix(".txt"), shop, float(row["flowtime"]), 4 if n <= 20 else 10)


def vallada(folder) -> Iterator[Case]:
    for row in _rows(folder):
        n, m, *data = _numbers(folder / row["file"])
        shop = flow_shop([data[n + job * m :][:m] for job in range(n)], data[:n], [0] * n, [1] * n)
        yield Case(row["name"], shop, float(row["best_known"]), 10)


def setup_tardiness(folder) -> Iterator[Case]:
    for row in _rows(folder):
        sections = re.split(r"^[A-Za-z ]+:\s*$", (folder / row["file"]).read_text(encoding="utf-8"), flags=re.M)[1:]
        times, weights, dues, setups = ([int(word) for word in re.findall(r"-?\d+", text)] for text in sections)
        shop = flow_shop([[time] for time in times], dues, [0] * len(times), weights).to_dict()
        for source, target, time in zip(setups[::3], setups[1::3], setups[2::3], strict=True):
            if source < 0:
                shop["steps"][target]["setup"] = time
            else:
                shop["changeovers"].append({"machine": "M0", "from": f"J{source}", "to": f"J{target}", "time": time})
        yield Case(row["instance"], Shop(**shop), float(row["value"]), 10)


def parallel_tardiness(folder) -> Iterator[Case]:
    for row in _rows(folder):
        (n, *jobs), m = _numbers(folder / row["file"]), int(row["machines"])
        shop = flow_shop([[time] for time in jobs[::3]], [due // m for due in jobs[1::3]], [0] * n, jobs[2::3], [m])
        yield Case(row["instance"], shop, float(row["value"]), 5)


def hybrid_flow(folder) -> Iterator[Case]:
    """Everything is due at the better published makespan, so a penalty of 0 matches it."""
    for row in _rows(folder):
        n, m, *data = _numbers(folder / row["file"])
        due = min(int(row["cp_sat_900s"]), int(row["cp_optimizer_900s"]))
        shop = flow_shop([data[m + job * m :][:m] for job in range(n)], [due] * n, [0] * n, [1] * n, data[:m])
        yield Case(row["instance"], shop, 0.0, 30)


def landings(folder) -> Iterator[Case]:
    """A landing takes the least separation, and the rest is a changeover. The latest times are left out."""
    for row in _rows(folder):
        count, _, *data = map(float, (folder / row["file"]).read_text(encoding="utf-8").split())
        n, m = int(count), int(row["machines"])
        jobs = [data[job * (n + 6) :][: n + 6] for job in range(n)]
        _, releases, targets, _, early, late = zip(*(job[:6] for job in jobs), strict=True)
        gaps = {(one, other): jobs[one][6 + other] for one, other in permutations(range(n), 2)}
        least = min(gaps.values())
        shop = flow_shop([[least]] * n, [each + least for each in targets], early, late, [m]).to_dict()
        for order, release in zip(shop["orders"], releases, strict=True):
            order["release"] = release
        shop["changeovers"] = [
            {"machine": "M0", "from": f"J{one}", "to": f"J{other}", "time": gap - least}
            for (one, other), gap in gaps.items()
            if gap > least
        ]
        yield Case(f"{row['file'].removesuffix('.txt')}-{m}", Shop(**shop), float(row["best_known"]), 10)


SETS = {
    "common-due-date": common_due_date,
    "weighted-tardiness": weighted_tardiness,
    "taillard": taillard,
    "vallada": vallada,
    "setup-tardiness": setup_tardiness,
    "parallel-tardiness": parallel_tardiness,
    "landings": landings,
    "hybrid-flow": hybrid_flow,
}
