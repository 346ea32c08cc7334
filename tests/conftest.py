import json
import os
from typing import NamedTuple

import pytest

from mouldtwin.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Outcome(ending.value.code, *capsys.readouterr())

    return command


@pytest.fixture(scope="module")
def browser():
    from tests.browser import CHROMIUM, chromium

    if not CHROMIUM and not os.environ.get("MOULDTWIN_REQUIRE_BROWSER"):
        pytest.skip("Chromium is not on the PATH")
    assert CHROMIUM, "Chromium is not on the PATH"
    with chromium() as launched:
        yield launched
