"""The rules of a hall, worked by hand."""

import json
import random

import pytest

import mouldtwin
from mouldtwin import InputError, Plan, Shop
from tests.shops import WORKED_HALL, WORKED_HALL_PLAN, one_press
from twin.time.timetable import Timetable

PLAN = json.loads(WORKED_HALL_PLAN.read_text())


def changed(**keys):
    return Shop(**{**mouldtwin.check(WORKED_HALL).to_dict(), **keys})


def times(verdict, kind):
    return {
        (each.order, each.sublot, each.machine): (each.start, each.end)
        for each in verdict.activities
        if each.kind == kind
    }


def test_the_worked_hall():
    verdict = mouldtwin.validate(WORKED_HALL, WORKED_HALL_PLAN)
    assert times(verdict, "service") == {("A", 1, "P1"): (40, 71)}
    assert times(verdict, "setup") == {("B", 1, "P2"): (71, 86), ("C", 1, "P1"): (86, 94)}
    assert times(verdict, "run")["B", 1, "pack"] == (106, 126) and verdict.completion == {"A": 50, "B": 136, "C": 134}
    assert (verdict.penalty, verdict.utilisation) == (59, pytest.approx(1.6 / 1.8))
    assert (verdict.service_count, verdict.makespan, verdict.setup_time, verdict.late_orders) == (1, 136, 23, 2)


def test_how_stages_are_interleaved_does_not_matter():
    mixed = Plan(**{**PLAN, "runs": PLAN["runs"][4:] + PLAN["runs"][:4]})
    assert mouldtwin.validate(WORKED_HALL, mixed) == mouldtwin.validate(WORKED_HALL, WORKED_HALL_PLAN)


def test_safety_moves_the_penalty_and_not_who_is_late():
    verdict = mouldtwin.validate(changed(safety=15), WORKED_HALL_PLAN)
    assert (verdict.penalty, verdict.late_orders) == (5 + 2 * 21 + 49 + 8, 2)


@pytest.mark.parametrize(
    ("pin", "rules"),
    [
        ({"order": "B", "machine": "P2", "rank": 1}, []),
        ({"order": "B", "machine": "P1"}, ["pin"]),
        ({"order": "C", "machine": "P1", "rank": 1}, ["pin"]),
    ],
)
def test_pins(pin, rules):
    assert [each.rule for each in mouldtwin.validate(changed(pins=[pin]), WORKED_HALL_PLAN).violations] == rules


@pytest.mark.parametrize(
    ("runs", "rule"),
    [
        (PLAN["runs"][:-1], "missing"),
        ([*PLAN["runs"], {"order": "B", "sublot": 1, "machine": "P1"}], "duplicate"),
        ([{**run, "machine": "P2"} if run["order"] == "C" else run for run in PLAN["runs"]], "option"),
    ],
)
def test_a_plan_that_cannot_be_run(runs, rule):
    verdict = mouldtwin.validate(WORKED_HALL, Plan(**{**PLAN, "runs": runs}))
    assert [each.rule for each in verdict.violations] == [rule] and verdict.penalty is None


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({**PLAN, "sequence": ["A"]}, "one of the two"),
        ({"sequence": ["A", "B", "B", "C"]}, "Give runs"),
        ({**PLAN, "services": [{"order": "A", "sublot": 1, "machine": "P2"}]}, 'runs on "P1"'),
        ({**PLAN, "machine_services": [{"machine": "P1"}]}, "no limit"),
    ],
)
def test_bad_plans(plan, words):
    with pytest.raises(InputError, match=words):
        mouldtwin.validate(WORKED_HALL, Plan(**plan))


@pytest.mark.parametrize(
    ("start", "unit_time", "run"), [(10, 10, (0, 10)), (0, 10, (20, 30)), (5, 10, (0, 25)), (0, 0, (20, 20))]
)
def test_the_edges_of_a_downtime(start, unit_time, run):
    shop = one_press(step={"unit_time": unit_time}, downtime=[{"of": "press", "start": start, "end": 20}])
    assert times(mouldtwin.validate(shop, Plan(sequence=["A"])), "run") == {("A", 1, "press"): run}


def test_a_timetable_against_counting_minute_by_minute():
    rng = random.Random(0)
    for _ in range(200):
        pauses = [(start, start + rng.randint(0, 9)) for start in rng.choices(range(50), k=6)]
        start, work = rng.randrange(50), rng.randint(1, 30)
        worked = [minute for minute in range(start, 200) if not any(a <= minute < b for a, b in pauses)][:work]
        timetable = Timetable(pauses)
        assert (timetable.start_at(start), timetable.end_of(start, work)) == (worked[0], worked[-1] + 1)
        assert timetable.working(start, worked[-1] + 1) == work


def test_a_machine_is_serviced_side_by_side_with_its_mould():
    machine = {"limit": 25, "age": 10, "service_base": 6, "service_per_age": 0.1, "service_cost": 10}
    shop = one_press(machine=machine, mould={"limit": 40, "service_base": 5}, order={"quantity": 2})
    first = {"order": "A", "sublot": 1, "machine": "press"}
    (broken,) = mouldtwin.validate(shop, Plan(sequence=["A", "A"])).violations
    assert (broken.rule, broken.machine, broken.amount) == ("age", "press", 5)
    verdict = mouldtwin.validate(shop, Plan(sequence=["A", "A"], services=[first], machine_services=[first]))
    assert verdict.valid and (verdict.makespan, verdict.service_count) == (28, 2)
    assert verdict.utilisation == pytest.approx(1.3 / (1.3 + 0.75 + 0.2))


@pytest.mark.parametrize(
    ("sizes", "is_valid"),
    [([4, 4, 2], True), ([3, 3, 4], True), ([6, 2, 2], False), ([3, 4, 3], False), ([6, 4], False)],
)
def test_lot_sizes(sizes, is_valid):
    shop = one_press(order={"quantity": 10, "lot_size": 4, "min_lot": 3, "lot_step": 3})
    verdict = mouldtwin.validate(shop, Plan(sequence=["A"] * 3, lots=[{"order": "A", "sizes": sizes}]))
    assert [each.rule for each in verdict.violations] == ([] if is_valid else ["lots"])
    assert not is_valid or [each.duration for each in verdict.activities] == [10 * size for size in sizes]
