"""The generated shops and halls that the benchmarks use, and their best-known results."""

import json
from pathlib import Path

import mouldtwin
from scenarios.bundled import SHOPS
from tests.shops import DATA

HERE = Path(__file__).parent


def instance(name):
    paths = (folder / f"{name}.json" for folder in (HERE / "shops", HERE / "halls", SHOPS, DATA))
    return mouldtwin.check(next(path for path in paths if path.exists()))


def best_known(kind):
    return json.loads((HERE / kind / "best-known.json").read_text())
