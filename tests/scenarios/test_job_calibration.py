"""Whole jobs, on simulated floors whose truth is known."""

from pathlib import Path

import numpy as np
import pytest

import mouldtwin
from mouldtwin import Plan, Scenario, Shop
from scenarios.calibration.forecasts import forecasts
from scenarios.calibration.jobs import Job
from scenarios.calibration.pace import fit_pace
from tests.shops import one_press

MOULDS, PRESSES, UNIT_TIME, STARTUP = 30, 4, 0.01, 4


def shop_of(jobs):
    """A job is a press, a mould and a quantity."""
    return Shop(
        time_unit="h",
        machines=[{"name": f"P{n}", "stage": "moulding"} for n in range(PRESSES)],
        moulds=[{"name": f"m{n}", "limit": 1e9, "age_in": "shots", "cavities": 4} for n in range(MOULDS)],
        steps=[
            {"product": f"p{n}", "machine": "moulding", "mould": f"m{n}", "unit_time": UNIT_TIME} for n in range(MOULDS)
        ],
        orders=[{"name": f"J{n}", "product": f"p{job[1]}", "quantity": job[2], "due": 0} for n, job in enumerate(jobs)],
    )


class Floor:
    """Mould 0 has half of its cavities blocked, and mould 1 makes a tenth of scrap."""

    def __init__(self, seed, drift=0.0):
        self.rng, self.drift = np.random.default_rng(seed), drift
        self.rates = 1.2 * self.rng.lognormal(0, 0.12, MOULDS) * [2, 1.1, *[1] * (MOULDS - 2)]
        self.presses = self.rng.lognormal(0, 0.04, PRESSES)

    def jobs(self, count):
        return self.rng.integers([0, 0, 500], [PRESSES, MOULDS, 8000], (count, 3)).tolist()

    def took(self, job, when):
        pace = self.presses[job[0]] * self.rates[job[1]] * (1 + self.drift * when) * self.rng.lognormal(0, 0.08)
        return self.rng.gamma(4, STARTUP / 4) + job[2] * UNIT_TIME * pace

    def record(self, path, jobs):
        rows, free = ["order,machine,mould,good,scrap,cavities,start,end"], [0.0] * PRESSES
        for n, (press, mould, good) in enumerate(jobs):
            start, free[press] = free[press], free[press] + self.took(jobs[n], n / len(jobs))
            rows.append(
                f"J{n},P{press},m{mould},{good},{good // 9 * (mould == 1)},{4 if mould else 2},{start},{free[press]}"
            )
        path.write_text("\n".join(rows))
        return path

    def calibration(self, path, count):
        jobs = [[0, 0, 3000], [1, 1, 3000], *self.jobs(count - 2)]
        return mouldtwin.calibrate(shop_of(jobs), self.record(path, jobs))


def as_job(press, mould, good, took=0.0):
    return Job(f"P{press}", f"p{mould}", f"m{mould}", 0.0, good * UNIT_TIME, took)


@pytest.mark.parametrize(("count", "drift"), [(25, 0.0), (120, 0.0), (120, 0.1)])
def test_nine_promises_in_ten_hold_on_later_jobs(tmp_path, count, drift):
    held = []
    for seed in range(6):
        floor = Floor(seed, drift)
        rows = floor.calibration(tmp_path / "log.csv", count).scenario.variation
        held += [
            each.held for each in forecasts(rows, [as_job(*job, floor.took(job, 1.15)) for job in floor.jobs(150)])
        ]
    print(count, drift, np.mean(held))
    assert 0.85 <= np.mean(held) <= 0.96


def test_the_start_up_comes_back_and_false_master_data_is_listed(tmp_path):
    calibration = Floor(1).calibration(tmp_path / "log.csv", 400)
    assert next(row.time for row in calibration.scenario.variation if row.time) == pytest.approx(STARTUP, abs=1)
    assert [(each.what, each.subject, round(each.recorded, 2)) for each in calibration.contradictions] == [
        ("cavities", "m0", 2),
        ("scrap", "m1", 0.1),
    ]
    assert len(calibration.self_test.forecasts) == 120 and 0.82 < calibration.self_test.coverage < 0.99


@pytest.mark.parametrize("mould", [0, MOULDS - 1])
def test_the_self_test_foresees_what_whatif_does(tmp_path, mould):
    scenario = Floor(2).calibration(tmp_path / "log.csv", 20).scenario
    plan = Plan(runs=[{"order": "J0", "sublot": 1, "machine": "P1", "mould": f"m{mould}"}])
    study = mouldtwin.whatif(shop_of([[1, mould, 2000]]), plan, scenario, runs=4000, workers=1, drivers=False)
    completion, (own,) = (
        study.results[0].orders["J0"].completion,
        forecasts(scenario.variation, [as_job(1, mould, 2000)]),
    )
    assert (own.p50, own.p90) == pytest.approx((completion.p50, completion.p90), rel=0.04)


def test_a_wrong_cycle_is_listed_and_the_test_is_drawn(run):
    mouldtwin.check(shop_of([[0, 2, 1200]] * 16), out="shop.json")
    rows = [f"J{n // 3},P0,m2,400,{6 * n},{6 * n + 6}" for n in range(48)]
    Path("log.csv").write_text("\n".join(["order,machine,mould,good,start,end", *rows]))
    out = run("calibrate", "shop.json", "log.csv", "--out", "fit.toml").out
    assert "m2: a cycle takes 216 s, not 144 s" in out and "its 90% held for 5 of 5" in out
    assert Path("fit-test.png").read_bytes().startswith(b"\x89PNG") and "fitted = true" in Path("fit.toml").read_text()


def test_sublots_that_share_their_luck_do_not_average_it_out(tmp_path):
    shop, plan = one_press(order={"quantity": 10}), Plan(sequence=["A"] * 10)
    truth = Scenario(variation=[{"per": per, "distribution": "lognormal", "cv": 0.2} for per in ("activity", "order")])
    fitted = mouldtwin.calibrate(shop, mouldtwin.log(shop, plan, out=tmp_path / "log.csv", scenario=truth, runs=300))
    ours, true = (
        mouldtwin.whatif(shop, plan, each, runs=3000, workers=1, drivers=False).results[0].makespan.p90
        for each in (fitted.scenario, truth)
    )
    assert ours == pytest.approx(true, rel=0.06)


def test_stops_that_overlap_are_one_stop(tmp_path):
    rows = [f"A,{n + 1},press,run,{100 * n},{100 * n + 90}" for n in range(4)]
    rows += [f",,press,breakdown,{100 * n + at},{100 * n + at + 20}" for n in range(4) for at in (10, 20)]
    (tmp_path / "log.csv").write_text("\n".join(["order,sublot,machine,activity,start,end", *rows]))
    (row,) = mouldtwin.calibrate(one_press(order={"quantity": 4}), tmp_path / "log.csv").scenario.breakdowns
    assert (row.mtbf, row.mttr) == (60, 30)


def test_short_jobs_that_are_booked_to_whole_shifts_do_not_make_long_ones_look_quick():
    jobs = [Job("press", "cap", "die", 8.0 * index, planned, 8.0) for index, planned in enumerate([6, 7, 6.5, 7.5] * 4)]
    pace = fit_pace(jobs)
    assert pace.startup + 80 * np.exp(pace.level.mean + pace.tools["die", None].mean) > 60  # a job of ten shifts
