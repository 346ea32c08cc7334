"""`check` and `validate`."""

from typing import Literal, overload

from mouldtwin.api.inputs import PlansSource, ShopSource, line_of, plans_of
from twin.shop import Shop
from twin.validation import judge_plan
from twin.verdict import Verdict


def check(shop: ShopSource) -> Shop:
    """Read a shop. Raises `InputError` with every mistake in it."""
    return line_of(shop).shop


@overload
def validate(shop: ShopSource, plans: PlansSource, *, plan: Literal["all"]) -> list[Verdict]: ...
@overload
def validate(
    shop: ShopSource, plans: PlansSource, *, plan: int | Literal["recommended", "cheapest"] = ...
) -> Verdict: ...
@overload
def validate(shop: ShopSource, plans: PlansSource, *, plan: str) -> Verdict | list[Verdict]: ...
def validate(shop: ShopSource, plans: PlansSource, *, plan: int | str = "recommended") -> Verdict | list[Verdict]:
    """Replay a plan, price it, and list the rules that it breaks. `plan="all"` gives a list."""
    verdicts = list(named_verdicts(shop, plans, plan).values())
    return verdicts if wants_all(plan) else verdicts[0]


def named_verdicts(shop: ShopSource, plans: PlansSource, plan: int | str) -> dict[str, Verdict]:
    line = line_of(shop)
    choice = plans_of(line, plans)
    numbers = choice.numbers(plan, allow_all=True)
    return {f"plan {number}": judge_plan(line, choice.plans[number - 1]) for number in numbers}


def wants_all(plan: int | str) -> bool:
    return str(plan).strip().lower() == "all"
