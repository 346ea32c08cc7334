"""Shops and plans for tests: small ones written out, and random ones that use every rule."""

import itertools
import random
from pathlib import Path

from twin.files.plans import read_plans
from twin.files.shop.reading import read_shop
from twin.plans.plan import Hold, Plan, Service
from twin.plans.runs import operations_of, plan_from
from twin.plans.servicing import with_needed_services
from twin.plant.hall import Hall
from twin.plant.shop import Shop

DATA = Path(__file__).parent / "data"
WORKED_SHOP = DATA / "worked-example.toml"
WORKED_PLAN = DATA / "worked-example.plan.json"
WORKED_HALL = DATA / "worked-hall.toml"
WORKED_HALL_PLAN = DATA / "worked-hall.plan.json"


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


def random_hall(seed, most_orders=5, wear=True, lots=True, **settings):
    """It uses every rule, often with times of 0 and with ties."""
    rng = random.Random(seed)

    def time(most):
        return rng.choice([0, rng.randint(1, most), rng.randint(1, most), round(rng.uniform(0, most), 2)])

    products = [f"P{n}" for n in range(rng.randint(2, 4))]
    stages = {f"S{n}": [f"M{n}{k}" for k in range(rng.randint(1, 3))] for n in range(rng.randint(1, 3))}
    moulds = {
        f"{stage}-{letter}": {
            "name": f"{stage}-{letter}",
            "limit": (limit := rng.randint(20, 45) if age_in == "time" else rng.randint(4, 9)),
            "age": rng.choice([0, rng.randint(0, limit + 2)]),
            "age_in": age_in,
            "cavities": rng.randint(1, 3),
            "service_base": time(15),
            "service_per_age": rng.choice([0, 0.1, 0.5]),
            "service_place": rng.choice(["machine", "toolroom"]),
            "available": time(25),
            "mounting": time(6),
            "fits": rng.choice([None, rng.sample(names, rng.randint(1, len(names)))]),
        }
        for stage, names in stages.items()
        for letter in "ab"
        for age_in in [rng.choice(["time", "shots"])]
    }
    steps = {}
    for product in products:
        for stage in rng.sample(list(stages), rng.randint(1, len(stages))):
            group = rng.choice([None, "light", "dark"])
            for place in [stage, *rng.choices([stage, *stages[stage]], k=rng.randint(0, 2))]:
                mould = rng.choice([None, f"{stage}-a", f"{stage}-a", f"{stage}-b"])
                step = {"product": product, "machine": place, "mould": mould, "group": group}
                steps[product, place, mould] = {**step, "unit_time": time(5), "setup": time(10)}
    machines = []
    for stage, names in stages.items():
        for name, mould in zip(names, rng.sample([f"{stage}-a", "none", None, None], len(names)), strict=True):
            machine = {"name": name, "stage": stage, "mounted": rng.choice([None, *products]), "mounted_mould": mould}
            machines.append({**machine, "available": time(20), "setup_cost": time(2)})
            if wear and rng.random() < 0.3:
                machines[-1] |= {"limit": rng.randint(20, 50), "age": time(45), "service_base": time(9)}
                machines[-1]["service_per_age"] = rng.choice([0, 0.2])
    places = [*stages, *(machine["name"] for machine in machines)]
    groups = sorted({step["group"] for step in steps.values()} - {None})
    pairs = [*itertools.permutations(products, 2), *itertools.product(groups, groups)]
    orders = [
        {
            "name": f"O{n}",
            "product": rng.choice(products),
            "lot_size": (lot_size := rng.randint(1, 4)),
            "quantity": rng.randint(1, lot_size * 3),
            "due": rng.randint(-10, 200),
            "release": time(40),
            "early_cost": time(3),
            "late_cost": time(5),
            "safety": rng.choice([None, None, time(9)]),
            "max_lot": rng.choice([None, None, 4]) if lots else None,
        }
        for n in range(rng.randint(1, most_orders))
    ]
    shop = {
        "machines": machines,
        "stages": [{"name": stage, "setters": rng.choice([None, 1, 1, 2])} for stage in stages],
        "moulds": list(moulds.values()),
        "steps": list(steps.values()),
        "changeovers": [
            {"machine": place, "from": one, "to": other, "time": time(20)}
            for place in places
            for one, other in pairs
            if rng.random() < 0.2
        ],
        "downtime": [
            {"of": rng.choice([*places, "setters", "toolroom"]), "start": (start := time(120)), "end": start + time(25)}
            for _ in range(rng.choice([0, 4, 12]))
        ],
        "orders": orders,
        "safety": rng.choice([0, 5]),
        **settings,
    }
    routes = Hall(Shop(**shop)).routes
    pins = [
        {"order": order["name"], "machine": option.machine, "rank": rng.choice([None, rank])}
        for rank, order in enumerate(rng.sample(orders, len(orders)), 1)
        for option in [rng.choice(rng.choice(routes[order["product"]]).options)]
        if rng.random() < 0.15
    ]
    return Shop(**{"pins": pins, **shop})


def with_a_calendar(shop, seed):
    """Shifts so short that a plan spans several, with a daily stop of a machine and of the toolroom."""
    rng, shifts = random.Random(seed), [{"days": "mon-fri", "from": "06:00", "to": "06:40"}]
    stops = [
        {"of": of, "days": "mon-thu", "from": f"06:{start:02}", "to": f"06:{start + rng.randint(1, 9):02}"}
        for of in (rng.choice(shop.machines).name, "toolroom")
        for start in [rng.randint(0, 30)]
        if rng.random() < 0.5
    ]
    calendar = {"start": "2027-03-24T06:00", "timezone": "Europe/Berlin", "shifts": shifts}
    return shop.edited("the shop", calendar=calendar, downtime=[*shop.downtime, *stops])


def random_runs(hall, rng):
    """In any order, on any option and with any sizes that the planner's decisions allow."""
    runs = []
    for order in hall.orders.values():
        sizes = order.equal_sizes
        for _ in range(3 * order.has_free_lots):
            source, target = rng.randrange(len(sizes)), rng.randrange(len(sizes))
            if sizes[source] > 1 and sizes[target] < order.max_lot:
                sizes[source] -= 1
                sizes[target] += 1
        runs += [
            hall.operation(order, sublot, rng.choice(hall.usable_options(order, visit, size)), size)
            for sublot, size in enumerate(sizes, 1)
            for visit in hall.routes[order.product]
        ]
    rng.shuffle(runs)
    ranks = {key: pin.rank for key, pin in hall.pins.items() if pin.rank}
    return sorted(runs, key=lambda run: ranks.get((run.order.name, run.option.stage), float("inf")))


def random_plan(hall, seed, valid=True, holds=True):
    rng = random.Random(seed)
    if hall.is_planned_by_sequence:
        sequence = [order.name for order in hall.shop.orders for _ in range(order.sublot_count)]
        rng.shuffle(sequence)
        bare = Plan(sequence=sequence)
    else:
        bare = plan_from(hall, random_runs(hall, rng))
    operations = sorted(operations_of(hall, bare), key=lambda run: run.number)
    runs = [(dict(zip(("order", "sublot", "machine"), run.key, strict=True)), run.mould) for run in operations]
    wearing = [name for name, machine in hall.machines.items() if machine.limit]
    plan = Plan(
        sequence=bare.sequence,
        runs=bare.runs,
        lots=bare.lots,
        start_services=[name for name in hall.moulds if rng.random() < 0.3],
        services=[Service(**run) for run, mould in runs if mould and rng.random() < 0.2],
        holds=[
            Hold(**run, until=rng.uniform(0, 150))
            for run, _ in runs
            if holds and hall.shop.waiting and rng.random() < 0.15
        ],
        machine_services=[
            *({"machine": name} for name in wearing if rng.random() < 0.3),
            *(run for run, _ in runs if run["machine"] in wearing and rng.random() < 0.2),
        ],
    )
    return with_needed_services(hall, plan) if valid else plan


def random_cases(count, make=random_shop, **options):
    for seed in range(count):
        hall = Hall(make(seed))
        yield hall, random_plan(hall, seed, **options)


def subsets(items):
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in range(len(items) + 1))


def every_plan(hall, start_services=True):
    sublots = [order.name for order in hall.shop.orders for _ in range(order.sublot_count)]
    services = [
        Service(order=run.order.name, sublot=run.sublot, machine=run.option.machine)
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
