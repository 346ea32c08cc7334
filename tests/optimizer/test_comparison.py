import json
from pathlib import Path

import pytest

from optimizer.comparison import Comparison, SearchRun
from optimizer.pareto.indicators import coverage, hypervolume
from tests.shops import DATA


def test_indicators_by_hand():
    assert hypervolume([(1, 0.5), (3, 0.75)], (5, 0.25)) == pytest.approx(4 * 0.25 + 2 * 0.25)
    assert coverage([(1, 0.5)], [(1, 0.5), (2, 0.5), (3, 0.9), (4, 0.1)]) == 0.5


def test_tables_by_hand():
    good = [SearchRun("s", "a", seed, 1.0 + seed, [(1.0, 0.9), (2.0 + seed / 10, 1.0)]) for seed in range(5)]
    poor = [SearchRun("s", "b", seed, 1.0, [(5.0 + seed, 0.8)]) for seed in range(5)]
    counts, covers, times, _, test = (table.rows[0][1:] for table in Comparison((*good, *poor)).tables())
    assert counts == ["2 / 2.0 / 2", "1 / 1.0 / 1"]
    assert covers == ["1.00 / 1.00 / 1.00", "0.00 / 0.00 / 0.00"]
    assert times[0] == "5.0 / 3.0 / 1.0"
    assert test == [f"a (p = {2 / 252:.2g})"]


def test_compare_writes_its_tables_and_figure(run):
    options = ["--algorithms", "paper,nsga2,adpde", "--runs", 2, "--generations", 2, "--workers", 1]
    assert run("compare", DATA / "tiny-asap.json", *options, "--out", "out").code == 0
    assert len(json.loads(Path("out/compare.json").read_text())["runs"]) == 6
    assert "C(nsga2, paper)" in Path("out/compare.md").read_text() and Path("out/fronts.png").exists()
