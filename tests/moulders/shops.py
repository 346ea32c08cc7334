"""Small shops with scrap, families, stock and a toolroom."""

import random

from twin.plant.shop import Shop

FEATURES = ("scrap", "startup", "stock", "min_run", "family", "overhauls", "benches", "changeovers", "stops", "fees")


def random_moulder(seed, features=None, most_orders=5, presses=None, stages=None):
    rng = random.Random(seed)
    has = set(rng.sample(FEATURES, rng.randint(1, len(FEATURES))) if features is None else features)

    def given(feature, *values, otherwise=0):
        return rng.choice(values) if feature in has else otherwise

    products, is_packed = ["L", "R", "C", "D"], (stages or rng.randint(1, 2)) == 2
    machines = [
        {"name": f"P{n}", "stage": "press", "mounted": rng.choice([None, *products]), "setup_cost": rng.choice([0, 1])}
        for n in range(presses or rng.randint(1, 2))
    ]
    moulds = [
        {"name": name, "limit": 40, "age": rng.randint(0, 40), "age_in": "shots", "cavities": 2}
        | {"service_base": rng.randint(1, 30), "service_place": rng.choice(["machine", "toolroom", "toolroom"])}
        | {"mounting": rng.randint(1, 6)}
        | given(
            "overhauls", {"overhaul_limit": 90, "overhaul_age": rng.randint(40, 90), "overhaul_time": 45}, otherwise={}
        )
        for name in ("TF", "TC", "TD")
    ]
    steps = [
        {"product": product, "machine": "press", "mould": "TF" if product in "LR" else f"T{product}", "cycle_time": 60}
        | {
            "setup": 3,
            "cavities": rng.randint(1, 2),
            "family": "hands" if "family" in has and product in "LR" else None,
        }
        | {"scrap": given("scrap", 0, 0.1, 0.25), "startup_scrap": given("startup", 0, 3, 4)}
        for product in products
    ]
    packed = [product for product in products if is_packed and rng.random() < 0.7]
    steps += [
        {"product": each, "machine": "pack", "unit_time": 0.5, "scrap": given("scrap", 0, 0.1)} for each in packed
    ]
    stocked = [
        {"name": name, "stock": given("stock", 0, 5, 14), "lead_time": given("stock", 0, 0, 7)}
        | {"min_run": given("min_run", 0, 9, 14)}
        for name in products
        if has & {"stock", "min_run"} and rng.random() < 0.8
    ]
    orders = [
        {"name": f"O{n}", "product": rng.choice(products), "quantity": rng.randint(3, 16), "due": rng.randint(5, 90)}
        | {"lot_size": rng.choice([None, None, 8]) if most_orders > 3 else None, "late_cost": rng.randint(1, 4)}
        | {"late_fee": given("fees", 0, 25), "early_cost": rng.choice([0, 0, 0, 0.5]) if most_orders > 3 else 0}
        for n in range(rng.randint(2, most_orders))
    ]
    changeovers = [
        {"machine": "press", "from": one, "to": other, "time": rng.randint(1, 9)}
        | {"cost": rng.choice([0, 12]), "setter": rng.random() < 0.5}
        for one, other in ("LR", "RL", "CD", "DC", "CL")
        if "changeovers" in has and not ("family" in has and {one, other} == {"L", "R"})
    ]
    downtime = [
        {
            "of": rng.choice(["TF", "TC", "setters", "toolroom"]),
            "start": (start := rng.randint(0, 60)),
            "end": start + 9,
        }
        for _ in range(4 * ("stops" in has))
    ]
    shifts = [{"days": "mon-fri", "from": "06:00", "to": "06:50"}]
    calendar = {
        "calendar": {"start": "2027-03-04T06:00", "shifts": shifts},
        "lateness": given("fees", "calendar", "working", otherwise="working"),
    }
    return Shop(
        machines=machines + [{"name": "pack"}] * bool(packed),
        stages=[{"name": "press", "setters": rng.choice([None, 1])}],
        moulds=moulds,
        steps=steps,
        products=stocked,
        orders=orders,
        changeovers=changeovers,
        downtime=downtime,
        benches=given("benches", 1, 1, 2, otherwise=None),
        **calendar,
    )
