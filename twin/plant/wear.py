"""How much a run ages a mould, and when that is too much."""

AGE_TOLERANCE = 1e-9


def wear_of(size: int, unit_time: float, age_in: str, cavities: int) -> float:
    return float(-(-size // cavities)) if age_in == "shots" else size * unit_time


def highest_age(limit: float) -> float:
    """The limit, with room for rounding: an age equal to it is fine."""
    return limit * (1 + AGE_TOLERANCE)
