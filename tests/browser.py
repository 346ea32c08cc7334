"""Chromium, and a planner's hands on the board. The tests and the benchmark share them."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
BATCHES = """async () => {
  const { store: { week } } = await import("./store.js"), { gantt } = await import("./chart.js");
  const { left, top } = gantt.lanesCanvas.getBoundingClientRect(), { x, y } = gantt.geometry;
  return week.batches.map(({ order, machine, start }) => {
    const { end } = week.scene.lanes[machine.lane].bars.find((bar) => bar.look === "run" && bar.start === start);
    return {
      order: order.name, machine: machine.name, stage: machine.stage, fits: order.fits,
      x: left + x(0.7 * start + 0.3 * end), y: top + y(machine.lane), width: x(end) - x(start),
    };
  });
}"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@contextmanager
def served(*arguments):
    """The address of a board. The server is killed at the end, without warning."""
    command = [sys.executable, "-m", "mouldtwin", "serve", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()


def batches_on(page):
    """Each with a point on the screen in its first half, where a drop goes before it."""
    return page.evaluate(BATCHES)


def carry(page, batch, target):
    page.mouse.move(batch["x"], batch["y"])
    page.mouse.down()
    page.mouse.move(batch["x"] + 6, batch["y"])
    page.mouse.move(target["x"], target["y"], steps=3)


def wait_until_ready(page):
    """The first board on a computer compiles its kernel."""
    page.wait_for_selector("#figures b", timeout=300_000)
    while not page.evaluate("async () => (await (await fetch('status')).json()).isReady"):
        page.wait_for_timeout(100)
