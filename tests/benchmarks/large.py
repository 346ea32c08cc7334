"""One search of a large shop, against the due-date rule."""

import multiprocessing
import re
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mouldtwin
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding, is_plain_line
from tests.benchmarks.options import print_heading, print_row
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall


def against_the_due_date_rule(cases):
    """Each case is a shop and its seconds. It gets a fresh process, so that the peak of memory is its own."""
    print_heading("Shop", "Limit", "Took", "Due-date rule", "Cheapest plan", "Ratio", "Peak memory")
    for shop, seconds in cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            cheapest, took, peak = process.submit(_solve, shop.to_dict(), seconds).result()
        rule = _penalty_of_the_rule(Hall(shop))
        penalties = f"{rule:,.0f}", f"{cheapest:,.0f}", f"{cheapest / rule:.3f}"
        print_row(shop.name, f"{seconds:g} s", f"{took:.1f} s", *penalties, f"{peak / 1024:.0f} MB")


def _solve(fields, seconds):
    shop, began = mouldtwin.Shop(**fields), time.monotonic()
    cheapest = mouldtwin.solve(shop, time_limit=seconds).plans[0].penalty
    return cheapest, time.monotonic() - began, _peak_kilobytes()


def _peak_kilobytes():
    """On Linux, getrusage carries the parent's peak over."""
    if (status := Path("/proc/self/status")).exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _penalty_of_the_rule(hall):
    """In a hall its setters are dispatched, since its own guess at their order would flatter us."""
    plan = due_date_plan(hall)
    if not is_plain_line(hall):
        encoding = Encoding(hall)
        plan = encoding.decode(Annealer(encoding).starting_from(plan, False))
    return mouldtwin.validate(hall.shop, plan).penalty
