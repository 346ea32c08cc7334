"""The factor by which a duration is drawn out. The SimPy path and the compiled one both get theirs here."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.scenario import PARAMETERS
from twin.compiled.disturbing import DELAY
from twin.compiled.jit import entry_point, inlined
from twin.compiled.randomness import Stream, below, mixed, uniform
from twin.compiled.tables import NONE, Records, record

LAW = record(floats="scale a b c", integers="distribution first_value value_count")
FIXED, LOGNORMAL, GAMMA, NORMAL, UNIFORM, TRIANGULAR, EMPIRICAL = range(len(PARAMETERS))


class Draws(NamedTuple):
    """`keys` and `law_of` go by the kind of duration, by each `per` in use, and by operation or start service."""

    keys: NDArray[np.uint64]
    law_of: NDArray[np.int32]
    startup_shares: NDArray[np.float64]
    """What one unit of start-up time adds to a run's factor."""
    laws: Records
    values: NDArray[np.float64]
    stream: Stream


@inlined
def factor(d: Draws, salt: np.uint64, kind: int, column: int) -> float:
    """`salt` stands for the seed and the replication. Nothing else goes in, so every plan meets the same luck."""
    product = 1.0
    for layer in range(d.keys.shape[1]):
        if d.law_of[kind, layer, column] != NONE:
            d.stream[0] = mixed(d.keys[kind, layer, column] ^ salt)
            product *= _drawn(d, d.law_of[kind, layer, column])
    return product


@inlined
def startup(d: Draws, salt: np.uint64, column: int) -> float:
    """The time that a run loses as the first of its job."""
    if d.law_of[DELAY, 0, column] == NONE:
        return 0.0
    d.stream[0] = mixed(d.keys[DELAY, 0, column] ^ salt)
    return _drawn(d, d.law_of[DELAY, 0, column])


@inlined
def _drawn(d: Draws, index: int) -> float:
    law = d.laws[index]
    if law.distribution == LOGNORMAL:
        drawn = math.exp(law.a + law.b * _normal(d.stream))
    elif law.distribution == GAMMA:
        drawn = _gamma(d.stream, law.a) / law.a
    elif law.distribution == NORMAL:
        drawn = max(0.0, 1 + law.a * _normal(d.stream))
    elif law.distribution == UNIFORM:
        drawn = law.a + (law.c - law.a) * uniform(d.stream)
    elif law.distribution == TRIANGULAR:
        width, share = law.c - law.a, uniform(d.stream)
        if share * width < law.b - law.a:
            drawn = law.a + math.sqrt(share * width * (law.b - law.a))
        else:
            drawn = law.c - math.sqrt((1 - share) * width * (law.c - law.b))
    elif law.distribution == EMPIRICAL:
        drawn = d.values[law.first_value + below(d.stream, law.value_count)]
    else:
        drawn = 1.0
    return law.scale * drawn


@entry_point
def draw_all(d: Draws, salt: np.uint64, factors: NDArray[np.float64]) -> None:
    """The last row gets the start-ups."""
    for column in range(d.keys.shape[2]):
        for kind in range(DELAY):
            factors[kind, column] = factor(d, salt, kind, column)
        factors[DELAY, column] = startup(d, salt, column)


@inlined
def _normal(stream: Stream) -> float:
    """Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(stream) - 1, 2 * uniform(stream) - 1
        square = x * x + y * y
        if square < 1:
            return x * math.sqrt(-2 * math.log(square) / square)


@inlined
def _gamma(stream: Stream, shape: float) -> float:
    """Marsaglia and Tsang's method, with their boost for a shape below 1."""
    boost = uniform(stream) ** (1 / shape) if shape < 1 else 1.0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = _normal(stream)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(stream)) < x * x / 2 + d * (1 - v + math.log(v)):
            return boost * d * v
