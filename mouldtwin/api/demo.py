"""`demo`."""

from pathlib import Path

from mouldtwin.api.inputs import PathLike, Progress, ShopFile, scenarios_of
from mouldtwin.api.log import log
from mouldtwin.api.report import MOST_PLANS_SHOWN, Detail
from mouldtwin.api.solve import OUTPUTS, Solution, run_solve, write_report
from mouldtwin.api.validate import validate
from scenarios.bundled import DEMO_SHOP
from scenarios.results import Outcome
from twin.basics.errors import InputError, NoValidPlanError
from twin.files.output import prepare_outputs, write_text
from twin.files.plans import write_plans
from twin.plans.front import Front

GENERATIONS = 16


def demo(out: PathLike = "mouldtwin-demo", *, progress: Progress | None = None) -> Front:
    """Plan a bundled shop, stress the plans, and write the shop and all that comes of it to the folder `out`."""
    return run_demo(Path(out), progress)[1].front


def run_demo(out: Path, progress: Progress | None) -> tuple[ShopFile, Solution, Outcome]:
    shop, text = ShopFile(out / "shop.toml"), DEMO_SHOP.read_text(encoding="utf-8")
    prepare_outputs([shop.path, *(out / name for name in OUTPUTS)])
    if shop.path.exists() and shop.path.read_text(encoding="utf-8", errors="replace") != text:
        raise InputError(
            f"{shop.path}: this differs from the demo's shop, and would be overwritten. Choose another --out"
        )
    write_text(shop.path, text)
    solution = run_solve(shop, None, {"generations": GENERATIONS, "progress": progress})
    front = solution.front
    write_plans(out / "plans.json", front)
    if not all(verdict.valid for verdict in validate(shop, out / "plans.json", plan="all")):
        raise NoValidPlanError(
            f"{out / 'plans.json'} does not validate. This is a fault in mouldtwin: please report it."
        )
    log(shop, front, out=out / "floor.xlsx")
    study = write_report(out, solution, Detail(MOST_PLANS_SHOWN, scenarios_of(shop.hall, "normal-week"))).study
    assert study is not None
    return shop, solution, next(outcome for outcome in study.results if outcome.plan == front.recommended)
