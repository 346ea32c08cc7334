"""The places before a machine."""

import simpy


class Buffer:
    """A sublot that finds no place stays on its last machine, and is taken from there. It is known by its next run."""

    def __init__(self, env: simpy.Environment, places: int | None) -> None:
        self._env = env
        self._places = places
        self.offered: set[int] = set()
        self.blocked: dict[int, tuple[float, simpy.Event]] = {}
        """Since when, and the event of its leaving its last machine."""
        self._beside_the_line: set[int] = set()
        self._awaited: tuple[int, simpy.Event] | None = None

    def offer(self, sublot: int) -> simpy.Event | None:
        """Make a sublot available. If it has no place, return the event of its leaving its last machine."""
        self.offered.add(sublot)
        if self._awaited and self._awaited[0] == sublot:
            self._awaited[1].succeed()
        if self._places is not None and len(self.offered) - len(self._beside_the_line) > self._places:
            self.blocked[sublot] = self._env.now, self._env.event()
            return self.blocked[sublot][1]
        return None

    def arrival(self, sublot: int) -> simpy.Event:
        self._awaited = sublot, self._env.event()
        return self._awaited[1]

    def take(self, sublot: int) -> None:
        self.offered.remove(sublot)
        if sublot in self._beside_the_line:
            self._beside_the_line.remove(sublot)
        elif self.blocked:
            self.blocked.pop(sublot if sublot in self.blocked else next(iter(self.blocked)))[1].succeed()

    def set_down(self, sublot: int) -> None:
        """Free its machine without giving it a place."""
        self._beside_the_line.add(sublot)
        self.blocked.pop(sublot)[1].succeed()
