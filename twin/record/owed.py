"""The planned services that the floor still owes."""

from twin.checks.schedule import passage_of
from twin.plans.activity import Activity
from twin.plans.plan import Plan, first_services, later_services
from twin.plant.hall import Hall, RunKey

Subject = tuple[str, str]
"""The kind of a service, and the name of its mould or machine."""


def subjects_of(each: Activity) -> list[Subject]:
    """What an activity wears or renews."""
    kinds = (("service", each.mould), ("overhaul", each.mould), ("machine_service", each.machine))
    own = ("service", "overhaul") if each.kind == "overhaul" else (each.kind,)
    return [(kind, name) for kind, name in kinds if name and (each.kind == "run" or kind in own)]


class OwedServices:
    """A service is owed from the run that it was planned after, to its subject's next run or service."""

    def __init__(self, hall: Hall, plan: Plan) -> None:
        self._hall = hall
        moulds = {(run.order, run.sublot, run.machine): run.mould for run in plan.runs}
        self._of_moulds = {
            (*key[:2], hall.stage_of.get(key[2])): (key, moulds.get(key), kind)
            for key, kind in later_services(plan).items()
        }
        self._of_machines = {(row.order, row.sublot, row.machine) for row in plan.machine_services}
        self.after: dict[Subject, RunKey | None] = {(kind, name): None for name, kind in first_services(plan).items()}
        """For each that is owed one, the planned run that it follows. None for a service at the start."""
        self.after |= {("machine_service", row.machine): None for row in plan.machine_services if row.order is None}

    def follow(self, each: Activity) -> None:
        for subject in subjects_of(each):
            self.after.pop(subject, None)
        if each.kind != "run":
            return
        key, mould, kind = self._of_moulds.get(passage_of(self._hall, each), (None, None, ""))
        if key and each.mould and mould in (None, each.mould):  # on whichever machine it ran
            self.after[kind, each.mould] = key
        if each.run_key in self._of_machines:
            self.after["machine_service", each.run_key[2]] = each.run_key
