import numpy as np
import pytest

import mouldtwin
from optimizer.evolution.populations import Populations
from optimizer.evolution.variation import crossed, mutants, stage_of
from optimizer.local.chromosome import Chromosome, Individual
from optimizer.local.encoding import Encoding
from tests.shops import every_plan, front_of, one_press
from twin.checks.plan_rules import judge_plan
from twin.plant.hall import Hall

TINY = mouldtwin.Shop(
    waiting=False,
    machines=[{"name": "press"}, {"name": "trim"}],
    moulds=[
        {"name": "a", "limit": 25, "age": 5, "service_base": 3, "service_per_age": 0.4},
        {"name": "b", "limit": 20, "age": 4, "service_base": 6, "service_place": "toolroom"},
    ],
    steps=[
        {"product": "cap", "machine": "press", "unit_time": 9, "setup": 2, "mould": "a"},
        {"product": "cap", "machine": "trim", "unit_time": 7, "setup": 1},
        {"product": "lid", "machine": "press", "unit_time": 6, "setup": 3, "mould": "b"},
    ],
    orders=[
        {"name": "A", "product": "cap", "quantity": 3, "lot_size": 1, "due": 45, "early_cost": 1, "late_cost": 3},
        {"name": "B", "product": "lid", "quantity": 3, "lot_size": 1, "due": 90, "early_cost": 2, "late_cost": 2},
    ],
)


def genes(ranks, bits):
    return Chromosome(np.array([ranks]), np.array([bits], bool))


def test_the_paper_finds_the_brute_force_front_of_a_tiny_shop():
    verdicts = [judge_plan(Hall(TINY), plan) for plan in every_plan(Hall(TINY), start_services=False)]
    truth = front_of((verdict.penalty, verdict.utilisation) for verdict in verdicts if verdict.valid)
    front = mouldtwin.solve(TINY, algorithm="paper", generations=40, workers=1)
    assert len(truth) > 1 and front_of(plan.point for plan in front.plans) == truth


def test_two_products_of_two_and_three_sublots_on_three_machines_have_5_and_15_genes():
    shop = mouldtwin.Shop(
        machines=[{"name": name} for name in "xyz"],
        steps=[{"product": product, "machine": name, "unit_time": 1} for product in "ab" for name in "xyz"],
        orders=[
            {"name": name, "product": name, "quantity": n, "lot_size": 1, "due": 0} for name, n in (("a", 2), ("b", 3))
        ],
    )
    assert [len(part) for part in Encoding(Hall(shop)).random(np.random.default_rng(0))] == [5, 15]


def test_a_mutant_follows_the_formula_and_flips_one_bit():
    result = mutants(
        genes([0, 1, 2], [0] * 9), genes([2, 0, 1], [1] * 9), genes([0, 2, 1], [1] * 9), np.random.default_rng(0)
    )
    assert result.ranks[0].tolist() == pytest.approx([1.4, -0.4, 2]) and result.bits.sum() == 1


def test_a_trial_is_a_permutation_with_nine_in_ten_genes_from_the_mutant():
    trial = crossed(genes([2.5, -1.0, 7.0], [1] * 10_000), genes([0, 1, 2], [0] * 10_000), np.random.default_rng(0))
    assert sorted(trial.ranks[0]) == [0, 1, 2] and trial.bits.mean() == pytest.approx(0.9, abs=0.01)


def test_the_three_sets_and_the_stages():
    populations = Populations(feasible_size=2, infeasible_size=1)
    populations.admit([Individual(None, (0, 1), 0.5), Individual(None, (0, 1), 0.2), Individual(None, (9, 0.5))])
    assert stage_of(populations, 0.9) == 1
    populations.admit([Individual(None, (5, 0.6)), Individual(None, (6, 0.7)), Individual(None, (7, 0.8))])
    assert [each.violation for each in populations.infeasible] == [0.2]
    assert [each.point for each in populations.feasible] == [(5, 0.6), (7, 0.8)]
    assert [each.point for each in populations.best] == [(5, 0.6), (6, 0.7), (7, 0.8)]
    assert [stage_of(populations, share) for share in (0.49, 0.5)] == [2, 3]


def test_a_mould_too_old_for_its_first_sublot_gets_a_start_service():
    front = mouldtwin.solve(one_press(mould={"limit": 15, "age": 6}), algorithm="paper", generations=1, workers=1)
    assert [plan.start_services for plan in front.plans] == [("die",)]
