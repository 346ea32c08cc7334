"""How fitted promises hold on a real plant's later jobs: `python -m tests.benchmarks.calibration PUBLIC_FOLDER`.

The record is cut at several dates. Each job that starts within two weeks of a cut is put alone on its press, and
`whatif` foresees its completion under the scenario that was fitted to the rows before the cut.
"""

import csv
import json
import sys
import tempfile
import warnings
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import mouldtwin

LEVELS = np.array([0.5, 0.9, 0.95])
CUTS = [date(2018, 11, 15) + timedelta(days) for days in (0, 5, 10, 15, 20)]
HORIZON = timedelta(14)


def jobs_in(shop, rows, with_stands):
    """By order, press and mould: the first day, the good pieces and the hours. Read without our own reader."""
    unit_times = {(step["product"], step["mould"]): step["unit_time"] for step in shop["steps"]}
    shifts, jobs = defaultdict(list), {}
    for row in rows:
        if (row["item"], row["mould"]) in unit_times:
            pieces = float(row["good"] or 0) + float(row["scrap"] or 0)
            if pieces or with_stands:
                work = pieces * unit_times[row["item"], row["mould"]] + 1e-9
                shifts[row["date"], row["shift"], row["machine"]].append((row, work))
    for shared in shifts.values():
        for row, work in shared:
            key = row["order"], row["machine"], row["mould"], row["item"]
            job = jobs.setdefault(key, [date.fromisoformat(row["date"]), 0, 0.0])
            job[1] += int(float(row["good"] or 0))
            job[2] += 8 * work / sum(each for _, each in shared)
    return {key: job for key, job in jobs.items() if job[1]}


def foreseen(shop, key, quantity, scenario):
    order, press, mould, product = key
    step = next(each for each in shop["steps"] if (each["product"], each["mould"]) == (product, mould))
    tool = next(each for each in shop["moulds"] if each["name"] == mould)
    alone = mouldtwin.Shop(
        time_unit=shop["time_unit"],
        machines=[{"name": press}],
        moulds=[{**tool, "age": 0, "limit": 1e9, "fits": [press]}],
        steps=[{**step, "machine": press}],
        orders=[{"name": order, "product": product, "quantity": quantity, "due": 0}],
    )
    study = mouldtwin.whatif(alone, mouldtwin.Plan(sequence=[order]), scenario, runs=2000, workers=1, drivers=False)
    completion = study.results[0].orders[order].completion
    return completion.p50, completion.p90, completion.p95


def verdict(results):
    took, quantiles = np.array([each[0] for each in results]), np.array([each[1] for each in results])
    errors = took[:, None] - quantiles
    held = ", ".join(
        f"p{100 * level:.0f} {share:.0%}" for level, share in zip(LEVELS, (errors <= 0).mean(0), strict=True)
    )
    return f"{len(took):3} jobs: {held}; loss {np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean():.2f} h"


def main(folder):
    warnings.simplefilter("ignore")
    shop = json.loads((folder / "shop.json").read_text())
    with (folder / "shifts.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    pooled = defaultdict(list)
    for cut in CUTS:
        with tempfile.TemporaryDirectory() as scratch:
            with (log := Path(scratch, "early.csv")).open("w", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(row for row in rows if date.fromisoformat(row["date"]) < cut)
            fitted = mouldtwin.calibrate(folder / "shop.json", log).scenario
        for name, scenario, with_stands in (
            ("fitted", fitted, True),
            ("fitted, without shifts that made nothing", fitted, False),
            ("nominal", mouldtwin.Scenario(), True),
        ):
            results = [
                (hours, foreseen(shop, key, good, scenario))
                for key, (day, good, hours) in jobs_in(shop, rows, with_stands).items()
                if cut <= day < cut + HORIZON
            ]
            pooled[name] += results
            if name == "fitted":
                print(f"{cut}  {verdict(results)}")
    for name, results in pooled.items():
        print(f"all cuts    {verdict(results)}  ({name})")


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "plant-record")
