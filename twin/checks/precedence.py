"""The precedence graph of a replay or a schedule: what each activity waited for, its slack, and why orders are late."""

from collections.abc import Sequence
from functools import cached_property

from twin.checks.causes.bottleneck import bottleneck_of
from twin.checks.causes.lateness import Lateness, lateness_of
from twin.checks.causes.needs import Needs
from twin.checks.causes.slack import slack_of
from twin.checks.causes.waits import Wait, is_noticeable, waits_of
from twin.plans.activity import Activity
from twin.plant.hall import Hall
from twin.plant.state import MOULD_SERVICES


class Precedence:
    """Activities are known by their index in `activities`, which come in time order."""

    def __init__(self, hall: Hall, activities: Sequence[Activity]) -> None:
        self._needs = Needs(hall, activities)
        self.hall, self.activities, self.last_run = hall, self._needs.activities, self._needs.last_run
        self.completion = self._needs.completion

    @cached_property
    def waits(self) -> list[Wait]:
        """Following `before` from an order's last run gives its critical path."""
        return waits_of(self._needs)

    def held(self, index: int) -> float:
        """How long an activity waited with nothing in its way. Downtime is left out."""
        return self.waits[index].held

    def is_held(self, index: int) -> bool:
        return is_noticeable(self.held(index), self.activities[index])

    def follows_at_once(self, index: int) -> bool:
        """Whether an activity starts as the one before it on its critical path ends."""
        each, before = self.activities[index], self.waits[index].before
        return before is not None and not is_noticeable(each.start - self.activities[before].end, each)

    def cause(self, index: int) -> str:
        """Why an activity did not start earlier."""
        each, wait = self.activities[index], self.waits[index]
        if self.is_held(index):
            return "a hold"
        if wait.blocker is not None:
            other = self.activities[wait.blocker]
            if wait.setter + wait.turn > 0:
                return f"a setter, after the setup on {other.machine}"
            if other.kind not in MOULD_SERVICES:
                return f"{other.mould}, in use on {other.machine}"
            return f"the {other.kind} of {other.mould}"
        if is_noticeable(wait.downtime, each):
            return "the end of downtime"
        if wait.before is None:
            return self._needs.earliest(index)[1]
        other = self.activities[wait.before]
        if other.kind in (*MOULD_SERVICES, "machine_service"):
            return f"the {other.kind.removeprefix('machine_')} of {other.mould or other.machine}"
        return "the setup" if other.kind == "setup" else f"{other.order} sublot {other.sublot} on {other.machine}"

    @cached_property
    def slack(self) -> list[float]:
        """How much later each activity could start before an order became late, or later. Infinite if none needs it."""
        return slack_of(self._needs)

    @cached_property
    def bottleneck(self) -> tuple[str, float]:
        return bottleneck_of(self._needs)

    @cached_property
    def late(self) -> list[Lateness]:
        """The dearest first."""
        return lateness_of(self._needs, self.waits)
