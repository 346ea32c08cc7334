"""Shops and plans for tests: small ones written out, and random ones that use every rule."""

import itertools
import random
from pathlib import Path

from twin.files.plans import read_plans
from twin.files.shops import read_shop
from twin.plans.plan import Hold, Plan, Service
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall
from twin.plant.shop import Shop

DATA = Path(__file__).parent / "data"
WORKED_SHOP = DATA / "worked-example.toml"
WORKED_PLAN = DATA / "worked-example.plan.json"


def worked_example():
    return read_shop(WORKED_SHOP).hall, read_plans(WORKED_PLAN).plans[0]


def one_press(*, mould=None, step=None, order=None, machine=None, **settings):
    """One order of one piece that runs for 10, unless told otherwise."""
    return Shop(
        machines=[{"name": "press", **(machine or {})}],
        moulds=[{"name": "die", **mould}] if mould else [],
        steps=[
            {"product": "cap", "machine": "press", "unit_time": 10, "mould": "die" if mould else None, **(step or {})}
        ],
        orders=[{"name": "A", "product": "cap", "quantity": 1, "lot_size": 1, "due": 0, **(order or {})}],
        **settings,
    )


def random_shop(seed, most_orders=5, most_machines=4, most_sublots=4, **settings):
    rng = random.Random(seed)

    def time(most):
        return rng.choice([0, rng.randint(1, most), rng.randint(1, most), round(rng.uniform(0, most), 2)])

    products = [f"P{n}" for n in range(rng.randint(1, 3))]
    names = [f"M{n}" for n in range(rng.randint(1, most_machines))]
    machines = [{"name": name, "mounted": rng.choice([None, *products]), "available": time(20)} for name in names]
    steps = [
        {
            "product": product,
            "machine": machine,
            "unit_time": time(5),
            "setup": time(10),
            "mould": rng.choice([None, f"{machine}-a", f"{machine}-a", f"{machine}-b"]),
        }
        for product in products
        for machine in rng.sample(names, rng.randint(1, len(names)))
    ]
    moulds = [
        {
            "name": name,
            "limit": (limit := rng.randint(20, 45) if age_in == "time" else rng.randint(4, 9)),
            "age": rng.choice([0, rng.randint(0, limit + 2)]),
            "age_in": age_in,
            "cavities": rng.randint(1, 3),
            "service_base": time(15),
            "service_per_age": rng.choice([0, 0.1, 0.5]),
            "service_place": rng.choice(["machine", "toolroom"]),
            "available": time(25),
        }
        for name in sorted({step["mould"] for step in steps} - {None})
        for age_in in [rng.choice(["time", "shots"])]
    ]
    changeovers = [
        {"machine": one["machine"], "from": one["product"], "to": other["product"], "time": time(20)}
        for one, other in itertools.permutations(steps, 2)
        if one["machine"] == other["machine"] and rng.random() < 0.4
    ]
    orders = [
        {
            "name": f"O{n}",
            "product": rng.choice(products),
            "lot_size": (lot_size := rng.randint(1, 4)),
            "quantity": rng.randint(1, lot_size * most_sublots),
            "due": rng.randint(-10, 200),
            "release": time(40),
            "early_cost": time(3),
            "late_cost": time(5),
        }
        for n in range(rng.randint(1, most_orders))
    ]
    return Shop(machines=machines, moulds=moulds, steps=steps, changeovers=changeovers, orders=orders, **settings)


def random_plan(hall, seed, valid=True, holds=True):
    rng = random.Random(seed)
    sequence = [order.name for order in hall.shop.orders for _ in range(order.sublot_count)]
    rng.shuffle(sequence)
    runs = [(dict(zip(("order", "sublot", "machine"), run.key, strict=True)), run.mould) for run in hall.operations()]
    plan = Plan(
        sequence=sequence,
        start_services=[name for name in hall.moulds if rng.random() < 0.3],
        services=[Service(**run) for run, mould in runs if mould and rng.random() < 0.2],
        holds=[
            Hold(**run, until=rng.uniform(0, 150))
            for run, _ in runs
            if holds and hall.shop.waiting and rng.random() < 0.15
        ],
    )
    return with_needed_services(hall, plan) if valid else plan


def random_cases(count, **options):
    for seed in range(count):
        hall = Hall(random_shop(seed))
        yield hall, random_plan(hall, seed, **options)


def subsets(items):
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in range(len(items) + 1))


def every_plan(hall, start_services=True):
    sublots = [order.name for order in hall.shop.orders for _ in range(order.sublot_count)]
    services = [
        Service(order=run.order.name, sublot=run.sublot, machine=run.step.machine)
        for run in hall.operations()
        if run.mould
    ]
    for sequence in sorted(set(itertools.permutations(sublots))):
        for chosen in subsets(services):
            for first in subsets(list(hall.moulds) if start_services else []):
                yield Plan(sequence=sequence, services=chosen, start_services=first)


def front_of(points):
    """The non-dominated points, by the definition."""
    points = {(round(penalty, 6), round(utilisation, 8)) for penalty, utilisation in points}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in points))


AWKWARD = ("=1+1", "</script><b>", "$x$", "模具")


def awkward_shop():
    """Names that some output would take for code."""
    return Shop(
        name="</title><b>shop",
        machines=[{"name": name} for name in AWKWARD],
        moulds=[{"name": name, "limit": 25, "service_base": 4} for name in AWKWARD],
        steps=[
            {"product": product, "machine": name, "unit_time": 10, "mould": name}
            for product in AWKWARD
            for name in AWKWARD
        ],
        orders=[{"name": name, "product": name, "quantity": 1, "due": 30} for name in AWKWARD],
    )
