"""The random shops have many things that take no time."""

import random

import pytest

from scenarios.disturbances import Disturbances
from scenarios.scenario import Scenario
from tests.shops import random_cases
from twin.checks.schedule import Entry, Schedule
from twin.checks.schedule_rules import judge_schedule
from twin.floor.model import replay
from twin.plans.activity import Activity


def shuffled(activities, seed):
    rows = [Activity(*each[:7], size=each.size) for each in activities]
    random.Random(seed).shuffle(rows)
    return Schedule("log", [Entry(each, row) for row, each in enumerate(rows, 2)], False)


def test_a_valid_plan_is_a_valid_schedule_in_any_order_of_rows():
    for hall, plan in random_cases(300):
        one, other = (judge_schedule(hall, shuffled(replay(hall, plan), seed)) for seed in (1, 2))
        assert one.valid and other.valid, one.violations
        assert (one.penalty, one.utilisation) == pytest.approx((other.penalty, other.utilisation))


def test_mould_failures_in_runs_of_no_length_break_no_rule():
    scenario = Scenario(mould_failures=[{"shape": 1, "life": 0.5, "repair": 4}], on_limit="run")
    for seed, (hall, plan) in enumerate(random_cases(300)):
        activities = replay(hall, plan, Disturbances(hall, plan, scenario, seed).replication(0))
        assert not judge_schedule(hall, shuffled(activities, seed)).violations, seed
