"""The model's times as people read them."""

from twin.shop import Shop
from twin.words import number


class Clock:
    def __init__(self, shop: Shop) -> None:
        self.unit = shop.time_unit

    def moment(self, time: float, ending: bool = False) -> str:
        """A point in time. `ending` says that something ends then, rather than starts."""
        return f"{number(time)} {self.unit}"

    def span(self, duration: float) -> str:
        return f"{number(duration, 3)} {self.unit}"

    def stamp(self, time: float, ending: bool = False) -> float | str:
        """A point in time as a CSV file holds it."""
        return time
