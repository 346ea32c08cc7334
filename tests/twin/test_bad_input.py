import json
import tomllib
from pathlib import Path

import pydantic
import pytest

import mouldtwin
from tests.shops import WORKED_PLAN, WORKED_SHOP

GONE = object()


def edited(document, changes):
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node = document
        for key in parents:
            node = node[key]
        if value is GONE:
            del node[last]
        else:
            node[last] = value
    return json.dumps(document)


def write_shop(changes):
    Path("shop.json").write_text(edited(tomllib.loads(WORKED_SHOP.read_text()), changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"orders.0.late_cots": 1}, ['orders entry 1 ("A")', 'did you mean "late_cost"']),
        ({"wating": True}, ['did you mean "waiting"']),
        ({"orders.1.product": "Lid"}, ['no product "Lid"', 'did you mean "lid"']),
        ({"orders.1.product": "bucket"}, ["at least one row in steps"]),
        ({"steps.0.machine": "pres"}, ['did you mean "press"']),
        ({"steps.0.mould": "cap-mold"}, ['did you mean "cap-mould"']),
        ({"changeovers.0.from": "lids"}, ['did you mean "lid"']),
        ({"machines.0.mounted": "cup"}, ['no product "cup"']),
        ({"orders.1.name": "A"}, ['"A" is repeated']),
        ({"steps.1.machine": "press", "steps.1.mould": "cap-mould"}, ["is repeated"]),
        ({"orders.0.due": GONE}, ['key "due"', "missing"]),
        ({"machines": GONE}, ['key "machines"', "missing"]),
        ({"orders": []}, ["empty"]),
        ({"steps.0.unit_time": float("nan")}, ["not a finite number"]),
        ({"orders.0.due": float("inf")}, ["not a finite number"]),
        ({"steps.0.setup": -1}, ["-1 is negative"]),
        ({"steps.0.setup": True}, ["true is not a number"]),
        ({"orders.0.quantity": 2.5}, ["2.5", "whole number"]),
        ({"orders.0.lot_size": 0}, ["1 or more"]),
        ({"moulds.0.limit": 0}, ["above 0"]),
        ({"moulds.0.age_in": "shot"}, ['did you mean "shots"']),
        ({"format": 3, "novelty": 1}, ["format 3 is newer", "Upgrade"]),
        ({"steps.1.mould": "cap-mould"}, ["belongs to one stage"]),
        ({"orders.0.lot_size": 250}, ['"cap-mould"', "largest lot_size that fits is 240"]),
        ({"orders.0.quantity": 10**12}, ["over the limit of 20,000"]),
        ({"machines": [{"name": f"M{n}"} for n in range(101)]}, ["over the limit of 100"]),
    ],
)
def test_a_bad_shop_is_explained(run, changes, words):
    write_shop(changes)
    outcome = run("check", "shop.json", "--json")
    assert (outcome.code, outcome.out) == (2, "")
    for word in ["shop.json", *words]:
        assert word in outcome.err


def test_all_mistakes_come_at_once(run):
    write_shop({"steps.0.setup": -1, "orders.1.product": "Lid", "moulds.0.colour": "red"})
    assert len(run("check", "shop.json").err.splitlines()) == 3


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"sequence.0": "a"}, 'did you mean "A"'),
        ({"sequence": GONE}, "missing"),
        ({"start_services": ["lid-mould"] * 2}, "repeated"),
        ({"start_services": ["lid"]}, 'no mould "lid"'),
        ({"services": [{"order": "A", "sublot": 1, "machine": "press"}] * 2}, "repeated"),
        ({"services.0.machine": "print"}, "uses no mould"),
        ({"services.0.sublot": 4}, "has 3 sublots"),
        ({"holds.0.order": "B", "holds.0.sublot": 1}, 'no step on "print"'),
        ({"holds.0.until": -1}, "negative"),
    ],
)
def test_a_bad_plan_is_explained(run, changes, word):
    Path("plan.json").write_text(edited(json.loads(WORKED_PLAN.read_text()), changes))
    outcome = run("validate", WORKED_SHOP, "plan.json")
    assert outcome.code == 2 and "plan.json" in outcome.err and word in outcome.err


@pytest.mark.parametrize(
    ("name", "content", "word"),
    [
        ("shop.json", b"", "empty"),
        ("shop.json", b"[1]", "where a table belongs"),
        ("shop.json", b'{"name": 1,\n?}', "line 2"),
        ("shop.json", b'{"name": "a", "name": "b"}', "repeated"),
        ("shop.json", b"[" * 100_000, "nested too deeply"),
        ("shop.toml", b"name = ", "not valid TOML"),
        ("shop.docx", b"x", "what kind of shop file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unreadable_file_is_explained(run, name, content, word):
    Path(name).write_bytes(content)
    outcome = run("check", name)
    assert outcome.code == 2 and name in outcome.err and word in outcome.err


def test_a_file_past_the_size_limit_is_refused(run):
    with open("shop.json", "wb") as file:
        file.truncate(50_000_001)
    assert "limit of 50 MB" in run("check", "shop.json").err


def test_a_changeover_that_can_never_apply_is_pointed_out(run):
    write_shop({"changeovers.0.machine": "print"})
    outcome = run("check", "shop.json")
    assert outcome.code == 0 and "has no effect" in outcome.err


def test_records_built_in_python_are_checked_and_immutable():
    with pytest.raises(mouldtwin.InputError, match="negative"):
        mouldtwin.Step(product="cap", machine="press", unit_time=-1)
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        mouldtwin.check(WORKED_SHOP).waiting = False
