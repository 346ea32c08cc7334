"""However a floor's truth is told, the plant arrives at it."""

import json
import random
from pathlib import Path

import pytest

import mouldtwin
from tests.store.floor import Floor, lines
from tests.store.works import PLANT, table, update


def assert_is_true(floor, status):
    assert {name: each.left for name, each in status.orders.items() if not each.closed} == floor.open_orders()
    assert {name: each.age for name, each in status.moulds.items()} == floor.ages
    assert {name: each.mould for name, each in status.machines.items()} == floor.mounted


def with_a_slip(group, rng):
    """Far too many, a few too many, or a wrong count with its reversal."""
    *others, row = group
    wrong = [*row[:7], row[7] * 100 + 9000 if rng.random() < 0.5 else row[7] + 7, row[8]]
    if rng.random() < 0.3:
        return [*others, wrong, [*row[:7], -wrong[7], -wrong[8]], row], True
    return [*others, wrong], False


@pytest.mark.parametrize("seed", range(4))
def test_typos_corrections_late_rows_repeats_and_net_exports(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    floor, rng, is_net = Floor(seed), random.Random(seed), seed % 2 == 0
    Path("shop.json").write_text(json.dumps(floor.shop()))
    book = table(*floor.order_book(is_net), name="orders.csv")
    update(str(floor.day), shop="shop.json", orders=book, net=is_net, gross=not is_net)
    owed, told, clean_days = [], [], 0
    for day in range(45):  # past the change of the clocks, and several checkpoints
        today = []
        for group in floor.work_a_day(rng.choice([1, 1, 2])):
            luck, delay = rng.random() + (day % 15 > 9), rng.choice([1, 2, 3, 20]) if day < 10 else rng.choice([1, 2])
            if luck < 0.12:
                owed.append((day + delay, group))
            elif luck < 0.24 and group[0][6] != "service":
                wrong, is_mended = with_a_slip(group, rng)
                today.append(wrong)
                owed += [] if is_mended else [(day + delay, group)]
            else:
                today.append(group)
                told.append(group)
        today += [group for when, group in owed if when == day]
        today += [group for group in rng.sample(told, min(5, len(told))) if group not in today]
        floor.take_orders()
        rng.shuffle(today)
        files = [{"record": table(*lines(today), name="counts.csv")}]
        files += [{"orders": table(*floor.order_book(is_net), name="orders.csv")}]
        rng.shuffle(files)
        for options in files if rng.random() < 0.5 else [files[0] | files[1]]:
            update(str(floor.day), **options)
        if rng.random() < 0.1 and update(str(floor.day), orders=table("name,product,quantity,due")).orders_closed:
            mouldtwin.update(PLANT, undo=True)
        status = mouldtwin.status(PLANT)
        if is_net:  # the export is right even while the rows are not
            assert {name: each.left for name, each in status.orders.items() if not each.closed} == floor.open_orders()
        if all(when <= day for when, _ in owed):
            assert_is_true(floor, status)
            clean_days += 1
    assert clean_days >= 3

    mouldtwin.export(PLANT, out="out")
    files = {"shop": "out/shop.xlsx", "orders": "out/orders.csv", "readings": "out/readings.csv"}
    mouldtwin.update("new.plant", as_of=status.date, record="out/record.csv", gross=True, **files)
    assert_is_true(floor, copy := mouldtwin.status("new.plant"))
    assert copy.orders == status.orders
