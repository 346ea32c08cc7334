"""A small plant to test with. A press makes a shot a minute, so a shift of 480 minutes gives 1,920 cups at most."""

import json
import warnings
from pathlib import Path

import mouldtwin

PLANT = Path("works.plant")
SHIFTS = {"early": ("06:00", "14:00"), "late": ("14:00", "22:00")}
HEADER = "date,shift,machine,order,good"
MON, TUE, WED, THU, FRI = (f"2027-03-0{day}" for day in range(1, 6))


def shop(**changes):
    presses = [{"name": name, "stage": "moulding"} for name in ("P1", "P2")]
    moulds = [
        {
            "name": name,
            "limit": 50_000,
            "age": 100,
            "age_in": "shots",
            "cavities": 4,
            "mounting": 60,
            "service_base": 30,
        }
        for name in ("TC", "TL")
    ]
    steps = [
        {"product": "cup", "machine": "moulding", "mould": "TC", "cycle_time": 60, "setup": 10},
        {"product": "lid", "machine": "moulding", "mould": "TL", "cycle_time": 60, "setup": 10},
        {"product": "lid", "machine": "pack", "unit_time": 0.1},
    ]
    orders = [
        {"name": "A", "product": "cup", "quantity": 8000, "due": FRI},
        {"name": "B", "product": "cup", "quantity": 2000, "due": FRI},
        {"name": "L", "product": "lid", "quantity": 1000, "due": FRI},
    ]
    shifts = [{"name": name, "days": "mon-fri", "from": start, "to": end} for name, (start, end) in SHIFTS.items()]
    calendar = {"start": f"{MON}T06:00:00", "timezone": "Europe/Berlin", "shifts": shifts}
    machines = [*presses, {"name": "pack"}]
    return {"machines": machines, "moulds": moulds, "steps": steps, "orders": orders, "calendar": calendar} | changes


def table(*lines, name="table.csv"):
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def shop_file(name="shop.json", **changes):
    Path(name).write_text(json.dumps(shop(**changes)))
    return name


def create(**changes):
    return mouldtwin.update(PLANT, shop=shop_file(**changes), as_of=f"{MON} 06:00")


def update(as_of, **options):
    """The account, with the warnings as its attribute `said`."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        done = mouldtwin.update(PLANT, as_of=as_of if as_of is None or " " in as_of else f"{as_of} 06:00", **options)
    object.__setattr__(done, "said", "\n".join(str(each.message) for each in caught))
    return done


def book(as_of, *rows, header=HEADER, **options):
    return update(as_of, record=table(header, *rows), **options)


def left(at=None):
    return {name: each.left for name, each in mouldtwin.status(PLANT, at=at).orders.items() if not each.closed}


def age(mould="TC", at=None):
    return mouldtwin.status(PLANT, at=at).moulds[mould].age
