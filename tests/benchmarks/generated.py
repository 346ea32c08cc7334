"""Generated plants of any size: repeated products, a mould for each step, some serviced in the toolroom."""

import random

from twin.plant.shop import Shop


def plant(orders, machines, seed=0, sublots=(2, 6), waiting=True, products=None):
    rng = random.Random(seed)
    product_names = [f"P{n + 1}" for n in range(products or max(2, orders // 3))]
    machine_names = [f"M{n + 1}" for n in range(machines)]
    steps, moulds = [], []
    for product in product_names:
        for machine in machine_names:
            name, unit_time = f"{product}-{machine}", rng.randint(2, 10)
            limit = unit_time * rng.choice([40, 80, 120, 160])
            steps.append(
                {
                    "product": product,
                    "machine": machine,
                    "unit_time": unit_time,
                    "setup": rng.randint(5, 25),
                    "mould": name,
                }
            )
            moulds.append(
                {
                    "name": name,
                    "limit": limit,
                    "age": rng.randint(0, int(0.85 * limit)),
                    "service_base": rng.randint(2, 8),
                    "service_per_age": rng.randint(2, 5) / 10,
                    "service_place": "toolroom" if rng.random() < 0.3 else "machine",
                }
            )
    counts = [rng.randint(*sublots) for _ in range(orders)]
    horizon = 125 * sum(counts) + 60 * machines
    rows = [
        {
            "name": f"O{n + 1}",
            "product": rng.choice(product_names),
            "quantity": 10 * count,
            "lot_size": 10,
            "due": round(rng.uniform(0.1, 1) * horizon),
            "early_cost": rng.randint(1, 3),
            "late_cost": rng.randint(3, 8),
        }
        for n, count in enumerate(counts)
    ]
    machine_rows = [{"name": name} for name in machine_names]
    return Shop(
        name=f"generated-{orders}", waiting=waiting, machines=machine_rows, moulds=moulds, steps=steps, orders=rows
    )
