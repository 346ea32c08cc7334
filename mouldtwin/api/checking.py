"""`init`, `check` and `validate`."""

import tomllib
from datetime import date
from pathlib import Path
from typing import Literal, overload

from mouldtwin.api.inputs import PathLike, PlansSource, ShopSource, line_of, plans_of, schedule_path
from mouldtwin.api.records import Columns, column_map
from scenarios.bundled import starter_text
from twin.choice import PlanChoice, wants_all
from twin.errors import InputError
from twin.files.logs import read_schedule
from twin.files.output import prepare_outputs, write_text
from twin.files.shop_writing import files_of, write_shop
from twin.line import Line
from twin.plan import Plan
from twin.schedules.checks import judge_schedule
from twin.shop import Shop
from twin.validation import judge_plan
from twin.verdict import Verdict


def init(path: PathLike) -> Shop:
    """Write a starter shop for next week: a .xlsx, .toml or .json file, or a folder of CSV files."""
    path, text = Path(path), starter_text(date.today())
    for file in files_of(path):
        if file.exists():
            raise InputError(
                f"{file}: this exists already, and would be overwritten. Choose another name, or remove it"
            )
    prepare_outputs(files_of(path))
    shop = Shop(**tomllib.loads(text))
    if path.suffix.lower() == ".toml":
        write_text(path, text)
    else:
        write_shop(path, Line(shop))
    return shop


def check(shop: ShopSource, *, out: PathLike | None = None) -> Shop:
    """Read a shop, and write it to `out` in the form that its name implies. `InputError` lists every mistake."""
    line = line_of(shop)
    if out is not None:
        prepare_outputs(files_of(Path(out)), [shop])
        write_shop(Path(out), line)
    return line.shop


@overload
def validate(
    shop: ShopSource, plans: PlansSource, *, plan: Literal["all"], columns: Columns = ...
) -> list[Verdict]: ...
@overload
def validate(
    shop: ShopSource,
    plans: PlansSource,
    *,
    plan: int | Literal["recommended", "cheapest"] = ...,
    columns: Columns = ...,
) -> Verdict: ...
@overload
def validate(shop: ShopSource, plans: PlansSource, *, plan: str, columns: Columns = ...) -> Verdict | list[Verdict]: ...
def validate(
    shop: ShopSource, plans: PlansSource, *, plan: int | str = "recommended", columns: Columns = None
) -> Verdict | list[Verdict]:
    """Price a plan or a timed schedule, and list the rules that it breaks. `plan="all"` gives a list."""
    verdicts = list(named_verdicts(shop, plans, plan, columns).values())
    return verdicts if wants_all(plan) else verdicts[0]


def named_verdicts(shop: ShopSource, plans: PlansSource, plan: int | str, columns: Columns) -> dict[str, Verdict]:
    line = line_of(shop)
    if path := schedule_path(plans):
        schedule = read_schedule(path, line, column_map(columns))
        PlanChoice(line, str(path), [Plan(sequence=())]).numbers(plan, allow_all=True)  # a schedule counts as plan 1
        return {"the schedule": judge_schedule(line, schedule)}
    choice = plans_of(line, plans)
    numbers = choice.numbers(plan, allow_all=True)
    return {f"plan {number}": judge_plan(line, choice.plans[number - 1]) for number in numbers}
