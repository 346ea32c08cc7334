"""Edits, without a server: by hand on a small hall, and at random against the rules."""

import random
from datetime import datetime

import pytest

import mouldtwin
from mouldtwin.api.inputs import load_shop
from mouldtwin.board.edits import Choose, Down, Freeze, Lock, Unlock, Up
from mouldtwin.board.moves import Move
from mouldtwin.board.opening import opening_snapshot
from mouldtwin.board.searches import Improve
from mouldtwin.board.view import view_of
from optimizer.local.settings import Settings
from tests.board.presses import PLAN, SHOP, plan_of
from tests.shops import one_press, random_hall, random_plan, random_shop
from twin.basics.errors import InputError
from twin.plant.hall import Hall
from twin.runtime.budget import Budget


def opened(shop=SHOP, plans=PLAN):
    return opening_snapshot(load_shop(shop), plans, "recommended")


def after(now, *edits):
    for edit in edits:
        now = edit.applied_to(now).checked()
    return now


def move(order, machine, before=None):
    return Move(kind="move", order=order, machine=machine, before=before and (before, 1))


def lock(order, machine):
    return Lock(kind="lock", order=order, machine=machine)


def freeze(until):
    return Freeze(kind="freeze", until=str(until))


def queues(now):
    runs = [each for each in now.verdict.activities if each.kind == "run"]
    return {name: [(run.order, run.sublot) for run in runs if run.machine == name] for name in now.hall.machines}


def test_a_move_shows_what_it_changed():
    view = view_of(after(start := opened(), move("C", "P1", "B")), start)
    # P1 makes A until 10, C from 15 to 25, and B from 30 to 40.
    changes = {each["name"]: (each["text"], each["change"]) for each in view["figures"]}
    assert (changes["Penalty"], changes["Late orders"], changes["Setups"]) == (("105", "+75"), ("2", "+1"), ("2", "+2"))
    assert [each["wasDone"] for each in view["orders"]] == [None, "20 min", "10 min", None]


def test_a_move_takes_the_service_along():
    orders = [
        {"name": name, "product": "cap", "quantity": size, "due": 0}
        for name, size in zip("ABC", (1, 2, 1), strict=True)
    ]
    shop = one_press(mould={"limit": 20, "service_base": 7}).edited("the shop", orders=orders)
    start = opened(shop, mouldtwin.Plan(sequence=list("ABC")))
    assert start.figures.service_count == 2 and "mended" in start.note
    assert after(start, move("C", "press", "B")).figures.completion == {"A": 10, "C": 20, "B": 47}


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ([move("A", "P3")], "cap needs cap-mould, which P3 does not take. Use P1 or P2."),
        ([move("A", "P1", "B")], "A is there already."),
        ([move("Z", "P1")], "no order Z"),
        ([move("A", "P2", "D")], "P2 has no such run of D"),
        ([lock("B", "P1"), move("B", "P2")], "B is locked on P1"),
        ([lock("A", "P1"), move("C", "P1", "A")], "A is locked in its turn"),
        ([freeze(5), move("A", "P2")], "A is frozen"),
        ([freeze(5), move("B", "P2", "C")], "C is frozen on P2"),
        ([move("B", "P2"), lock("B", "P2"), Choose(kind="choose", number=1)], "does not keep the lock on B"),
        ([move("B", "P1", "A"), freeze(5), Choose(kind="choose", number=1)], "does not keep what is frozen"),
        ([Down(kind="down", machine="P1", start="9", end="4")], "No working time"),
    ],
)
def test_an_edit_that_cannot_be_made_says_why(edits, reason):
    now = after(opened(), *edits[:-1])
    with pytest.raises(InputError, match=reason):
        after(now, edits[-1])


def test_locks_keep_their_turn_from_the_front_and_give_it_up_together():
    def pins(now):
        return {pin.order: pin.rank for pin in now.hall.shop.pins}

    assert pins(after(opened(), lock("B", "P1"))) == {"B": None}
    both = after(opened(), lock("A", "P1"), lock("B", "P1"))
    assert pins(both) == {"A": 1, "B": 2}
    assert pins(after(both, Unlock(kind="unlock", order="A", machine="P1"))) == {"B": None}


@pytest.mark.parametrize(("edits", "penalty"), [([], 0), ([lock("A", "P1")], 30), ([freeze(5)], 30)])
def test_improve_solves_around_locks_and_the_freeze(edits, penalty):
    now = after(opened(), *edits)
    better = Improve(kind="improve", seconds=60).searched_from(now, Settings(Budget(generations=3), engine="compiled"))
    assert better.checked().figures.penalty == penalty


def test_work_waits_while_its_press_is_down():
    down = after(opened(), Down(kind="down", machine="P1", start="5", end="12"))
    assert (down.figures.completion["B"], down.front) == (27, None)
    assert after(down, Up(kind="up", index=0)).figures.completion["B"] == 20


def test_an_edit_keeps_a_due_date_that_falls_on_a_weekend():
    calendar = {"start": datetime(2027, 3, 1, 6), "shifts": [{"days": ["mon"], "from": "06:00", "to": "14:00"}]}
    shop = one_press(calendar=calendar, order={"due": datetime(2027, 3, 6, 12), "extra": {"Customer": "Acme"}})
    locked = after(opened(shop, mouldtwin.Plan(sequence=["A"])), lock("A", "press"))
    assert view_of(locked, None)["chart"]["orders"][0][3:] == ["Sat 6 Mar 12:00", [("Customer", "Acme")]]


def test_plans_for_an_older_order_book_open_with_the_new_order_last():
    now = opened(plans=plan_of(P1="AB", P2="C"))
    assert queues(now)["P3"] == [("D", 1)] and "D" in now.note


@pytest.mark.parametrize("make", [random_shop, random_hall])
def test_a_random_move_lands_where_it_was_dropped_and_leaves_the_rest_of_the_stage(make):
    moved = 0
    for seed in range(60):
        rng, shop = random.Random(seed), make(seed)
        now = opened(shop, random_plan(Hall(shop), seed))
        for _ in range(6):
            hall, old = now.hall, queues(now)
            order = rng.choice(list(hall.orders.values()))
            machine = rng.choice(rng.choice(hall.routes[order.product]).options).machine
            before = rng.choice([None, *(key for key in old[machine] if key[0] != order.name)])
            edit = rng.choice(
                [Move(kind="move", order=order.name, machine=machine, before=before)] * 6
                + [lock(order.name, machine), freeze(rng.randint(0, 20))]
            )
            try:
                frozen, now = {each.key for each in now.frozen.frozen}, after(now, edit)
            except InputError as refusal:
                assert "valid plan" not in str(refusal) and "break a rule" not in str(refusal), (seed, edit)
                continue
            assert mouldtwin.validate(now.hall.shop, now.plan).valid
            if edit.kind == "move":
                moved, stage, new = moved + 1, hall.stages[hall.stage_of[machine]], queues(now)
                own = sorted(
                    key for name in stage for key in old[name] if key[0] == order.name and (*key, name) not in frozen
                )
                wanted = {name: [key for key in old[name] if key not in own] for name in stage}
                place = wanted[machine].index(before) if before else len(wanted[machine])
                assert sorted(new[machine][place : place + len(own)]) == own, (seed, edit)
                assert {name: [key for key in new[name] if key not in own] for name in stage} == wanted, (seed, edit)
    assert moved > 50


def replanned(folder):
    """At 15, B has been done late, and C is on its press until 22."""
    (folder / "log.csv").write_text("order,sublot,machine,start,end\nB,1,P1,2,12\nC,1,P2,12,")
    result = mouldtwin.replan(SHOP, folder / "log.csv", at=15, generations=1, workers=1)
    return opened(result.shop, plan_of(P2="A", P3="D"))


def test_orders_that_are_done_or_under_way_stay_in_sight(tmp_path):
    view = view_of(replanned(tmp_path), None)
    assert [(each["name"], each["state"], each["late"]) for each in view["settled"]] == [("B", "done", "2 min")]
    assert [(each["state"], each["late"]) for each in view["orders"] if each["state"]] == [("under way", "12 min")]
    assert (view["figures"][1]["text"], view["chart"]["origin"]) == ("3", 15)


def test_a_stop_delays_the_work_under_way(tmp_path):
    start = replanned(tmp_path)
    down = after(start, Down(kind="down", machine="P2", start="16", end="46"))
    # C ends at 52. Then comes a change of mould, and A.
    assert down.figures.completion["C"] == 52
    assert down.figures.completion["A"] == 67
    assert after(down, Up(kind="up", index=0)).hall.shop.to_dict() == start.hall.shop.to_dict()


def test_a_freeze_keeps_its_runs_through_a_stop():
    down = after(opened(), freeze(15), Down(kind="down", machine="P1", start="5", end="30"))
    assert "B on P1 by 25 min" in down.note
    with pytest.raises(mouldtwin.InputError, match="B is frozen"):
        after(down, Move(kind="move", order="B", machine="P2"))
    better = Improve(kind="improve", seconds=60).searched_from(down, Settings(Budget(generations=3), engine="compiled"))
    assert queues(better)["P1"] == [("A", 1), ("B", 1)]
