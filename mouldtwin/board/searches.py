"""The edits that need a search. They run in a thread, and can be stopped."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from mouldtwin.api.old_plans import Continuation
from mouldtwin.api.promise import AT_NOBODYS_EXPENSE, Enquiry, answer_to, usual_seconds
from mouldtwin.api.solve import search_and_write
from mouldtwin.board.snapshot import Snapshot
from optimizer.local.settings import Settings
from scenarios.scenario import Scenario
from twin.basics.checked import Record
from twin.basics.fields import Count
from twin.basics.words import counted, number
from twin.files.shop.reading import LoadedShop
from twin.plans.front import PricedPlan
from twin.plant.hall import Hall

MOST_SECONDS = 3600.0


def first_plans(shop: LoadedShop, settings: Settings) -> Snapshot:
    front = search_and_write(shop.hall, settings, (), None).front
    note = f"Found {counted(len(front.plans), 'plan')}. Plan {front.recommended} is recommended: {front.reason}."
    return Snapshot(shop, front.recommended_plan, note, front, front.recommended)


class Improve(Record):
    kind: Literal["improve"]
    seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS)]

    def searched_from(self, now: Snapshot, settings: Settings) -> Snapshot:
        """The board gets a plan that is no dearer than it was. The others can be chosen."""
        settings.budget.seconds = self.seconds
        old = Continuation(now.frozen, now.plan, (), (), now.frozen_until)
        front = search_and_write(now.hall, settings, (), None, old).front
        chosen = front.rival_of(PricedPlan.of(now.plan, now.figures))
        plan, before = front.plans[chosen - 1], now.figures
        if (gain := before.penalty - plan.penalty) > 1e-9 * before.penalty:
            note = f"Improved: the penalty falls by {number(gain)}."
        elif plan.utilisation > before.utilisation + 1e-9:
            note = "Improved: less mould life is wasted, at the same penalty."
        else:
            note = "No better plan was found."
        return replace(now, plan=plan, front=front, chosen=chosen, note=note)


class Rush(Record):
    kind: Literal["rush"]
    product: str
    quantity: Count
    name: str | None = None
    lot_size: Count | None = None
    scenario: str | None = None

    def searched_from(self, now: Snapshot, settings: Settings, scenario: Scenario | None) -> Snapshot:
        settings.budget.seconds = usual_seconds(now.hall)
        enquiry = Enquiry(self.product, self.quantity, self.name, self.lot_size, scenario, confidence=0.9)
        answer = answer_to(enquiry, now.shop, now.plan, 1, now.frozen_until, settings)
        hall, clock = Hall(answer.shop), answer.shop.clock
        sure = f"in 90% of runs under {scenario.name}" if scenario else "if nothing goes wrong"
        note = (
            f"Promise {answer.order} for {clock.moment(answer.promise, True)}, which holds {sure}. It is made in "
            f"{counted(hall.orders[answer.order].sublot_count, 'sublot')}. {AT_NOBODYS_EXPENSE} "
            f"Undo if the customer declines. {answer.allows_for if scenario else ''}"
        )
        return Snapshot(now.shop._replace(hall=hall), answer.plan, note.strip(), frozen_until=now.frozen_until)
