import pytest

from tests.store import works


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """The plant of `works`, as its first shop has it, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    works.create()
    return works.PLANT
