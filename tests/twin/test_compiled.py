"""The compiled replay is held to the SimPy model, to the last bit."""

import os
from pathlib import Path

import pytest

from optimizer.local.encoding import horizon_of
from tests.shops import random_cases, random_hall, random_shop, with_a_calendar
from twin.compiled import jit
from twin.compiled.ageing import CARRY_ON, PLAN_AHEAD
from twin.compiled.building import Numbering, load_plan, tables_of
from twin.compiled.replay import replay_tables
from twin.floor.model import replay
from twin.plans.figures import measure
from twin.plans.servicing import with_needed_services


def large_line(seed):
    return with_a_calendar(random_shop(seed, most_orders=40, most_machines=8), seed)


def large_hall(seed):
    return with_a_calendar(random_hall(seed, most_orders=40), seed)


@pytest.mark.parametrize(
    ("make", "count"), [(random_shop, 400), (random_hall, 400), (large_line, 15), (large_hall, 25)]
)
def test_it_agrees_with_simpy_on_valid_and_invalid_plans(make, count):
    for hall, plan in random_cases(count, make, valid=False):
        tables = tables_of(Numbering(hall), horizon_of(hall))
        load_plan(tables, Numbering(hall), plan)
        for at_limit, replayed in ((CARRY_ON, plan), (PLAN_AHEAD, with_needed_services(hall, plan))):
            activities = replay(hall, replayed)
            figures = measure(hall, activities)
            assert replay_tables(tables, at_limit, at_limit) == (figures.penalty, figures.utilisation)
            for field, expected in (("services", figures.service_count), ("overruns", figures.overruns)):
                assert tables.moulds[field].sum() + tables.machines[field].sum() == expected
            for run in activities:
                if run.kind == "run":
                    assert tables.ops["end"][hall.number_of(*run.run_key)] == run.end


def test_the_cache_moves_on_from_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    folder = jit._cache_folder.__wrapped__(Path(jit.__file__).parent)
    assert folder.is_relative_to(tmp_path / "cache") and os.access(folder, os.W_OK)


def test_an_edit_to_any_kernel_file_gives_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = jit._cache_folder.__wrapped__(tmp_path)
    (tmp_path / "callee.py").write_text("x = 1")
    assert jit._cache_folder.__wrapped__(tmp_path) != before


def doubled(number):
    return 2 * number


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_cache_is_compiled_anew_and_mended(tmp_path, monkeypatch, capsys, suffix, kept):
    def compiles():
        with jit.announcing_compilation("the doubling"):
            assert jit.entry_point(doubled)(21) == 42
        return "Compiling the doubling" in capsys.readouterr().err

    monkeypatch.setattr(jit, "_cache_folder", lambda package: tmp_path)
    assert compiles() and not compiles()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(file, int(kept * file.stat().st_size))
    assert compiles() and not compiles()
