"""`release`."""

import warnings

from mouldtwin.api import inputs, plant_inputs
from mouldtwin.api.inputs import PathLike, PlansSource
from mouldtwin.api.update import plant_path
from optimizer.changes.continuation import plans_with_new_work
from twin.basics.errors import InputWarning, NoValidPlanError
from twin.basics.words import listed
from twin.checks.verdict import Verdict
from twin.files.export.plans import exported_front
from twin.plans.figures import with_starts
from twin.plans.front import Front, PricedPlan
from twin.store import database
from twin.store.ledger import Ledger
from twin.store.releases import add_release


def release(plant: PathLike, plans: PlansSource, *, plan: int | str = "recommended") -> Verdict:
    """Store a plan, with its times, as the one that the floor was given. It must be valid."""
    loaded = then = plant_inputs.load_plant(path := plant_path(plant), None)
    stored = inputs.given_plans(loaded, plans, may_be_old=False)
    if not inputs.schedule_path(plans):
        then, stored = plant_inputs.as_they_were_made(loaded, stored)
    is_for_another_book = stored.stamp is not None and then.stamp != stored.stamp
    choice = plans_with_new_work(then.hall, stored) if is_for_another_book else stored.checked(then.hall)
    (number,) = choice.numbers(plan)
    chosen, verdict = choice.plans[number - 1], choice.verdict(number)
    for violation in verdict.violations:
        raise NoValidPlanError(f"{choice.label}, plan {number} is invalid, and was not released: {violation.message}")
    assert verdict.figures
    priced = PricedPlan.of(chosen, with_starts(then.hall, verdict.figures, verdict.activities))
    front = exported_front(then.with_hall(choice.hall), Front.of(choice.hall, [priced]))
    if (then.hall.state, then.hall.shop) != (loaded.hall.state, loaded.hall.shop):
        master, new = loaded.derived.master, [name for name in loaded.hall.orders if name not in then.hall.orders]
        message = (
            f"{choice.label}: the plant has changed since this was planned for {master.in_words(then.derived.at)}. "
            f"It is released as it was made{f', and lacks {listed(new)}' * bool(new)}. solve would bring it up to date"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    with database.writing(path) as connection:
        ledger = Ledger(connection, path)
        add_release(
            ledger, then.derived.master, then.derived.at, front.to_dict(), verdict.activities, then.hall.state.done
        )
    return verdict
