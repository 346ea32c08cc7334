"""Generated lines and halls of any size."""

import math
import random

from twin.plant.shop import Shop

COLOURS = ("clear", "white", "red", "black")
PRESS_LOAD = 0.82
SUBLOTS = (1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 6, 7, 8)


def plant(orders, machines, seed=0, sublots=(2, 6), waiting=True, products=None):
    """A line: repeated products, a mould for each step, some serviced in the toolroom."""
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


def hall(orders, presses, seed=0):
    """Presses work day and night. Setters, toolroom, printing and packing stop for eight hours in 24.

    The due dates are spread so that the runs and a setup for each order fill 82% of the presses' time.
    """
    rng = random.Random(seed)
    press_names = [f"P{n + 1:02}" for n in range(presses)]
    moulds, steps, parts = [], [], []
    for number in range(max(2, round(0.4 * orders))):
        copies = _mould_and_copy(rng, number, press_names)
        own, unit_time = _steps_of_part(rng, f"part{number + 1}", copies)
        moulds += copies
        steps += own
        parts.append((list(dict.fromkeys(step["product"] for step in own)), copies[0], unit_time))

    rows, work = [], 0.0
    for number in range(orders):
        products, mould, unit_time = rng.choice(parts)
        lot_size = 500 * mould["cavities"] * rng.choice([1, 2, 2, 3])
        quantity = lot_size * rng.choice(SUBLOTS) - 100 * rng.randrange(4)
        work += quantity * unit_time + 0.75 + mould["mounting"]
        rows.append(
            {"name": f"SO{number + 1}", "product": rng.choice(products), "quantity": quantity, "lot_size": lot_size}
        )
    horizon = max(96, work / presses / PRESS_LOAD)
    for row in rows:
        due = 8 * math.ceil(rng.uniform(64, horizon) / 8)
        row |= {
            "due": due,
            "release": max(0, due - 8 * rng.randint(8, 20)) if rng.random() < 0.15 else 0,
            "early_cost": rng.choice([0, 0.1, 0.1, 0.2]),
            "late_cost": rng.choice([2, 3, 3, 5, 8]),
        }

    machines = [{"name": name, "stage": "moulding", "setup_cost": 4} for name in press_names]
    for stage, prefix, share in (("printing", "print", 3 / 16), ("packing", "pack", 1 / 4)):
        count = math.ceil(share * presses)
        machines += [{"name": f"{prefix}{n + 1}", "stage": stage, "setup_cost": 1} for n in range(count)]
    colours = {step.get("group") for step in steps}
    return Shop(
        name=f"generated-hall-{orders}",
        time_unit="h",
        machines=machines,
        stages=[{"name": "moulding", "setters": math.ceil(presses / 8)}],
        moulds=moulds,
        steps=steps,
        orders=rows,
        changeovers=[  # going to a lighter colour takes purging
            {"machine": "moulding", "from": source, "to": target, "time": 0.25 + 0.5 * max(0, darker - lighter)}
            for darker, source in enumerate(COLOURS)
            for lighter, target in enumerate(COLOURS)
            if {source, target} <= colours
        ],
        downtime=[
            {"of": name, "start": 24 * day + 16, "end": 24 * day + 24}
            for name in ("toolroom", "setters", "printing", "packing")
            for day in range(math.ceil(2 * horizon / 24))
        ],
    )


def _mould_and_copy(rng, number, presses):
    """Presses come in four sizes. A mould fits one size, and often the next. One part in six has two moulds."""
    size, limit = number % 4, rng.choice([6000, 8000, 12_000])
    first, stop = (len(presses) * each // 4 for each in (size, size + rng.choice([1, 2, 2])))
    mould = {
        "limit": limit,
        "age_in": "shots",
        "cavities": rng.choice([2, 4, 8]),
        "service_base": rng.randint(3, 6),
        "service_per_age": rng.choice([0.0003, 0.0005, 0.0008]),
        "service_place": "toolroom" if rng.random() < 0.7 else "machine",
        "mounting": 1 + size / 2,
        "fits": presses[first : max(stop, first + 1)],
    }
    names = [f"T{number + 1}", f"T{number + 1}b"][: 1 + (rng.random() < 1 / 6)]
    return [{"name": name, "age": 100 * rng.randrange(9 * limit // 1000), **mould} for name in names]


def _steps_of_part(rng, part, moulds):
    """Each of its colours is a product. Returns the steps, and the time to mould a piece."""
    steps, unit_time = [], rng.randint(14, 36) / 3600 / moulds[0]["cavities"]
    fast_press = rng.choice(moulds[0]["fits"]) if rng.random() < 0.3 else None
    for colour in rng.sample(COLOURS, rng.randint(1, 3)):
        product = f"{part}-{colour}"
        moulding = {"product": product, "machine": "moulding", "unit_time": unit_time, "setup": 0.5, "group": colour}
        steps += [moulding | {"mould": mould["name"]} for mould in moulds]
        if fast_press:
            steps.append(moulding | {"mould": moulds[0]["name"], "machine": fast_press, "unit_time": 0.85 * unit_time})
        for stage, chance, share, setup in (("printing", 0.3, 0.26, 0.75), ("packing", 1, 0.12, 0.25)):
            if rng.random() < chance:
                time = unit_time * share * rng.uniform(0.8, 1.2)
                steps.append({"product": product, "machine": stage, "unit_time": time, "setup": setup})
    return steps, unit_time
