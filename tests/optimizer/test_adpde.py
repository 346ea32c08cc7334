import json

import numpy as np
import pytest

import mouldtwin
from optimizer.evolution import replays
from optimizer.evolution.populations import Populations
from optimizer.local.annealer import Annealer
from optimizer.local.encoding import Encoding
from optimizer.local.goals import Goals
from tests.benchmarks.generated import plant
from tests.optimizer.test_paper import TINY
from tests.shops import DATA, every_plan, front_of, random_plan, random_shop
from twin.checks.plan_rules import judge_plan
from twin.plant.hall import Hall


def test_it_finds_the_brute_force_front_with_start_services():
    verdicts = [judge_plan(Hall(TINY), plan) for plan in every_plan(Hall(TINY))]
    truth = front_of((verdict.penalty, verdict.utilisation) for verdict in verdicts if verdict.valid)
    assert front_of(plan.point for plan in mouldtwin.solve(TINY, generations=8).plans) == truth


@pytest.mark.parametrize("name", ["tiny-asap", "tiny-wait"])
def test_it_finds_every_point_of_a_front_that_cp_sat_proved(name):
    proved = json.loads((DATA / "proved-fronts.json").read_text())[name]
    found = [plan.point for plan in mouldtwin.solve(DATA / f"{name}.json", generations=25).plans]
    assert np.array(found) == pytest.approx(np.array(proved), abs=1e-8)


def test_what_the_incremental_search_sees_is_what_a_full_replay_gives():
    for seed in range(200):
        hall = Hall(random_shop(seed, most_orders=8, waiting=seed % 2 == 0))
        annealer, encoding = Annealer(Encoding(hall)), Encoding(hall)
        genes = annealer.starting_from(random_plan(hall, seed), as_it_is=True).genes
        goal = Goals(annealer, np.random.default_rng(seed)).opening(work=3e5)._replace(split_share=1.0)
        finds = annealer.improve(genes, goal, seed, [], np.zeros(1)).finds
        assert finds
        for find in finds:
            done = annealer.completed(find.genes)
            verdict = judge_plan(hall, encoding.decode(done))
            assert verdict.valid and (verdict.penalty, verdict.utilisation) == pytest.approx(find.point, abs=1e-6)


def test_with_the_simpy_engine_all_that_is_ranked_was_replayed(monkeypatch):
    ranked, admit = [], Populations.admit
    monkeypatch.setattr(Populations, "admit", lambda self, new: (ranked.extend(new), admit(self, new)))
    mouldtwin.solve(plant(9, 3), generations=12)
    assert len(ranked) > 8 and all(each.figures.penalty == pytest.approx(each.point[0]) for each in ranked)
    assert any(each.violation > 0 for each in ranked)


def test_the_compiled_engine_replays_only_what_it_reports(monkeypatch):
    replayed, replay = [], replays.replay
    monkeypatch.setattr(replays, "replay", lambda hall, plan: replayed.append(plan) or replay(hall, plan))
    front = mouldtwin.solve(plant(6, 3, waiting=False), generations=4, engine="compiled")
    assert len(replayed) == len(front.plans)
