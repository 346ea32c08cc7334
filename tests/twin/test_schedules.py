import csv
import random
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import Scenario
from tests.shops import WORKED_PLAN, WORKED_SHOP, random_plan, random_shop, worked_example
from twin.checks.precedence import Precedence
from twin.floor.model import replay
from twin.plant.hall import Hall

HEADER = "order,sublot,machine,mould,activity,start,end"
WORKED = """\
,,,lid-mould,service,0,14
A,1,press,,,0,30
A,1,press,,service,30,49
A,1,trim,,,30,50
A,1,print,,,50,60
A,2,press,,,61,91
A,2,trim,,,91,111
A,2,print,,,111,121
B,1,press,,,106,136
B,1,trim,,,136,160
,,,trim-die,service,160,180
A,3,press,,,156,171
A,3,trim,,,185,195
A,3,print,,,215,220
"""
NIGHTS = {
    "start": "2027-03-27T05:00",
    "timezone": "Europe/Berlin",
    "shifts": [{"days": "daily", "from": "23:30", "to": "01:00"}],
}


def schedule(old="", new=""):
    assert old in WORKED
    Path("schedule.csv").write_text(f"{HEADER}\n{WORKED.replace(old, new)}")
    return "schedule.csv"


def figures(verdict):
    return verdict.valid, verdict.penalty, verdict.utilisation, verdict.service_count, verdict.makespan


def test_the_worked_example_typed_by_hand(run):
    verdict = run("validate", WORKED_SHOP, schedule(), "--json").json
    assert verdict == run("validate", WORKED_SHOP, WORKED_PLAN, "--json").json and verdict["penalty"] == 70


@pytest.mark.parametrize(
    ("old", "new", "rule", "row", "amount"),
    [
        ("A,2,trim,,,91,111", "A,2,trim,,,90,110", "precedence", 8, 1),
        ("A,2,print,,,111,121", "A,2,print,,,111,125", "duration", 9, 4),
        ("A,2,press,,,61,91", "A,2,press,,,55,85", "setup", 7, 6),
        ("A,3,press,,,156,171", "A,3,press,,,151,166", "setup", 13, 5),
        ("A,3,press,,,156,171", "A,3,press,,,156,171\nA,3,press,,setup,140,150", "setup", 13, 10),
        ("service,30,49", "service,30,40", "service", 4, 9),
        ("A,3,trim,,,185,195", "A,3,trim,,,175,185", "overlap", 14, 5),
        ("A,2,press,,,61,91", "A,2,press,,,45,75", "overlap", 7, 4),
        (",,,lid-mould,service,0,14\n", "", "age", 9, 20),
        ("A,2,print,,,111,121\n", "", "missing", None, 10),
        ("A,3,print,,,215,220", "A,3,print,,,215,220\nA,3,print,,,230,235", "duplicate", 16, 1),
    ],
)
def test_each_broken_rule_names_its_row_and_amount(run, old, new, rule, row, amount):
    outcome = run("validate", WORKED_SHOP, schedule(old, new), "--json")
    assert outcome.code == 1
    assert [(each["rule"], each.get("row"), each["amount"]) for each in outcome.json["violations"]] == [
        (rule, row, amount)
    ]


@pytest.mark.parametrize(
    ("change", "rule", "amount"),
    [
        (lambda shop: shop["orders"][1].update(release=110), "release", 4),
        (lambda shop: shop.update(waiting=False), "hold", 20),
    ],
)
def test_releases_and_idle_time(run, change, rule, amount):
    shop = mouldtwin.check(WORKED_SHOP).to_dict()
    change(shop)
    assert [(each.rule, each.amount) for each in mouldtwin.validate(mouldtwin.Shop(**shop), schedule()).violations] == [
        (rule, amount)
    ]


def test_a_run_may_last_longer_by_its_logged_stops_and_overlapping_stops_count_once(run):
    stops = "A,3,print,,,215,229\n,,print,,breakdown,216,222\n,,print,,outage,220,225"
    assert run("validate", WORKED_SHOP, schedule("A,3,print,,,215,220", stops), "--json").json["makespan"] == 229
    assert run("validate", WORKED_SHOP, "schedule.csv").code == 0


def test_figures_that_cannot_be_computed_are_null(run):
    verdict = run("validate", WORKED_SHOP, schedule("A,3,print,,,215,220\n"), "--json").json
    assert (verdict["penalty"], verdict["completion"]) == (None, {"A": None, "B": 160})


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        ("B,1,trim", "C,1,trim", 'row 11, column "order"'),
        ("136,160", "136,soon", '"soon"'),
        ("136,160", "136,", "missing"),
        ("B,1,trim", "B,2,trim", "has 1 sublot"),
    ],
)
def test_a_row_that_makes_no_sense_is_bad_input(run, old, new, word):
    outcome = run("validate", WORKED_SHOP, schedule(old, new))
    assert outcome.code == 2 and word in outcome.err


def test_a_schedule_serves_as_a_plan_with_or_without_one_sequence(run):
    assert run("whatif", WORKED_SHOP, schedule(), "--cv", 0, "--json").json["results"][0]["penalty"]["mean"] == 70
    assert mouldtwin.solve(WORKED_SHOP, start_from="schedule.csv", generations=0).plans[0].penalty <= 70
    swapped = schedule("A,1,print,,,50,60", "A,1,print,,,125,135")
    assert run("validate", WORKED_SHOP, swapped).code == 0
    assert run("log", WORKED_SHOP, swapped, "--out", "log.csv").code == 0
    assert "A,1,cap,print,,run,125" in Path("log.csv").read_text()


@pytest.mark.parametrize("calendar", [None, NIGHTS], ids=["numbers", "dates"])
def test_our_own_log_validates_to_the_same_figures_and_gives_the_plan_back(tmp_path, calendar):
    for seed in range(150):
        shop = random_shop(seed, waiting=seed % 3 > 0, calendar=calendar)
        plan, path = random_plan(Hall(shop), seed), tmp_path / ("log.xlsx" if seed % 15 == 0 else "log.csv")
        expected = mouldtwin.validate(shop, plan)
        verdict = mouldtwin.validate(shop, mouldtwin.log(shop, plan, out=path))
        assert figures(verdict) == pytest.approx(figures(expected), abs=1e-3), (seed, verdict.violations)
        again = mouldtwin.validate(shop, mouldtwin.log(shop, path, out=tmp_path / "again.csv"))
        assert figures(again) == pytest.approx(figures(expected), abs=1e-3), seed


def test_a_log_with_stops_is_valid_in_any_order_of_rows(tmp_path):
    trouble = Scenario(
        breakdowns=[{"machine": "*", "mtbf": 30, "mttr": 5}],
        outages=[{"machine": "*", "start": 20, "end": 55}],
        mould_failures=[{"shape": 1, "life": 1, "repair": 4}],
        crews=1,
    )
    for seed in range(25):
        path = mouldtwin.log(WORKED_SHOP, WORKED_PLAN, out=tmp_path / "log.csv", scenario=trouble, seed=seed)
        header, *rows = csv.reader(path.read_text().splitlines())
        path.write_text("\n".join(",".join(row) for row in [header, *random.Random(seed).sample(rows, len(rows))]))
        expected = mouldtwin.whatif(
            WORKED_SHOP, WORKED_PLAN, trouble, runs=1, seed=seed, workers=1, drivers=False
        ).results[0]
        verdict = mouldtwin.validate(WORKED_SHOP, path)
        assert (verdict.violations, verdict.penalty) == ((), pytest.approx(expected.penalty.mean))


def test_why_the_worked_examples_order_is_late():
    hall, plan = worked_example()
    graph = Precedence(hall, replay(hall, plan))
    (late,) = graph.late
    assert late.breakdown == {
        "release": 0,
        "own runs": 54,
        "other orders' runs": 60,
        "setups": 27,
        "services": 19,
        "holds": 0,
        "setter": 0,
        "turn": 0,
        "mould": 0,
        "downtime": 0,
    }
    assert late.sentence.startswith("B is 20 min late. It waits behind A on press.") and graph.bottleneck[0] == "press"
    runs = {each.run_key: index for index, each in enumerate(graph.activities) if each.kind == "run"}
    assert [graph.slack[runs[key]] for key in (("A", 2, "press"), ("A", 3, "trim"), ("A", 3, "print"))] == [0, 30, 10]
    assert [graph.cause(runs[key]) for key in (("A", 3, "print"), ("B", 1, "trim"))] == [
        "a hold",
        "B sublot 1 on press",
    ]


def test_breakdowns_add_up_exactly_and_slack_is_what_a_run_can_slip():
    for seed in range(120):
        hall = Hall(random_shop(seed))
        plan = random_plan(hall, seed, holds=False)
        graph, before = Precedence(hall, replay(hall, plan)), mouldtwin.validate(hall.shop, plan).completion
        assert all(sum(each.breakdown.values()) == before[each.order] for each in graph.late)
        assert not any(map(graph.is_held, range(len(graph.activities))))

        index, run = random.Random(seed).choice([pair for pair in enumerate(graph.activities) if pair[1].kind == "run"])
        for extra in (0, 0.01):
            hold = mouldtwin.Hold(
                order=run.order, sublot=run.sublot, machine=run.machine, until=run.start + graph.slack[index] + extra
            )
            after = mouldtwin.validate(hall.shop, plan.model_copy(update={"holds": (hold,)})).completion
            assert any(after[name] > max(before[name], order.due) + 1e-6 for name, order in hall.orders.items()) == (
                extra > 0
            ), seed
