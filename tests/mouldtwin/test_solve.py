import json
import signal
from pathlib import Path

import pytest

import mouldtwin
from tests.shops import DATA, WORKED_PLAN, WORKED_SHOP, one_press, random_shop

TINY = DATA / "tiny-wait.json"


def test_solve_writes_plans_that_validate_to_the_same_figures(run):
    outcome = run("solve", TINY, "--out", "out", "--generations", 3, "--workers", 1)
    assert outcome.code == 0 and "<- recommended" in outcome.out and "Next: mouldtwin" in outcome.out
    plans = json.loads(Path("out/plans.json").read_text())["plans"]
    verdicts = run("validate", TINY, "out/plans.json", "--plan", "all", "--json").json
    assert [(v["valid"], v["penalty"], v["utilisation"]) for v in verdicts] == [
        (True, p["penalty"], p["utilisation"]) for p in plans
    ]
    assert [plan["penalty"] for plan in plans] == sorted({plan["penalty"] for plan in plans})
    assert Path("out/gantt.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("algorithm", ["adpde", "paper", "nsga2"])
@pytest.mark.parametrize("shop", [TINY, random_shop(11, most_orders=9)], ids=["tiny", "random"])
def test_a_seed_gives_the_same_plans_on_any_engine_and_number_of_workers(algorithm, shop):
    ways = [("simpy", 1), ("simpy", 2), ("compiled", 3)]
    fronts = [
        mouldtwin.solve(shop, algorithm=algorithm, generations=5, seed=4, engine=engine, workers=count)
        for engine, count in ways
    ]
    assert fronts[0] == fronts[1] == fronts[2]


@pytest.mark.parametrize("seed", range(25))
def test_the_default_always_returns_valid_plans(seed):
    shop = random_shop(seed, waiting=seed % 2 == 0)
    front = mouldtwin.solve(shop, generations=1, workers=1)
    assert all(verdict.valid for verdict in mouldtwin.validate(shop, front, plan="all"))


def test_one_order_on_one_machine_with_no_mould_is_a_front_of_one_point(tmp_path):
    front = mouldtwin.solve(one_press(), out=tmp_path, generations=1, workers=1)
    assert [plan.point for plan in front.plans] == [(10, 1)] and front.recommended == 1


def test_ctrl_c_leaves_the_best_plans_so_far(tmp_path):
    def press_ctrl_c(_share, text):
        if text.startswith("generation 1:"):
            signal.raise_signal(signal.SIGINT)

    mouldtwin.solve(TINY, out=tmp_path, generations=10**9, workers=1, progress=press_ctrl_c)
    assert mouldtwin.validate(TINY, tmp_path / "plans.json").valid


@pytest.mark.parametrize("algorithm", ["adpde", "paper"])
def test_start_from_loses_nothing(algorithm):
    before = mouldtwin.solve(TINY, generations=5, workers=1)
    after = mouldtwin.solve(TINY, algorithm=algorithm, generations=0, seed=9, workers=1, start_from=before)
    for old in before.plans:
        assert any(new.penalty <= old.penalty and new.utilisation >= old.utilisation - 1e-9 for new in after.plans)


def test_an_input_is_never_overwritten(run):
    Path("plans.json").write_text(WORKED_PLAN.read_text())
    assert run("solve", WORKED_SHOP, "--out", ".", "--start-from", "plans.json").code == 2
    assert Path("plans.json").read_text() == WORKED_PLAN.read_text()


def test_no_valid_plan_is_exit_1(run):
    shop = one_press(mould={"limit": 10}, order={"quantity": 60})
    Path("shop.json").write_text(json.dumps(shop.to_dict()))
    assert (
        run("solve", "shop.json", "--out", "out", "--algorithm", "paper", "--generations", 0, "--workers", 1).code == 1
    )


@pytest.mark.parametrize("option", [("--time-limit", "nan"), ("--workers", 0), ("--seed", -1), ("--algorithm", "adpe")])
def test_a_bad_option_is_named(run, option):
    outcome = run("solve", WORKED_SHOP, "--out", "out", *option)
    assert outcome.code == 2 and option[0] in outcome.err


def test_stored_figures_are_never_trusted(run):
    plan = {**json.loads(WORKED_PLAN.read_text()), "penalty": 1, "utilisation": 1}
    Path("plans.json").write_text(json.dumps({"format": 1, "shop": "another", "recommended": 1, "plans": [plan]}))
    verdict = run("validate", WORKED_SHOP, "plans.json", "--json").json
    assert (verdict["penalty"], verdict["completion"]) == (70, {"A": 220, "B": 160})


def test_check_prints_a_shop_that_reads_back(run):
    Path("copy.json").write_text(run("check", WORKED_SHOP, "--json").out)
    assert mouldtwin.check("copy.json").to_dict() == mouldtwin.check(WORKED_SHOP).to_dict()
    assert mouldtwin.check("copy.json").orders[1].lot_size == 60
