import csv
import json
import socket
import threading
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import Plan, Scenario
from tests.benchmarks.generated import plant
from tests.shops import DATA, WORKED_PLAN, WORKED_SHOP, one_press


def test_a_quick_question_runs_until_the_mean_is_known(run):
    result = run("whatif", WORKED_SHOP, WORKED_PLAN, "--cv", 0.1, "--json").json
    penalty = result["results"][0]["penalty"]
    assert 100 < result["runs"] < 20_000 and penalty["ci"][1] <= 1.01 * penalty["mean"]
    assert set(penalty) == {"mean", "ci", "std", "p50", "p90", "p95", "cvar95"}


def test_an_empty_file_reproduces_the_plan(run):
    Path("calm.toml").touch()
    (result,) = run("whatif", WORKED_SHOP, WORKED_PLAN, "calm.toml", "--runs", 7, "--json").json["results"]
    assert (result["scenario"], result["penalty"]["ci"], result["orders"]["B"]["on_time"]) == ("calm", [70, 70], 0)


def test_scenarios_are_compared_in_words_and_written_out(run):
    outcome = run(
        "whatif",
        WORKED_SHOP,
        WORKED_PLAN,
        "normal-week",
        "bad-week",
        "one-fitter",
        "--runs",
        200,
        "--workers",
        1,
        "--out",
        "out",
    )
    assert "less than bad-week" in outcome.out and "normal-week and one-fitter cannot be told apart" in outcome.out
    with open("out/runs.csv") as file:
        penalties = [float(row["penalty"]) for row in csv.DictReader(file) if row["scenario"] == "bad-week"]
    assert sum(penalties) / 200 == pytest.approx(
        json.loads(Path("out/whatif.json").read_text())["results"][1]["penalty"]["mean"]
    )
    assert Path("out/drivers-2.png").exists()


def test_the_drivers_name_the_true_cause():
    scenario = Scenario(
        variation=[{"on": "setup", "scale": 1.01}], breakdowns=[{"machine": "trim", "mtbf": 10, "mttr": 20}]
    )
    drivers = mouldtwin.whatif(WORKED_SHOP, WORKED_PLAN, scenario, runs=60, workers=1).drivers
    assert {driver.cause for driver in drivers[:2]} == {"breakdowns", "trouble on trim"}
    assert drivers[2].saving.mean < drivers[1].saving.mean / 50


def test_the_most_robust_plan_need_not_be_the_recommended_one():
    shop = one_press(order={"due": 100, "early_cost": 1, "late_cost": 50})
    plans = [
        Plan(sequence=["A"], holds=[{"order": "A", "sublot": 1, "machine": "press", "until": time}])
        for time in (90, 85)
    ]
    study = mouldtwin.whatif(shop, plans, cv=0.2, plan="all", runs=500)
    assert (study.recommended, study.most_robust) == (1, 2) and study.comparisons[0].difference.is_clear


def test_an_invalid_plan_is_stressed_but_ends_with_exit_1(run):
    Path("plan.json").write_text('{"sequence": ["A", "A", "B", "A"]}')
    outcome = run("whatif", WORKED_SHOP, "plan.json", "--cv", 0, "--json")
    assert (
        outcome.code == 1
        and "is invalid" in outcome.err
        and outcome.json["results"][0]["unplanned_services"]["mean"] == 2
    )


@pytest.mark.parametrize(
    ("scenario", "word"),
    [
        ({"variation": [{"machine": "pres"}]}, 'did you mean "press"'),
        ({"variation": [{"machine": "print", "product": "lid"}]}, "has no step"),
        ({"variation": [{"cv": 0.2}]}, "takes no cv"),
        ({"variation": [{"distribution": "gamma"}]}, "needs cv"),
        ({"variation": [{"distribution": "gamma", "cv": -1}]}, "negative"),
        ({"variation": [{"distribution": "gama", "cv": 1}]}, 'did you mean "gamma"'),
        ({"variation": [{"distribution": "triangular", "low": 1, "mode": 3, "high": 2}]}, "out of order"),
        ({"variation": [{"distribution": "empirical", "values": []}]}, "needs values"),
        ({"breakdowns": [{"machine": "press", "mtbf": 0, "mttr": 1}]}, "above 0"),
        ({"breakdowns": [{"machine": "press", "mtbf": 1e-6, "mttr": 1}]}, "1,000 times"),
        ({"mould_failures": [{"mould": "die", "shape": 1, "life": 1, "repair": 1}]}, 'no mould "die"'),
        ({"outages": [{"machine": "press", "start": 5, "end": 2}]}, "before the start"),
        ({"crews": 0}, "1 or more"),
        ({"buffer": -1}, "0 or more"),
        ({"on_limit": "stop"}, '"service" or "run"'),
    ],
)
def test_a_bad_scenario_is_explained(run, scenario, word):
    Path("bad.json").write_text(json.dumps(scenario))
    outcome = run("whatif", WORKED_SHOP, WORKED_PLAN, "bad.json")
    assert (
        outcome.code == 2 and "bad.json" in outcome.err and word in outcome.err and len(outcome.err.splitlines()) == 1
    )


def test_results_are_the_same_on_one_process_many_or_a_cluster_that_loses_a_worker():
    from distributed import LocalCluster

    def study(**where):
        return mouldtwin.whatif(
            WORKED_SHOP, WORKED_PLAN, ["bad-week", "normal-week"], runs=4000, drivers=False, **where
        )

    def comparison(**where):
        return [run.front for run in mouldtwin.compare(DATA / "tiny-asap.json", runs=2, generations=3, **where).runs]

    expected, killed = study(workers=1), threading.Event()
    assert study(workers=2) == expected
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:

        def kill_a_worker(*_):
            if not killed.is_set():
                cluster.workers[0].process.process._process.kill()
                killed.set()

        assert study(cluster=cluster.scheduler_address, progress=kill_a_worker) == expected and killed.is_set()
        assert comparison(cluster=cluster.scheduler_address) == comparison(workers=1)


def test_a_cluster_that_does_not_answer_is_named(run):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        outcome = run("whatif", WORKED_SHOP, WORKED_PLAN, "--cv", 0.1, "--cluster", address)
    assert outcome.code == 2 and address in outcome.err and "dask scheduler" in outcome.err


def test_a_robust_hold_is_the_newsvendors():
    """With lateness nine times as dear as earliness, a run should start its 90% quantile before the due date."""
    scenario = Scenario(variation=[{"distribution": "uniform", "low": 0.5, "high": 1.5}])
    (plan,) = mouldtwin.solve(
        one_press(order={"due": 100, "early_cost": 1, "late_cost": 9}), scenario=scenario, generations=1
    ).plans
    assert plan.holds[0].until == pytest.approx(86, abs=0.7) and plan.expected.penalty == pytest.approx(4.5, rel=0.1)
    assert plan.penalty == pytest.approx(90 - plan.holds[0].until)


@pytest.mark.parametrize("scenario", ["normal-week", "bad-week"])
def test_robust_plans_are_valid_and_beat_the_undisturbed_front(scenario):
    shop = plant(6, 3, seed=1)
    plain, robust = (mouldtwin.solve(shop, scenario=each, generations=4) for each in (None, scenario))
    assert all(verdict.valid for verdict in mouldtwin.validate(shop, robust, plan="all"))
    before, after = (
        mouldtwin.whatif(shop, front, scenario, plan="cheapest", runs=400, seed=5, drivers=False).results[0]
        for front in (plain, robust)
    )
    assert after.penalty.ci[1] < before.penalty.ci[0]
    assert robust.plans[0].expected.penalty == pytest.approx(after.penalty.mean, rel=0.2)


def test_the_papers_algorithm_can_plan_for_a_scenario_too():
    front = mouldtwin.solve(DATA / "tiny-asap.json", algorithm="paper", cv=0.2, generations=3)
    assert [plan.expected.penalty for plan in front.plans] == sorted(plan.expected.penalty for plan in front.plans)
