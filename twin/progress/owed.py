"""The planned services that the floor still owes."""

from twin.plans.activity import Activity
from twin.plans.plan import Plan


class OwedServices:
    """Follows what happened. A mould is owed a service from the run that it was planned after, to its next activity."""

    def __init__(self, plan: Plan) -> None:
        self._planned = {(row.order, row.sublot, row.machine) for row in plan.services}
        self.after: dict[str, tuple[str, int, str] | None] = dict.fromkeys(plan.start_services)
        """For each mould that is owed one, the run that it follows. None for a start service."""

    def follow(self, activity: Activity) -> None:
        if activity.mould and activity.kind in ("run", "service"):
            self.after.pop(activity.mould, None)
            if activity.kind == "run" and activity.run_key in self._planned:
                self.after[activity.mould] = activity.run_key
