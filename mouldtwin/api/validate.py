"""`validate`."""

from typing import Literal, overload

from mouldtwin.api.floor_inputs import Columns, Time, column_map
from mouldtwin.api.inputs import PlansSource, ShopSource, listed_plan, load_shop, plans_of, schedule_path
from twin.checks.judged_plans import JudgedPlans
from twin.checks.schedule_rules import judge_schedule
from twin.checks.verdict import Verdict
from twin.files.record.reading import read_schedule
from twin.files.shop.loaded import LoadedShop
from twin.plans.choice import wants_all
from twin.plans.plan import Plan


@overload
def validate(
    shop: ShopSource,
    plans: PlansSource | None = ...,
    *,
    plan: Literal["all"],
    columns: Columns = ...,
    at: Time | None = ...,
) -> list[Verdict]: ...
@overload
def validate(
    shop: ShopSource,
    plans: PlansSource | None = ...,
    *,
    plan: int | Literal["recommended", "cheapest", "balanced"] = ...,
    columns: Columns = ...,
    at: Time | None = ...,
) -> Verdict: ...
@overload
def validate(
    shop: ShopSource, plans: PlansSource | None = ..., *, plan: str, columns: Columns = ..., at: Time | None = ...
) -> Verdict | list[Verdict]: ...
def validate(
    shop: ShopSource,
    plans: PlansSource | None = None,
    *,
    plan: int | str = "recommended",
    columns: Columns = None,
    at: Time | None = None,
) -> Verdict | list[Verdict]:
    """Price a plan or a timed schedule, and list the rules that it breaks. `plan="all"` gives a list."""
    verdicts = list(named_verdicts(load_shop(shop, at), plans, plan, columns).values())
    return verdicts if wants_all(plan) else verdicts[0]


def named_verdicts(
    loaded: LoadedShop, plans: PlansSource | None, plan: int | str, columns: Columns
) -> dict[str, Verdict]:
    hall = loaded.hall
    path = schedule_path(plans)
    listed = path and listed_plan(loaded, path, column_map(columns))
    if path and not listed:
        schedule = read_schedule(path, loaded, column_map(columns))
        JudgedPlans(hall, str(path), [Plan(sequence=())]).numbers(plan, allow_all=True)  # a schedule counts as plan 1
        return {"the schedule": judge_schedule(hall, schedule)}
    choice = listed.checked(hall) if listed else plans_of(loaded, plans)
    numbers = choice.numbers(plan, allow_all=True)
    return {f"plan {number}": choice.verdict(number) for number in numbers}
