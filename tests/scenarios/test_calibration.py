"""Recovery: logs simulated from known parameters give those parameters back."""

from pathlib import Path

import numpy as np
import pytest

import mouldtwin
from mouldtwin import Scenario
from scenarios.calibration.fitting import fit
from tests.benchmarks.generated import plant
from tests.shops import WORKED_HALL, WORKED_PLAN, WORKED_SHOP, one_press
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

SHIFTS = {
    "start": "2027-03-01T06:00",
    "timezone": "Europe/Berlin",
    "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}],
}
SHOP = mouldtwin.Shop(**{**plant(9, 3, seed=2).to_dict(), "calendar": SHIFTS})
PLAN = due_date_plan(Hall(SHOP))
TRUTH = Scenario(
    variation=[
        {"distribution": "lognormal", "cv": 0.1},
        {"machine": "M2", "distribution": "gamma", "cv": 0.3, "scale": 1.2},
        {"machine": "M3", "product": SHOP.orders[0].product, "distribution": "lognormal", "cv": 0.1, "scale": 0.8},
        {"on": "setup", "distribution": "uniform", "low": 1, "high": 2},
        {"on": "service", "distribution": "lognormal", "cv": 0.2, "scale": 1.4},
    ],
    breakdowns=[{"machine": "M1", "mtbf": 300, "mttr": 25}],
    outages=[{"machine": "M2", "start": 300, "end": 700}],
)


def test_known_parameters_come_back_within_their_intervals(tmp_path):
    truths = {
        ("run", "M1", None): 1,
        ("run", "M2", None): 1.2,
        ("setup", "M1", None): 1.5,
        ("service", "M2", None): 1.4,
    }
    truths["run", "M3", SHOP.orders[0].product] = 0.8
    covered = []
    for seed in range(10):
        log = mouldtwin.log(SHOP, PLAN, out=tmp_path / "log.csv", scenario=TRUTH, runs=15, seed=seed)
        *durations, breakdown = mouldtwin.calibrate(SHOP, log).findings
        found = {(each.row.on, each.row.machine, each.row.product): each for each in durations}
        intervals = [(found[key].intervals["scale"], truth) for key, truth in truths.items()]
        intervals += [(breakdown.intervals["mtbf"], 300), (breakdown.intervals["mttr"], 25)]
        covered += [low <= truth <= high for (low, high), truth in intervals]
        assert found["run", "M2", None].row.cv == pytest.approx(0.3, rel=0.12)
        assert found["setup", "M1", None].row.distribution == "uniform"
    assert np.mean(covered) > 0.87


def test_the_fitted_scenarios_promises_hold_nine_times_in_ten(tmp_path):
    truth = TRUTH.model_copy(update={"outages": ()})
    mouldtwin.calibrate(
        SHOP, mouldtwin.log(SHOP, PLAN, out=tmp_path / "log.csv", scenario=truth, runs=100), out=tmp_path / "fit.toml"
    )
    fitted = mouldtwin.whatif(SHOP, PLAN, tmp_path / "fit.toml", runs=500, workers=1, drivers=False).results[0]
    promised = [{**order, "due": fitted.orders[order["name"]].completion.p90} for order in SHOP.to_dict()["orders"]]
    shop = mouldtwin.Shop(**{**SHOP.to_dict(), "orders": promised})
    fresh = mouldtwin.whatif(shop, PLAN, truth, runs=500, seed=7, workers=1, drivers=False).results[0]
    assert np.mean([each.on_time for each in fresh.orders.values()]) == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("lognormal", lambda rng: rng.lognormal(0, 0.5, 3000)),
        ("gamma", lambda rng: rng.gamma(3, 1, 3000)),
        ("normal", lambda rng: rng.normal(1, 0.15, 3000)),
        ("triangular", lambda rng: rng.triangular(0.5, 0.8, 2, 3000)),
        ("empirical", lambda rng: rng.choice([1.0, 2.0], 3000)),
        ("fixed", lambda rng: np.full(30, 1.2)),
    ],
)
def test_the_true_distribution_is_chosen(name, draw):
    assert fit(draw(np.random.default_rng(1)))["distribution"] == name


@pytest.mark.parametrize("name", ["fit.toml", "fit.json"])
def test_a_log_of_the_plan_itself_gives_the_plan_back(run, name):
    run("log", WORKED_SHOP, WORKED_PLAN, "--out", "log.csv")
    assert (
        "pooled" in run("calibrate", WORKED_SHOP, "log.csv", "--out", name).out and "11 runs" in Path(name).read_text()
    )
    assert run("whatif", WORKED_SHOP, WORKED_PLAN, name, "--json").json["results"][0]["penalty"]["ci"] == [70, 70]


def test_rows_that_cannot_be_used_are_counted_and_named(run):
    mouldtwin.check(one_press(order={"quantity": 20}), out="shop.toml")
    rows = [f"A;{n};press;{100 * n};{100 * n + 12}" for n in range(1, 11)]
    rows += ["Z;1;press;0;5", "A;11;press;1100;", "A;12;press;1200;1190", rows[0], "A;13;press;1300;1900"]
    Path("mes.csv").write_text("\n".join(["Job;Lot;Cell;Begin;Finish", *rows]))
    outcome = run(
        "calibrate",
        "shop.toml",
        "mes.csv",
        "--out",
        "fit.toml",
        "--columns",
        "order=Job,sublot=Lot,Cell=machine,start=Begin,end=Finish",
    )
    assert "press runs 20% slower than planned, 10 runs" in outcome.out and "could not be used: 4" in outcome.out
    for reason, row in (
        ("unknown order", 12),
        ("no end", 13),
        ("end before start", 14),
        ("duplicate", 15),
        ("wild outlier", 16),
    ):
        assert f"{reason}: 1 row\n  mes.csv, row {row}" in outcome.out
    assert "--columns" in run("calibrate", "shop.toml", "mes.csv", "--out", "fit.toml").err


def test_overtime_is_named_and_a_run_across_a_night_is_not(run):
    rows = ["A,1,press,2027-03-01 13:55,2027-03-02 06:05", "A,2,press,2027-03-02 15:00,2027-03-02 15:10"]
    Path("log.csv").write_text("\n".join(["order,sublot,machine,start,end", *rows]))
    calibration = mouldtwin.calibrate(one_press(order={"quantity": 2}, calendar=SHIFTS), "log.csv")
    assert calibration.scenario.variation[0].scale == 1 and [each.reason for each in calibration.unused] == [
        "outside the shifts"
    ]


def test_in_a_hall_downtime_is_left_out_and_the_option_used_sets_the_planned_time(run):
    rows = ["B,1,P2,setup,0,30", "B,1,P2,run,30,54", "B,2,P1,run,60,108", "B,1,pack,run,106,128", "C,1,P2,run,60,70"]
    Path("log.csv").write_text("\n".join(["order,sublot,machine,activity,start,end", *rows]))
    calibration = mouldtwin.calibrate(WORKED_HALL, "log.csv")
    assert [(row.on, row.distribution, row.scale) for row in calibration.scenario.variation] == [
        ("run", "fixed", 1.2),
        ("setup", "fixed", 2),
    ]
    assert [each.reason for each in calibration.unused] == ["no such option"]


def test_a_run_that_is_logged_in_parts_is_fitted(tmp_path):
    shop = mouldtwin.Shop(
        machines=[{"name": "press"}],
        steps=[{"product": "cap", "machine": "press", "unit_time": 1}],
        orders=[{"name": "A", "product": "cap", "quantity": 60, "due": 500}],
    )
    (log := tmp_path / "log.csv").write_text("order,sublot,machine,start,end\nA,1,press,0,30\nA,1,press,50,110")
    (row,) = mouldtwin.calibrate(shop, log).scenario.variation
    assert row.scale == pytest.approx(90 / 60)
