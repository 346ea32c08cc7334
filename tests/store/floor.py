"""A floor that knows its own truth. It uses nothing of ours."""

import random
from collections import Counter
from datetime import date, timedelta

FIRST_DAY = date(2027, 3, 1)
SHIFTS = ("early", "late", "night")
CAVITIES = 4
HEADER = "date,shift,machine,order,item,mould,activity,good,scrap"


class Floor:
    def __init__(self, seed, presses=3, largest_order=9000, days_a_week=5):
        self.random, self.largest_order, self.days_a_week = random.Random(seed), largest_order, days_a_week
        self.presses = [f"P{number}" for number in range(presses)]
        self.products = {press: [f"{press}-{letter}" for letter in "ab"] for press in self.presses}
        self.ages = {f"T{product}": 1000 for own in self.products.values() for product in own}
        self.first_ages, self.mounted = dict(self.ages), dict.fromkeys(self.presses)
        self.orders, self.made, self.queues = {}, Counter(), {press: [] for press in self.presses}
        self.day = FIRST_DAY
        self.take_orders()

    def shop(self):
        hours = zip(SHIFTS, ("06:00", "14:00", "22:00"), ("14:00", "22:00", "06:00"), strict=True)
        days = "mon-fri" if self.days_a_week == 5 else "daily"
        return {
            "machines": [{"name": press, "stage": "moulding"} for press in self.presses],
            "moulds": [
                {"name": name, "limit": 60_000, "age": age, "age_in": "shots", "cavities": CAVITIES}
                for name, age in self.first_ages.items()
            ],
            "steps": [
                {"product": product, "machine": press, "mould": f"T{product}", "cycle_time": 60}
                for press, own in self.products.items()
                for product in own
            ],
            "orders": [],
            "calendar": {
                "start": f"{FIRST_DAY}T06:00:00",
                "timezone": "Europe/Berlin",
                "shifts": [{"name": name, "days": days, "from": start, "to": end} for name, start, end in hours],
            },
        }

    def take_orders(self, queue_length=6):
        for press, queue in self.queues.items():
            while len(queue) < queue_length:
                name = f"{len(self.orders) + 1:06}"
                quantity = self.random.randrange(self.largest_order // 4, self.largest_order)
                self.orders[name] = self.random.choice(self.products[press]), quantity, self.day + timedelta(days=20)
                queue.append(name)

    def open_orders(self):
        return {name: self.orders[name][1] - self.made[name] for queue in self.queues.values() for name in queue}

    def order_book(self, is_net):
        rows = (
            f"{name},{product},{lacking if is_net else quantity},{due}"
            for name, lacking in self.open_orders().items()
            for product, quantity, due in [self.orders[name]]
        )
        return ["name,product,quantity,due", *rows]

    def work_a_day(self, rows_per_shift=1):
        """Its rows, as lists of cells, in a group for each press and shift."""
        groups = []
        for shift in SHIFTS if self.day.weekday() < self.days_a_week else ():
            for press in self.presses:
                if (mould := self.mounted[press]) and self.ages[mould] > 9000 and shift == "early":
                    self.ages[mould] = 0
                    groups.append([[self.day, shift, press, "", "", mould, "service", "", ""]])
                    continue
                groups.append([self._row(shift, press, 1800 // rows_per_shift) for _ in range(rows_per_shift)])
        self.day += timedelta(days=1)
        return groups

    def _row(self, shift, press, most):
        name = self.queues[press][0]
        product, quantity, _ = self.orders[name]
        good, scrap = min(self.random.randrange(most // 2, most), quantity - self.made[name]), self.random.randrange(40)
        self.made[name] += good
        self.mounted[press] = f"T{product}"
        self.ages[f"T{product}"] += -(-(good + scrap) // CAVITIES)
        if self.made[name] == quantity:
            self.queues[press].pop(0)
        return [self.day, shift, press, name.lstrip("0"), product, "", "", good, scrap]  # Excel has had the zeros


def lines(groups):
    return [HEADER, *(",".join(map(str, row)) for group in groups for row in group)]
