"""The board, from a drop to the repaint, in Chromium. Run: python -m tests.benchmarks.board"""

import random
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import mouldtwin
from tests.benchmarks.options import Options, parser_for, print_heading, print_row
from tests.browser import batches_on, carry, chromium, served, wait_until_ready
from twin.files.shop.writing import write_shop
from twin.files.tables.habits import Habits

DROPS = 50
STOPWATCH = """() => {
  window.repainted = new Promise((resolve) => addEventListener("pointerup", (drop) => {
    new MutationObserver((_, observer) => {
      if (document.body.classList.contains("busy")) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - drop.timeStamp)));
    }).observe(document.body, { attributeFilter: ["class"] });
  }, { once: true, capture: true }));
}"""


def milliseconds_of_drops(page, rng):
    """Each is of a random batch, before another that it may precede. Refused drops are not counted."""
    found = []
    for _ in range(DROPS):
        batches = [each for each in batches_on(page) if each["width"] > 3]
        batch = rng.choice(batches)
        targets = [each for each in batches if each["stage"] == batch["stage"] and each["machine"] in batch["fits"]]
        carry(page, batch, rng.choice(targets))
        page.evaluate(STOPWATCH)
        page.mouse.up()
        taken = page.evaluate("repainted")
        if page.inner_text("#note").startswith("Moved"):
            found.append(taken)
    return found


def main():
    options = parser_for(__doc__, seeds=1).parse_args(namespace=Options())
    print_heading("Hall", "Median, ms", "Nine in ten", "Slowest", "Median, in SimPy replays of the plan")
    for name in ("hall-40", "moulding-hall", "hall-150"):
        if not (shop := options.shop(name)):
            continue
        with tempfile.TemporaryDirectory() as folder, chromium() as browser:
            write_shop(path := Path(folder, "hall.json"), shop, Habits())
            plan = mouldtwin.solve(shop, time_limit=10 * options.scale, out=folder).recommended_plan
            replay = 1000 * min(timeit.repeat(partial(mouldtwin.validate, shop, plan), number=1))
            with served(path, Path(folder, "plans.json"), "--out", Path(folder, "board")) as address:
                page = browser.new_page(viewport={"width": 1920, "height": 1200})
                page.goto(address)
                wait_until_ready(page)
                figures = np.percentile(milliseconds_of_drops(page, random.Random(0)), [50, 90, 100])
        print_row(name, *(f"{each:.0f}" for each in figures), f"{figures[0] / replay:.1f}")


if __name__ == "__main__":
    main()
