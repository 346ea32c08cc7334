"""Random numbers for the kernel: SplitMix64 (Steele, Lea and Flood), whose whole state is one counter."""

import numpy as np
from numpy.typing import NDArray

from twin.compiled.jit import inlined
from twin.compiled.tables import private

Stream = NDArray[np.uint64]
"""One counter. It is passed in, because numba's own state belongs to the thread."""


def new_stream() -> Stream:
    return private(np.zeros(1, np.uint64))


@inlined
def mixed(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return (float(np.int64(mixed(stream[0]) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)
