"""No command loses a file, or leaves a folder half old and half new."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mouldtwin
from tests.shops import WORKED_PLAN, WORKED_SHOP
from twin.files.output import write_csv, write_text
from twin.files.staging import together

QUICK = ("--generations", 1, "--workers", 1)
SOLVE = ("solve", WORKED_SHOP, *QUICK, "--out", "out")
REPLAN = ("replan", WORKED_SHOP, "log.csv", "--at", 10, *QUICK, "--out", "out")
WHATIF = ("whatif", WORKED_SHOP, WORKED_PLAN, "--cv", 0.1, "--runs", 5, "--workers", 1, "--out", "out")
COMPARE = ("compare", WORKED_SHOP, "--algorithms", "paper", "--runs", 1, *QUICK, "--out", "out")
CHECK = ("check", WORKED_SHOP, "--out", "out")
LAST_FILES = [
    (SOLVE, "gantt.svg"),
    (REPLAN, "gantt.svg"),
    (WHATIF, "on-time.svg"),
    (COMPARE, "fronts.svg"),
    (CHECK, "orders.csv"),
    (("demo", "--out", "out"), "floor.xlsx"),
]
each_command = pytest.mark.parametrize(("command", "name"), LAST_FILES, ids=[each[0][0] for each in LAST_FILES])


@pytest.fixture(autouse=True)
def folder(run):
    Path("out").mkdir()
    mouldtwin.log(WORKED_SHOP, WORKED_PLAN, out="log.csv")


def place(*names):
    for name in names:
        Path("out", name).write_text(f"old {name}")
    return contents()


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def fail(monkeypatch, method, when, error):
    real = getattr(Path, method)

    def failing(*arguments, **options):
        if when(*arguments[:2]):
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, failing)


@each_command
def test_a_locked_file_is_found_before_anything_is_written(run, monkeypatch, command, name):
    before = place(name)
    with monkeypatch.context() as windows:
        fail(windows, "open", lambda path, mode="r": path.name == name and mode != "rb", PermissionError(13, "Denied"))
        windows.setattr("twin.files.staging.scratch_beside", lambda _: pytest.fail("the work was done"))
        outcome = run(*command)
    assert outcome.code == 2 and name in outcome.err and "Close it" in outcome.err and contents() == before


@pytest.mark.parametrize("owner", ["~$floor.xlsx", ".~lock.floor.xlsx#"])
def test_a_workbook_that_is_open_is_known_by_its_owner_file(run, owner):
    before = place("floor.xlsx", owner)
    outcome = run("log", WORKED_SHOP, WORKED_PLAN, "--out", "out/floor.xlsx")
    assert outcome.code == 2 and owner in outcome.err and contents() == before


def test_a_folder_is_tried_whatever_its_permissions_say(run, monkeypatch):
    fail(monkeypatch, "touch", lambda path: True, PermissionError(13, "Denied"))
    outcome = run(*SOLVE)
    assert outcome.code == 2 and "Denied" in outcome.err and not contents()


@pytest.mark.parametrize(("command", "name"), [*LAST_FILES[:5], (("init", "out"), "orders.csv")])
def test_a_full_disk_at_the_last_file_changes_nothing(run, monkeypatch, command, name):
    before = place("plans.json", "whatif.json", "compare.json", *["settings.csv"] * (command == CHECK))
    with monkeypatch.context() as disk:
        fail(disk, "open", lambda path, *_: path.name.endswith(f".{name}"), OSError(errno.ENOSPC, "No space"))
        outcome = run(*command)
    assert outcome.code == 2 and name in outcome.err and "No space" in outcome.err
    assert {key: value for key, value in contents().items() if "-saved-" not in key} == before
    if command in (SOLVE, REPLAN):
        assert "plans-saved-1.json" in outcome.err
        shop = WORKED_SHOP if command == SOLVE else "out/shop-saved-1.json"
        assert mouldtwin.validate(shop, "out/plans-saved-1.json").valid


@pytest.mark.parametrize("error", [PermissionError(13, "Denied"), KeyboardInterrupt()], ids=["locked", "ctrl-c"])
@pytest.mark.parametrize("step", range(5))
def test_a_swap_that_fails_at_any_step_is_undone(monkeypatch, step, error):
    before, steps = place("a", "c"), iter(range(99))
    with pytest.raises((mouldtwin.InputError, KeyboardInterrupt)), together():
        write_text(Path("out/a"), "new")
        write_csv(Path("out/b"), ["größe"], [])
        write_text(Path("out/c"), "new")
        fail(monkeypatch, "replace", lambda *_: next(steps) == step, error)
    assert contents() == before


def test_replan_replaces_only_a_shop_that_it_wrote_itself(run):
    assert run(*REPLAN).code == 0 and run(*REPLAN).code == 0
    shop = Path("out/shop.json")
    shop.write_text(shop.read_text().replace('"A"', '"rush"'))
    for _ in ("edited", "never ours"):
        before, outcome = contents(), run(*REPLAN)
        assert outcome.code == 2 and "shop.json" in outcome.err and contents() == before
        Path("out/.shop.json.sha256").unlink(missing_ok=True)


@pytest.mark.parametrize("command", [WHATIF, CHECK], ids=["whatif", "check"])
def test_an_order_book_in_the_folder_is_not_overwritten(run, command):
    before, outcome = place("orders.csv"), run(*command)
    assert outcome.code == 2 and "orders.csv" in outcome.err and contents() == before


def test_pictures_that_are_not_redrawn_stay_and_are_named(run, monkeypatch):
    monkeypatch.setattr("mouldtwin.api.solve.most_plans_charted", lambda hall: 0)
    before = place("gantt.png", "penalty-2.svg")
    for command, name in ((SOLVE, "gantt.png"), (WHATIF, "penalty-2.svg"), (WHATIF, "penalty-2.svg")):
        outcome = run(*command)
        assert outcome.code == 0 and f"{name}: not from this run" in outcome.err and contents()[name] == before[name]


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
@pytest.mark.parametrize("limit", [300, 5000])
@pytest.mark.parametrize("command", [("check", WORKED_SHOP), ("log", WORKED_SHOP, WORKED_PLAN)], ids=["check", "log"])
def test_a_workbook_that_cannot_be_written_gives_one_line(command, limit):
    import resource

    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    before = place("book.xlsx")
    arguments = [sys.executable, "-B", "-m", "mouldtwin", *command, "--out", "out/book.xlsx"]
    done = subprocess.run(arguments, preexec_fn=small_disk, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
    assert "book.xlsx: cannot be written" in done.stderr and contents() == before
