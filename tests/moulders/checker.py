"""Check a timed log against the shop's document. It shares no code with the replays, and uses exact fractions."""

import csv
import math
from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

START, SHIFT = datetime(2027, 3, 4, 6), 50
DAYS = [day for count in range(400) if (day := START + timedelta(days=count)).weekday() < 5]
"""The calendar of `random_moulder`."""


def working_time(text):
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    day = moment.replace(hour=6, minute=0, second=0, microsecond=0)
    return round(DAYS.index(day) * SHIFT + (moment - day).total_seconds() / 60, 3)


def elapsed(time):
    shift = max(0, math.ceil(time / SHIFT - 1e-9) - 1)
    return (DAYS[shift] - START).total_seconds() / 60 + time - shift * SHIFT


def kept(step):
    return 1 - Fraction(str(step.get("scrap", 0)))


class Checker:
    def __init__(self, shop, path):
        self.shop, self.moulds = shop, {each["name"]: each for each in shop["moulds"]}
        self.steps = {(each["product"], each["machine"]): each for each in shop["steps"]}
        self.stocked = {each["product"]: {} for each in shop["steps"] if each.get("family")}
        self.stocked |= {each["name"]: each for each in shop.get("products", ())}
        with open(path, encoding="utf-8-sig") as file:
            rows = [row | {key: working_time(row[key]) for key in ("start", "end")} for row in csv.DictReader(file)]
        self.rows = sorted(rows, key=lambda row: (row["start"], row["end"]))

    def penalty(self):
        """Raises AssertionError where a rule is broken."""
        self._check_places()
        return self._follow_the_presses() + sum(self._cost(*each) for each in self._completions())

    def _worked(self, row, *stopping):
        minutes = [Fraction(tick, 4) for tick in range(round(4 * row["start"]), round(4 * row["end"]))]
        stops = [(each["start"], each["end"]) for each in self.shop["downtime"] if each["of"] in stopping]
        return sum(not any(start <= minute < end for start, end in stops) for minute in minutes) / 4

    def _is_in_the_toolroom(self, row):
        is_away = row["activity"] == "service" and (
            not row["order"] or self.moulds[row["mould"]]["service_place"] == "toolroom"
        )
        return is_away or row["activity"] == "overhaul"

    def _check_places(self):
        users = defaultdict(set)
        for row in self.rows:
            places = ["bench" if self._is_in_the_toolroom(row) else row["machine"], row["mould"]]
            for place in filter(None, places):
                users[place].add((row["start"], row["end"], row["mould"]))
        for place, spans in users.items():
            room = self.shop.get("benches", math.inf) if place == "bench" else 1
            assert all(sum(start <= at < end for start, end, _ in spans) <= room for at, _, _ in spans), place

    def _family(self, product):
        name = self.steps[product, "press"].get("family")
        return [key[0] for key, step in self.steps.items() if step.get("family") == name] if name else [product]

    def _after_packing(self, product, pieces):
        return math.floor(pieces * kept(self.steps.get((product, "pack"), {})))

    def _follow_the_presses(self):
        ages = {name: [each["age"], each.get("overhaul_age", 0)] for name, each in self.moulds.items()}
        machines = {each["name"]: each for each in self.shop["machines"]}
        last, set_up, cost, seen, campaigns = (
            {name: each["mounted"] for name, each in machines.items()},
            {},
            0.0,
            set(),
            {},
        )
        for row in self.rows:
            kind, machine, mould = row["activity"], row["machine"], self.moulds.get(row["mould"])
            if kind in ("service", "overhaul"):
                needed = mould["overhaul_time"] if kind == "overhaul" else mould["service_base"]
                assert self._worked(row, *["toolroom"] * self._is_in_the_toolroom(row)) == needed
                ages[row["mould"]] = [0, ages[row["mould"]][1] * (kind == "service")]
            elif kind == "setup":
                set_up[machine] = row
            elif mould and (machine, row["start"]) not in seen:
                seen.add((machine, row["start"]))
                family, shots = self._family(row["product"]), self._shots(row, machine in set_up)
                ages[row["mould"]] = [age + shots for age in ages[row["mould"]]]
                assert ages[row["mould"]][0] <= mould["limit"]
                assert ages[row["mould"]][1] <= mould.get("overhaul_limit", math.inf)
                if setup := set_up.pop(machine, None):
                    cost += self._setup_cost(setup, machines[machine], last[machine], family)
                if setup and last[machine] not in family:
                    campaigns[machine] = [*campaigns.get(machine, ()), (row["product"], [])]
                for _, runs in campaigns.get(machine, ())[-1:]:
                    runs.append(row["start"])
                last[machine] = row["product"]
        self._check_campaigns(campaigns)
        return cost

    def _check_campaigns(self, campaigns):
        for machine, own in campaigns.items():
            for product, starts in own:
                rows = [
                    row for row in self.rows if row["machine"] == machine and row["start"] in starts and row["quantity"]
                ]
                made = sum(int(row["quantity"]) for row in rows if row["product"] == product)
                assert made + len(starts) * (len(self._family(product)) > 1) >= self.stocked.get(product, {}).get(
                    "min_run", 0
                )

    def _shots(self, row, starts_up):
        step, family = self.steps[row["product"], "press"], self._family(row["product"])
        pieces = math.ceil(
            math.ceil(int(row["quantity"]) / kept(self.steps.get((row["product"], "pack"), {}))) / kept(step)
        )
        lost = [
            Fraction(self.steps[each, "press"].get("startup_scrap", 0), self.steps[each, "press"]["cavities"])
            for each in family
        ]
        shots, lost = Fraction(pieces, step["cavities"]), max(lost) * starts_up
        row["shots"] = math.ceil(shots)
        minutes = math.ceil(shots) + math.ceil(lost) if len(family) > 1 else shots + lost
        assert self._worked(row, row["mould"]) == minutes, row
        return math.ceil(minutes)

    def _setup_cost(self, setup, machine, last, family):
        rows = [
            each
            for each in self.shop["changeovers"]
            if last and each["from"] in self._family(last) and each["to"] in family
        ]
        row = rows[0] if rows and last not in family else {"time": 3}
        has_setter = self.shop["stages"][0]["setters"]
        mounted, alone = (
            self._worked(setup, setup["mould"], *["setters"] * bool(has_setter)),
            self._worked(setup, setup["mould"]),
        )
        if mounted == row["time"] + self.moulds[setup["mould"]]["mounting"]:
            return mounted * machine["setup_cost"] + row.get("cost", 0)
        assert (mounted if row.get("setter", True) else alone) == row["time"], setup
        return row["time"] * machine["setup_cost"] + row.get("cost", 0)

    def _finished(self, product):
        """When pieces leave their last stage, and how many."""
        runs = [row for row in self.rows if row["activity"] == "run"]
        if (product, "pack") in self.steps:
            packed = [row for row in runs if row["product"] == product and row["machine"] == "pack"]
            for row in packed:
                assert self._worked(row) == math.ceil(int(row["quantity"]) / kept(self.steps[product, "pack"])) / 2
                moulded = (
                    each
                    for each in runs
                    if each["product"] == product and each["mould"] and each["end"] <= row["start"]
                )
                taken = (each for each in packed if each["start"] <= row["start"])
                assert sum(int(each["quantity"]) for each in moulded) >= sum(int(each["quantity"]) for each in taken)
            return [(row["end"], int(row["quantity"]), row["order"]) for row in packed]
        if len(family := self._family(product)) == 1:
            return [(row["end"], int(row["quantity"]), row["order"]) for row in runs if row["product"] == product]
        step, hosts = self.steps[product, "press"], [row for row in runs if "shots" in row and row["product"] in family]
        return [(row["end"], math.floor(row["shots"] * step["cavities"] * kept(step)), None) for row in hosts]

    def _completions(self):
        for product in {order["product"] for order in self.shop["orders"]}:
            orders = sorted(
                (each for each in self.shop["orders"] if each["product"] == product), key=lambda each: each["due"]
            )
            made, need, terms = sorted(self._finished(product), key=lambda each: each[0]), 0, self.stocked.get(product)
            for order in orders:
                if terms is None:
                    assert sum(pieces for _, pieces, name in made if name == order["name"]) == order["quantity"]
                    yield order, max(end for end, _, name in made if name == order["name"])
                elif (need := need + order["quantity"]) > (stock := terms.get("stock", 0)):
                    ends = [
                        end for end, _, _ in made if stock + sum(each[1] for each in made if each[0] <= end) >= need
                    ]
                    yield order, ends[0] + terms.get("lead_time", 0)

    def _cost(self, order, end):
        late = elapsed(end) - elapsed(order["due"]) if self.shop.get("lateness") == "calendar" else end - order["due"]
        return (
            order["late_cost"] * max(0, late)
            + order["early_cost"] * max(0, -late)
            + order.get("late_fee", 0) * (late > 0)
        )
