from collections import Counter, defaultdict
from itertools import pairwise

import pytest

from tests.shops import one_press, random_cases, worked_example
from twin.checks.plan_rules import judge_plan
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plans.plan import Plan
from twin.plans.runs import operations_of
from twin.plant.hall import Hall
from twin.plant.shop import Shop

AFTER_FIRST = {"order": "A", "sublot": 1, "machine": "press"}


def timeline(shop, sequence="A", **plan):
    return [(row.kind, row.start, row.end) for row in replay(Hall(shop), Plan(sequence=list(sequence), **plan))]


def test_worked_example():
    hall, plan = worked_example()
    activities = replay(hall, plan)
    runs = {(row.order, row.sublot, row.machine): (row.start, row.end) for row in activities if row.kind == "run"}
    assert runs == {
        ("A", 1, "press"): (0, 30),
        ("A", 1, "trim"): (30, 50),
        ("A", 1, "print"): (50, 60),
        ("A", 2, "press"): (61, 91),
        ("A", 2, "trim"): (91, 111),
        ("A", 2, "print"): (111, 121),
        ("B", 1, "press"): (106, 136),
        ("B", 1, "trim"): (136, 160),
        ("A", 3, "press"): (156, 171),
        ("A", 3, "trim"): (185, 195),
        ("A", 3, "print"): (215, 220),
    }
    services = {(row.mould, row.start, row.end, row.age) for row in activities if row.kind == "service"}
    assert services == {("lid-mould", 0, 14, 90), ("cap-mould", 30, 49, 45), ("trim-die", 160, 180, 64)}
    figures = measure(hall, activities)
    assert (figures.penalty, figures.service_count, figures.makespan) == (70, 3, 220)
    assert figures.utilisation == pytest.approx(2.275 / 2.825)


def test_the_first_job_needs_a_setup_which_does_not_wait_for_the_release():
    assert timeline(one_press(step={"setup": 4}, order={"release": 20})) == [("setup", 0, 4), ("run", 20, 30)]
    assert timeline(one_press(step={"setup": 4}, machine={"mounted": "cap"})) == [("run", 0, 10)]


def test_a_changeover_counts_in_its_own_direction_only():
    shop = Shop(
        machines=[{"name": "press", "mounted": "b"}],
        steps=[{"product": product, "machine": "press", "unit_time": 1, "setup": 5} for product in "ab"],
        changeovers=[{"machine": "press", "from": "b", "to": "a", "time": 30}],
        orders=[{"name": name, "product": name.lower(), "quantity": 1, "due": 0} for name in "AB"],
    )
    assert timeline(shop, "AB") == [("setup", 0, 30), ("run", 30, 31), ("setup", 31, 36), ("run", 36, 37)]


def test_runs_of_zero_length_are_listed():
    assert timeline(one_press(step={"unit_time": 0}, order={"quantity": 2}), "AA") == [("run", 0, 0)] * 2


@pytest.mark.parametrize(("place", "second_run"), [("machine", (19, 29)), ("toolroom", (21, 31))])
def test_only_the_toolroom_costs_a_new_setup(place, second_run):
    mould = {"limit": 10, "service_base": 2, "service_per_age": 0.5, "service_place": place}
    shop = one_press(mould=mould, step={"setup": 2}, order={"quantity": 2})
    assert timeline(shop, "AA", services=[AFTER_FIRST])[-1] == ("run", *second_run)


def test_a_start_service_begins_when_the_mould_is_available_and_rescues_an_overaged_one():
    shop = one_press(mould={"limit": 10, "age": 30, "service_per_age": 0.1, "available": 5})
    assert timeline(shop, start_services=["die"]) == [("service", 5, 8), ("run", 8, 18)]
    verdict = judge_plan(Hall(shop), Plan(sequence=["A"], start_services=["die"]))
    assert verdict.valid and verdict.utilisation == 1


def test_an_age_equal_to_the_limit_is_fine_despite_rounding():
    shop = one_press(mould={"limit": 0.3}, step={"unit_time": 0.1}, order={"quantity": 3})
    assert judge_plan(Hall(shop), Plan(sequence=["A"] * 3)).valid


def test_an_age_violation_says_how_to_mend_it():
    shop = one_press(mould={"limit": 25}, order={"quantity": 3})
    (violation,) = judge_plan(Hall(shop), Plan(sequence=["A"] * 3)).violations
    assert (violation.rule, violation.mould, violation.sublot, violation.amount) == ("age", "die", 3, 5)
    assert 'Service it after order "A" sublot 2 on "press"' in violation.message


@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        ({"sequence": []}, "missing"),
        ({"sequence": ["A", "A"]}, "duplicate"),
        ({"sequence": ["A"], "holds": [{**AFTER_FIRST, "until": 3}]}, "hold"),
    ],
)
def test_other_violations(plan, rule):
    assert [violation.rule for violation in judge_plan(Hall(one_press(waiting=False)), Plan(**plan)).violations] == [
        rule
    ]


def test_invariants_hold_on_random_shops():
    for hall, plan in random_cases(200):
        activities = replay(hall, plan)
        runs = {(row.order, row.sublot, row.machine): row for row in activities if row.kind == "run"}
        assert Counter(row.kind for row in activities)["run"] == len(runs) == hall.operation_count

        ready, ages = {}, {name: 0 if name in plan.start_services else mould.age for name, mould in hall.moulds.items()}
        serviced = {(row.order, row.sublot, row.machine) for row in plan.services}
        for operation in operations_of(hall, plan):
            run = runs[operation.key]
            assert run.start >= ready.get(operation.key[:2], operation.order.release)
            assert run.duration == pytest.approx(operation.run_time)
            ready[operation.key[:2]] = run.end
            if operation.mould:
                assert run.age == pytest.approx(ages[run.mould] + operation.wear)
                assert run.age <= operation.mould.limit + 1e-6
                ages[run.mould] = 0 if operation.key in serviced else run.age

        busy = defaultdict(list)
        for row in activities:
            if row.mould:
                busy[hall.moulds[row.mould]].append((row.start, row.end))
            if row.kind != "service" or (row.order and hall.moulds[row.mould].service_place == "machine"):
                busy[hall.machines[row.machine]].append((row.start, row.end))
        for resource, spans in busy.items():
            assert all(end <= start for (_, end), (start, _) in pairwise([(0, resource.available), *sorted(spans)]))
