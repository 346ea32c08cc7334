"""Reading and writing large files, each beside the plainest way to move the same bytes.

Run: python -m tests.benchmarks.files [--public DIR]
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl

import mouldtwin
from tests.benchmarks.generated import plant
from tests.benchmarks.instances import instance
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

PEAK_OF_A_LOG = """
import resource, sys, mouldtwin
mouldtwin.log(sys.argv[1], sys.argv[2], out=sys.argv[3], scenario="normal-week", runs=int(sys.argv[4]))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def logs(folder):
    """Each in a process of its own, started while this one is still small."""
    shop = plant(30, 6)
    plan = due_date_plan(Hall(shop))
    mouldtwin.check(shop, out=folder / "shop.json")
    (folder / "plan.json").write_text(plan.model_dump_json())
    rows = len(mouldtwin.validate(shop, plan).activities)
    for name, events_per_row in (("log.csv", 1), ("log.xes.gz", 2), ("log.jsonocel", 1), ("log.xlsx", 1)):
        arguments = [
            folder / "shop.json",
            folder / "plan.json",
            folder / name,
            str(10**6 // (rows * events_per_row) + 1),
        ]
        began = time.perf_counter()
        peak = subprocess.check_output([sys.executable, "-c", PEAK_OF_A_LOG, *arguments], text=True)
        print(f"a million events as {name}: {time.perf_counter() - began:.0f} s, peak {peak.strip()} MB", flush=True)
    mouldtwin.log(shop, plan, out=folder / "floor.csv", scenario="bad-week", runs=100_000 // rows)
    ours = seconds(lambda: mouldtwin.calibrate(shop, folder / "floor.csv"))
    bare = seconds(lambda: list(csv.DictReader((folder / "floor.csv").read_text().splitlines())))
    print(f"calibrate on 100,000 rows: {ours:.1f} s, {ours / bare:.0f} times csv.DictReader")


def workbook(folder):
    mouldtwin.check(plant(20_000, 4, sublots=(1, 1), products=50), out=folder / "shop.xlsx")
    ours = seconds(lambda: mouldtwin.check(folder / "shop.xlsx"))
    bare = seconds(
        lambda: [list(sheet.values) for sheet in openpyxl.load_workbook(folder / "shop.xlsx", read_only=True)]
    )
    print(f"a workbook of 20,000 orders: {ours:.1f} s, {ours / bare:.1f} times openpyxl alone")


def reports(public, folder):
    for shop in [*([mouldtwin.check(public / "moulding-plant.json")] if public else []), instance("plant-100")]:
        front, page = mouldtwin.solve(shop, time_limit=10), folder / "report.html"
        took = seconds(
            lambda shop=shop, front=front, page=page: mouldtwin.report(shop, front, out=page, scenarios="normal-week")
        )
        print(
            f"report on {shop.name}, {len(front.plans)} plans, one scenario: {took:.1f} s, "
            f"{page.stat().st_size / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, metavar="DIR", help="the public sets; without it they are skipped")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        logs(Path(scratch))
        workbook(Path(scratch))
        reports(options.public, Path(scratch))
