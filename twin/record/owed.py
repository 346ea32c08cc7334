"""The planned services that the floor still owes."""

from twin.checks.schedule import passage_of
from twin.plans.activity import Activity
from twin.plans.plan import Plan
from twin.plant.hall import Hall, RunKey

Subject = tuple[str, str]
"""The kind of a service, and the name of its mould or machine."""


def subjects_of(each: Activity) -> list[Subject]:
    """What an activity wears or renews."""
    both = (("service", each.mould), ("machine_service", each.machine))
    return [(kind, name) for kind, name in both if name and each.kind in ("run", kind)]


class OwedServices:
    """A service is owed from the run that it was planned after, to its subject's next run or service."""

    def __init__(self, hall: Hall, plan: Plan) -> None:
        self._hall = hall
        moulds = {(run.order, run.sublot, run.machine): run.mould for run in plan.runs}
        self._of_moulds = {
            (row.order, row.sublot, hall.stage_of.get(row.machine)): (key, moulds.get(key))
            for row in plan.services
            for key in [(row.order, row.sublot, row.machine)]
        }
        self._of_machines = {(row.order, row.sublot, row.machine) for row in plan.machine_services}
        self.after: dict[Subject, RunKey | None] = {("service", name): None for name in plan.start_services}
        """For each that is owed one, the planned run that it follows. None for a service at the start."""
        self.after |= {("machine_service", row.machine): None for row in plan.machine_services if row.order is None}

    def follow(self, each: Activity) -> None:
        for subject in subjects_of(each):
            self.after.pop(subject, None)
        if each.kind != "run":
            return
        key, mould = self._of_moulds.get(passage_of(self._hall, each), (None, None))
        if key and each.mould and mould in (None, each.mould):  # on whichever machine it ran
            self.after["service", each.mould] = key
        if each.run_key in self._of_machines:
            self.after["machine_service", each.run_key[2]] = each.run_key
