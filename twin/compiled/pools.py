"""A pool is a stretch of an array that says when each member is free: a stage's setters, or the service crews."""

import numpy as np
from numpy.typing import NDArray

from twin.compiled.jit import inlined


@inlined
def first_free(free: NDArray[np.float64], first: int, stop: int) -> int:
    """The member that work claims."""
    found = first
    for member in range(first + 1, stop):
        found = member if free[member] < free[found] else found
    return found
