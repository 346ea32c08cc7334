import os

import pytest

from twin.runtime.workers import Workers


def square_or_die(parent, number):
    if number == 3 and os.getpid() != parent:
        os._exit(1)
    return number**2


def test_a_dead_worker_loses_nothing():
    with pytest.warns(RuntimeWarning, match="worker process died"), Workers(os.getpid(), 2) as workers:
        assert list(workers.map(square_or_die, range(9))) == [number**2 for number in range(9)]
