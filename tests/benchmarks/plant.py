"""A day's `update` and `status` after three years of a 16-press plant, against the same in its first month.

Each is a whole command in a process of its own, so the times include loading Python and the libraries.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.store.floor import Floor, lines

REPEATS = 5


def command(*arguments):
    """Its seconds, and its peak memory in MB."""
    began = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-m", "mouldtwin", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.monotonic() - began, usage.ru_maxrss / 1024


def write_days(floor, days):
    """Their rows, and the order book after them. It also has the orders that came and went in those days."""
    before, rows = floor.open_orders(), 0
    with open("counts.csv", "w") as file:
        print(lines([])[0], file=file)
        for _ in range(days):
            today = lines(floor.work_a_day(rows_per_shift=4))[1:]
            rows += len(today)
            print(*today, sep="\n", file=file)
            floor.take_orders(queue_length=12)
    header, *book = floor.order_book(is_net=True)
    known, now = max(before, default="") if days == 1 else "", floor.open_orders()
    over = [
        f"{name},{product},0,{due}"
        for name, (product, _, due) in floor.orders.items()
        if name > known and name not in now
    ]
    Path("orders.csv").write_text("\n".join([header, *book, *over]))
    return rows, ["--as-of", f"{floor.day} 06:00", "--record", "counts.csv", "--orders", "orders.csv", "--net"]


def a_day(floor, name):
    """The files of the next day, which is booked into a copy of the plant at each repeat."""
    _, arguments = write_days(floor, 1)
    os.mkdir(name)
    for file in ("counts.csv", "orders.csv", "works.plant"):
        shutil.copy(file, name)
    command("update", "works.plant", *arguments)
    return [f"{name}/{each}" if each.endswith(".csv") else each for each in arguments]


def main():
    os.environ["PYTHONPATH"] = str(Path(__file__).parents[2])
    os.chdir(tempfile.mkdtemp())
    floor, days = Floor(0, presses=16, largest_order=10_500, days_a_week=7), {}
    Path("shop.json").write_text(json.dumps(floor.shop()))
    command("update", "works.plant", "--shop", "shop.json", "--as-of", f"{floor.day} 06:00")
    for name, count in (("first month", 25), ("three years", 1071)):
        rows, arguments = write_days(floor, count)
        seconds, memory = command("update", "works.plant", *arguments)
        print(f"{rows:,} rows booked at once: {seconds:.1f} s, {memory:.0f} MB. Orders so far: {len(floor.orders):,}")
        days[name] = a_day(floor, name)
    found = {(name, job): [] for name in days for job in ("update", "status")}
    for _ in range(REPEATS):  # in turn, so that a busy moment of the computer slows both alike
        for name, arguments in days.items():
            shutil.copy(f"{name}/works.plant", "copy.plant")
            found[name, "update"].append(command("update", "copy.plant", *arguments))
            found[name, "status"].append(command("status", "copy.plant", "--json"))
    for job in ("update", "status"):
        (early, _), (late, memory) = (map(statistics.median, zip(*found[name, job], strict=True)) for name in days)
        print(f"{job}: {late:.2f} s and {memory:.0f} MB, {late / early:.2f} times the first month's {early:.2f} s")
    print(f"The file has {os.path.getsize('works.plant') / 1e6:.0f} MB, and is in {os.getcwd()}")


if __name__ == "__main__":
    main()
