"""Each mistake in a hall is told with its file, its place, its value and its cure."""

import json
import random
from contextlib import suppress
from pathlib import Path

import pytest

import mouldtwin
from tests.twin.test_bad_input import GONE, edited
from twin.plant import shop_checks

HALL = {
    "calendar": {"start": "2027-03-01T06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "22:00"}]},
    "machines": [
        {"name": "P1", "stage": "moulding", "mounted_mould": "cap-die"},
        {"name": "P2", "stage": "moulding"},
        {"name": "pack"},
    ],
    "stages": [{"name": "moulding", "setters": 1}],
    "moulds": [{"name": "cap-die", "limit": 500, "cavities": 4}, {"name": "lid-die", "limit": 500, "fits": ["P2"]}],
    "steps": [
        {"product": "cap", "machine": "moulding", "mould": "cap-die", "cycle_time": 24, "group": "white"},
        {"product": "lid", "machine": "moulding", "mould": "lid-die", "unit_time": 1, "group": "black"},
        {"product": "cap", "machine": "pack", "unit_time": 0.1},
    ],
    "changeovers": [{"machine": "moulding", "from": "black", "to": "white", "time": 40}],
    "downtime": [
        {"of": "P1", "start": "2027-03-02T08:00", "end": "2027-03-02T12:00"},
        {"of": "setters", "days": "mon-fri", "from": "14:00", "to": "22:00"},
    ],
    "orders": [
        {"name": "A", "product": "cap", "quantity": 400, "due": 900, "min_lot": 50, "max_lot": 400, "lot_step": 50},
        {"name": "B", "product": "lid", "quantity": 100, "due": 900},
    ],
    "pins": [{"order": "A", "machine": "P2", "rank": 1}, {"order": "B", "machine": "P2", "rank": 2}],
}
MISTAKES = [
    (
        {"machines.2.stage": "P1"},
        'machines entry 3 ("pack"), key "stage"',
        '"P1" is the name of another',
        "a name of its own",
    ),
    ({"machines.2.stage": "toolroom"}, 'key "stage"', '"toolroom" is kept', "another name"),
    (
        {"machines.1.mounted_mould": "cap-die"},
        'machines entry 2 ("P2")',
        '"cap-die" is on "P1" too',
        "one machine only",
    ),
    ({"machines.1.mounted_mould": "None"}, 'key "mounted_mould"', '"None"', 'did you mean "none"'),
    ({"machines.2.mounted_mould": "lid-die"}, 'key "mounted_mould"', '"lid-die" belongs to "moulding"', "or none"),
    ({"machines.0.limit": 0}, 'key "limit"', "0 is too small", "above 0"),
    ({"machines.0.setup_cost": -2}, 'key "setup_cost"', "-2", "0 or more"),
    ({"stages.0.name": "molding"}, "stages entry 1", '"molding"', 'did you mean "moulding"'),
    ({"stages.0.name": "P1"}, "stages entry 1", 'no stage "P1"', "column stage"),
    ({"stages.0.setters": 0}, 'key "setters"', "0 cannot", "1 or more"),
    ({"stages": [{"name": "moulding"}] * 2}, "stages entry 2", '"moulding" is repeated', "remove"),
    ({"moulds.1.fits": []}, 'moulds entry 2 ("lid-die"), key "fits"', "empty", "leave it out"),
    ({"moulds.1.fits": "P2; P3"}, 'key "fits"', 'no machine "P3"', "Name machines"),
    ({"moulds.1.fits": "all"}, 'key "fits"', '"all"', "leave fits out"),
    ({"moulds.1.fits": ["pack"]}, "steps entry 2", '"lid-die" fits no machine of "moulding"', "Add one"),
    ({"steps.2.mould": "cap-die"}, "steps entry 3", '"cap-die"', "belongs to one stage"),
    ({"steps.2.group": "lid"}, 'key "group"', '"lid" is a product', "another name"),
    ({"steps.2.machine": "P1"}, 'steps entry 3, key "group"', '"white" and none', "Give its steps there one"),
    ({"steps.0.cycle_time": GONE}, "steps entry 1", "missing", "or cycle_time"),
    ({"steps.0.cycle_time": -24}, 'key "cycle_time"', "-24", "0 or more"),
    ({"steps.0.unit_time": 0.4}, 'key "unit_time"', "0.4 is not the 0.1", "Empty one"),
    ({"changeovers.0.to": "cap"}, "changeovers entry 1", '"black" to "cap"', "two of a kind"),
    ({"changeovers.0.to": "whyte"}, 'key "to"', '"whyte"', 'did you mean "white"'),
    ({"downtime.0.of": "setter"}, 'downtime entry 1, key "of"', '"setter"', 'did you mean "setters"'),
    ({"downtime.0.of": "canteen"}, 'key "of"', '"canteen"', '"toolroom"'),
    ({"downtime.0.end": GONE}, 'key "end"', '"P1" has start', "either start and end"),
    ({"downtime.0.end": "2027-03-01"}, 'key "end"', "2027-03-01 comes before", "Swap"),
    ({"downtime.0.days": "mon"}, 'key "days"', "start, end and days", "either"),
    (
        {"downtime.0": {"of": "P1", "from": "2027-03-02", "to": "2027-03-03"}},
        'key "from"',
        "2027-03-02",
        "under start and end",
    ),
    (
        {"downtime.0": {"of": "P1", "days": "mon", "start": "08:00", "end": "09:00"}},
        'key "start"',
        "weekly",
        "under from and to",
    ),
    ({"downtime.1.days": "workdays"}, 'key "days"', '"workdays"', 'like "mon-fri"'),
    ({"downtime.1.from": "05:00"}, "downtime entry 2", '"setters" leaves no time', "Shorten"),
    ({"calendar": GONE}, 'downtime entry 2, key "days"', '"mon-fri" needs a calendar', "Give"),
    ({"calendar.shifts.0.date": "2027-03-06"}, "shifts entry 1", "either days", "Give one"),
    ({"pins.0.order": "C"}, "pins entry 1", 'no order "C"', "Remove the row"),
    ({"pins.0.machine": "moulding"}, 'key "machine"', 'no machine "moulding"', '"P1"'),
    ({"pins.1.machine": "P1"}, "pins entry 2", '"B" cannot run on "P1"', 'Use "P2"'),
    ({"pins.1.machine": "pack"}, "pins entry 2", '"B" cannot run on "pack"', 'Use "P2"'),
    ({"pins.1": {"order": "A", "machine": "P1"}}, "pins entry 2", 'pinned to "P2" too', "Remove one"),
    ({"pins.1.rank": 1}, 'key "rank"', '"A" has rank 1', "its own"),
    (
        {"pins": HALL["pins"][:1], "machines.1.limit": 30},
        "pins entry 1",
        'machine "P2" past its limit of 30',
        'Use "P1"',
    ),
    ({"moulds.0.limit": 30}, 'orders entry 1 ("A")', '"cap-die"', "largest lot_size that fits is 300"),
    ({"safety": -5}, 'key "safety"', "-5", "0 or more"),
    ({"orders.0.min_lot": 500}, 'key "min_lot"', "500 is above max_lot", "Swap"),
    ({"downtime": HALL["downtime"][1:] * 1001}, 'key "downtime"', "1,001 weekly rows", "whole stages"),
]


def check(run, changes):
    Path("hall.json").write_text(edited(json.loads(json.dumps(HALL)), changes))
    return run("check", "hall.json")


def test_the_hall_itself_is_sound(run):
    assert check(run, {})[::2] == (0, "")


@pytest.mark.parametrize(("changes", "place", "value", "cure"), MISTAKES, ids=[each[2] for each in MISTAKES])
def test_a_bad_hall_is_explained(run, changes, place, value, cure):
    outcome = check(run, changes)
    lines = outcome.err.splitlines()
    assert outcome.code == 2 and any(
        all(word in line for word in ("hall.json", place, value, cure)) for line in lines
    ), outcome.err


def test_one_misspelt_machine_in_fits_is_one_mistake(run):
    assert len(check(run, {"moulds.1.fits": ["p2"]}).err.splitlines()) == 1


def test_too_many_options_are_refused(run, monkeypatch):
    monkeypatch.setattr(shop_checks, "MOST_OPTIONS", 4)
    assert "5 pairs of a step and a machine are over the limit" in check(run, {}).err


def test_no_two_wrong_values_in_a_row_end_in_anything_but_a_message():
    rng, values = (
        random.Random(1),
        [None, "", [], {}, [[]], [None], "x", "P1", -1, 0, 1.5, True, 1e15, "2027-03-01", GONE],
    )
    for _ in range(1500):
        table = rng.choice([key for key in HALL if key != "calendar"])
        index = rng.randrange(len(HALL[table]))
        changes = {f"{table}.{index}.{key}": rng.choice(values) for key in rng.sample(list(HALL[table][index]) * 2, 2)}
        with suppress(mouldtwin.InputError):
            mouldtwin.Shop(**json.loads(edited(json.loads(json.dumps(HALL)), changes)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"machines.0.age": 40}, '"P1" has no limit'),
        ({"orders.1.lot_step": 10}, "Give min_lot or max_lot"),
        ({"changeovers.0.machine": "pack"}, '"pack" never changes from "black" to "white"'),
        ({"changeovers.0.machine": "P1"}, '"P1" never changes'),
        ({"changeovers.0.from": "cap", "changeovers.0.to": "cap"}, "two different products"),
        ({"changeovers.0.machine": "P1", "machines.0.mounted": "lid"}, None),
        ({"changeovers.0.from": "white"}, None),
        ({"changeovers.0.from": "cap", "changeovers.0.to": "lid"}, None),
    ],
)
def test_what_has_no_effect_is_pointed_out(run, changes, words):
    outcome = check(run, changes)
    assert outcome.code == 0 and (words in outcome.err if words else not outcome.err)
