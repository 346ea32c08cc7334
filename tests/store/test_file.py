"""Nothing is lost: not by a kill, a full disk, two writers, or another version."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import mouldtwin
from mouldtwin import InputError
from tests.shops import DATA
from tests.store.works import HEADER, MON, TUE, book, left, shop_file, table
from twin.store import schema

ROW = f"{MON},early,P1,A,1200"


def test_an_update_that_is_killed_leaves_the_plant_as_it_was(plant):
    rows = table(HEADER, *(f"{MON},early,P1,A,1" for _ in range(3000)))
    script = f"""
import os, mouldtwin, twin.store.ledger as ledger
def die(self, summary):
    self.connection.execute("PRAGMA cache_size = 1")
    self.connection.execute("UPDATE postings SET good = 2")  # which spills into the file itself
    os._exit(9)
ledger.Ledger.end_update = die
mouldtwin.update("{plant}", record="{rows}", as_of="{TUE} 06:00")"""
    before = plant.read_bytes()
    killed = subprocess.run([sys.executable, "-W", "ignore", "-c", script], env={"PYTHONPATH": str(DATA.parent.parent)})
    assert killed.returncode == 9 and plant.read_bytes() != before
    assert left()["A"] == 8000 and book(TUE, ROW).pieces == 1200


def test_a_full_disk_is_named_and_changes_nothing(plant, monkeypatch):
    connect = sqlite3.connect

    def with_no_room(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")  # no more than it has
        return connection

    with monkeypatch.context() as patch, pytest.raises(InputError, match="Make room"):
        patch.setattr(sqlite3, "connect", with_no_room)
        book(TUE, *(f"{MON},early,P1,A,1" for _ in range(500)))
    assert left()["A"] == 8000


@pytest.mark.filterwarnings("ignore")
def test_writers_at_once_lose_nothing_even_in_creating_the_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    slots = [(shift, press) for shift in ("early", "late") for press in ("P1", "P2")]
    files, shop = (
        [table(HEADER, f"{MON},{shift},{press},A,100", name=f"{shift}{press}.csv") for shift, press in slots],
        shop_file(),
    )
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(lambda file: mouldtwin.update("works.plant", shop=shop, record=file, as_of=f"{TUE} 06:00"), files)
        )
    assert left()["A"] == 7600 and [path.name for path in tmp_path.glob("*plant*")] == ["works.plant"]


def another_database(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE notes (text)")


def a_newer_plant(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_text("name,due\n"), "not a plant file"),
        (lambda path: path.write_bytes(b""), "not a plant file"),
        (another_database, "not a plant file"),
        (a_newer_plant, "Upgrade mouldtwin"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
    ],
)
def test_what_is_no_plant_of_ours_is_refused_untouched(plant, run, spoil, words):
    spoil(plant)
    before = plant.read_bytes()
    for arguments in (["status"], ["update", "--shop", "shop.json"], ["solve", "--out", "out"], ["update", "--undo"]):
        done = run(arguments[0], plant, *arguments[1:])
        assert done.code == 2 and words in done.err and plant.read_bytes() == before


def test_a_migration_is_tried_in_memory_by_a_reader_and_kept_only_by_an_update_that_succeeds(plant):
    before, version = plant.read_bytes(), len(schema.MIGRATIONS)
    schema.MIGRATIONS.append(("UPDATE statements SET quantity = quantity * 2",))
    try:
        assert left()["A"] == 16_000 and plant.read_bytes() == before
        with pytest.raises(InputError):
            book(TUE, f"{MON},early,P1,A,many")
        assert plant.read_bytes() == before
        book(TUE, ROW)
        assert left()["A"] == 14_800
    finally:
        schema.MIGRATIONS.pop()
    with pytest.raises(InputError, match=f"version {version + 1}"):
        left()


def test_export_does_not_overwrite_a_shop_of_the_users(plant):
    Path("mine").mkdir()
    Path("mine/shop.xlsx").write_text("mine")
    with pytest.raises(InputError, match="would be overwritten"):
        mouldtwin.export(plant, out="mine")
    assert mouldtwin.export(plant, out="out") == mouldtwin.export(plant, out="out")
