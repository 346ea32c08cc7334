"""The edits that need a search. They run in a thread, and can be stopped."""

from dataclasses import replace
from typing import Annotated, Literal, cast

from pydantic import Field

from mouldtwin.api.solve import search_and_write
from mouldtwin.board.snapshot import Snapshot
from optimizer.changes.continuation import Continuation
from optimizer.changes.freeze import run_starts
from optimizer.local.settings import Settings
from scenarios.allowances import allowances
from scenarios.promise import AT_NOBODYS_EXPENSE, Enquiry, answer_to, usual_seconds
from scenarios.scenario import Scenario
from twin.basics.checked import Record
from twin.basics.fields import Count
from twin.basics.words import counted, number
from twin.files.shop.loaded import LoadedShop
from twin.plans.front import Front, PricedPlan

MOST_SECONDS = 3600.0


def first_plans(shop: LoadedShop, settings: Settings) -> Snapshot:
    front = _front(shop, settings, None)
    note = f"Found {counted(len(front.plans), 'plan')}. Plan {front.recommended} is recommended: {front.reason}."
    return Snapshot(shop, front.recommended_plan, note, front, front.recommended)


def _front(shop: LoadedShop, settings: Settings, old: Continuation | None) -> Front:
    solution = search_and_write(shop, settings, (), None, old)
    return replace(solution.front, plans=cast("tuple[PricedPlan, ...]", solution.judged.plans))


class Improve(Record):
    kind: Literal["improve"]
    seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS)]

    def searched_from(self, now: Snapshot, settings: Settings) -> Snapshot:
        """The board gets a plan that is no dearer than it was. The others can be chosen."""
        settings.budget.seconds = self.seconds
        old = Continuation(now.frozen, now.plan, handed_out=run_starts(now.hall, now.verdict.activities))
        front = _front(now.shop, settings, old)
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
        answer = answer_to(enquiry, Continuation(now.hall, now.plan), now.frozen_starts, settings)
        hall, clock = answer.hall, answer.hall.shop.clock
        sure = f"in 90% of runs under {scenario.name}" if scenario else "if nothing goes wrong"
        note = (
            f"Promise {answer.order} for {clock.moment(answer.promise, True)}, which holds {sure}. It is made in "
            f"{counted(hall.orders[answer.order].sublot_count, 'sublot')}. {AT_NOBODYS_EXPENSE} "
            f"Undo if the customer declines. {allowances(scenario) if scenario else ''}"
        )
        return now.in_shop(now.shop.with_hall(hall), answer.plan, note.strip())
