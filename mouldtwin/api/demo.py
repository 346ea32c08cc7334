"""`demo`."""

from pathlib import Path

from mouldtwin.api.inputs import PathLike, ProgressCallback, ShopFile, scenarios_of
from mouldtwin.api.log import log
from mouldtwin.api.report import MOST_PLANS_SHOWN, Detail
from mouldtwin.api.solve import OUTPUTS, Solution, run_solve, write_report
from mouldtwin.api.validate import validate
from scenarios.bundled import DEMO_SHOP
from scenarios.results import Outcome
from twin.basics.errors import InputError, NoValidPlanError
from twin.files.output import prepare_outputs, write_text
from twin.files.plans import write_plans
from twin.files.staging import together
from twin.plans.front import Front

GENERATIONS = 16


def demo(out: PathLike = "mouldtwin-demo", *, progress: ProgressCallback | None = None) -> Front:
    """Plan a bundled shop, stress the plans, and write the shop and all that comes of it to the folder `out`."""
    return run_demo(Path(out), progress)[1].front


def run_demo(out: Path, progress: ProgressCallback | None) -> tuple[ShopFile, Solution, Outcome]:
    shop, copy, text = ShopFile(DEMO_SHOP), out / "shop.toml", DEMO_SHOP.read_text(encoding="utf-8")
    prepare_outputs([copy, out / "floor.xlsx", *(out / name for name in OUTPUTS)])
    if copy.exists() and copy.read_text(encoding="utf-8", errors="replace") != text:
        raise InputError(f"{copy}: this differs from the demo's shop, and would be overwritten. Choose another --out")
    solution = run_solve(shop, None, {"generations": GENERATIONS, "progress": progress})
    front = solution.front
    if not all(verdict.valid for verdict in validate(shop, front, plan="all")):
        raise NoValidPlanError("The demo's plans do not validate. This is a fault in mouldtwin: please report it.")
    with together():
        write_text(copy, text)
        write_plans(out / "plans.json", front)
        log(shop, front, out=out / "floor.xlsx")
        study = write_report(out, solution, Detail(MOST_PLANS_SHOWN, scenarios_of(shop.hall, "normal-week"))).study
    assert study is not None
    return ShopFile(copy), solution, next(outcome for outcome in study.results if outcome.plan == front.recommended)
